import itertools
import pickle

import numpy as np
import pytest
from scipy import sparse

import oracle
import stanch


def graph(seed, size=8, density=0.5):
    """A linear-threshold graph: the impacts on each firm sum to 1 or less."""
    rng = np.random.default_rng(seed)
    impact = rng.random((size, size)) * (rng.random((size, size)) < density) * (1 - np.eye(size))
    return rng, impact * rng.uniform(0.5, 1, (size, 1)) / np.maximum(impact.sum(axis=1, keepdims=True), 1e-9)


def exact_chances(impact, rescued):
    """Under shortfalls uniform on [0, 1], each firm follows one other, with the impact as its probability."""
    size = len(impact)
    chances = np.zeros(size)

    def walk(start, firm, seen, probability):
        if firm in rescued:
            chances[start] += probability
        else:
            for source in set(np.flatnonzero(impact[firm])) - seen:
                walk(start, source, seen | {source}, probability * impact[firm, source])

    for start in range(size):
        walk(start, start, {start}, 1.0)
    return chances


@pytest.mark.parametrize(("size", "density"), [(8, 0.5), (150, 0.008)])
def test_the_estimate_matches_enumeration(size, density):
    scores = []
    for seed in range(12):
        rng, impact = graph(seed, size, density)
        weights, rescued = rng.random(size), set(range(0, size, 4))
        problem = stanch.RescueProblem(sparse.csr_array(impact), stanch.Uniform(0, 1), weights=weights)
        estimate, chances = problem.expected_value(rescued=rescued, seed=seed), exact_chances(impact, rescued)
        assert estimate.chance == pytest.approx(chances, abs=0.025)
        scores.append((estimate.mean - weights @ chances) / estimate.stderr)
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.7


def test_the_estimate_matches_a_closed_form():
    problem = stanch.RescueProblem([[0, 0, 0], [1, 0, 0], [0, 0, 0]], stanch.Uniform([2, 1, -1], [4, 5, 3]))
    estimate = problem.expected_value(payments=[3, 1, 0], samples=100_000, seed=1)
    assert estimate.chance == pytest.approx([0.5, 0.125, 0.25], abs=0.006)
    assert abs(estimate.mean - 0.875) < 4 * estimate.stderr


def test_the_estimate_matches_cynetdiff():
    import networkx as nx
    from cynetdiff import utils

    impact = graph(1, 200, 0.3)[1]
    influence = nx.from_numpy_array(impact.T, create_using=nx.DiGraph)
    nx.set_edge_attributes(influence, nx.get_edge_attributes(influence, "weight"), "influence")
    model, _ = utils.networkx_to_lt_model(influence, rng=1)
    estimate = stanch.RescueProblem(impact, stanch.Uniform(0, 1)).expected_value(rescued=range(10), seed=1)
    assert abs(estimate.mean - model.compute_marginal_gains(range(10), [], 10_000)[0]) < 4 * 2**0.5 * estimate.stderr


@pytest.mark.parametrize("density", [0.5, 0.02])
def test_each_sample_is_a_reverse_cascade(density):
    rng, impact = graph(3, 170, density)
    draws, payments = rng.uniform(-0.02, 1, (70, 170)), rng.random(170) * (rng.random(170) < 0.4)
    saved = np.array([oracle.saved_by(impact, np.maximum(draw, 0), payments) for draw in draws])
    estimate = stanch.RescueProblem(impact, draws).expected_value(payments=payments)
    assert estimate.chance == pytest.approx(saved.mean(axis=0))
    assert estimate.stderr == pytest.approx(saved.sum(axis=1).std(ddof=1) / 70**0.5)


def transcription(method, impact, draws, high, worth, budget, most=np.inf):
    """The appendix's three algorithms, with nothing kept between rounds."""
    picks, payments = [], np.zeros(len(high))
    while len(picks) < min(most, len(high)):
        chosen = np.isin(np.arange(len(high)), picks)
        cost = high if method == "greedy-int" else np.maximum(high - impact @ chosen, 0)
        scores = np.full(len(high), -np.inf)
        for firm in np.flatnonzero(~chosen):
            trial = payments + cost[firm] * (np.arange(len(high)) == firm)
            sigma = np.mean([worth(oracle.saved_by(impact, draw, trial)) for draw in draws])
            scores[firm] = impact[~chosen, firm].sum() if method == "discount" else sigma
        pick = scores.argmax()
        if payments.sum() + cost[pick] > budget:
            break
        picks.append(pick)
        payments[pick] = cost[pick]
    return picks, payments


@pytest.mark.parametrize("method", ["greedy-int", "greedy-frac", "discount"])
@pytest.mark.parametrize("kind", ["sum", "groups", "function"])
def test_printed_variants_match_a_transcription(method, kind):
    for seed in range(4):
        rng, impact = graph(seed, 10)
        draws, each, groups = (
            rng.uniform(0.05, 1, (60, 10)) * rng.uniform(0.5, 2, 10),
            rng.random(10),
            np.arange(10) % 3,
        )

        def worth(saved, each=each, groups=groups):
            return each @ saved if kind == "sum" else np.sqrt(np.bincount(groups, each * saved)).sum()

        weights = {"sum": each, "groups": stanch.GroupWeights(groups, each), "function": worth}[kind]
        limit = {"max_firms": 3} if method == "greedy-int" else {"budget": 4}
        plan = stanch.RescueProblem(impact, draws, weights=weights).solve(
            method=method, per_cost=False, samples=40, **limit
        )
        limits = limit.get("budget", np.inf), limit.get("max_firms", np.inf)
        picks, payments = transcription(method, impact, draws[:40], draws.max(axis=0), worth, *limits)
        assert plan.order[: len(picks)].tolist() == picks
        assert plan.payments == pytest.approx(payments)
        assert plan.value == pytest.approx(np.mean([worth(oracle.saved_by(impact, d, payments)) for d in draws[40:]]))


