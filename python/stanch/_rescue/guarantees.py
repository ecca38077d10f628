"""What is proven about a plan, as a bound and in words."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .. import _core
from .._base.arrays import ratio
from .._base.errors import AccuracyError
from .._base.results import about_of
from .._base.words import figure, percent, rounded_down, rounded_up
from .case import Case
from .options import Method, Terms
from .plan import Plan

CLOSE = 1e-7  # a plan this near its bound is optimal; the solvers' own tolerances are of this size
PAST_ROUNDING = 1e-6  # a plan this far beyond its bound shows a fault

GREEDY_TOO_COSTLY = "Nothing is proven: the greedy methods were too costly to run; raise `effort`, or name one."


def reaches(value: float, bound: float) -> bool:
    return value >= bound * (1 - CLOSE)


def passes(value: float, bound: float) -> bool:
    return value > bound + PAST_ROUNDING * abs(bound)


def with_bound(plan: Plan, bound: float) -> Plan:
    """No plan in its mode and within its budget saves more weight than `bound`."""
    if passes(plan.value, bound):
        raise AccuracyError(f"a plan worth {plan.value} passed its bound of {bound}; please report this problem")
    if reaches(plan.value, bound):
        guarantee = f"Optimal in {plan.mode} mode: no such plan within {_limits(plan)} saves more."
        return replace(plan, bound=plan.value, guarantee=guarantee)
    gap = percent(ratio(bound - plan.value, bound), 2)
    most = figure(rounded_up(bound))
    guarantee = f"No plan in {plan.mode} mode saves more than {most} within {_limits(plan)}: a gap of {gap}."
    return replace(plan, bound=float(bound), guarantee=guarantee)


def _limits(plan: Plan) -> str:
    return "this budget and these rules" if plan.rules else "this budget"


def with_cost_bound(plan: Plan, least: float, share: float) -> Plan:
    """No plan in its mode saves `share` of the weight for less than `least`."""
    limits = " under these rules" if plan.rules else ""
    aim = f"saves {percent(share)} of the weight{limits} for less"
    if reaches(least, plan.cost):
        guarantee = f"Optimal in {plan.mode} mode: no such plan {aim}."
        return replace(plan, budget=plan.cost, cost_bound=plan.cost, guarantee=guarantee)
    guarantee = f"No plan in {plan.mode} mode {aim} than {about_of(plan).money(rounded_down(least))}."
    return replace(plan, budget=plan.cost, cost_bound=least, guarantee=guarantee)


def of_heuristic(method: Method) -> str:
    return f"Nothing is proven: {method} is a heuristic."


def is_submodular(case: Case) -> bool:
    """Assumption 1 of the paper: the distribution of each shortfall is concave."""
    return isinstance(case.randomness, _core.UniformShortfalls) and bool((case.randomness.low <= 0).all())


def of_greedy(case: Case, method: Method, terms: Terms) -> str:
    """What the paper's Corollary 2 and its relatives prove about this greedy method here."""
    if isinstance(case.randomness, _core.DrawnShortfalls):
        return "Nothing is proven: draws do not show that their distribution is concave (Assumption 1)."
    if not is_submodular(case):
        return "Nothing is proven: that needs each shortfall's range to start at 0 or below (Assumption 1)."
    costs = case.core.shortfall()
    count_binds = case.max_firms is not None and case.max_firms < len(case)
    budget_binds = terms.money < costs.sum()
    picks_by_cost = terms.per_cost and math.isfinite(terms.money)
    costs_matter = len(np.unique(costs)) > 1 and (budget_binds or (picks_by_cost and count_binds))
    if count_binds and (budget_binds or terms.step is not None):
        return "Nothing is proven under a limit on the number of firms together with a budget or a step."
    if terms.step is not None:
        claim = "1 − 1/e (63%) of the best plan in such steps"
    elif method == "greedy-frac":
        return "Nothing is proven for whole payments: the paper's guarantee is for small equal steps (`step`)."
    elif not costs_matter:
        claim = "1 − 1/e (63%) of the best set of firms paid in full"
    elif terms.per_cost and not count_binds:
        claim = "(1 − 1/e)/2 (32%) of the best set of firms paid in full"
    else:
        return "Nothing is proven: the picks do not follow the limit that binds (see `per_cost`)."
    condition = ", if the weights function is monotone and submodular" if case.worth.is_function else ""
    return f"It saves at least {claim}, up to sampling error{condition}."
