"""Stress tests with rules, a focus, and the user's own weights."""

import numpy as np
import pytest

import oracle
import stanch
from comparisons import same_bits

SHOCKS = stanch.GaussianShocks(-0.2, 0.15, 0.3)


@pytest.mark.parametrize("mode", ["reverse", "prevent"])
def test_small_scenarios_lie_between_the_plan_and_the_bound_under_the_rules(mode):
    found, optimal = 0, 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        net = oracle.random_network(rng, firms=9)
        rules = oracle.random_rules(rng, 0.2 * net.book_values)
        budget = 0.1 * net.total_assets
        shocks = SHOCKS.sample(net, 3, seed=seed)
        result = stanch.stress_test(net, shocks, budgets=budget, mode=mode, **rules)
        left = [
            net.rescue(each, budget, method="exact", mode=mode, effort=0, **rules).still_failing.sum()
            for each in shocks
        ]
        assert (result.defaults_bound[:, 0] <= left).all()
        assert (result.defaults_after[:, 0] >= left).all()
        found += (result.defaults_before - result.defaults_after[:, 0]).sum()
        optimal += (result.defaults_before - left).sum()
    assert found >= 0.97 * optimal


@pytest.mark.parametrize("mode", ["reverse", "prevent"])
def test_large_scenarios_keep_the_rules_and_gain_with_the_budget(world, mode):
    net = stanch.Network(world.holdings, world.prices, world.thresholds, world.failure_costs)
    budgets = np.array([0, 0.002, 0.01, 0.05, np.inf]) * net.total_assets
    for seed in range(12):
        rng = np.random.default_rng(seed)
        returns = rng.normal(-0.7, 0.05, len(net)).clip(-1)
        rules = oracle.random_rules(rng, 0.3 * net.book_values)
        result = stanch.stress_test(net, [returns], budgets=budgets, mode=mode, **rules)
        assert result.defaults_before[0] > 250
        assert oracle.keep_rules(result.mean_payment * (1 - 1e-11), **rules).all()
        assert (np.diff(result.defaults_after[0]) <= 0).all()
        assert (result.defaults_bound <= result.defaults_after).all()
        for payments, left in zip(result.mean_payment, result.defaults_after[0], strict=True):
            assert net.cascade(returns, payments=payments).failed.sum() <= left


def test_a_focus_counts_its_own_firms_while_all_pass_the_shock_on(world):
    inside = world.find("R02:*").mask
    shocks = stanch.GaussianShocks().sample(world, 30, seed=1)
    failed = np.array([world.cascade(returns).failed for returns in shocks])
    result, plain = (
        stanch.stress_test(world, shocks, budgets=0.001 * world.total_assets, focus=focus) for focus in ("R02:*", None)
    )
    np.testing.assert_array_equal(result.defaults_before, failed[:, inside].sum(axis=1))
    np.testing.assert_allclose(result.value_lost_before, failed @ (world.market_values * inside))
    assert result.tvar(1, policy="none")[0] == pytest.approx(failed[:, inside].mean())
    assert (result.defaults_bound <= result.defaults_after).all()
    assert result.defaults_after.mean() < plain.by({"in": inside}).defaults_after[0, 0]


def test_own_weights_are_a_measure_too():
    net = stanch.examples.business_group()
    staff = np.array([5, 80, 20, 3, 400, 250, 90, 7])
    shocks = SHOCKS.sample(net, 40, seed=1)
    result = stanch.stress_test(net, shocks, budgets=[30, 90], weights=staff)
    np.testing.assert_allclose(result.weight_lost_before, [net.cascade(returns).failed @ staff for returns in shocks])
    saved = (result.paid_rate + result.carried_rate) @ staff
    np.testing.assert_allclose(result.reduction(1, "weight"), saved / (result.failure_rate @ staff))
    assert (result.weight_lost_bound <= result.weight_lost_after + 1e-9).all()
    assert "by your weights" in repr(result)
    with pytest.raises(stanch.InputError, match="weights of your own"):
        stanch.stress_test(net, shocks, budgets=30).reduction(1, "weight")


def test_a_method_that_cannot_keep_a_rule_says_so(world):
    with pytest.raises(stanch.InputError, match="'greedy-int' cannot keep the rule max_firms"):
        stanch.stress_test(world, SHOCKS, budgets=1, method="greedy-int", max_firms=3)


def test_threads_checkpoints_and_files_keep_the_rules(world, tmp_path):
    rules = {"focus": "R0*", "eligible": "R0*", "max_firms": 20, "weights": world.failure_costs}
    call = {"shocks": stanch.GaussianShocks(), "budgets": 0.01 * world.total_assets, "scenarios": 60, "seed": 1}
    result = stanch.stress_test(world, threads=1, checkpoint=tmp_path / "kept", **call, **rules)
    assert same_bits(result, stanch.stress_test(world, threads=3, **call, **rules))
    result.save(tmp_path / "result.stanch")
    assert repr(stanch.load(tmp_path / "result.stanch")) == repr(result)
    with pytest.raises(stanch.InputError, match="what differs: rules"):
        stanch.stress_test(world, checkpoint=tmp_path / "kept", **call, focus="R0*", weights=world.failure_costs)
