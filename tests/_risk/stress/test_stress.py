import numpy as np
import pytest

import oracle
import stanch
from comparisons import same_bits

SHOCKS = stanch.GaussianShocks()


def test_a_stress_test_is_its_scenarios(world):
    budgets = np.array([0.01, 0, 0.002, np.inf]) * world.total_assets
    result = stanch.stress_test(world, SHOCKS, budgets=budgets, scenarios=20, seed=4, method="discount")
    shocks = SHOCKS.sample(world, 20, seed=4)
    plans = [[world.rescue(returns, budget, method="discount") for budget in budgets] for returns in shocks]
    left = np.array([[plan.failed & ~plan.saved for plan in row] for row in plans])
    assert np.array_equal(result.defaults_after, left.sum(axis=2))
    assert np.array_equal(result.defaults_before, result.defaults_after[:, 1])
    np.testing.assert_allclose(result.value_lost_after, left @ world.market_values)
    np.testing.assert_allclose(result.failure_rate, left[:, 1].mean(axis=0))
    np.testing.assert_allclose(result.mean_payment, np.mean([[p.payments for p in row] for row in plans], axis=0))
    carried = np.mean([[plan.saved_by == "network" for plan in row] for row in plans], axis=0)
    np.testing.assert_allclose(result.carried_rate, carried)
    tail = np.argsort(result.defaults_before)[-5:]
    assert result.defaults_before[tail].min() > np.delete(result.defaults_before, tail).max()
    assert result.tvar(0.25) == pytest.approx(left[tail].mean(axis=(0, 2)))
    assert result.reduction(0.25) == pytest.approx(1 - left[tail].sum(axis=(0, 2)) / left[tail, 1].sum())


@pytest.mark.parametrize("mode", ["reverse", "prevent"])
@pytest.mark.parametrize(("weights", "measure"), [("count", "defaults"), ("value", "value_lost")])
def test_auto_lies_between_discount_and_the_bound(mode, weights, measure):
    net = oracle.random_network(np.random.default_rng(1), firms=25)
    budgets = np.linspace(0, 0.1, 8) * net.total_assets
    result = stanch.stress_test(net, SHOCKS, budgets=budgets, scenarios=60, seed=1, mode=mode, weights=weights)
    bound, after, discount = (getattr(result, f"{measure}_{end}") for end in ("bound", "after", "discount"))
    assert (bound - 1e-9 <= after).all()
    assert (after <= discount + 1e-9).all()
    assert after.sum() < discount.sum()
    assert (np.diff(after) <= 1e-9).all()


def test_the_same_bits_on_any_number_of_threads(world):
    options = {"budgets": [1e5, 2e5], "scenarios": 300}
    first = stanch.stress_test(world, SHOCKS, threads=1, **options)
    for threads in (2, 5):
        assert same_bits(first, stanch.stress_test(world, SHOCKS, threads=threads, seed=first.seed, **options))
    assert stanch.stress_test(world, SHOCKS, **options).seed != first.seed


def test_nobody_fails():
    net = stanch.Network([[0]], 1, 0, 0)
    result = stanch.stress_test(net, SHOCKS, budgets=1, scenarios=1)
    assert (result.tvar(0.1)[0], result.reduction(0.1)[0]) == (0, 0)
    assert "No firm fails" in repr(result)


def test_ctrl_c_stops_a_run_while_other_threads_get_the_gil(world, ctrl_c):
    ctrl_c(0.2)
    with pytest.raises(KeyboardInterrupt):
        stanch.stress_test(world, SHOCKS, budgets=[1e5], effort=1e5, weights="value")


def test_progress_counts_scenarios(world):
    seen = []
    stanch.stress_test(world, SHOCKS, budgets=[0], scenarios=600, progress=lambda *counts: seen.append(counts))
    assert seen == [(256, 600), (512, 600), (600, 600)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"budgets": [1, -1]}, r"budgets\[1\] is -1"),
        ({"budgets": []}, "budgets must be"),
        ({"scenarios": 0}, "scenarios is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"threads": 0}, "threads is 0"),
        ({"shocks": np.zeros((2, 3))}, "6 columns"),
        ({"shocks": np.full((2, 6), -2)}, r"shocks\[0, 0\] \(France\) is -2"),
        ({"method": "exact"}, "raise `effort`"),
        ({"net": "table.csv"}, "must be a stanch.Network"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(stanch.InputError, match=message):
        stanch.stress_test(**{"net": stanch.examples.europe_2011(), "shocks": SHOCKS, "budgets": [1]} | change)
