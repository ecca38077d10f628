import itertools
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import oracle
import stanch
from tail_families import families

FAMILIES = families(size=12)


def isolated(size, threshold):
    return stanch.Network(np.zeros((size, size)), 1, threshold, 0)


def quadrature(size, threshold, shocks, at_least):
    def density(factor):
        room = (threshold - 1 - shocks.drift) / shocks.volatility - shocks.correlation**0.5 * factor
        return stats.norm.pdf(factor) * stats.binom.sf(
            at_least - 1, size, stats.norm.cdf(room / (1 - shocks.correlation) ** 0.5)
        )

    return integrate.quad(density, -14, 9, points=range(-13, 9), epsabs=0, limit=400)[0]


@pytest.mark.parametrize(
    ("size", "threshold", "correlation", "at_least"),
    [
        (50, 0.8, 0.6, 10),
        (200, 0.6, 0.6, 160),
        (200, 0.55, 0.6, 180),
        (20, 0.7, 0.2, 17),
        (60, 0.3, 0.1, 1),
        (40, 0.55, 0.05, 3),
        (30, 0.7, 0, 6),
    ],
)
def test_gaussian_estimates_match_quadrature(size, threshold, correlation, at_least):
    shocks = stanch.GaussianShocks(0, 0.1, correlation)
    truth = quadrature(size, threshold, shocks, at_least)
    estimate = stanch.tail_probability(isolated(size, threshold), shocks, at_least=at_least, seed=1)
    assert abs(estimate.mean - truth) < 4 * estimate.stderr < 0.3 * truth


@pytest.mark.parametrize("at_least", [3, 15, 22, 24])
def test_bernoulli_estimates_match_enumeration(enumerated, at_least):
    net, shocks, chances, failed, _ = enumerated
    truth = chances[failed.sum(axis=1) >= at_least].sum()
    estimate = stanch.tail_probability(net, shocks, at_least=at_least, seed=1)
    assert abs(estimate.mean - truth) < 4 * estimate.stderr < 0.3 * truth
    assert np.array(estimate.curve([at_least]))[:, 0] == pytest.approx([estimate.mean, estimate.stderr])


@pytest.mark.filterwarnings("ignore::stanch.StanchWarning")  # the odd run that warns must count too
@pytest.mark.parametrize("kind", ["gaussian", "bernoulli"])
def test_intervals_cover_the_truth(enumerated, kind):
    net, shocks, chances, failed, _ = enumerated
    truth = chances[failed.sum(axis=1) >= 22].sum()
    if kind == "gaussian":
        net, shocks = isolated(24, 0.55), stanch.GaussianShocks(0, 0.1, 0.5)
        truth = quadrature(24, 0.55, shocks, 22)
    intervals = [
        stanch.tail_probability(net, shocks, at_least=22, samples=3000, seed=seed).interval for seed in range(200)
    ]
    assert 0.91 <= np.mean([low <= truth <= high for low, high in intervals]) <= 0.99


@pytest.mark.parametrize("name", FAMILIES)
def test_events_with_many_separate_causes(name):
    family, scores = FAMILIES[name], []
    for seed, (at_least, probability) in enumerate(itertools.product(family.levels, (1e-3, 1e-9))):
        shocks = family.shocks(at_least, probability)
        estimate = stanch.tail_probability(family.network, shocks, at_least=at_least, seed=seed)
        assert estimate.stderr < 0.1 * estimate.mean
        scores.append((estimate.mean - family.truth(shocks, at_least)) / estimate.stderr)
    assert np.abs(scores).max() < 4


def test_scenarios_of_compound_triggers_are_drawn_again():
    family = FAMILIES["clusters, Gaussian"]
    estimate = stanch.tail_probability(family.network, family.shocks(16, 1e-6), at_least=16, seed=1)
    result = stanch.stress_test(family.network, pickle.loads(pickle.dumps(estimate)), budgets=0)
    assert np.array_equal(result.defaults_before, estimate.scenarios.damages)


