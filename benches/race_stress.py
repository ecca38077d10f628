"""Stress tests against the first release, the NumPy reference and the one matrix product that no method avoids."""

import functools
from types import SimpleNamespace

import numpy as np

import stanch
from builds import RELEASE, in_turns
from harness import output_of, shared_module, timed, wiod
from trial import RUNS, stress_test, trial

SCENARIOS = 5000
OTHER_NETWORKS = {"2011 table": SCENARIOS, "synthetic world": SCENARIOS, "sparse, 5000 firms": 4}
OTHER_RUNS = ("discount", "auto", "auto, 4 budgets", "auto, prevent")


def baselines():
    """The seconds of the reference's DiscountFrac and of the product, on the shocks of the 2014 table."""
    reference, net = shared_module("reference"), wiod()
    model = reference.from_table(reference.wiod_2014())
    shocks = stanch.GaussianShocks().sample(net, SCENARIOS, seed=0)

    def defaults_left(returns):
        failed, impact, shortfall = model.rescue_problem(returns)
        return len(failed) - reference.greedy(impact, shortfall, 0.01 * net.total_assets)[0].sum()

    numpy, expected = timed(lambda: [defaults_left(returns) for returns in shocks])
    differing = np.count_nonzero(stress_test(net, method="discount").defaults_after[:, 0] != expected)
    print(f"the reference's DiscountFrac takes {numpy:.1f} s; its count differs from ours in {differing} scenarios")
    product, _ = timed(lambda: shocks @ model.inverse, 9)
    print(f"the product takes BLAS {product:.2f} s, at {2 * shocks.size * len(net) / product / 1e9:.0f} GFLOP/s")
    return numpy, product


def race(network, run, scenarios):
    """Prints how this build compares with the release, and gives its seconds."""
    then, now, speedup = in_turns(functools.partial(trial, network, run, scenarios))
    change = 100 * (now.reductions - then.reductions).min()
    differing = np.count_nonzero(now.defaults != then.defaults)
    print(f"{network}, {run}: {now.seconds:.2f} s against {then.seconds:.2f} s of {RELEASE}, {speedup:.2f}x")
    print(
        f"  {now.megabytes:.0f} MB; reductions change by {change:+.2f} at worst; {differing} of DiscountFrac's differ"
    )
    return now.seconds


def help_time(environment):
    seconds, _ = timed(lambda: output_of(["-m", "stanch", "--help"], environment))
    return SimpleNamespace(seconds=seconds)


def run():
    numpy, product = baselines()
    for name in RUNS:
        seconds = race("2014 table", name, SCENARIOS)
        print(f"  {numpy / seconds:.0f}x the reference; {seconds / product:.1f} times the product's time")
    for network, scenarios in OTHER_NETWORKS.items():
        for name in OTHER_RUNS:
            race(network, name, scenarios)
    then, now, speedup = in_turns(help_time)
    print(f"stanch --help: {now.seconds:.2f} s against {then.seconds:.2f} s, {speedup:.2f}x")
