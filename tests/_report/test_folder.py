"""A folder holds one whole report, and the user's own files."""

import base64
import re
from pathlib import Path

import numpy as np
import pytest

import stanch
from stanch._report import pictures

NET = stanch.Network(np.zeros((2, 2)), 100, 80, 1)
PLAN = NET.rescue(-0.5, 40)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("lists_its_files", [True, False])
def test_nothing_of_an_earlier_report_stays(tmp_path, lists_its_files):
    page = stanch.write_report(stanch.worst_shock(NET, [30, 60]), tmp_path / "used")
    if not lists_its_files:  # as in the first release
        page.write_text(re.sub('<meta name="stanch-files".*', "", page.read_text("utf-8")), "utf-8")
    mine = {"mine.csv": b"1", "figures/mine.png": b"2", "scenarios.csv": b"3"}
    for name, content in mine.items():
        (page.parent / name).write_bytes(content)
    used, fresh = (contents(stanch.write_report(PLAN, tmp_path / name).parent) for name in ("used", "fresh"))
    assert used == fresh | mine


def test_the_users_list_of_firms_is_not_overwritten(tmp_path):
    (tmp_path / "firms.csv").write_text("firm,own assets\n")
    with pytest.warns(stanch.StanchWarning, match="is kept.*report-firms.csv"):
        stanch.write_report(PLAN, tmp_path)
    assert (tmp_path / "firms.csv").read_text() == "firm,own assets\n"
    assert "shortfall" in (tmp_path / "report-firms.csv").read_text("utf-8")


@pytest.mark.parametrize(("name", "error"), [("firms.csv", PermissionError), ("report.html", KeyboardInterrupt)])
def test_a_replacement_that_breaks_off_is_undone(tmp_path, monkeypatch, name, error):
    stanch.write_report(stanch.worst_shock(NET, 30), tmp_path)
    before, replace, failures = contents(tmp_path), Path.replace, [error()]

    def fails_once(source, target):
        if target == tmp_path / name and failures:
            raise failures.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fails_once)
    with pytest.raises((stanch.InputError, KeyboardInterrupt)):
        stanch.write_report(PLAN, tmp_path)
    assert contents(tmp_path) == before


def plan_for(label):
    return stanch.Network([[0]], 100, 80, 1, labels=[label]).rescue(-0.5, 40)


def test_letters_come_from_any_font_that_has_them(tmp_path):
    # Matplotlib's default font lacks these two, and its STIX fonts have them.
    drawn = [contents(stanch.write_report(plan_for(sign), tmp_path).parent)["figures/by-firm.png"] for sign in "⟀⟁"]
    assert drawn[0] != drawn[1]


def test_a_missing_font_is_named_and_left_to_the_browser(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "_further_fonts", lambda missing: ([], missing))
    with pytest.warns(stanch.StanchWarning, match="no font .* has the letters 中, 国"):
        page = stanch.write_report(plan_for("中国"), tmp_path).read_text("utf-8")
    assert "中国" in base64.b64decode(re.search('base64,([^"]*)', page)[1]).decode()
