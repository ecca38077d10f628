import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import stanch
from comparisons import same_bits

LOADINGS = np.array([[0.05, 0.01], [0.04, -0.03], [0.0, 0.06], [0.02, 0.02], [-0.03, 0.0], [0.03, 0.04]])
RESIDUAL = np.array([0.02, 0.03, 0.01, 0.05, 0.04, 0.02])
COVARIANCE = LOADINGS @ LOADINGS.T + np.diag(RESIDUAL**2)


def islands(limits):
    """Firms that fail if their asset's return is under their limit."""
    return stanch.Network(np.zeros((len(limits),) * 2), 1, 1 + np.asarray(limits), 0)


@pytest.mark.parametrize("freedom", [None, 8])
def test_the_mean_and_the_covariance_are_those_asked_for(freedom):
    for shocks in (
        stanch.FactorShocks(0.01, LOADINGS, RESIDUAL, degrees_of_freedom=freedom),
        stanch.FactorShocks.from_covariance(0.01, COVARIANCE, degrees_of_freedom=freedom),
    ):
        returns = shocks.sample(6, 100_000, seed=1)
        np.testing.assert_allclose(returns.mean(axis=0), 0.01, atol=1e-3)
        np.testing.assert_allclose(np.cov(returns.T), COVARIANCE, atol=8e-5)


@pytest.mark.parametrize("freedom", [2.5, 4, 30, 2000])
def test_a_return_is_students_t(freedom):
    returns = stanch.FactorShocks(0, [[0.006]], 0.008, degrees_of_freedom=freedom).sample(1, 40_000, seed=2)[:, 0]
    law = stats.t(freedom, scale=0.01 * np.sqrt((freedom - 2) / freedom))
    assert stats.kstest(returns, law.cdf).pvalue > 0.01


def test_a_history_gives_back_its_model():
    history = stanch.FactorShocks(-0.01, LOADINGS, RESIDUAL).sample(6, 50_000, seed=3)
    fitted = stanch.FactorShocks.from_history(history, factors=2)
    covariance = fitted.loadings @ fitted.loadings.T + np.diag(fitted.residual**2)
    np.testing.assert_allclose(covariance, COVARIANCE, atol=6e-5)
    np.testing.assert_allclose(covariance.diagonal(), history.var(axis=0, ddof=1))
    np.testing.assert_allclose(fitted.drift, history.mean(axis=0))


def test_a_short_or_flat_history_is_fitted_exactly():
    history = np.c_[np.random.default_rng(1).normal(0, 0.1, (3, 4)), np.full(3, 0.1)]
    fitted = stanch.FactorShocks.from_history(history, factors=9)
    np.testing.assert_allclose(fitted.loadings @ fitted.loadings.T, np.cov(history.T), atol=1e-12)


def test_frames_and_patterns_are_matched_by_label():
    net = stanch.Network(np.zeros((3, 3)), 1, 0, 0, labels=["N:a", "N:b", "S:a"])
    covariance = pd.DataFrame([[0.0, 0.01], [0.0004, 0.0]], index=["S:a", "N:*"], columns=["N:*", "S:a"])
    returns = stanch.FactorShocks.from_covariance(0, covariance).sample(net, 5000, seed=1)
    np.testing.assert_allclose(returns.std(axis=0), [0.02, 0.02, 0.1], rtol=0.05)
    history = pd.DataFrame(returns[:, ::-1], columns=net.labels[::-1])
    again = stanch.FactorShocks.from_history(history).sample(net, 5000, seed=2)
    np.testing.assert_allclose(again.std(axis=0), [0.02, 0.02, 0.1], rtol=0.05)
    only_south = stanch.FactorShocks(0, pd.DataFrame({"oil": [0.1]}, index=["S:*"]), 0).sample(net, 9, seed=1)
    assert only_south.any(axis=0).tolist() == [False, False, True]


