"""Descriptions go wherever a table's labels go."""

import json

import matplotlib
import numpy as np
import pytest

import stanch
from small_economy import ADDED, CODES, DOMESTIC, IMPORTS, NAMES, OUTPUT, PRODUCT_TAXES, laid_out
from table_files import text


@pytest.fixture
def table():
    return stanch.Table(
        DOMESTIC,
        ADDED,
        OUTPUT,
        regions=["N", "N", "S", "S"],
        sectors=CODES,
        sector_names=NAMES,
        outside_inputs=IMPORTS,
        other_inputs=PRODUCT_TAXES,
    )


def test_through_parts_and_sums_of_a_table(table):
    assert table.select(regions="S").sector_names.tolist() == NAMES[2:]
    assert table.aggregate("sector", sectors={"0*": "Primary"}).sector_names.tolist() == ["Primary", *NAMES[2:]]
    assert table.aggregate("region").sector_names is None


def test_through_a_network_to_results_and_saved_files(table, tmp_path):
    net = stanch.Network.from_table(table, drop_sectors=["05"])
    kept = ["Farming", "Factories", "Services"]
    stress = stanch.stress_test(net, stanch.GaussianShocks(), budgets=[500], scenarios=20, seed=1)
    cascade, plan = net.cascade(-0.9), net.rescue(-0.9, np.inf)
    assert [each.sector_names.tolist() for each in (net, cascade, plan, stress)] == [kept] * 4
    assert "S:10 Factories" in str(cascade)
    assert "S:10 Factories" in str(plan)
    for saved in (net, stress):
        saved.save(tmp_path / "saved.stanch")
        assert stanch.load(tmp_path / "saved.stanch").sector_names.tolist() == kept


@pytest.mark.parametrize(("by", "tick"), [("sector", "10 Factories"), ("firm", "S:10 Factories")])
def test_in_figures(table, by, tick):
    matplotlib.use("agg")
    plan = stanch.Network.from_table(table).rescue(-0.9, np.inf)
    assert tick in [label.get_text() for label in stanch.plot.spending(plan, by=by).get_yticklabels()]


def test_a_figure_keeps_the_telling_part_of_a_long_description():
    matplotlib.use("agg")
    names = ["Manufacture of motor vehicles and trailers", *NAMES[1:]]
    table = stanch.Table(DOMESTIC, None, OUTPUT, sectors=CODES, sector_names=names)
    plan = stanch.Network.from_table(table).rescue(-0.9, np.inf)
    ticks = [label.get_text() for label in stanch.plot.spending(plan, by="firm").get_yticklabels()]
    assert any(tick.startswith("01 motor vehicles") for tick in ticks)


def test_in_commands_and_reports(run, tmp_path):
    labels = [f"{code} {name}" for code, name in zip(CODES, NAMES, strict=True)]
    (path := tmp_path / "table.csv").write_text(text(laid_out(rows=labels, columns=CODES)))
    firms = json.loads(run("cascade", path, "--shock=-90%", "--json").out)["failed"]
    assert [firm["sector_name"] for firm in firms] == NAMES
    run("rescue", path, "--shock=-90%", "--budget", "100%", "--out", tmp_path / "report")
    assert "10 Factories" in (tmp_path / "report/report.html").read_text()
    assert any("Factories" in file.read_text() for file in (tmp_path / "report").glob("*.csv"))
