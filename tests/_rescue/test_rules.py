"""Who may be paid how much, and the focus."""

import pickle

import numpy as np
import pytest
from scipy import sparse

import oracle
import stanch

MODES = ("reverse", "prevent")


def ruled(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 8))
    unit = 10.0 ** rng.integers(-3, 10)
    shortfall = unit * rng.lognormal(0, 0.7, size)
    impact = unit * rng.exponential(0.6, (size, size)) * (rng.random((size, size)) < 0.5) * (1 - np.eye(size))
    weights = [np.ones(size), rng.random(size), rng.integers(0, 4, size)][seed % 3]
    problem = stanch.RescueProblem([impact, sparse.csr_array(impact)][seed % 2], shortfall, weights=weights)
    budget = np.inf if seed % 7 == 0 else rng.uniform(0.05, 0.5) * shortfall.sum()
    return problem, impact, budget, oracle.random_rules(rng, shortfall)


def allowed_plans(problem, impact, mode, rules):
    """The weight and the cost of each."""
    saved, payments = oracle.all_plans(impact, problem.shortfall, mode)
    kept = oracle.keep_rules(payments, **rules)
    return saved[kept] @ problem.weights, payments[kept].sum(axis=1)


@pytest.mark.parametrize("mode", MODES)
def test_exact_is_brute_force_and_auto_is_near_it(mode):
    found, optimal = 0, 0
    for seed in range(150):
        problem, impact, budget, rules = ruled(seed)
        values, costs = allowed_plans(problem, impact, mode, rules)
        best = values[costs <= budget].max()
        exact = problem.solve(budget, method="exact", mode=mode, effort=0, **rules)
        assert (exact.value, exact.gap) == (pytest.approx(best), 0), seed
        auto = problem.solve(budget, mode=mode, effort=1, **rules)
        assert auto.value - 1e-9 <= best <= auto.bound + 1e-9, seed
        for plan in (exact, auto):
            assert plan.cost <= budget
            assert oracle.keep_rules(plan.payments, **rules), seed
        found, optimal = found + auto.value, optimal + best
    assert found >= 0.97 * optimal


@pytest.mark.parametrize("mode", MODES)
def test_least_budget_is_brute_force_or_says_that_the_rules_forbid_it(mode):
    refused = 0
    for seed in range(80):
        problem, impact, _, rules = ruled(seed)
        share = [0.4, 0.7, 1][seed % 4 % 3]
        values, costs = allowed_plans(problem, impact, mode, rules)
        enough = values >= share * problem.weights.sum() - 1e-12
        if not enough.any():
            refused += 1
            with pytest.raises(stanch.InputError, match=r"no plan saves \d+% of the weight under these rules"):
                problem.least_budget(share, method="exact", mode=mode, effort=0, **rules)
            continue
        cheapest = costs[enough].min()
        exact = problem.least_budget(share, method="exact", mode=mode, effort=0, **rules)
        auto = problem.least_budget(share, mode=mode, effort=20, **rules)
        assert exact.cost == pytest.approx(cheapest, rel=1e-6), seed
        assert auto.cost_bound * (1 - 1e-6) <= cheapest <= auto.cost * (1 + 1e-9), seed
        for plan in (exact, auto):
            assert oracle.keep_rules(plan.payments, **rules)
            assert plan.value >= share * problem.weights.sum() - 1e-9
    assert 10 < refused < 70


@pytest.mark.parametrize(
    ("rules", "most"),
    [
        ({"eligible": [0, 1, 2]}, 3),
        ({"max_payment": 2.5}, 2),
        ({"max_firms": 2}, 2),
        ({"max_firms": 0}, 0),
        ({"group_budgets": {"N:*": 3.5, "S:*": 0}}, 2),
    ],
)
def test_the_bound_uses_each_rule(rules, most):
    labels = [f"{region}:{number}" for region in "NS" for number in range(4)]
    problem = stanch.RescueProblem(np.zeros((8, 8)), np.arange(1, 9), labels=labels)
    assert problem.solve(100, effort=0, **rules).bound == most


def test_the_greedy_methods_keep_max_firms_and_have_its_bound():
    problem = stanch.RescueProblem(np.zeros((5, 5)), 1)
    assert problem.solve(9, method="greedy-int", max_firms=2).bound == 2


