"""Uncertain thresholds on the 746 firms that a fall of 35% fails, against the NumPy reference."""

import numpy as np

from harness import shared_module, timed, wiod


def race(reference, uncertainty):
    net = wiod()
    problem = net.rescue_problem(-0.35, uncertainty=uncertainty)
    parts = np.ascontiguousarray(problem.impact.T), problem.shortfall.low, problem.shortfall.high
    seconds, plan = timed(lambda: problem.solve(method="greedy-int", max_firms=40, seed=0))
    partial = net.rescue_problem(-0.35).solve(0.01 * net.total_assets, method="discount").payments
    for name, payments in (("DiscountFrac's payments", partial), ("GreedyInt's 40 firms", plan.payments)):
        arguments = *parts, payments, problem.weights, 10_000
        baseline, (mean, _) = timed(lambda x=arguments: reference.expected_value(*x, np.random.default_rng(0)), 5)
        ours, estimate = timed(lambda paid=payments: problem.expected_value(payments=paid, seed=0), 9)
        print(f"u={uncertainty}, {name}: {ours * 1e3:.0f} ms against {baseline:.2f} s, {baseline / ours:.0f}x", end="")
        print(f" (estimates {estimate.mean:.2f} ± {estimate.stderr:.2f} and {mean:.2f})")
    print(f"u={uncertainty}, GreedyInt with 40 firms: {seconds:.1f} s, {seconds / baseline:.1f} reference estimates")


def run():
    for uncertainty in (0.5, 1.0):
        race(shared_module("reference"), uncertainty)