def test_splitting_takes_over_from_a_mixture_with_holes():
    net, shocks = oracle.random_network(np.random.default_rng(3), firms=30), stanch.GaussianShocks(0, 0.05, 0)
    estimate = stanch.tail_probability(net, shocks, at_least=3, samples=3000, seed=1)
    assert (estimate.method, estimate.warning) == ("splitting", "")
    plain = (
        stanch.stress_test(net, shocks, budgets=0, scenarios=200_000, seed=1, method="discount").defaults_before >= 3
    )
    assert abs(estimate.mean - plain.mean()) < 3 * np.hypot(estimate.stderr, stats.sem(plain))
    assert np.array(estimate.curve([3]))[:, 0] == pytest.approx([estimate.mean, estimate.stderr])
    assert estimate.scenarios.weights.sum() == pytest.approx(estimate.mean)
    assert np.array_equal(stanch.stress_test(net, estimate, budgets=0).defaults_before, estimate.scenarios.damages)


def test_a_level_that_no_sample_reached_is_not_called_impossible():
    estimate = stanch.tail_probability(isolated(40, 0.5), stanch.BernoulliShocks(1e-4), at_least=1, seed=1)
    with pytest.warns(stanch.StanchWarning, match="too few samples bear on the levels 30;"):
        estimate.curve([1, 30])


def test_tail_scenarios_go_into_a_stress_test(enumerated):
    net, shocks, chances, failed, _ = enumerated
    estimate, again = (stanch.tail_probability(net, shocks, at_least=15, seed=1, threads=threads) for threads in (1, 3))
    scenarios, counts = pickle.loads(pickle.dumps(estimate.scenarios)), failed.sum(axis=1)
    assert np.array_equal(scenarios.weights, again.scenarios.weights)
    assert scenarios.weights.sum() == pytest.approx(estimate.probability)
    result = stanch.stress_test(net, scenarios, budgets=[0, 5], method="discount")
    assert np.array_equal(result.defaults_before, scenarios.damages)
    assert net.cascade(scenarios.returns[-1]).failed.sum() == scenarios.damages[-1]
    expected = np.average(counts[counts >= 15], weights=chances[counts >= 15])
    assert 24 * result.tvar(1)[0] == pytest.approx(result.failure_rate.sum()) == pytest.approx(expected, rel=0.01)
    assert result.tvar(1)[1] < result.tvar(1)[0] < result.tvar(0.1)[0]


def test_the_tail_of_the_2014_table(wiod):
    estimate = stanch.tail_probability(wiod, stanch.GaussianShocks(), at_least=2150, seed=1)
    assert estimate.stderr < 0.025 * estimate.mean
    assert abs(estimate.mean - 8.6e-6) < 3 * np.hypot(estimate.stderr, 0.01 * 8.6e-6)


def test_impossible_and_certain_events():
    net = isolated(3, [0.5, 0.5, 2])
    for shocks, at_least, answer in [
        (stanch.GaussianShocks(), 4, 0),
        (stanch.GaussianShocks(0, [0, 0.1, 0.1]), 3, 0),
        (stanch.BernoulliShocks(0.5, loss=0.1), 2, 0),
        (stanch.GaussianShocks(), 0, 1),
        (stanch.BernoulliShocks([1, 0.5, 0]), 2, 1),
    ]:
        estimate = stanch.tail_probability(net, shocks, at_least=at_least)
        assert (estimate.mean, estimate.stderr) == (answer, 0)
        assert estimate.reason
        assert estimate.reason in " ".join(repr(estimate).split())


def test_a_likely_event_stays_a_probability():
    estimate = stanch.tail_probability(isolated(3, 0.9), stanch.GaussianShocks(-0.5, 0.1, 0.3), at_least=1, seed=5)
    assert 0.99 < estimate.mean <= estimate.interval[1] <= 1


def test_a_small_effective_sample_warns_and_widens_the_interval():
    with pytest.warns(stanch.StanchWarning, match="effective sample size"):
        estimate = stanch.tail_probability(isolated(9, 0.5), stanch.GaussianShocks(), at_least=9, samples=50, seed=1)
    assert estimate.interval[1] > estimate.mean + 3 * estimate.stderr
    assert "Take care" in repr(estimate)


def test_parameters_out_of_range():
    with pytest.raises(stanch.InputError, match=r"probability\[1\] is 1.5"):
        stanch.BernoulliShocks([0.5, 1.5])
    with pytest.raises(stanch.InputError, match="correlation is -0.1"):
        stanch.GaussianShocks(correlation=-0.1)
    with pytest.raises(stanch.InputError, match="volatility has shape"):
        stanch.tail_probability(isolated(3, 0.5), stanch.GaussianShocks(volatility=[1, 2]), at_least=1)
