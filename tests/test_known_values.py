"""Published and independently computed figures. The 2014 table is the reconstructed one."""

import csv
import json

import numpy as np
import pytest

import stanch

TAILS = (0.1, 0.2, 0.4, 0.6, 1.0)


def test_2014_network(wiod):
    assert len(wiod) == 2420
    assert wiod.total_assets == pytest.approx(160_798_544.57, abs=0.01)
    assert wiod.holdings.sum() == pytest.approx(1095.6065, abs=1e-4)
    assert wiod.thresholds.sum() == pytest.approx(87_129_174.18, abs=0.01)
    assert wiod.failure_costs.sum() == pytest.approx(7_366_944.16, abs=0.01)
    assert "DEU:C29" in wiod.labels
    assert not wiod.cascade().failed.any()
    assert [len(wave) for wave in wiod.cascade(-0.3).waves] == [331, 20, 2]


def test_discount_gives_the_papers_table(wiod):
    budgets = [0.01 * wiod.total_assets]
    result = stanch.stress_test(wiod, stanch.GaussianShocks(), budgets=budgets, seed=0, method="discount")
    assert [100 * result.reduction(q)[0] for q in TAILS] == pytest.approx([23, 29, 36, 40, 42], abs=1.5)
    by_value = [100 * result.reduction(q, "value")[0] for q in TAILS]
    assert by_value == pytest.approx([19.3, 22.8, 27.5, 31.9, 37.3], abs=1.5)
    bound = [100 * result.reduction(q, policy="bound")[0] for q in TAILS]
    assert bound == pytest.approx([66.9, 72.2, 77.9, 80.4, 81.5], abs=1.5)


def test_the_authors_cases(wiod, shared):
    cases = np.load(shared / "authors_cases.npz")
    result = stanch.stress_test(wiod, cases["returns"], budgets=cases["budgets"], method="discount")
    assert np.array_equal(result.defaults_before[:, None] - result.defaults_after, cases["saved"])
    for returns, failed, saved in zip(cases["returns"], cases["failed"], cases["saved"], strict=True):
        assert np.array_equal(wiod.cascade(returns).failed, failed)
        assert wiod.rescue(returns, cases["budgets"][-1], method="discount").saved.sum() == saved[-1]


@pytest.mark.parametrize(("weights", "most_gap"), [("count", 0.005), ("value", 0.02)])
def test_auto_on_the_2014_table(wiod, reference, weights, most_gap):
    budget, shocks = 0.01 * wiod.total_assets, stanch.GaussianShocks().sample(wiod, 12, seed=3)
    result = stanch.stress_test(wiod, shocks, budgets=[budget], weights=weights)
    column = "defaults" if weights == "count" else "value_lost"
    in_stress_test = getattr(result, f"{column}_before") - getattr(result, f"{column}_after")[:, 0]
    plans = []
    for returns, quick in zip(shocks, in_stress_test, strict=True):
        problem = wiod.rescue_problem(returns, weights=weights)
        parts = problem.impact.T, problem.shortfall, budget, problem.weights
        plans.append(plan := problem.solve(budget))
        assert min(plan.value, quick) >= problem.weights @ reference.greedy(*parts)[0] * (1 - 1e-12)
        assert plan.bound <= reference.knapsack_bound(*parts) * (1 + 1e-6)
    assert 1 - sum(plan.value for plan in plans) / sum(plan.bound for plan in plans) <= most_gap


@pytest.mark.parametrize(
    ("level", "waves"),
    [
        (0.9, [["Greece"]]),
        (0.93, [["Greece"]]),
        (0.935, [["Greece"], ["Portugal"], ["Spain"], ["France"], ["Germany", "Italy"]]),
        (0.94, [["Greece"], ["Portugal", "Spain"], ["France", "Germany"], ["Italy"]]),
    ],
)
def test_europe(level, waves):
    assert stanch.examples.europe_2011(level).cascade().waves == waves


def test_2011_table(shared):
    data = np.load(shared / "wiot2011.npz")
    names = {"regions": data["regions"].repeat(35), "sectors": np.tile(data["sectors"], 41)}
    net = stanch.Network.from_table(stanch.Table(data["Z"], data["GO"] - data["Z"].sum(axis=0), data["GO"], **names))
    assert (len(net), net.cascade(-0.3).failed.sum()) == (1394, 85)


def test_the_official_workbook_runs(run, shared):
    printed = run("stress", shared / "layouts/WIOTtest_Nov16_ROW.xlsb", "--scenarios", 300, "--seed", 1, "--json")
    result = json.loads(printed.out)
    assert result["firms"] == 110
    assert 0 < result["defaults"][-1]["discount_reduction"][0] < result["defaults"][-1]["reduction"][0] < 1


def test_banks_by_asset(shared):
    with (shared / "eba_exposures_2016.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    capital = {row["LEI_code"]: float(row["Total_Amount"]) for row in rows if row["Exposure"].startswith("Common")}
    rows = [row for row in rows if row["Country"] != "Total"]
    banks, assets = sorted(capital), sorted({f"{row['Country']}:{row['Exposure']}" for row in rows})
    amounts = np.zeros((len(banks), len(assets)))
    for row in rows:
        cell = banks.index(row["LEI_code"]), assets.index(f"{row['Country']}:{row['Exposure']}")
        amounts[cell] += max(float(row["Total_Amount"]), 0)
    prices, buffers = amounts.sum(axis=0), np.array([capital[bank] for bank in banks])
    net = stanch.Network(
        np.zeros((51, 51)),
        prices,
        amounts.sum(axis=1) - buffers,
        0.1 * buffers,
        asset_shares=amounts / np.where(prices > 0, prices, 1),
        labels=banks,
        asset_labels=assets,
    )
    losses = 0.2 * amounts[:, np.char.startswith(assets, "IT:")].sum(axis=1)
    assert (losses > buffers).any()
    assert np.array_equal(net.cascade({"IT:*": -0.2}).failed, losses > buffers)
    assert net.least_budget({"IT:*": -0.2}).cost == pytest.approx(np.maximum(losses - buffers, 0).sum())
