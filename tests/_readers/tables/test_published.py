"""The tables of statistical offices, unchanged, against values that were taken from their cells."""

import json
from pathlib import Path

import pytest

import stanch

EXPECTED = Path(__file__).resolve().parents[4] / "shared/data/published/expected.json"
ENTRIES = json.loads(EXPECTED.read_text(encoding="utf-8")) if EXPECTED.exists() else [{"file": "none"}]
CAUSES = {"0102.xls": "coefficients.*bring the table of flows", "IOUse": "a use table.*supply="}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_as_published(shared, run, entry):
    path, options = shared / "published" / entry["file"], entry.get("options", {})
    if "refuse" in entry:
        (cause,) = (cause for start, cause in CAUSES.items() if entry["file"].startswith(start))
        with pytest.raises(stanch.InputError, match=cause):
            stanch.read_table(path, **options)
        return

    table = stanch.read_table(path, **options)
    assert len(table) == entry["nodes"]
    for part in ("flows", "value_added", "output", "outside_inputs"):
        assert getattr(table, part).sum() == pytest.approx(entry[part], rel=1e-9), part
    largest = entry["largest"]
    assert table.flows[largest["seller"], largest["buyer"]] == pytest.approx(largest["value"])
    assert (None if table.sector_names is None else table.sector_names[0]) == entry["first_sector_name"]

    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    stress = json.loads(run("stress", path, *flags, "--scenarios", 20, "--seed", 1, "--json").out)
    assert entry["nodes"] * 0.95 <= stress["firms"] <= entry["nodes"]


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("Scotland_IO_2019.xlsx", {}, "several tables: IxI, PxP; pick one with sheet="),
        ("Scotland_IO_2019.xlsx", {"sheet": "Combined Use"}, "a use table"),
        ("Scotland_IO_2019.xlsx", {"sheet": "Leontief type I"}, "a Leontief inverse"),
        ("ONS_UK_IO_2019.xlsx", {"sheet": "A"}, "coefficients"),
        ("naio_cp17_r2.rds", {}, "several regions; pick one of AT, BE.*region="),
        ("naio_cp17_r2.rds", {"region": "CZ", "year": 2010}, "MIO_EUR.*MIO_NAC.*where="),
    ],
)
def test_what_else_those_files_hold(shared, file, options, message):
    with pytest.raises(stanch.InputError, match=message):
        stanch.read_table(shared / "published" / file, **options)