def test_a_firm_that_may_not_be_paid_is_saved_by_the_network():
    problem = stanch.RescueProblem([[0, 5], [0, 0]], [4, 9], weights=[1, 0], labels=["a", "b"])
    assert problem.solve(10, eligible="b").saved_by.tolist() == ["network", "payment"]


def test_payments_that_just_meet_a_limit_keep_to_it():
    tied = stanch.RescueProblem(np.zeros((3, 3)), [0.1, 0.1, 0.1])
    plan = tied.solve(group_budgets={"*": 0.3}, max_payment=0.3 - 0.2)
    assert plan.value == 3
    assert plan.cost <= 0.3
    assert plan.payments.max() <= 0.3 - 0.2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "discount", "eligible": "Bank"}, "'discount' cannot keep the rule eligible"),
        ({"method": "greedy-int", "max_payment": 5}, "cannot keep the rule max_payment"),
        ({"method": "first-wave", "max_firms": 1}, "cannot keep the rule max_firms"),
        ({"uncertainty": 0.1, "group_budgets": {"Bank": 1}}, "group_budgets needs fixed shortfalls"),
        ({"group_budgets": {"P*": 1, "*fund": 2}}, "Pension fund is in both"),
        ({"group_budgets": {"Bank": -1}}, "the budget of 'Bank' is -1"),
        ({"group_budgets": [1]}, "must map firms"),
        ({"max_payment": {"Bank": -1}}, r"max_payment.*Bank.* is -1"),
        ({"eligible": "Bnak"}, "did you mean 'Bank'"),
        ({"focus": []}, "focus names no firm"),
    ],
)
def test_what_cannot_be_done_is_said(options, words):
    with pytest.raises(stanch.InputError, match=words):
        stanch.examples.business_group().rescue(-0.25, 100, **options)


@pytest.mark.parametrize("engine", ["dense", "sparse"])
@pytest.mark.parametrize("mode", MODES)
def test_on_a_network_rules_name_any_firm_and_plans_hold(engine, mode):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        net = oracle.random_network(rng, firms=12, engine=engine)
        returns = rng.uniform(-0.4, 0, 12)
        rules = oracle.random_rules(rng, 0.2 * net.book_values)
        plan = net.rescue(returns, 0.1 * net.total_assets, mode=mode, effort=5, **rules)
        assert oracle.keep_rules(plan.payments, **rules)
        assert not (plan.saved & (oracle.cascade(net, returns, plan.payments) > 0)).any()
        assert pickle.loads(pickle.dumps(plan)).rules == plan.rules


def test_a_focus_is_aimed_at_and_spoken_of(world):
    budget = 0.002 * world.total_assets
    inside = world.find("R03:*").mask
    plan, unfocused = (world.rescue(-0.45, budget, effort=20, focus=focus) for focus in ("R03:*", None))
    assert plan.value == plan.saved[inside].sum() > unfocused.saved[inside].sum()
    assert np.array_equal(plan.failed, unfocused.failed)
    assert f"Without help {plan.failed[inside].sum()} firms fail" in repr(plan)
    assert "Focus: region R03 (30 firms)" in repr(plan)


def test_no_money_goes_outside_the_focus_for_nothing(world):
    inside = world.find("R03:*").mask
    for mode in MODES:
        enough = world.least_budget(-0.45, focus=inside, eligible=inside, mode=mode, effort=5).cost
        plan = world.rescue(-0.45, 10 * enough, focus=inside, mode=mode, effort=5)
        assert plan.saved[inside].sum() == plan.failed[inside].sum()
        assert plan.cost < 1.05 * enough


def test_a_plan_says_what_was_run_and_who_still_fails():
    plan = stanch.examples.business_group().rescue(-0.25, 150, max_firms=1)
    text = " ".join(repr(plan).split())
    assert "Shock: all prices fall by 25%." in text
    assert "Rules: at most 1 firm may be paid." in text
    assert np.array_equal(plan.still_failing, plan.failed & ~plan.saved)
    assert all(label in text.partition("Still failing")[2] for label in plan.labels[plan.still_failing])
