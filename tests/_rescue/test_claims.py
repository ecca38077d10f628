"""What a plan says of itself is true."""

import re
import subprocess
import threading

import numpy as np
import pytest

import oracle
import stanch
from stanch._rescue.highs import running

PAIR = stanch.RescueProblem([[0, 2], [2, 0]], [3, 3])


@pytest.mark.parametrize("mode", ["reverse", "prevent"])
def test_a_claim_names_its_mode(mode):
    assert f"Optimal in {mode} mode" in PAIR.solve(3, mode=mode).guarantee
    assert f"in {mode} mode" in PAIR.least_budget(mode=mode).guarantee
    with_a_gap = stanch.RescueProblem(np.zeros((2, 2)), 2, weights=[1, 1.5]).solve(3, mode=mode)
    assert f"No plan in {mode} mode saves more than 2" in with_a_gap.guarantee


def test_a_reverse_plan_tells_of_a_clearly_better_one_in_prevent_mode():
    assert re.search("Prevent mode.*saves 2 with this budget", PAIR.solve(3).guarantee)
    assert re.search("Prevent mode.*the same firms for 2, or 50% less", PAIR.solve(9, method="discount").guarantee)
    assert re.search("Prevent mode.*that share for 2, or 50% less", PAIR.least_budget().guarantee)
    chain = stanch.RescueProblem([[0, 0], [2, 0]], [3, 3])
    plans = chain.solve(3), chain.solve(9), chain.least_budget(), PAIR.solve(3, mode="prevent")
    assert not any("Prevent mode" in plan.guarantee for plan in plans)


@pytest.mark.parametrize("mode", ["reverse", "prevent"])
def test_no_bound_is_false_without_money(mode):
    rng = np.random.default_rng(0)
    for _ in range(400):
        size = rng.integers(3, 7)
        impact = rng.uniform(0, 3, (size, size)).round(1) * (rng.random((size, size)) < 0.6) * (1 - np.eye(size))
        shortfall = rng.uniform(-0.5, 3, size).clip(0).round(1)
        best = oracle.brute_force(impact, shortfall, np.ones(size), 1e-12, mode)
        assert stanch.RescueProblem(impact, shortfall).solve(0, mode=mode, effort=1).bound >= best


def test_exact_on_amounts_of_all_sizes():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        shortfall = 10 ** rng.uniform(0, 6, 9)
        impact = shortfall[:, None] * 10 ** rng.uniform(-9, 0.5, (9, 9)) * (rng.random((9, 9)) < 0.4) * (1 - np.eye(9))
        weights, budget = 10 ** rng.uniform(-3, 3, 9), 10 ** rng.uniform(0, 6)
        subsets, costs = oracle.subset_costs(impact, shortfall, "prevent")
        problem, options = stanch.RescueProblem(impact, shortfall, weights=weights), {"mode": "prevent", "effort": 0}
        best = (subsets @ weights)[costs <= budget].max()
        plan = problem.solve(budget, method="exact", **options)
        assert plan.bound >= best * (1 - 1e-7)
        assert plan.value == pytest.approx(best, rel=1e-5)
        cheapest = costs[subsets @ weights >= weights.sum() / 2].min()
        assert problem.least_budget(0.5, method="exact", **options).cost_bound <= cheapest * (1 + 1e-7)


def test_exact_is_not_misled_by_impacts_near_the_tolerances_of_highs():
    impact = np.zeros((11, 11))
    impact[2, [3, 8]], impact[3, 10], impact[4, [6, 8, 10]], impact[5, 7] = 1000, 71, [4.3e-8, 2.2, 0.02], 4.2e-8
    impact[7, 3], impact[8, 10], impact[9, 5], impact[10, [0, 7]] = 0.38, 3.5e-6, 0.0085, [0.012, 0.16]
    shortfall = np.array([7600, 52, 1600, 170, 3.6, 1.5, 1.2, 84, 1, 4.2, 3.8])
    weights = np.array([8600, 54, 1400, 130, 3.5, 2.6, 1, 160, 1.6, 8.2, 5.7])
    plan = stanch.RescueProblem(impact, shortfall, weights=weights).solve(190, method="exact", mode="prevent", effort=0)
    assert plan.value == plan.bound == pytest.approx(oracle.brute_force(impact, shortfall, weights, 190, "prevent"))


def test_highs_gives_the_same_in_a_process_of_its_own(monkeypatch):
    problem, cheapest = oracle.clustered_problem(np.random.default_rng(5), "ring", "prevent", clusters=3)
    monkeypatch.setattr(running, "LARGE", 0)
    monkeypatch.setattr(running, "_on_thread", None)
    plan = problem.solve(0.4 * cheapest[-1], method="exact", mode="prevent", effort=0)
    assert (plan.value, plan.gap) == (np.flatnonzero(cheapest <= 0.4 * cheapest[-1]).max(), 0)


def test_nothing_of_highs_outlives_its_time_limit(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    rng = np.random.default_rng(0)
    impact = rng.random((900, 900)) * (rng.random((900, 900)) < 0.04) * (1 - np.eye(900))
    problem = stanch.RescueProblem(impact, rng.uniform(0.25, 0.75, 900) * impact.sum(axis=1) + 1)
    threads = set(threading.enumerate())
    plan = problem.solve(problem.shortfall.sum() / 20, method="exact", time_limit=3, effort=1)
    assert plan.gap > 0
    assert all(process.poll() is not None for process in started)
    assert set(threading.enumerate()) <= threads


def printed_numbers(result, label):
    row = next(line for line in str(result).splitlines() if line.startswith(label))
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,.]*(?:e-\d+)?", row)]


@pytest.mark.parametrize("size", [1e-4, 100, 1e6])
def test_printed_amounts_are_enough(size):
    for fall in np.random.default_rng(0).uniform(0.21, 0.9, 20):
        net = stanch.Network([[0]], size, 0.8 * size, 0, labels=["Firm-A"])
        *_, payment = printed_numbers(net.rescue(-fall, size), "Firm-A")
        assert not net.cascade(-fall, payments=payment).failed.any()
        budget, *_ = printed_numbers(net.least_budget(-fall), "It costs")
        assert net.rescue(-fall, budget).saved.all()

        net = stanch.Network([[0]], size, (1 - fall) * size, 0, labels=["Firm-A"])
        percent, loss = printed_numbers(stanch.smallest_shock(net, 1), "Firm-A")
        assert net.cascade(-percent / 100).failed.all()
        assert net.cascade(-loss / size).failed.all()