def test_a_scenario_is_the_same_wherever_it_is_drawn(tmp_path):
    net = islands([-0.05] * 6)
    shocks = pickle.loads(pickle.dumps(stanch.FactorShocks(0, LOADINGS, RESIDUAL, degrees_of_freedom=4)))
    np.testing.assert_array_equal(shocks.sample(net, 7, seed=1), shocks.sample(net, 300, seed=1)[:7])
    call = {"budgets": 0.02, "scenarios": 300, "seed": 1}
    result = stanch.stress_test(net, shocks, **call)
    with ThreadPoolExecutor(2) as pool:
        assert same_bits(result, stanch.stress_test(net, shocks, executor=pool, checkpoint=tmp_path, **call))
    assert same_bits(result, stanch.stress_test(net, shocks.sample(net, 300, seed=1), **call))
    result.save(tmp_path / "result.stanch")
    np.testing.assert_array_equal(stanch.load(tmp_path / "result.stanch").parameters["loadings"], LOADINGS)


def test_correlations_or_betas_in_place_of_returns_are_doubted():
    with pytest.warns(stanch.StanchWarning, match="ones on its diagonal"):
        stanch.FactorShocks.from_covariance(0, [[1, 0.5], [np.nan, 1]])
    with pytest.warns(stanch.StanchWarning, match="volatility of 140%"):
        stanch.FactorShocks(0, [0.9, 1.4], 0).sample(2, 1)


def one_impossible_pair():
    covariance = 0.006 + 0.004 * np.eye(200)
    covariance[0, 1] = covariance[1, 0] = 0.02
    return covariance


def assert_near(estimate, exact):
    assert abs(estimate.probability - exact) < 4 * estimate.stderr < 0.3 * exact


@pytest.mark.parametrize(("freedom", "limit"), [(None, -0.28), (4, -0.8), (10, -0.6)])
def test_the_tail_of_either_of_two_assets_that_move_against_each_other(freedom, limit):
    shocks = stanch.FactorShocks(0, [[0.05], [-0.05]], 0, degrees_of_freedom=freedom)
    law = stats.norm(scale=0.05) if freedom is None else stats.t(freedom, scale=0.05 * np.sqrt(1 - 2 / freedom))
    assert_near(stanch.tail_probability(islands([limit] * 2), shocks, at_least=1, seed=1), 2 * law.cdf(limit))


def test_the_tail_of_many_failures_under_two_factors_and_its_scenarios():
    """Each factor drives ten firms."""
    loadings = np.kron(np.eye(2), np.full((10, 1), 0.04))

    def chance(count):
        def given(factor):
            return stats.norm.pdf(factor) * stats.binom.pmf(count, 10, stats.norm.cdf((-0.2 - 0.04 * factor) / 0.03))

        return integrate.quad(given, -12, 6, epsabs=0, limit=200)[0]

    of_one = [chance(count) for count in range(11)]
    net = islands([-0.2] * 20)
    estimate = stanch.tail_probability(net, stanch.FactorShocks(0, loadings, 0.03), at_least=6, seed=1)
    assert_near(estimate, np.convolve(of_one, of_one)[6:].sum())
    assert stanch.stress_test(net, estimate, budgets=0.1).defaults_before.min() >= 6


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: stanch.FactorShocks(0, LOADINGS, -1), "residual is -1"),
        (lambda: stanch.FactorShocks(0, LOADINGS, 0, degrees_of_freedom=2), "must be over 2"),
        (lambda: stanch.FactorShocks(0, [[np.nan]], 0), r"loadings\[0, 0\] is nan"),
        (lambda: stanch.FactorShocks(0, LOADINGS, 0).sample(5, 1), "loadings has 6 rows"),
        (lambda: stanch.FactorShocks.from_covariance(0, [[0.1, 0.2], [0.2, 0.1]]), "not positive semidefinite"),
        (lambda: stanch.FactorShocks.from_covariance(0, [[0.1, 0.05], [0, 0.1]]), "not symmetric"),
        (lambda: stanch.FactorShocks.from_covariance(0, one_impossible_pair()), "would have to be .*, and not 2"),
        (
            lambda: stanch.FactorShocks(0, pd.DataFrame({"oil": [0.1], "Drift": [-0.1]}), 0),
            "'drift', which is no factor",
        ),
        (lambda: stanch.FactorShocks([0, 0], {"1": [0.1]}, 0).sample(2, 1), "one number for each row of loadings"),
        (lambda: stanch.FactorShocks.from_history([[0.1, 0.2]]), "two periods or more"),
        (
            lambda: stanch.FactorShocks.from_history(pd.DataFrame({"a": [0.1, None], "b": 0})),
            r"returns\[1, 0\] \(a\) is nan",
        ),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(stanch.InputError, match=words):
        make()
