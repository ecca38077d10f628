"""Funds against the simple plan and the optimum, their time against a stress test, and their memory."""

import sys
from statistics import median

import numpy as np

import stanch
from harness import HERE, peak_megabytes, timed, wiod
from networks import firm_level
from trial import stress_test

sys.path.append(str(HERE.parent / "tests"))
from fund_oracle import COUPLED, Sample, coupled_network

CHOOSING = 2000
FRESH = 6000
SEEDS = (1, 2, 3)
SMALL_CASES = 120
PAPER = stanch.GaussianShocks()
MILDER = stanch.GaussianShocks(-0.1, 0.15, 0.3)


def against_the_simple_plan(net, shocks, budget, weights, seed):
    """The fund, its seconds, and what it and the simple plan avert in the same fresh scenarios."""
    each = net.market_values if weights == "value" else 1.0
    seconds, fund = timed(lambda: stanch.allocate(net, shocks, budget, weights=weights, seed=seed))
    simple = Sample(net, shocks.sample(net, CHOOSING, seed=100 + seed)).simple_plan(budget, each)
    fresh = Sample(net, shocks.sample(net, FRESH, seed=200 + seed))
    return fund, seconds, fresh.reduction(fund.payments, each), fresh.reduction(simple, each)


def world_fund(**options):
    return stanch.allocate(wiod(), PAPER, 0.01 * wiod().total_assets, seed=1, **options)


def world_table():
    net = wiod()
    stress_test(net, 256)
    for weights in ("count", "value"):
        turns = [(timed(lambda: stress_test(net))[0], timed(lambda w=weights: world_fund(weights=w))[0]) for _ in SEEDS]
        ratios = [fund / stress for stress, fund in turns]
        print(
            f"2014 table, by {weights}: {median(fund for _, fund in turns):.1f} s, {np.round(ratios, 2)} stress tests"
        )
        for seed in SEEDS:
            fund, _, ours, simple = against_the_simple_plan(net, PAPER, 0.01 * net.total_assets, weights, seed)
            print(f"  seed {seed}: averts {ours:.2%}, the simple plan {simple:.2%}; bound {fund.bound:.1%}")
        large = world_fund(weights=weights, scenarios=10 * CHOOSING)
        print(f"  on {large.scenarios:,} scenarios: averts {large.reduction:.2%}; bound {large.bound:.2%}")
    print(f"  peak memory: {peak_megabytes('import race_fund; race_fund.world_fund()'):,.0f} MB")


def coupled():
    for family in COUPLED:
        for firms, share in ((40, 0.03), (40, 0.1), (300, 0.1)):
            net = coupled_network(family, firms)
            fund, seconds, ours, simple = against_the_simple_plan(net, MILDER, share * net.total_assets, "count", 1)
            print(
                f"{family} of {firms}, budget {share:.0%}: averts {ours:.1%}, the simple plan {simple:.1%}; "
                f"bound {fund.bound:.0%}; {seconds:.1f} s"
            )


def small():
    """Other cases than those that the search's constants were chosen on."""
    shares, bounds = [], []
    for seed in range(5000, 5000 + SMALL_CASES):
        rng = np.random.default_rng(seed)
        net = coupled_network(COUPLED[seed % 3], int(rng.integers(4, 13)), seed, cost=rng.uniform(0.05, 0.5))
        returns = stanch.GaussianShocks(-0.2, 0.15, 0.3).sample(net, int(rng.integers(3, 21)), seed=seed)
        sample, weights = Sample(net, returns), rng.lognormal(0, seed % 2, len(net))
        budget = rng.uniform(0.1, 0.7) * sample.least_needs.max(axis=0).clip(0).sum()
        if budget and (optimum := sample.optimum(budget, weights)) > 1e-9:
            fund = stanch.allocate(net, returns, budget, weights=weights)
            shares.append(fund.reduction / optimum)
            bounds.append(fund.bound / optimum)
    print(f"{len(shares)} small cases: {np.mean(shares):.2%} of the optimum, least {min(shares):.1%}")
    print(f"  the bound is {median(bounds):.2f} times it at the median, and least {min(bounds):.6f}")


def large_fund(scenarios):
    net = stanch.Network(*firm_level(10**5))
    seconds, fund = timed(lambda: stanch.allocate(net, PAPER, 0.01 * net.total_assets, scenarios=scenarios, seed=1))
    print(f"100,000 firms, {scenarios} scenarios: {seconds:.0f} s, averts {fund.reduction:.1%}", file=sys.stderr)


def run():
    small()
    coupled()
    for scenarios in (150, 450):
        print(f"  peak memory: {peak_megabytes(f'import race_fund; race_fund.large_fund({scenarios})'):,.0f} MB")
    world_table()
