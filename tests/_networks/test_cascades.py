import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oracle
import stanch

seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def case(seed):
    rng = np.random.default_rng(seed)
    net = oracle.random_network(rng, assets=[None, 5][seed % 2])
    return rng, net, rng.uniform(-0.5, 0.1, len(net.prices))


@seeded
@given(st.integers(0, 10**6))
def test_cascade_properties(seed):
    rng, net, returns = case(seed)
    payments = rng.exponential(1, len(net)) * (seed % 3 == 0)
    best, worst = (net.cascade(returns, payments=payments, equilibrium=kind) for kind in ("best", "worst"))
    assert np.array_equal(best.wave, oracle.cascade(net, returns, payments))
    assert np.array_equal(worst.failed, oracle.cascade(net, returns, payments, worst=True) > 0)
    assert not (best.failed & ~worst.failed).any()
    for hit in (best, worst):
        assert hit.book_values == pytest.approx(oracle.book_values(net, returns, hit.failed))
        assert hit.market_values.sum() == pytest.approx(net.prices @ (1 + returns) - net.failure_costs @ hit.failed)
    assert not net.cascade().failed.any()
    worse = net.cascade(returns - rng.uniform(0, 0.2, len(returns)), payments=payments)
    assert not (best.failed & ~worse.failed).any()


def test_a_network_of_many_blocks_matches_the_oracle(world):
    returns = np.random.default_rng(2).uniform(-0.7, -0.2, len(world))
    hit = world.cascade(returns)
    assert hit.wave.max() > 1
    assert np.array_equal(hit.wave, oracle.cascade(world, returns))
    problem, inverse = world.rescue_problem(returns), np.linalg.inv(np.eye(len(world)) - world.holdings)
    impact = (inverse * world.failure_costs)[np.ix_(problem.firms, problem.firms)]
    lack = (world.thresholds / world.retained - hit.book_values)[problem.firms]
    np.testing.assert_allclose(problem.shortfall, lack - impact.diagonal(), rtol=1e-7)
    np.testing.assert_allclose(problem.impact, impact - np.diag(impact.diagonal()), rtol=1e-9, atol=1e-12)
    budget = 0.1 * problem.shortfall.sum()
    expected = oracle.discount(problem.impact, problem.shortfall, budget)
    np.testing.assert_allclose(problem.solve(budget, method="discount").payments, expected)


def test_a_firm_on_its_threshold_is_solvent():
    net = stanch.Network([[0]], [0.3], [0.1 + 0.2], [1])
    assert not net.cascade().failed.any()
    assert net.cascade(-1e-8).failed.all()
    assert net.rescue(-0.5, 0.15).saved.all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: net.cascade(-30), "returns are fractions"),
        (lambda net: net.cascade({"Grece": -0.1}), "did you mean 'Greece'"),
        (lambda net: net.cascade(payments={"Spain": -1}), r"payments\[5\] \(Spain\)"),
        (lambda net: net.cascade(equilibrium="good"), "choose from best, worst"),
        (lambda net: net.rescue(0, -1), "budget is -1"),
        (lambda net: net.rescue(0, "1%"), "budget must be"),
        (lambda net: net.rescue(0, 1, method="discont"), "did you mean 'discount'"),
        (lambda net: net.rescue(0, 1, method="discount", mode="prevent"), "mode 'reverse' only"),
        (lambda net: net.rescue(0, 1, weights=-np.ones(6)), r"weights\[0\] \(France\)"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(ValueError, match=message) as caught:
        call(stanch.examples.europe_2011())
    assert isinstance(caught.value, stanch.StanchError)
