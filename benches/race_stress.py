"""5000 scenarios of the 2014 table, against the NumPy reference on the same shocks."""

import numpy as np

import stanch
from harness import peak_megabytes, shared_module, timed, wiod

TAILS = (0.1, 0.2, 0.4, 0.6, 1.0)


def run():
    reference, net = shared_module("reference"), wiod()
    model, budget = reference.from_table(reference.wiod_2014()), 0.01 * net.total_assets
    shocks = stanch.GaussianShocks().sample(net, 5000, seed=0)

    def left_by_reference(returns, weights=None):
        failed, impact, shortfall = model.rescue_problem(returns)
        saved = reference.greedy(impact, shortfall, budget, None if weights is None else weights[failed])[0]
        return len(failed) - saved.sum() if weights is None else weights[failed[~saved]].sum()

    def ours(**options):
        return timed(lambda: stanch.stress_test(net, stanch.GaussianShocks(), budgets=[budget], seed=0, **options), 3)

    baseline, expected = timed(lambda: [left_by_reference(returns) for returns in shocks])
    seconds, result = ours(method="discount")
    differing = np.count_nonzero(result.defaults_after[:, 0] != expected)
    print(
        f"reference {baseline:.1f} s; discount {seconds:.2f} s, {baseline / seconds:.1f}x; {differing} scenarios differ"
    )
    print("  reductions", [round(100 * float(result.reduction(q)[0]), 1) for q in TAILS])
    product = timed(lambda: shocks @ model.inverse, 5)[0]
    rate = 2 * shocks.size * len(net) / product / 1e9
    print(f"  the product alone takes BLAS {product:.2f} s ({rate:.0f} GFLOP/s): {product / seconds:.0%} of ours")

    for weights, worth, measure in (("count", np.ones(len(net)), "defaults"), ("value", net.market_values, "value")):
        seconds, result = ours(weights=weights)
        print(f"auto by {weights} {seconds:.2f} s, {baseline / seconds:.1f}x the reference's DiscountFrac")
        before = result.defaults_before if weights == "count" else result.value_lost_before
        greedy = np.array([left_by_reference(returns, worth) for returns in shocks])
        print("  greedy  ", [round(100 * float(reference.tvar_reduction(before, greedy, q)), 2) for q in TAILS])
        for policy in ("discount", "plan", "bound"):
            print(
                f"  {policy:8}", [round(100 * float(result.reduction(q, measure, policy=policy)[0]), 2) for q in TAILS]
            )

    code = "from harness import *; stanch.stress_test(wiod(), stanch.GaussianShocks(), budgets=[1.6e6], scenarios={})"
    print(
        "peak memory:", ", ".join(f"{peak_megabytes(code.format(n)):.0f} MB at {n:,} scenarios" for n in (5000, 20_000))
    )
