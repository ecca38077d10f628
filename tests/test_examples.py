"""The scripts in examples/ run as their docstrings say."""

import re
import runpy
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import stanch
from table_files import text

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run_example(tmp_path, monkeypatch, capsys):
    def run(name, *arguments):
        matplotlib.use("agg")
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr("sys.argv", [name, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / name))
        return capsys.readouterr().out

    return run


def written(table, path):
    rows = np.vstack([table.flows, table.value_added, table.output]).tolist()
    labels = table.labels.tolist()
    path.write_text(
        text([["", *labels], *([name, *row] for name, row in zip([*labels, "VA", "Output"], rows, strict=True))])
    )
    return path


def test_the_papers_figures_from_any_table(run_example, tmp_path):
    table = written(stanch.examples.synthetic_world(regions=4, sectors=12), tmp_path / "world.csv")
    assert len(re.findall(r"% to ", run_example("paper_table_1.py", table, "--scenarios", 200))) == 5
    assert len(list((tmp_path / "paper").glob("*.png"))) == 6


@pytest.mark.filterwarnings("ignore:Totals do not add up")  # the file leaves out taxes and margins
def test_table_1_from_the_reconstructed_2014_table(run_example, reference, tmp_path):
    t = reference.wiod_2014()
    table = stanch.Table(t.flows, t.value_added, t.output, regions=t.regions, sectors=t.sectors)
    printed = run_example("paper_table_1.py", written(table, tmp_path / "wiod.csv"))
    here, paper = np.array(re.findall(r"([\d.]+)% .* to .* (\d+)%$", printed, re.MULTILINE), dtype=float).T
    assert len(here) == 5
    assert np.abs(here - paper).max() <= 1


def test_a_countrys_exposure_ends_in_a_memo(run_example, tmp_path):
    table = written(stanch.examples.synthetic_world(regions=4, sectors=20), tmp_path / "world.csv")
    assert "Largest sources" in run_example("country_exposure.py", table, "--scenarios", 100)
    memo = (tmp_path / "memo/report.html").read_text(encoding="utf-8")
    assert "<h1>What a slump in R02 would do to R01</h1>" in memo
    assert "these rules: only region R01 may be paid." in memo
