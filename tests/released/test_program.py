"""A user's program, with the figures that the first release gave and that no better planner may change."""

import pytest

import stanch

SHOCKS = stanch.GaussianShocks(drift=-0.15, volatility=0.1, correlation=0.5)


def close(figure):
    """Processors round matrix products differently, but not by this much."""
    return pytest.approx(figure, rel=1e-9)


@pytest.fixture(scope="module")
def net():
    return stanch.examples.business_group()


def test_a_seed_gives_the_same_shocks():
    first, second = SHOCKS.sample(2, 2, seed=7).tolist()
    assert first == close([-0.23217881908521704, -0.30946351305485403])
    assert second == close([-0.20392806562907356, -0.0880488341986162])
    assert stanch.BernoulliShocks(0.3, 0.5).sample(8, 2, seed=7).tolist() == [
        [0, -0.5, 0, 0, 0, 0, -0.5, -0.5],
        [0, 0, -0.5, -0.5, 0, -0.5, 0, 0],
    ]


def test_a_table_gives_the_same_network():
    flows = [[10, 60, 5], [20, 15, 70], [5, 10, 20]]
    table = stanch.Table(flows, [65, 115, 155], [100, 200, 250], sectors=["Farms", "Mills", "Shops"])
    net = stanch.Network.from_table(table)
    assert net.thresholds == close([85.553986530524, 91.311101455572, 38.134912013904])
    assert net.failure_costs == close([6.5, 11.5, 15.5])
    assert net.cascade(-0.6).waves == [["Farms", "Mills"]]


def test_cascades(net):
    hit = net.cascade(-0.15)
    assert hit.waves == [["Bank", "Insurer", "Pension fund"]]
    assert (hit.value_lost, hit.market_values.sum()) == close((1563.5594240837695, 1694))
    assert net.cascade({"Offices": -0.6}).waves == [["Insurer", "Property"]]
    assert net.cascade(-0.05).waves == []
    assert net.cascade(-0.05, equilibrium="worst").waves == [["Bank", "Insurer", "Pension fund"]]
    assert stanch.systemic_importance(net, loss=1).defaults.tolist() == [0, 3, 1, 1, 1, 3, 0, 0]
    chances = stanch.expected_market_values(net, SHOCKS, samples=600, seed=7).failure_probability
    assert 600 * chances == close([233, 341, 356, 46, 0, 1, 49, 406])


def test_discount(net):
    plan = net.rescue(-0.25, 150, method="discount")
    assert net.labels[plan.order].tolist() == ["Bank", "Holding"]
    assert plan.payments == close([9.677534507377, 108.966623036649, 0, 0, 0, 0, 0, 0])
    result = stanch.stress_test(net, SHOCKS, budgets=[20, 100], scenarios=600, seed=7, method="discount")
    assert result.defaults_before.sum() == 1432
    assert result.defaults_after.sum(axis=0).tolist() == [1131, 585]
    assert result.value_lost_after.sum(axis=0) == close([558407.6760209424, 308868.2613089005])
    assert result.reduction(1) == close([0.210195530726, 0.591480446927])


@pytest.mark.parametrize(("mode", "cost"), [("reverse", 290.21677937246005), ("prevent", 280.79269560282654)])
def test_exact(net, mode, cost):
    assert net.rescue(-0.25, 150, method="exact", mode=mode).value == 2
    assert net.rescue(-0.25, 150, method="exact", mode=mode, weights="value").value == close(730.3776963350787)
    assert net.least_budget(-0.25, method="exact", mode=mode).cost == close(cost)


@pytest.mark.parametrize("weights", ["count", "value", "failure_cost"])
@pytest.mark.parametrize(
    "method", ["auto", "exact", "discount", "greedy-int", "greedy-frac", "largest-first", "first-wave"]
)
def test_every_method_and_weight_keeps_its_name(net, method, weights):
    plan = net.rescue(-0.25, float("inf"), method=method, weights=weights)
    assert (plan.method, plan.mode) == (method, "reverse")
    assert plan.value == close(net.rescue_problem(-0.25, weights=weights).weights.sum())
