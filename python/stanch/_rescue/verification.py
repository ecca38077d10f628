"""Solvers are not trusted: their payments go through our own cascade before they become a plan."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.errors import AccuracyError
from .._base.types import Floats
from .case import Case
from .options import Strategy
from .plan import Plan
from .rules import within_budget


def allowed(case: Case, payments: Floats, budget: float) -> Floats | None:
    """The payments without what rounding put over a limit, or None if they break the budget or the rules."""
    rules = case.rules
    payments = within_budget(payments if rules is None else rules.shaved(payments), budget)
    return payments if payments.sum() <= budget and (rules is None or rules.allow(payments)) else None


def verified(case: Case, picks: _core.Picks, budget: float, strategy: Strategy) -> Plan:
    """The plan that the payments really give, as yet without a bound. It must save all the picked firms."""
    payments = allowed(case, picks.payments, budget)
    saved = None if payments is None else case.core.saved(payments, strategy.core_mode)
    if payments is None or saved is None or not np.isin(picks.order, saved).all():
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
        rules="" if case.rules is None else case.rules.text,
        _weighting=case.worth.name,
        _scope=case.scope,
        _shock=case.shock,
        _about=case.about,
    )