def test_greedy_reaches_its_guarantee():
    for seed in range(8):
        impact = graph(seed, 7)[1]
        best = max(exact_chances(impact, set(firms)).sum() for firms in itertools.combinations(range(7), 2))
        problem = stanch.RescueProblem(impact, stanch.Uniform(0, 1))
        plan = problem.solve(method="greedy-int", max_firms=2, seed=seed)
        assert exact_chances(impact, set(np.flatnonzero(plan.payments))).sum() >= (1 - 1 / np.e) * best
        assert "at least 1 − 1/e" in plan.guarantee
        steps = problem.solve(2, method="greedy-frac", step=0.1, samples=2000, seed=seed)
        assert steps.value >= (1 - 1 / np.e) * best
        assert steps.payments * 10 == pytest.approx(np.round(steps.payments * 10))


def test_picking_by_cost_and_the_best_single_firm():
    cheap = stanch.RescueProblem(np.zeros((4, 4)), stanch.Uniform(0, [9, 3, 3, 3]), weights=[2, 1, 1, 1])
    assert [cheap.solve(9, method="greedy-int", per_cost=p, seed=1).value for p in (False, True)] == [2, 3]
    bait = stanch.RescueProblem(np.zeros((2, 2)), stanch.Uniform(0, [1, 10]), weights=[2, 10])
    plan = bait.solve(10, method="greedy-int", seed=1)
    assert (plan.value, plan.bound, plan.gap) == (10, None, None)
    assert "(1 − 1/e)/2" in plan.guarantee


def test_steps_cross_a_range_without_gain():
    plan = stanch.RescueProblem([[0]], stanch.Uniform(5, 6)).solve(6, method="greedy-frac", step=0.5, seed=1)
    assert (plan.value, plan.cost) == (1, 6)
    assert plan.guarantee.startswith("Nothing is proven")
    partial = stanch.RescueProblem([[0]], stanch.Uniform(4.5, 9)).solve(7, method="greedy-frac", step=1, seed=1)
    assert (partial.cost, partial.value) == (7, pytest.approx(2.5 / 4.5, abs=0.02))


def test_auto_keeps_up_with_each_method_and_threads_change_nothing(world):
    problem, budget = world.rescue_problem(-0.4, weights="value", uncertainty=0.4), 0.005 * world.total_assets
    fixed = world.rescue_problem(-0.4).shortfall
    assert (problem.shortfall.low, problem.shortfall.high) == (pytest.approx(0.6 * fixed), pytest.approx(1.4 * fixed))
    one, many = (problem.solve(budget, samples=500, seed=1, threads=threads, effort=100) for threads in (1, 3))
    assert (one.value, one.stderr, one.payments.tolist()) == (many.value, many.stderr, many.payments.tolist())
    assert (
        pickle.loads(pickle.dumps(problem)).expected_value(payments=one.payments, samples=500, seed=1).mean == one.value
    )
    for method in ("discount", "greedy-int", "greedy-frac"):
        other = problem.solve(budget, method=method, samples=500, seed=1)
        assert other.cost <= budget
        assert one.value >= other.value - 3 * (one.stderr + other.stderr)


def test_group_weights_spread_a_plan(world):
    def regions(weights):
        plan = world.rescue(-0.5, method="greedy-int", max_firms=8, weights=weights)
        assert plan.value <= plan.bound
        return len({label[:3] for label in plan.labels[plan.payments > 0]})

    assert regions("value") < regions(stanch.GroupWeights("region", "value", exponent=0.1)) == 8


def test_a_function_sees_all_firms_and_may_call_stanch():
    net = stanch.examples.europe_2011()
    plan = net.rescue(-0.1, 3, weights=lambda saved: float(saved[5] + net.cascade().failed[0]))
    assert (plan.saved[5], plan.value) == (True, 1)


def test_bad_input():
    impact, uniform = np.zeros((2, 2)), stanch.Uniform(0, 1)
    problem = stanch.RescueProblem(impact, uniform)
    cases = {
        r"low\[1\] is 3, above high": lambda: stanch.Uniform([0, 3], [1, 2]),
        "samples is 0": lambda: problem.expected_value(samples=0),
        "2 columns": lambda: stanch.RescueProblem(impact, np.zeros((0, 2))),
        "returned nan": lambda: stanch.RescueProblem(impact, uniform, weights=lambda _: np.nan).solve(1, samples=5),
        "GB of memory": lambda: problem.solve(1, method="greedy-int", samples=10**11),
        "need fixed shortfalls": lambda: problem.solve(1, mode="prevent"),
        "step is for": lambda: problem.solve(1, step=0.1),
        "rescued is 2": lambda: problem.expected_value(rescued=[2]),
    }
    for message, call in cases.items():
        with pytest.raises(stanch.InputError, match=message):
            call()
    with pytest.raises(ZeroDivisionError):
        stanch.RescueProblem(impact, uniform, weights=lambda _: 1 / 0).expected_value(samples=3)
