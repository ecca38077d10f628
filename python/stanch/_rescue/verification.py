"""Solvers are not trusted: their payments go through our own cascade before they become a plan."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.errors import AccuracyError
from .case import Case
from .options import Strategy
from .plan import Plan
from .rules import within_budget


def verified(case: Case, picks: _core.Picks, budget: float, strategy: Strategy) -> Plan:
    """The plan that the payments really give, as yet without a bound. It must save all the picked firms."""
    rules = case.rules
    payments = within_budget(picks.payments if rules is None else rules.shaved(picks.payments), budget)
    saved = case.core.saved(payments, strategy.core_mode)
    is_allowed = payments.sum() <= budget and (rules is None or rules.allow(payments))
    if not is_allowed or not np.isin(picks.order, saved).all():
        raise AccuracyError(f"the plan of method {strategy.method!r} failed its re-check; please report this problem")
    unpicked = saved[~np.isin(saved, picks.order)]
    order = np.concatenate([picks.order, unpicked]).astype(np.int64)
    chance = np.zeros(len(case))
    chance[order] = 1
    return Plan(
        payments=payments,
        order=order,
        failed=np.ones(len(case), dtype=bool),
        shortfall=case.core.shortfall(),
        chance=chance,
        value=case.worth.of(order),
        bound=None,
        guarantee="",
        budget=budget,
        method=strategy.method,
        mode=strategy.mode,
        rules="" if rules is None else rules.text,
        _weighting=case.worth.name,
        _scope=case.scope,
        _shock=case.shock,
        _about=case.about,
    )
