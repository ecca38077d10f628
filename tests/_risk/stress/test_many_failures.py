"""Dense networks in which hundreds of firms fail, so that plans are drafted in single precision."""

import numpy as np
import pytest

import oracle
import stanch
from comparisons import same_bits

FIRMS = 300
SHOCKS = stanch.GaussianShocks(-0.5, 0.1, 0.05)


def everybody_holds(rng):
    return rng.random((FIRMS, FIRMS)) ** 8, rng.lognormal(2, 0.7, FIRMS)


def few_holders(rng):
    return rng.random((FIRMS, FIRMS)) * (rng.random((FIRMS, FIRMS)) < 3 / FIRMS), rng.lognormal(2, 0.7, FIRMS)


def chain(rng):
    """Far along it, impacts are too small for single precision."""
    return np.eye(FIRMS, k=1), rng.lognormal(2, 0.7, FIRMS)


def no_holdings(rng):
    return np.zeros((FIRMS, FIRMS)), rng.lognormal(2, 0.7, FIRMS)


def wild_sizes(rng):
    links, _ = few_holders(rng)
    return links, 10 ** rng.uniform(-3, 9, FIRMS)


def network_of(kind, rng):
    links, prices = kind(rng)
    np.fill_diagonal(links, 0)
    holdings = links * rng.uniform(0.2, 0.8, FIRMS) / np.maximum(links.sum(axis=0), 1e-9)
    values = stanch.Network(holdings, prices, 0, 0).market_values
    thresholds = values * rng.uniform(0.5, 0.95, FIRMS)
    return stanch.Network(holdings, prices, thresholds, values * rng.uniform(0, 0.2, FIRMS))


@pytest.fixture(params=[everybody_holds, few_holders, chain, no_holdings, wild_sizes])
def net(request):
    return network_of(request.param, np.random.default_rng(5))


def budgets_for(net, returns):
    return np.array([0, 0.001, 0.02, 0.1, 0.3, 0.6, 2]) * net.rescue_problem(returns).shortfall.sum()


def assert_pays_as_the_oracle(net, returns, budgets):
    problem = net.rescue_problem(returns)
    result = stanch.stress_test(net, [returns], budgets=budgets, method="discount")
    for budget, payments in zip(budgets, result.mean_payment, strict=True):
        expected = oracle.discount(problem.impact, problem.shortfall, budget)
        np.testing.assert_allclose(payments[problem.firms], expected, rtol=1e-9)


def test_discount_picks_and_pays_as_in_double_precision(net):
    returns = SHOCKS.sample(net, 1, seed=1)[0]
    assert_pays_as_the_oracle(net, returns, budgets_for(net, returns))


def test_discount_tells_apart_firms_that_single_precision_cannot():
    """Each firm has a twin in a second economy, with a shock that differs in the ninth digit."""
    rng = np.random.default_rng(2)
    one = network_of(few_holders, rng)
    doubled = (np.tile(amounts, 2) for amounts in (one.prices, one.thresholds, one.failure_costs))
    net = stanch.Network(np.kron(np.eye(2), one.holdings), *doubled)
    returns = np.tile(SHOCKS.sample(one, 1, seed=1)[0], 2) + rng.normal(0, 1e-9, 2 * FIRMS)
    assert_pays_as_the_oracle(net, returns, np.linspace(0.01, 0.2, 4) * net.rescue_problem(returns).shortfall.sum())


def test_discount_minds_a_budget_that_is_a_hair_short_or_just_enough():
    net = network_of(everybody_holds, np.random.default_rng(3))
    returns = SHOCKS.sample(net, 1, seed=1)[0]
    plan = net.rescue(returns, 0.3 * net.rescue_problem(returns).shortfall.sum(), method="discount")
    assert net.rescue(returns, plan.cost, method="discount").saved.sum() == plan.saved.sum()
    assert net.rescue(returns, plan.cost * (1 - 1e-8), method="discount").saved.sum() < plan.saved.sum()


