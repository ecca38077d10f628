"""How the time of the default stress test grows, at ten times the scenarios and at ten times the firms."""

import stanch
from harness import timed
from networks import firm_level
from trial import stress_test, trial


def world(regions):
    """With 55 firms a region."""
    return stanch.Network.from_table(stanch.examples.synthetic_world(regions=regions, sectors=56))


def warm_seconds(net, scenarios):
    """Without the work that is done once for a network."""
    stress_test(net, scenarios)
    seconds, _ = timed(lambda: stress_test(net, scenarios), 3)
    return seconds


def compare(small, large, scenarios):
    few, many = warm_seconds(small, scenarios), warm_seconds(large, scenarios)
    print(f"{small.engine}, {scenarios} scenarios: {len(small):,} firms take {few:.2f} s,", end="")
    print(f" {len(large):,} take {many:.2f} s: {many / few:.0f} times")


def run():
    compare(world(18), world(180), 1000)
    compare(stanch.Network(*firm_level(10_000)), stanch.Network(*firm_level(100_000)), 2)
    for scenarios in (5000, 50_000):
        found = trial("2014 table", "auto", scenarios)
        print(f"2014 table, {scenarios:,} scenarios: {found.seconds:.1f} s, {found.megabytes:.0f} MB")
