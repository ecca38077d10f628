import itertools

import numpy as np
import pytest
from scipy import optimize, sparse

import oracle
import stanch

MODES = ("reverse", "prevent")
METHODS = ("auto", "exact", "discount", "largest-first", "first-wave")


def small(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 9))
    shortfall = rng.lognormal(0, 0.7, size)
    impact = rng.exponential(0.5, (size, size)) * (rng.random((size, size)) < 0.5) * (1 - np.eye(size))
    weights = [np.ones(size), rng.random(size), rng.integers(0, 4, size)][seed % 3]
    return impact, shortfall, weights, rng.uniform(0, 0.5) * shortfall.sum()


@pytest.mark.parametrize("mode", MODES)
def test_exact_is_brute_force_and_bounds_hold(mode):
    for seed in range(60):
        impact, shortfall, weights, budget = small(seed)
        best = oracle.brute_force(impact, shortfall, weights, budget, mode)
        problem = stanch.RescueProblem([impact, sparse.csr_array(impact)][seed % 2], shortfall, weights=weights)
        exact = problem.solve(budget, method="exact", mode=mode, effort=0)
        assert (exact.value, exact.gap) == (pytest.approx(best), 0)
        for method in METHODS if mode == "reverse" else METHODS[:2]:
            plan = problem.solve(budget, method=method, mode=mode, effort=1)
            assert plan.cost <= budget
            assert plan.value - 1e-9 <= best <= plan.bound + 1e-9
            if mode == "reverse":
                assert np.array_equal(plan.saved, oracle.saved_by(impact, shortfall, plan.payments))


@pytest.mark.parametrize("mode", MODES)
def test_least_budget(mode):
    for seed in range(30):
        (impact, shortfall, weights, _), share = small(seed), [1, 0.5][seed % 2]
        subsets, costs = oracle.subset_costs(impact, shortfall, mode)
        cheapest = costs[subsets @ weights >= share * weights.sum() - 1e-12].min()
        problem = stanch.RescueProblem(impact, shortfall, weights=weights)
        exact, auto = (
            problem.least_budget(share, mode=mode, method=m, effort=e) for m, e in (("exact", 0), ("auto", 5))
        )
        assert exact.cost == pytest.approx(cheapest, rel=1e-6)
        assert auto.cost_bound - 1e-6 <= cheapest <= auto.cost + 1e-9
        assert min(exact.value, auto.value) >= share * weights.sum() - 1e-9


def test_discount_and_the_floor_under_auto():
    for seed in range(100):
        impact, shortfall, weights, budget = small(seed)
        problem = stanch.RescueProblem(impact, shortfall, weights=weights)
        discount = problem.solve(budget, method="discount")
        assert discount.payments == pytest.approx(oracle.discount(impact, shortfall, budget))
        floor = max(discount.value, oracle.weight_per_cost(impact, shortfall, weights, budget))
        assert all(problem.solve(budget, mode=mode, effort=0).value >= floor - 1e-12 for mode in MODES)


@pytest.mark.parametrize(("family", "mode"), list(itertools.product(oracle.FAMILIES, MODES)))
def test_auto_is_near_the_optimum_of_strongly_coupled_problems(family, mode):
    rng = np.random.default_rng(17)
    for heaviest, share in ((1, 0.2), (1, 0.6), (5, 0.4)):
        problem, cheapest = oracle.clustered_problem(rng, family, mode, heaviest=heaviest)
        best = np.flatnonzero(cheapest <= share * cheapest[-1]).max()
        plan = problem.solve(share * cheapest[-1], mode=mode)
        assert 0.97 * best <= plan.value <= best <= plan.bound


def test_the_dual_bound_is_near_the_linear_programme():
    problem, cheapest = oracle.clustered_problem(np.random.default_rng(1), "random", "prevent")
    problem = stanch.RescueProblem(problem.impact, problem.shortfall, weights=np.full(120, 1.01))
    (targets, sources), one, budget = np.nonzero(problem.impact), np.eye(120), 0.3 * cheapest[-1]
    edges, none = np.eye(len(targets)), np.zeros((len(targets), 120))
    rows = np.block(
        [
            [np.diag(problem.shortfall), -one, -one[targets].T * problem.impact[targets, sources]],
            [-one[targets], none, edges],
            [-one[sources], none, edges],
            [np.zeros(120), np.ones(120), np.zeros(len(targets))],
        ]
    )
    objective, limits = np.r_[-problem.weights, np.zeros(120 + len(targets))], np.r_[np.zeros(len(rows) - 1), budget]
    relaxed = -optimize.linprog(objective, rows, limits, bounds=[(0, 1)] * 120 + [(0, None)] * (120 + len(targets))).fun
    assert relaxed * (1 - 1e-6) <= problem.solve(budget, mode="prevent").bound <= relaxed * 1.03


