import multiprocessing
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oracle
import stanch

seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)
HOLDINGS = [[0, 0.5], [0.25, 0]]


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


def test_labels_and_patterns(world):
    expected = np.where(np.char.startswith(world.labels, "R02:"), -0.6, 0.0)
    expected[0] = -1
    assert np.array_equal(
        world.cascade({"r02:*": -0.6, "R01:S01": -1}).book_values, world.cascade(expected).book_values
    )
    assert world.cascade(expected).to_frame().loc["R01:S01", "wave"] == 1


def test_any_kind_of_array_will_do():
    expected = stanch.Network(HOLDINGS, [8, 4], [5, 2], [1, 1]).cascade([-0.5, 0]).book_values
    locked = np.array(HOLDINGS)
    locked.flags.writeable = False
    strided = np.repeat(HOLDINGS, 2, axis=1)[:, ::2]
    for holdings in (np.float32(HOLDINGS), np.asfortranarray(HOLDINGS), strided, locked, locked.astype(">f8")):
        net = stanch.Network(holdings, np.array([8, 4]), (5, 2), np.ones(4, np.float32)[::2])
        assert np.array_equal(net.cascade(np.array([0, -0.5])[::-1]).book_values, expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"holdings": [[0, 1, 0]]}, "holdings has shape"),
        ({"holdings": [[0, 1], [0]]}, "equal length"),
        ({"holdings": [[0, -0.1], [0, 0]]}, r"holdings\[0, 1\] \(a, b\) is -0.1"),
        ({"holdings": [[0, np.nan], [0, 0]]}, r"holdings\[0, 1\] \(a, b\) is nan"),
        ({"holdings": [[0, 0], [0, 0.1]]}, r"holdings\[1, 1\] \(b\).*itself"),
        ({"holdings": [[0, 1], [0, 0]]}, r"column 1 of holdings \(firm b\) sums to 1"),
        ({"prices": [1, np.inf]}, r"prices\[1\] \(b\) is inf"),
        ({"thresholds": [1, 2, 3]}, "thresholds has shape"),
        ({"failure_costs": [-1, 0]}, r"failure_costs\[0\] \(a\)"),
        ({"labels": ["a", "a"]}, "'a' twice"),
        ({"asset_shares": [[1, 1], [1, 0]]}, "column 0 of asset_shares"),
    ],
)
def test_bad_networks(change, message):
    parts = {"holdings": HOLDINGS, "prices": [8, 4], "thresholds": [5, 2], "failure_costs": 1, "labels": ["a", "b"]}
    with pytest.raises(stanch.InputError, match=message):
        stanch.Network(**parts | change)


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


def test_results_are_frozen_and_pickle(world):
    problem = world.rescue_problem(-0.4)
    result = stanch.stress_test(world, stanch.GaussianShocks(), budgets=[1e4, 1e5], scenarios=9, seed=1)
    for thing in (world, world.cascade(-0.4), problem, problem.solve(1e5, effort=1), result):
        copy = pickle.loads(pickle.dumps(thing))
        assert copy.to_frame().equals(thing.to_frame())
        assert repr(copy) == repr(thing)
        assert "synthetic world" in copy._repr_html_()
    assert pickle.loads(pickle.dumps(problem)).solve(1e5).value == problem.solve(1e5).value
    with pytest.raises(AttributeError):
        result.seed = 2
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(result)).defaults_before[0] = 0


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_a_forked_child_can_compute(world):
    expected, context = world.cascade(-0.4).failed.sum(), multiprocessing.get_context("fork")
    queue = context.Queue()
    child = context.Process(target=lambda: queue.put(world.cascade(-0.4).failed.sum()), daemon=True)
    child.start()
    assert queue.get(timeout=60) == expected
