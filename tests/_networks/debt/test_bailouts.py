import pickle

import numpy as np
import pytest

import stanch
from debt_oracle import MODELS, Banks

SCALES = [1e-3, 1.0, 1e4, 1e9, 1e12]
METHODS = ["auto", "exact", "discount", "greedy-int", "greedy-frac", "largest-first", "first-wave"]
each_model = pytest.mark.parametrize("model", MODELS, ids=repr)


def crises(model, count, seed, largest=8):
    """Each with weights, and a budget that saves some of its banks."""
    rng = np.random.default_rng(seed)
    for trial in range(count):
        size = rng.integers(3, largest + 1)
        case = Banks.random(rng, size, model, scale=SCALES[trial % 5], interbank=rng.choice([0.5, 5]))
        if case.failed().any():
            *_, (_, for_all) = case.rescues()
            weights = rng.lognormal(0, 1, size) if trial % 2 else np.ones(size)
            yield rng, case, weights, rng.uniform(0.1, 1.1) * for_all.sum()


def assert_holds(plan, case, budget):
    assert plan.mode == "prevent"
    assert plan.cost <= budget
    assert np.array_equal(case.failed(plan.payments), plan.still_failing)


@each_model
def test_exact_is_brute_force_and_auto_is_near_it(model):
    found = optimal = 0
    for _, case, weights, budget in crises(model, 40, seed=1):
        best = case.most_saved(budget, weights)
        banks = case.network()
        auto = banks.rescue(case.returns, budget, weights=weights)
        exact = banks.rescue(case.returns, budget, weights=weights, method="exact", effort=0)
        for plan in (auto, exact):
            assert_holds(plan, case, budget)
            assert plan.bound >= best * (1 - 1e-12)
        assert (exact.value, exact.gap) == (pytest.approx(best), 0)
        found += auto.value
        optimal += best
    assert found >= 0.97 * optimal


@each_model
def test_least_budget_is_brute_force(model):
    found = optimal = 0
    for rng, case, weights, _ in crises(model, 25, seed=2):
        share = rng.choice([0.3, 0.7, 1])
        wanted = share * (weights @ case.failed()) * (1 - 1e-12)
        least = min(payments.sum() for saved, payments in case.rescues() if weights @ saved >= wanted)
        banks = case.network()
        auto = banks.least_budget(case.returns, share, weights=weights)
        exact = banks.least_budget(case.returns, share, weights=weights, method="exact", effort=0)
        for plan in (auto, exact):
            assert_holds(plan, case, np.inf)
            assert plan.value >= wanted
            assert plan.cost_bound <= least * (1 + 1e-9)
        assert exact.cost == pytest.approx(least, rel=1e-9)
        assert banks.rescue(case.returns, least, weights=weights, method="exact").value >= wanted
        found += auto.cost / case.assets.sum()
        optimal += least / case.assets.sum()
    assert optimal >= 0.97 * found


@each_model
def test_under_rules_exact_is_brute_force_and_auto_is_near_it(model):
    found = optimal = 0
    for rng, case, weights, budget in crises(model, 30, seed=3, largest=6):
        size = len(weights)
        eligible = rng.random(size) < rng.choice([0.6, 1])
        caps = np.where(rng.random(size) < 0.3, rng.random(size) * budget, np.inf)
        allowance = rng.choice([0.3, 1]) * budget
        max_firms = rng.choice([None, 1, 2])
        groups = [(np.arange(size) < 2, allowance)]
        best = case.most_saved_under(budget, weights, np.where(eligible, caps, 0), groups, max_firms)
        rules = {"eligible": eligible, "max_payment": caps, "group_budgets": {("0", "1"): allowance}}
        rules |= {"max_firms": max_firms, "weights": weights}
        auto = case.network().rescue(case.returns, budget, **rules)
        exact = case.network().rescue(case.returns, budget, method="exact", effort=0, **rules)
        for plan in (auto, exact):
            assert_holds(plan, case, budget)
            assert (plan.payments <= np.where(eligible, caps, 0)).all()
            assert plan.payments[:2].sum() <= allowance
            assert np.count_nonzero(plan.payments) <= (max_firms or size)
            assert plan.bound >= best * (1 - 1e-12)
        assert (exact.value, exact.gap) == (pytest.approx(best), 0)
        found += auto.value
        optimal += best
    assert found >= 0.97 * optimal


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_bank_that_may_not_be_paid_is_saved_through_its_debtor(method):
    """The debtor lacks 4 and owes 10, of which 4 to the lender. That lacks 0.6, which is 40% of 1.5."""
    banks = stanch.DebtNetwork([[0, 4], [0, 0]], [6, 11], equity=1, labels=["lender", "debtor"])
    shock = {"debtor": -5 / 11}
    plan = banks.rescue(shock, 2, eligible="debtor", method=method)
    assert plan.saved.tolist() == [True, False]
    assert plan.payments == pytest.approx([0, 1.5])
    assert "not saved" in repr(plan)
    assert banks.least_budget(shock, 0.5, eligible="debtor", method=method).cost == pytest.approx(1.5)


@pytest.mark.parametrize("model", [stanch.Furfine(0.3), stanch.EisenbergNoe(0.8, 0.9)], ids=repr)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_valued_by_a_clearing(model, method):
    for _, case, weights, budget in crises(model, 10, seed=4):
        plan = case.network().rescue(case.returns, budget, weights=weights, method=method)
        assert_holds(plan, case, budget)
        assert plan.value * (1 - 1e-12) <= case.most_saved(budget, weights) <= plan.bound * (1 + 1e-12)


def test_furfine_is_the_threshold_problem():
    case = Banks.random(np.random.default_rng(5), 12, stanch.Furfine(0.4))
    problem = case.network().rescue_problem(case.returns)
    failed = case.failed()
    assert problem.impact == pytest.approx(0.6 * case.exposures[np.ix_(failed, failed)])
    assert problem.shortfall == pytest.approx(-case.equity(case.shares())[failed])
    twin = stanch.RescueProblem(problem.impact, stanch.Uniform(0.1 * problem.shortfall, 1.9 * problem.shortfall))
    uncertain = case.network().rescue(case.returns, 20, uncertainty=0.9, samples=200, seed=1)
    assert uncertain.value == twin.solve(20, samples=200, seed=1).value > 0


def test_a_problem_keeps_its_clearing_through_a_pickle():
    case = Banks.random(np.random.default_rng(6), 12, stanch.EisenbergNoe(0.9, 0.9), interbank=5)
    problem = pickle.loads(pickle.dumps(case.network().rescue_problem(case.returns)))
    plan = case.network().least_budget(case.returns, 0.5)
    assert problem.least_budget(0.5).cost == plan.cost


def test_what_a_model_cannot_do_is_said():
    banks = stanch.DebtNetwork([[0, 4], [0, 0]], [6, 10], equity=1)
    with pytest.raises(stanch.InputError, match="as under Furfine"):
        banks.rescue(-0.2, 1, uncertainty=0.1)
    ranked = banks.with_model("debtrank")
    for call in (
        lambda: ranked.rescue(-0.2, 1),
        lambda: ranked.least_budget(-0.2),
        lambda: stanch.stress_test(ranked, stanch.GaussianShocks(), budgets=1),
        lambda: stanch.allocate(ranked, stanch.GaussianShocks(), 1),
    ):
        with pytest.raises(stanch.InputError, match="DebtRank plans no bailouts"):
            call()
