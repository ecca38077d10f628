"""What each method and each kind of weights averts in a stress test, by count and by value."""

import numpy as np

import stanch
from harness import shared_module, wiod
from trial import NETWORKS, TAILS, stress_test

POLICIES = {
    "discount": {"method": "discount"},
    "first-wave": {"method": "first-wave"},
    "auto by count": {},
    "auto, balanced": {"weights": "balanced"},
    "auto by value": {"weights": "value"},
}


def percent(reductions):
    return " ".join(f"{100 * float(reduction):6.2f}" for reduction in reductions)


def show(name, result, policy="plan"):
    by_count, by_value = (
        percent(result.reduction(q, measure, policy=policy)[0] for q in TAILS) for measure in ("defaults", "value")
    )
    print(f"  {name:16} by count {by_count}; by value {by_value}")


def show_plain_greedy():
    """The reference's greedy by weight per cost, in the measure that it aims at."""
    reference, net = shared_module("reference"), wiod()
    model = reference.from_table(reference.wiod_2014())
    weights = {"count": np.ones(len(net)), "value": net.market_values}
    losses = {name: [] for name in weights}
    for returns in stanch.GaussianShocks().sample(net, 5000, seed=0):
        failed, impact, shortfall = model.rescue_problem(returns)
        for name, worth in weights.items():
            saved, _ = reference.greedy(impact, shortfall, 0.01 * net.total_assets, worth[failed])
            losses[name].append((worth[failed].sum(), worth[failed[~saved]].sum()))
    for name in weights:
        before, after = np.transpose(losses[name])
        print(f"  greedy by {name}:", percent(reference.tvar_reduction(before, after, q) for q in TAILS))


def run():
    for network in ("synthetic world", "2011 table", "2014 table"):
        print(f"{network}: reductions of TVaR in %, at q = {TAILS}")
        net = NETWORKS[network]()
        for name, options in POLICIES.items():
            result = stress_test(net, **options)
            show(name, result)
        show("bound", result, "bound")
    show_plain_greedy()
