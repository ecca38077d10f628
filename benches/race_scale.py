"""A million firms against a SciPy iteration, sparse plans against dense ones, and a dense table of 10,000 nodes."""

import sys

import numpy as np

import stanch
from harness import peak_megabytes, timed
from networks import firm_level

SHOCKS = stanch.GaussianShocks(-0.22, 0.1, 0)


def scipy_cascade(net, returns, step):
    """Fixed-point iteration, warm-started between waves, until no value moves by `step` of its unshocked size."""
    inflows, values, limits = net.prices * (1 + returns), net.book_values, step * net.book_values
    thresholds, failed = net.thresholds / net.retained, np.zeros(len(net), dtype=bool)
    floors = thresholds - 1e-9 * np.maximum(thresholds, net.book_values)
    while True:
        old, values = values, net.holdings @ values + inflows
        if (np.abs(values - old) <= limits).all():
            if not (new := (values < floors) & ~failed).any():
                return failed, values
            failed |= new
            inflows = inflows - net.failure_costs * new


def race(firms):
    net = stanch.Network(*firm_level(firms))
    returns = SHOCKS.sample(net, 1, seed=1)[0]
    cascade, hit = timed(lambda: net.cascade(returns), 5)
    # With this step SciPy's error is about that of the engine; both are printed.
    baseline, (failed, values) = timed(lambda: scipy_cascade(net, returns, 3e-12), 3)
    truth = scipy_cascade(net, returns, 1e-14)[1]
    differing = np.count_nonzero(failed != hit.failed)
    errors = [np.abs((found - truth) / net.book_values).max() for found in (hit.book_values, values)]
    print(f"{firms:,} firms, {hit.failed.sum():,} fail: cascade {cascade:.2f} s against {baseline:.2f} s,", end="")
    print(f" {baseline / cascade:.1f}x; errors {errors[0]:.0e} and {errors[1]:.0e}; {differing} firms differ")
    rescue, plan = timed(lambda: net.rescue(returns, 0.01 * net.total_assets))
    print(f"  rescue {rescue:.1f} s, gap {plan.gap:.2%}")
    return np.array([cascade, rescue])


def million():
    net = stanch.Network(*firm_level(10**6))
    net.rescue(SHOCKS.sample(net, 1, seed=1)[0], 0.01 * net.total_assets)


def large_table():
    table = stanch.examples.synthetic_world(regions=50, sectors=201)
    build, net = timed(lambda: stanch.Network.from_table(table))
    seconds, _ = timed(
        lambda: stanch.stress_test(net, stanch.GaussianShocks(), budgets=[0.01 * net.total_assets], seed=0)
    )
    print(
        f"dense, {len(net):,} nodes: built in {build:.0f} s, 5000 scenarios of auto in {seconds:.0f} s", file=sys.stderr
    )


def run():
    for held in ((0.2, 0.7), (0.85, 0.95), (0.99, 0.99)):
        dense, sparse = (stanch.Network(*firm_level(5000, held=held), engine=engine) for engine in ("dense", "sparse"))
        returns = SHOCKS.sample(dense, 1, seed=1)[0]
        budget = 0.15 * dense.rescue_problem(returns).shortfall.sum()
        values = np.array(
            [[net.rescue(returns, budget, weights=w).value for w in ("count", "value")] for net in (sparse, dense)]
        )
        print(f"5000 firms held {held}: sparse over dense by count and value {(values[0] / values[1]).round(4)}")
    small, large = race(10**5), race(10**6)
    print(f"ten times the firms: {(large / small).round(1)} times the time, for the cascade and the rescue")
    for name in ("million", "large_table"):
        print(f"peak memory of {name}(): {peak_megabytes(f'import race_scale; race_scale.{name}()'):,.0f} MB")
