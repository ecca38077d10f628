"""Adds to a reverse plan's guarantee what prevent mode would do, where that is clearly better.

Each claim is of a plan that was found and re-checked. The search for it is skipped where a bound leaves it no room.
"""

from __future__ import annotations

import math
from dataclasses import replace

from .. import _core
from .._base.words import figure, percent, rounded_down, rounded_up
from .case import Case
from .options import SEARCH_METHODS, Strategy
from .plan import Plan
from .verification import verified
from .weights import REACHED

CLEARLY = 0.03  # more weight or less money, as a share: a smaller gain is not worth a remark
EFFORT_SHARE = 0.25  # of the reverse search's; a clear gain does not take long to find


def with_better_for_budget(plan: Plan, case: Case, strategy: Strategy, watch: _core.Watch) -> Plan:
    """For a plan under a budget."""
    if strategy.mode == "prevent":
        return plan
    # What a simpler method misses, a search in reverse mode would find too.
    in_reverse = plan.value if strategy.method in SEARCH_METHODS or plan.bound is None else plan.bound
    to_beat = (1 + CLEARLY) * in_reverse
    if case.core.quick_certificate().most(plan.budget) > to_beat:
        preventing = _preventing(strategy)
        rival = verified(case, case.core.plan(plan.budget, preventing.planner(), watch), plan.budget, preventing)
        if rival.value > to_beat:
            return _told(plan, f"saves {figure(rounded_down(rival.value))} with this budget")
    return _with_cheaper(plan, case, _same_firms(plan, case, strategy), "saves the same firms")


def with_cheaper_for_share(plan: Plan, case: Case, strategy: Strategy, share: float, watch: _core.Watch) -> Plan:
    """For the cheapest plan that saves `share` of the weight."""
    weight = share * case.worth.each.sum()
    if strategy.mode == "prevent" or case.core.quick_certificate().cheapest(weight) >= (1 - CLEARLY) * plan.cost:
        return plan
    preventing = _preventing(strategy)
    picks = case.core.least_budget(weight, preventing.core_mode, preventing.effort, watch)
    rivals = verified(case, picks, math.inf, preventing), _same_firms(plan, case, strategy)
    enough = [rival for rival in rivals if rival.value >= weight * REACHED]
    return _with_cheaper(plan, case, min(enough, key=lambda rival: rival.cost, default=plan), "saves that share")


def _preventing(strategy: Strategy) -> Strategy:
    return Strategy("auto", "prevent", EFFORT_SHARE * strategy.effort)


def _same_firms(plan: Plan, case: Case, strategy: Strategy) -> Plan:
    preventing = _preventing(strategy)
    return verified(case, case.core.price(plan.order.tolist(), preventing.core_mode), math.inf, preventing)


def _with_cheaper(plan: Plan, case: Case, rival: Plan, achievement: str) -> Plan:
    if rival.cost >= (1 - CLEARLY) * plan.cost:
        return plan
    saving = percent(1 - rival.cost / plan.cost, 0)
    return _told(plan, f"{achievement} for {case.about.money(rounded_up(rival.cost))}, or {saving} less")


def _told(plan: Plan, gain: str) -> Plan:
    return replace(plan, guarantee=f"{plan.guarantee} Prevent mode, in which rescues hold each other up, {gain}.")
