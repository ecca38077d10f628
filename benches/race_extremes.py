"""The worst shock and tail probabilities on the 2014 table, against plain sampling."""

import stanch
from harness import timed, wiod


def race(net, shocks, at_least):
    plain = timed(lambda: stanch.expected_market_values(net, shocks, samples=5000, seed=0))[0] / 5000
    seconds, estimate = timed(lambda: stanch.tail_probability(net, shocks, at_least=at_least, seed=0))
    equivalent = estimate.mean * (1 - estimate.mean) / estimate.stderr**2
    cascades = estimate.samples + estimate.search_cascades
    print(
        f"{shocks}, at least {at_least}: {estimate.mean:.3g} ± {estimate.stderr / estimate.mean:.1%} in {seconds:.1f} s"
    )
    print(
        f"  plain sampling needs {equivalent:.2g} draws: {equivalent / cascades:,.0f}x the {cascades:,} cascades,",
        end="",
    )
    print(f" {equivalent * plain / seconds:,.0f}x the time, search included")
    print("  shares:", {name: round(share, 2) for name, share in estimate.proposals.items()})


def run():
    net = wiod()
    seconds, worst = timed(lambda: stanch.worst_shock(net, 0.01 * net.total_assets))
    print(f"1% of assets fails {worst.value:.0f} industries, found in {seconds:.1f} s")
    race(net, stanch.GaussianShocks(), 2150)
    race(net, stanch.BernoulliShocks(0.02), 90)
