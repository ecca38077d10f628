"""Hands a checked case to `planning` or to `sampling`, whichever can do what is asked."""

from __future__ import annotations

from .. import _core
from .._base import checks as check
from .._base.checks import SHARE
from .._base.errors import InputError
from . import planning, prevention, sampling
from .case import Case
from .options import GREEDY_METHODS, SEARCH_METHODS, Strategy, Terms, require_keeps
from .plan import Plan


def best_plan(case: Case, strategy: Strategy, terms: Terms, deadline: float, watch: _core.Watch) -> Plan:
    """The most weight for the budget."""
    is_plain = case.randomness is None and case.worth.is_additive
    if case.rules is not None:
        require_keeps(strategy.method, case.rules, also=GREEDY_METHODS)
        if not is_plain and (others := [rule for rule in case.rules.given if rule != "max_firms"]):
            raise InputError(f"{others[0]} needs fixed shortfalls, and one weight a firm")
    elif terms.budget is None:
        raise InputError("give a budget, or a rule that limits the plan, such as max_firms")
    if is_plain and strategy.method not in GREEDY_METHODS:
        plan = planning.best_plan(case, strategy, terms, deadline, watch)
    else:
        plan = sampling.best_plan(case, strategy, terms, watch)
    return prevention.with_better_for_budget(plan, case, strategy, watch) if is_plain else plan


def cheapest_plan(case: Case, strategy: Strategy, share: float, deadline: float, watch: _core.Watch) -> Plan:
    """The least money for a share of the weight."""
    check.choice("method", strategy.method, SEARCH_METHODS)
    if case.randomness is not None:
        raise InputError("least_budget needs fixed shortfalls; to be safe, give the largest that each can be")
    share = check.number("share", share, SHARE)
    case.worth.require_additive("least_budget")
    plan = planning.cheapest_plan(case, strategy, share, deadline, watch)
    return prevention.with_cheaper_for_share(plan, case, strategy, share, watch)
