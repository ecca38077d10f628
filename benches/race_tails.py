"""Tail probabilities against exact values: how often the interval holds the truth, and how wide it is."""

import itertools
import warnings

import numpy as np

import stanch
from harness import timed
from tail_families import families

PROBABILITIES = (1e-3, 1e-6, 1e-9)
BANKS = 30
SEEDS = 12  # for each level and probability


def estimates_of(family):
    """Each with its truth."""
    seeds = itertools.count()
    for at_least, probability in itertools.product(family.levels, PROBABILITIES):
        shocks = family.shocks(at_least, probability)
        truth = family.truth(shocks, at_least)
        for seed in itertools.islice(seeds, SEEDS):
            yield stanch.tail_probability(family.network, shocks, at_least=at_least, seed=seed), truth


def run():
    warnings.simplefilter("ignore", stanch.StanchWarning)
    for name, family in families(BANKS).items():
        seconds, runs = timed(lambda family=family: list(estimates_of(family)))
        covered = np.mean([estimate.interval[0] <= truth <= estimate.interval[1] for estimate, truth in runs])
        errors = [estimate.stderr / truth for estimate, truth in runs]
        warned = sum(bool(estimate.warning) for estimate, _ in runs)
        split = sum(estimate.method == "splitting" for estimate, _ in runs)
        print(
            f"{name:28} covers {covered:.1%}; error {np.median(errors):.1%}, at most {max(errors):.1%}; "
            f"of {len(runs)} runs {warned} warn and {split} are by splitting; {seconds / len(runs):.2f} s a run"
        )
