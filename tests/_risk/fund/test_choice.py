"""How good a fund is: against the optimum of its sample, and against the simple plan on fresh scenarios."""

import numpy as np
import pytest

import stanch
from fund_oracle import COUPLED, Sample, coupled_network

SHOCKS = stanch.GaussianShocks(-0.12, 0.15, 0.3)


def small_case(seed, scale=1.0, **options):
    rng = np.random.default_rng(seed)
    firms = int(rng.integers(4, 9))
    net = coupled_network(COUPLED[seed % 3], firms, seed, cost=rng.choice([0.1, 0.3, 0.5]))
    amounts = (scale * part for part in (net.prices, net.thresholds, net.failure_costs))
    returns = stanch.GaussianShocks(-0.2, 0.15, 0.3).sample(net, int(rng.choice([3, 6, 10])), seed=seed)
    sample = Sample(net, returns)
    budget = rng.uniform(0.15, 0.7) * sample.least_needs.max(axis=0).clip(0).sum()
    return rng, stanch.Network(net.holdings, *amounts, **options), returns, sample, budget


def assert_nearly_the_optimum(fund, achieved, optimum):
    assert fund.in_sample
    assert fund.reduction == pytest.approx(achieved)
    assert 0.97 * optimum <= fund.reduction <= optimum + 1e-6
    assert fund.bound >= max(optimum - 1e-6, fund.reduction)


@pytest.mark.parametrize("seed", range(18))
def test_it_reaches_the_optimum_of_a_small_sample_at_any_scale(seed):
    scale = [1e-3, 1.0, 1e12][seed // 6]
    rng, net, returns, sample, budget = small_case(seed, scale, engine=["dense", "sparse"][seed // 3 % 2])
    weights = rng.lognormal(0, seed % 2, len(net))
    fund = stanch.allocate(net, returns, scale * budget, weights=weights)
    assert fund.cost <= scale * budget
    assert_nearly_the_optimum(fund, sample.reduction(fund.payments / scale, weights), sample.optimum(budget, weights))


@pytest.mark.parametrize("seed", range(20, 32))
def test_it_reaches_the_optimum_under_rules(seed):
    rng, net, returns, sample, budget = small_case(seed)
    firms = len(net)
    eligible = rng.random(firms) < 0.85
    caps = budget * rng.uniform(0.1, 0.7, firms)
    group, max_firms = np.arange(firms) < 3, int(rng.integers(1, firms))
    rules = {"max_payment": caps, "group_budgets": {("0", "1", "2"): budget / 3}, "max_firms": max_firms}
    fund = stanch.allocate(net, returns, budget, eligible=eligible, **rules)
    assert (fund.payments <= caps * eligible).all()
    assert fund.payments[group].sum() <= budget / 3
    assert np.count_nonzero(fund.payments) <= max_firms
    optimum = sample.optimum(budget, caps=caps * eligible, groups=[(group, budget / 3)], max_firms=max_firms)
    assert_nearly_the_optimum(fund, sample.reduction(fund.payments), optimum)


@pytest.mark.parametrize("seed", range(40, 46))
def test_it_reaches_the_optimum_in_the_tail_and_in_a_focus(seed):
    rng, net, _, _, budget = small_case(seed)
    returns = stanch.GaussianShocks(-0.2, 0.15, 0.3).sample(net, 12, seed=seed)
    sample = Sample(net, returns)
    focus = np.arange(len(net)) % 3 > 0
    weights = rng.lognormal(0, 1, len(net))
    losses = sample.failed() @ (weights * focus)
    in_tail = losses >= np.sort(losses)[-4]
    fund = stanch.allocate(net, returns, budget, weights=weights, focus=focus, q=in_tail.mean())
    achieved = sample.reduction(fund.payments, weights * focus, in_tail)
    assert_nearly_the_optimum(fund, achieved, sample.optimum(budget, weights * focus, in_tail))


@pytest.mark.parametrize("family", COUPLED)
def test_it_clearly_beats_the_simple_plan_where_rescues_carry_each_other(family):
    net = coupled_network(family, 24)
    budget = 0.1 * net.total_assets
    fund = stanch.allocate(net, SHOCKS, budget, scenarios=400, seed=1, effort=0.1)
    simple = Sample(net, SHOCKS.sample(net, 400, seed=2)).simple_plan(budget)
    fresh = Sample(net, SHOCKS.sample(net, 2000, seed=3))
    assert fresh.reduction(fund.payments) > fresh.reduction(simple) + 0.1


@pytest.mark.parametrize("weights", ["count", "value"])
def test_it_fits_less_noise_than_the_simple_plan(world, weights):
    shocks, budget = stanch.GaussianShocks(), 0.01 * world.total_assets
    each = world.market_values if weights == "value" else 1.0
    fund = stanch.allocate(world, shocks, budget, scenarios=300, seed=1, weights=weights)
    simple = Sample(world, shocks.sample(world, 300, seed=2)).simple_plan(budget, each)
    fresh = Sample(world, shocks.sample(world, 3000, seed=3))
    assert fresh.reduction(simple, each) < fresh.reduction(fund.payments, each) < fund.bound


def test_shocks_with_few_outcomes_are_not_smoothed():
    """Each firm lacks 4 if its asset defaults, so 12 saves the three that do so most often, to the cent."""
    net = stanch.Network(np.zeros((30, 30)), 10, 4, 1)
    chances = np.r_[np.full(27, 0.02), 0.2, 0.3, 0.4]
    fund = stanch.allocate(net, stanch.BernoulliShocks(chances), 12, seed=1)
    assert fund.payments == pytest.approx(np.r_[np.zeros(27), 4, 4, 4])


def test_on_the_2014_table_it_passes_the_simple_plan(wiod):
    """The table is reconstructed. On such scenarios the simple plan averts about 53.6% by count and 7.1% by value."""
    shocks, budget = stanch.GaussianShocks(), 0.01 * wiod.total_assets
    fund = stanch.allocate(wiod, shocks, budget, seed=2)
    assert 0.536 < fund.reduction < fund.bound < 0.58
    assert fund.alternatives == pytest.approx({"equal": 0.367, "assets": 0.033, "hindsight": 0.802}, abs=0.01)
