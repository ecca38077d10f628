"""One stress test in a fresh process, of whichever build it imports: `python trial.py NETWORK RUN SCENARIOS`."""

import pickle
import sys
from types import SimpleNamespace

import numpy as np

import stanch
from harness import output_of, own_peak_megabytes, shared_module, timed, wiod, wiod_2011
from networks import firm_level

TAILS = (0.1, 0.2, 0.4, 0.6, 1.0)
NETWORKS = {
    "2014 table": wiod,
    "2011 table": wiod_2011,
    "synthetic world": lambda: stanch.Network.from_table(stanch.examples.synthetic_world()),
    "sparse, 5000 firms": lambda: stanch.Network(*firm_level(5000)),
}
RUNS = {
    "discount": {"method": "discount"},
    "auto": {},
    "auto by value": {"weights": "value"},
    "auto, 4 budgets": {"shares": [0.0025, 0.005, 0.01, 0.02]},
    "auto, 20 budgets": {"shares": np.linspace(0.001, 0.02, 20)},
    "auto, prevent": {"mode": "prevent"},
}


def stress_test(net, scenarios=5000, shares=(0.01,), **options):
    """With the paper's shocks, and budgets that are `shares` of all assets."""
    budgets = np.multiply(shares, net.total_assets)
    return stanch.stress_test(net, stanch.GaussianShocks(), budgets=budgets, scenarios=scenarios, seed=0, **options)


def trial(network, run, scenarios, environment=None):
    """Its `seconds` and `megabytes`, its `reductions` in the measure that it aims at, and DiscountFrac's `defaults`."""
    return pickle.loads(output_of([__file__, network, run, scenarios], environment))


def main(network, run, scenarios):
    net = NETWORKS[network]()
    seconds, result = timed(lambda: stress_test(net, int(scenarios), **RUNS[run]))
    measure = "value_lost" if result.weights == "value" else "defaults"
    before, after = getattr(result, f"{measure}_before"), getattr(result, f"{measure}_after")
    reduction = shared_module("reference").tvar_reduction  # one rule for both builds, which differ on ties
    found = SimpleNamespace(
        seconds=seconds,
        megabytes=own_peak_megabytes(),
        reductions=np.array([[reduction(before, left, q) for left in after.T] for q in TAILS]),
        defaults=result.defaults_discount,
    )
    pickle.dump(found, sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
