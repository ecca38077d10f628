"""The code in the README and the manual runs, and the manual names all that is public."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import stanch
from small_economy import laid_out
from table_files import text, workbook, zipped

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Small stand-ins for the files that the manual mentions. The cache is full, so nothing is downloaded."""
    table = stanch.examples.synthetic_world(regions=3, sectors=8)
    labels = np.char.add(np.repeat(["CHN:", "DEU:", "FRA:"], 8), table.sectors).tolist()
    rows = np.vstack([table.flows, table.value_added, table.output]).tolist()
    content = text([["", *labels], *([name, *row] for name, row in zip([*labels, "VA", "Output"], rows, strict=True))])
    (tmp_path / "WIOT2014_Nov16_ROW.xlsb").write_text(content)
    (tmp_path / "ONS_UK_IO_2019.xlsx").write_bytes(workbook(("IOT", laid_out())))
    (tmp_path / "wiod2016-excel.zip").write_bytes(zipped(WIOT2014=content))
    (tmp_path / "shock.csv").write_text("asset,return\nOffices,-60%\n")
    (tmp_path / "scenarios.csv").write_text(blocks(ROOT / "docs/data.md", "csv")[0])
    for name, content in zip(("banks.csv", "loans.csv"), blocks(ROOT / "docs/banks.md", "csv"), strict=True):
        (tmp_path / name).write_text(content)
    shutil.copytree(Path(stanch.__file__).parent / "example_group", tmp_path / "my_network")
    monkeypatch.setenv("STANCH_CACHE", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "(?:python|sh)")], ids=lambda page: page.name)
@pytest.mark.usefixtures("files")
def test_the_code_runs(page, run):
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("stanch "):
            run(*shlex.split(line, comments=True)[1:])


def test_the_plain_table_is_read(tmp_path):
    (tmp_path / "table.csv").write_text(blocks(ROOT / "docs/data.md", "text")[0])
    assert stanch.read_table(tmp_path / "table.csv").value_added.tolist() == [65, 115, 155]


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_api_page_is_complete():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    names = [*stanch.__all__, *stanch.plot.__all__, *stanch.examples.__all__]
    assert [name for name in names if not re.search(rf"\b{name}\b", page)] == []