@pytest.mark.parametrize("seed", range(6))
def test_the_independent_set_gadget(seed):
    rng, size = np.random.default_rng(seed), 5
    edges = {pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.5}
    links = oracle.independent_set_gadget(size, edges)
    holdings = np.zeros((size + len(links),) * 2)
    holdings[size:, :size] = links / size
    # With prices and failure costs of 1, every firm ends at a book value of 0 and lacks 1 / size.
    net = stanch.Network(holdings, 1, (1 - holdings.sum(axis=0)) * (1 + 1 / size), 1)
    assert net.rescue_problem(0).shortfall == pytest.approx(np.full(len(net), 1 / size))
    for k, method in itertools.product(range(1, size + 1), ("auto", "exact")):
        saved = net.rescue(0, k / size, method=method).saved.sum()
        assert (saved >= k * size) == (k <= oracle.largest_independent_set(size, edges))


def test_plans_hold_in_the_full_cascade():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        net = oracle.random_network(rng, assets=[None, 4][seed % 2])
        returns, budget = rng.uniform(-0.5, 0, len(net.prices)), 0.05 * net.total_assets
        for method, mode in [*zip(METHODS, itertools.repeat("reverse")), ("auto", "prevent")]:
            plan = net.rescue(returns, budget, method=method, mode=mode, weights="value", effort=2)
            assert plan.payments.sum() <= budget
            assert not (plan.saved & (oracle.cascade(net, returns, plan.payments) > 0)).any()
            assert plan.value == pytest.approx(net.market_values @ plan.saved)


def test_the_modes_differ_where_firms_hold_each_other_up():
    problem = stanch.RescueProblem([[0, 2], [2, 0]], [3, 3])
    assert [problem.least_budget(mode=mode).cost for mode in MODES] == [4, 2]
    assert [problem.solve(2, mode=mode, method="exact").value for mode in MODES] == [0, 2]


def test_a_plan_explains_itself():
    plan = stanch.RescueProblem([[0, 0, 0], [5, 0, 0], [0, 0, 0]], [2, 4, 9], labels=["a", "b", "c"]).solve(3)
    assert plan.to_frame()[["shortfall", "payment", "order", "saved_by"]].to_numpy().tolist() == [
        [2, 2, 1, "payment"],
        [4, 0, 2, "network"],
        [9, 0, 0, ""],
    ]


def test_baselines():
    net = stanch.examples.europe_2011(0.935)
    assert net.labels[net.rescue(0, 0.2, method="first-wave").order[0]] == "Greece"
    assert net.labels[net.rescue(0, 5, method="largest-first").order[0]] == "Germany"


def test_exact_at_its_time_limit_keeps_the_best_plan_and_a_true_gap():
    problem, cheapest = oracle.clustered_problem(np.random.default_rng(5), "random", "reverse", clusters=30)
    budget = 0.4 * cheapest[-1]
    plan = problem.solve(budget, method="exact", time_limit=0.5, effort=20)
    assert (
        problem.solve(budget, effort=20).value <= plan.value <= np.flatnonzero(cheapest <= budget).max() <= plan.bound
    )


@pytest.mark.parametrize("method", [*METHODS, "greedy-int", "greedy-frac"])
def test_plain_cases(method):
    tied = stanch.RescueProblem(np.zeros((3, 3)), [0.1, 0.1, 0.1])
    assert [tied.solve(budget, method=method).value for budget in (0, 0.2, 0.3, np.inf)] == [0, 2, 3, 3]
    assert tied.solve(0.3, method=method).cost <= 0.3
    empty = stanch.examples.europe_2011(0.5).rescue(0, 1, method=method)
    assert (empty.cost, empty.value, empty.gap, empty.saved.any()) == (0, 0, 0, False)
    assert stanch.RescueProblem(np.zeros((0, 0)), []).solve(1, method=method).value == 0
    assert stanch.RescueProblem(np.zeros((2, 2)), 1, weights=[0, 0]).solve(5, method=method).gap == 0


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_amounts_of_very_different_sizes(method):
    dwarfed = stanch.RescueProblem([[0, 64000000.6, 90000000.9, 50000000.7], *np.zeros((3, 4))], [0.8, 10, 10, 10])
    assert dwarfed.solve(0.8, mode="prevent", method=method).value == 1
    impact = [[0, 0, 3e6, 0], [0, 0, 5e9, 0], [4e4, 0, 0, 1], [0, 0, 0, 0]]
    assert stanch.RescueProblem(impact, [3, 5e9, 1e4, 3e4], weights=[1, 3, 1, 3]).solve(3, method=method).value == 5
    for engine in ("dense", "sparse"):
        for net in (
            stanch.Network([[0]], 1, 0.9, 1e9, engine=engine),
            stanch.Network([[0, 0.3], [0, 0]], 1, None, [1e7, 0], buffers=0.01, engine=engine),
            stanch.Network([[0, 0.3, 0.1], [0, 0, 0.1], [0.1, 0, 0]], 0, [5, 0, 0], 3, engine=engine),
        ):
            assert net.rescue(-0.7, np.inf, method=method).saved.all()