@pytest.mark.parametrize("mode", ["reverse", "prevent"])
def test_the_plans_of_auto_hold_in_an_exact_cascade(net, mode):
    returns = SHOCKS.sample(net, 1, seed=2)[0]
    problem, budgets = net.rescue_problem(returns), budgets_for(net, returns)
    assert len(problem.firms) > 250
    result = stanch.stress_test(net, [returns], budgets=budgets, mode=mode)
    for budget, payments, left in zip(budgets, result.mean_payment, result.defaults_after[0], strict=True):
        assert payments.sum() <= budget * (1 + 1e-12)
        assert np.count_nonzero(oracle.cascade(net, returns, payments)) <= left
        if mode == "reverse":
            saved = oracle.saved_by(problem.impact, problem.shortfall, payments[problem.firms])
            assert np.count_nonzero(~saved) <= left
        greedy = oracle.weight_per_cost(problem.impact, problem.shortfall, problem.weights, budget)
        assert len(problem.firms) - left >= greedy


@pytest.mark.parametrize("mode", ["reverse", "prevent"])
@pytest.mark.parametrize(("weights", "measure"), [("count", "defaults"), ("value", "value_lost")])
def test_auto_lies_between_discount_and_the_bound_and_gains_with_the_budget(net, mode, weights, measure):
    budgets = np.linspace(0, 0.2, 25) * net.total_assets
    result = stanch.stress_test(net, SHOCKS, budgets=budgets, scenarios=6, seed=1, mode=mode, weights=weights)
    bound, after, discount = (getattr(result, f"{measure}_{end}") for end in ("bound", "after", "discount"))
    rounding = 1e-12 * net.total_assets if weights == "value" else 0
    assert (bound <= after + rounding).all()
    assert (after <= discount + rounding).all()
    assert (np.diff(after) <= rounding).all()


@pytest.mark.parametrize("options", [{"method": "discount"}, {"mode": "prevent"}])
def test_the_same_bits_on_any_number_of_threads(options):
    net = network_of(everybody_holds, np.random.default_rng(4))
    options = options | {"budgets": [20, 200], "scenarios": 270, "seed": 1}
    first = stanch.stress_test(net, SHOCKS, threads=1, **options)
    for threads in (2, 5):
        assert same_bits(first, stanch.stress_test(net, SHOCKS, threads=threads, **options))


def assert_fails_as_the_oracle(net, shocks):
    result = stanch.stress_test(net, shocks, budgets=0, method="discount")
    failed = np.array([oracle.cascade(net, returns) > 0 for returns in shocks])
    assert failed.any()
    np.testing.assert_array_equal(result.defaults_before, failed.sum(axis=1))
    np.testing.assert_allclose(result.failure_rate, failed.mean(axis=0))


@pytest.mark.parametrize("shocks", [stanch.GaussianShocks(-0.1, 0.15, 0.95), stanch.BernoulliShocks(0.003, 0.9)])
def test_no_failure_is_screened_out_of_a_batch_of_mild_and_severe_shocks(net, shocks):
    assert_fails_as_the_oracle(net, shocks.sample(net, 60, seed=1))


@pytest.mark.parametrize("cost", [0, 0.1, 1e12])
def test_no_failure_is_screened_out_where_firms_have_no_assets_of_their_own(cost):
    one = network_of(few_holders, np.random.default_rng(6))
    prices = np.where(np.arange(FIRMS) % 7, one.prices, 0)
    values = stanch.Network(one.holdings, prices, 0, 0).market_values
    net = stanch.Network(one.holdings, prices, values * np.linspace(0.3, 0.95, FIRMS), cost * values)
    assert_fails_as_the_oracle(net, stanch.GaussianShocks(-0.05, 0.1, 0.95).sample(net, 30, seed=1))


@pytest.mark.parametrize("unit", [1e-200, 1e200])
@pytest.mark.parametrize("method", ["discount", "auto"])
def test_the_unit_of_money_changes_no_count(unit, method):
    net = network_of(few_holders, np.random.default_rng(7))
    scaled = stanch.Network(net.holdings, unit * net.prices, unit * net.thresholds, unit * net.failure_costs)
    options = {"scenarios": 4, "seed": 1, "method": method, "effort": 0}
    expected = stanch.stress_test(net, SHOCKS, budgets=[50, 400], **options)
    found = stanch.stress_test(scaled, SHOCKS, budgets=[50 * unit, 400 * unit], **options)
    np.testing.assert_array_equal(found.defaults_after, expected.defaults_after)
