"""Plans for fixed shortfalls and weights that add up: the core searches, and for "exact" HiGHS goes on from there."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .. import _core
from .._base.errors import InputError
from .._base.words import exact_percent, rounded_down
from . import guarantees
from .case import Case
from .options import Strategy, Terms
from .plan import Plan
from .verification import allowed, verified
from .weights import REACHED

if TYPE_CHECKING:
    from .exact.programme import Choice, Programme

MOST_EXACT_FIRMS = 20_000
LARGEST_ROUNDED = 1e6  # a larger bound is not known to within a whole number


def best_plan(case: Case, strategy: Strategy, terms: Terms, deadline: float, watch: _core.Watch) -> Plan:
    """The most weight for the budget."""
    _require_tractable(case, strategy)
    budget = terms.money
    found = case.core.certified_plan(budget, strategy.planner(per_cost=terms.per_cost), watch)
    plan = verified(case, found.picks, budget, strategy)
    if strategy.method != "exact":
        return guarantees.with_bound(plan, found.bound)
    return guarantees.with_bound(*_solved_exactly(case, strategy, plan, found.bound, deadline))


def _solved_exactly(case: Case, strategy: Strategy, plan: Plan, bound: float, deadline: float) -> tuple[Plan, float]:
    """The best plan within the budget of this one, and the best bound, once HiGHS has gone on from them."""
    if guarantees.reaches(plan.value, bound):
        return plan, bound
    budget = plan.budget
    solution = _programme(case, strategy).most_weight(budget, plan, deadline)
    for choice in solution.choices:
        for rival in _plans_of(choice, case, strategy, money=budget, budget=budget):
            if rival.value > plan.value:
                plan = rival
    return plan, bound if solution.bound is None else min(bound, _attainable(case, solution.bound))


def cheapest_plan(case: Case, strategy: Strategy, share: float, deadline: float, watch: _core.Watch) -> Plan:
    """The least money for a share of the weight."""
    _require_tractable(case, strategy)
    mode = strategy.core_mode
    weight = share * case.worth.each.sum()
    plan = verified(case, case.core.least_budget(weight, mode, strategy.effort, watch), math.inf, strategy)
    if case.rules is not None and plan.value < weight * REACHED:
        plan = _reaching(case, strategy, share, plan, deadline, watch)
    certificate = case.core.certificate(plan.cost, mode, watch)
    least = certificate.cheapest(weight)

    if strategy.method == "exact" and not guarantees.reaches(least, plan.cost):
        solution = _programme(case, strategy).least_cost(weight, plan, deadline)
        least = max(least, solution.bound or 0.0)
        for choice in solution.choices:
            price = case.core.price(choice.order, mode).payments.sum()
            for rival in _plans_of(choice, case, strategy, money=price, budget=math.inf):
                if rival.cost < plan.cost and rival.value >= weight * REACHED:
                    plan = rival
                    certificate = case.core.certificate(plan.cost, mode, watch)
    plan = guarantees.with_bound(plan, certificate.most(plan.cost))
    return guarantees.with_cost_bound(plan, least, share)


def _plans_of(choice: Choice, case: Case, strategy: Strategy, *, money: float, budget: float) -> Iterator[Plan]:
    """What is left of the solver's choice once it is priced exactly, with so much `money`; and of its own payments."""
    yield verified(case, case.core.complete(choice.order, strategy.core_mode, money), budget, strategy)
    if choice.payments is not None and (payments := allowed(case, choice.payments, budget)) is not None:
        saved = case.core.saved(payments, strategy.core_mode)
        yield verified(case, _core.Picks(order=saved, payments=payments), budget, strategy)


def _reaching(case: Case, strategy: Strategy, share: float, found: Plan, deadline: float, watch: _core.Watch) -> Plan:
    """A plan that saves `share` of the weight under the rules, where the search has `found` none."""
    whole = case.worth.each.sum()
    bound = case.core.certificate(math.inf, strategy.core_mode, watch).most(math.inf)
    if strategy.method == "exact" and bound >= share * whole * REACHED:
        found, bound = _solved_exactly(case, strategy, found, bound, deadline)
    if found.value >= share * whole * REACHED:
        return found
    aim = f"saves {exact_percent(share)} of the weight under these rules ({found.rules})"
    best = f"the best found saves {exact_percent(rounded_down(found.value / whole))}"
    if bound < share * whole * REACHED:
        raise InputError(f"no plan {aim}; {best}. Ask for a smaller share, or loosen the rules")
    further = "try method 'exact'" if strategy.method == "auto" else "raise `effort`, and any `time_limit`"
    raise InputError(f"no plan was found that {aim}; {best}. Ask for a smaller share, loosen the rules, or {further}")


def _require_tractable(case: Case, strategy: Strategy) -> None:
    if strategy.method == "exact" and len(case) > MOST_EXACT_FIRMS:
        raise InputError(
            f"method 'exact' takes up to {MOST_EXACT_FIRMS:,} failed firms, and this problem has {len(case):,}; "
            "use 'auto', which also reports a certified gap"
        )


def _programme(case: Case, strategy: Strategy) -> Programme:
    # SciPy and HiGHS load on use.
    from .exact.relays import RelayProgramme
    from .exact.thresholds import ThresholdProgramme

    return RelayProgramme(case) if case.has_relays else ThresholdProgramme(case, strategy.mode)


def _attainable(case: Case, bound: float) -> float:
    """Weights add up to 0 or to the least of them at least, and whole ones to a whole number."""
    weights = case.worth.each
    if bound < weights[weights > 0].min(initial=math.inf):
        return 0.0
    if (weights % 1 == 0).all() and bound < LARGEST_ROUNDED:
        return math.floor(bound * (1 + guarantees.CLOSE))
    return bound
