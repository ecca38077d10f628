"""How often the 95% intervals of a stress test cover the reduction that a very large sample finds."""

import warnings

import numpy as np

import stanch

TRIALS = 400
LARGE = 200_000
TAILS = (0.1, 0.4, 1.0)
MEASURES = ("defaults", "value")


def coverage(name, truth, trial):
    """`truth` and what `trial(seed)` gives are a result, or a comparison of two."""
    estimate = truth.difference if isinstance(truth, stanch.Comparison) else truth.reduction
    cases = [(q, measure) for q in TAILS for measure in MEASURES]
    values = np.array([estimate(*case).ravel()[-1] for case in cases])
    results = map(trial, range(1, TRIALS + 1))
    ends = np.array([[np.reshape(result.interval(*case), (2, -1))[:, -1] for case in cases] for result in results])
    shares = ((ends[..., 0] <= values) & (values <= ends[..., 1])).mean(axis=0)
    print(f"{name}: {shares.min():.1%} to {shares.max():.1%}, mean {shares.mean():.1%}")


def race(name, net, shocks, share):
    def run(scenarios, seed, budget=share * net.total_assets):
        return stanch.stress_test(net, shocks, budgets=budget, scenarios=scenarios, seed=seed, effort=0)

    def pair(scenarios, seed):
        return stanch.compare(
            {"less": run(scenarios, seed, 0.7 * share * net.total_assets), "all": run(scenarios, seed)}
        )

    for scenarios in (100, 1000):
        coverage(f"{name}, {scenarios} scenarios", run(LARGE, 0), lambda seed, count=scenarios: run(count, seed))
    coverage(f"{name}, paired, 500 scenarios", pair(LARGE, 0), lambda seed: pair(500, seed))


def weighted(net, shocks):
    def run(samples, seed):
        tail = stanch.tail_probability(net, shocks, at_least=4, samples=samples, seed=seed)
        return stanch.stress_test(net, tail, budgets=100, effort=0)

    with warnings.catch_warnings(action="ignore"):
        coverage("business group, the weighted scenarios of a tail", run(LARGE, 0), lambda seed: run(2000, seed))


def run():
    group = stanch.examples.business_group()
    world = stanch.Network.from_table(stanch.examples.synthetic_world(regions=4, sectors=15))
    race("business group", group, stanch.GaussianShocks(-0.1, 0.1), 0.04)
    race("small world, Student's t", world, stanch.FactorShocks(-0.2, {"*": [0.1]}, 0.1, degrees_of_freedom=4), 0.01)
    race("small world, assets that fail", world, stanch.BernoulliShocks(0.05, 0.7), 0.01)
    weighted(group, stanch.GaussianShocks(0, 0.05))
