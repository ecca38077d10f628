"""How near single plans come to their bounds, and to known optima."""

import sys
from collections import defaultdict

import numpy as np

import stanch
from harness import HERE, timed, wiod

sys.path.append(str(HERE.parent / "tests"))


def strongly_coupled():
    """Shares of the optimum. The simple rules plan in reverse mode, and first-wave runs where all weigh the same."""
    import oracle

    rng = np.random.default_rng(0)
    for mode in ("reverse", "prevent"):
        for family in oracle.FAMILIES:
            shares = defaultdict(list)
            for case in range(12):
                heaviest = (1, 1, 5)[case % 3]
                problem, cheapest = oracle.clustered_problem(rng, family, mode, (12, 30)[case % 2], heaviest)
                budget = rng.uniform(0.1, 0.8) * cheapest[-1]
                optimum = np.flatnonzero(cheapest <= budget).max()
                shares["auto"].append(problem.solve(budget, mode=mode).value / optimum)
                if mode == "reverse":
                    greedy = oracle.weight_per_cost(problem.impact, problem.shortfall, problem.weights, budget)
                    shares["greedy by weight per cost"].append(greedy / optimum)
                if mode == "reverse" and heaviest == 1:
                    shares["first-wave"].append(problem.solve(budget, method="first-wave").value / optimum)
            for method, found in shares.items():
                print(f"{mode}, {family}, {method}: mean {np.mean(found):.2%} of the optimum, least {min(found):.2%}")


def run():
    strongly_coupled()
    net = wiod()
    for weights in ("count", "value"):
        problems = (
            net.rescue_problem(returns, weights=weights) for returns in stanch.GaussianShocks().sample(net, 60, seed=0)
        )
        solved = [timed(lambda problem=problem: problem.solve(0.01 * net.total_assets)) for problem in problems]
        gap = 1 - sum(plan.value for _, plan in solved) / sum(plan.bound for _, plan in solved)
        large = [seconds for seconds, plan in solved if len(plan.payments) >= 1400]
        print(
            f"2014 table by {weights}: gap {gap:.2%} over 60 shocks; at most {max(large):.2f} s on 1400 or more firms"
        )
