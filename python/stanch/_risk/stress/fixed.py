"""The checks of payments that a stress test is to value."""

from __future__ import annotations

import os

import numpy as np

from ..._base.checks import NON_NEGATIVE
from ..._base.errors import InputError
from ..._base.results import Result
from ..._base.types import Floats, Vector
from ..._base.words import listed, plural
from ..._networks.economy import Economy
from ..._rescue.options import FastMethod
from ..._rescue.rules import Rules


def fixed_payments(payments: Vector, budgets: object, method: FastMethod, rules: Rules, economy: Economy) -> Floats:
    if budgets is not None:
        raise InputError("give budgets or payments, not both: payments are fixed, so their sum is the budget")
    if method != "auto":
        raise InputError(f"method {method!r} makes plans, and with payments there are none to make; drop one")
    _require_amounts(payments)
    fixed = economy.firms.values("payments", payments, NON_NEGATIVE, default=0.0)
    shaved = rules.shaved(fixed)
    if not rules.allow(shaved):
        overpaid = economy.about.labels[rules.overpaid(shaved)]
        fault = (
            f"too much for {listed(overpaid)}" if len(overpaid) else f"for {plural(np.count_nonzero(fixed), 'firm')}"
        )
        raise InputError(f"the payments break the rules ({rules.text}): they are {fault}")
    return fixed


def _require_amounts(payments: object) -> None:
    if isinstance(payments, str | os.PathLike):
        raise InputError(f"payments is the path {str(payments)!r}; read it with stanch.read_values")
    if isinstance(payments, Result):
        raise InputError(f"payments is a {type(payments).__name__}; pass amounts of money, such as fund.payments")
