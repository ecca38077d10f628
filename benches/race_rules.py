"""Plans under rules: their time in a stress test, and how near the optimum they come."""

import sys
from statistics import median

import numpy as np

from harness import HERE, timed, wiod
from trial import stress_test

sys.path.append(str(HERE.parent / "tests"))

ROUNDS = 3
TIME_LIMIT = 20  # seconds for "exact"; where that proves no optimum, its bound stands in for one


def policies(net):
    budget = 0.01 * net.total_assets
    regions = np.unique([label.partition(":")[0] for label in net.labels])
    shares = {region: net.prices[net.find(f"{region}:*").mask].sum() / net.total_assets for region in regions}
    rules = {
        "every other firm eligible": {"eligible": np.arange(len(net)) % 2 == 0},
        "a cap of 0.2% of the budget": {"max_payment": 0.002 * budget},
        "a budget for each region": {"group_budgets": {f"{name}:*": 1.5 * budget * shares[name] for name in shares}},
        "at most 100 firms": {"max_firms": 100},
    }
    everything = {name: rule for each in rules.values() for name, rule in each.items()}
    others = {"all four, prevent": everything | {"mode": "prevent"}, "a focus on one region": {"focus": "DEU:*"}}
    return rules | {"all four": everything} | others


def stress_tests():
    """Each takes turns with the same run without rules."""
    net = wiod()
    stress_test(net, 256)
    for name, options in policies(net).items():
        free = {"mode": options.get("mode", "reverse")}
        turns = [[timed(lambda o=o: stress_test(net, **o)) for o in (free, options)] for _ in range(ROUNDS)]
        slowdown = median(ruled / plain for (plain, _), (ruled, _) in turns)
        seconds, result = turns[-1][1]
        averted, bound = (result.reduction(1, policy=policy)[0] for policy in ("plan", "bound"))
        print(f"{name}: {seconds:.1f} s, {slowdown:.2f} times as long; averts {averted:.1%}, bound {bound:.1%}")


def coupled_rules(rng, shortfall, budget):
    quarters = [tuple(map(str, firms)) for firms in rng.permutation(len(shortfall)).reshape(4, -1)]
    return {
        "eligible": {"eligible": rng.random(len(shortfall)) < 0.6},
        "max_payment": {"max_payment": np.quantile(shortfall, 0.3)},
        "group_budgets": {"group_budgets": dict(zip(quarters, budget * np.array([0.05, 0.15, 0.3, 1]), strict=True))},
        "max_firms": {"max_firms": len(shortfall) // 5},
    }


def single_plans():
    """Strongly coupled problems of 60 firms, against "exact"."""
    import oracle

    totals = {}
    for seed, family in enumerate(2 * oracle.FAMILIES):
        rng = np.random.default_rng(seed)
        problem, cheapest = oracle.clustered_problem(rng, family, "reverse", clusters=6, heaviest=1 + 4 * (seed // 4))
        budget = 0.35 * cheapest[-1]
        for name, rules in coupled_rules(rng, problem.shortfall, budget).items():
            for mode in ("reverse", "prevent"):
                best = problem.solve(budget, method="exact", mode=mode, time_limit=TIME_LIMIT, **rules)
                plan = problem.solve(budget, mode=mode, **rules)
                quick = problem.solve(budget, mode=mode, effort=1, **rules)
                totals.setdefault((name, mode), []).append([plan.value, quick.value, plan.bound, best.bound])
    for (name, mode), rows in totals.items():
        found, quick, bound, optimum = np.array(rows).T
        print(
            f"{name}, {mode}: {found.sum() / optimum.sum():.1%} of the optimum (least {(found / optimum).min():.1%}), "
            f"{quick.sum() / optimum.sum():.1%} at effort 1; the bound is {bound.sum() / optimum.sum():.2f} times it"
        )


def run():
    single_plans()
    stress_tests()
