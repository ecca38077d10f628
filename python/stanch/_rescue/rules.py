"""Limits on who is paid how much, besides the budget."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.about import About
from .._base.arrays import first
from .._base.checks import LIMIT
from .._base.errors import InputError
from .._base.index import Index, is_by_label
from .._base.labels import text
from .._base.naming import named
from .._base.types import Firms, Floats, Integers, Mask, Vector
from .._base.words import listed, plural

GroupBudgets: TypeAlias = Mapping[Any, float]
"""The most that each group may get together, by a label, a pattern or a tuple of them. No firm is in two."""

ROUNDING = 1e-11  # of a budget: what sums of payments may pass it by. That is far inside the tolerance for ties
NO_GROUP = 0  # the place of the firms that are in none, whose budget is infinite


@dataclass(frozen=True, eq=False)
class Rules:
    """Resolved against a list of firms."""

    caps: Floats
    groups: Integers
    group_budgets: Floats
    max_firms: int | None
    given: Mapping[str, str]  # each rule in words, by its argument

    @classmethod
    def checked(
        cls,
        index: Index,
        about: About,
        *,
        eligible: Firms | None,
        max_payment: Vector | None,
        group_budgets: GroupBudgets | None,
        max_firms: int | None,
    ) -> Rules:
        given = {}
        caps = np.full(len(index), math.inf)
        if max_payment is not None:
            caps = index.values("max_payment", max_payment, LIMIT, default=math.inf)
        if np.isfinite(caps).any():
            given["max_payment"] = _caps_in_words(caps, about)
        if eligible is not None:
            is_eligible = index.mask("eligible", eligible)
            caps[~is_eligible] = 0
            given["eligible"] = _eligible_in_words(is_eligible, about)
        groups, budgets = _groups(index, {} if group_budgets is None else group_budgets)
        if group_budgets is not None and len(budgets) > 1:
            limits = (f"{about.money(float(money))} for {_spelt(firms)}" for firms, money in group_budgets.items())
            given["group_budgets"] = f"at most {listed(limits)}"
        if max_firms is not None:
            max_firms = check.count("max_firms", max_firms, 0)
            given["max_firms"] = f"at most {plural(max_firms, 'firm')} may be paid"
        return cls(caps, groups, budgets, max_firms, given)

    def __bool__(self) -> bool:
        return bool(self.given)

    @property
    def text(self) -> str:
        return "; ".join(self.given.values())

    @property
    def core(self) -> _core.Rules:
        groups = self.groups.astype(np.uint32)
        return _core.Rules(caps=self.caps, groups=groups, group_budgets=self.group_budgets, max_firms=self.max_firms)

    def subset(self, firms: Integers) -> Rules:
        return replace(self, caps=self.caps[firms], groups=self.groups[firms])

    def shaved(self, payments: Floats) -> Floats:
        """Without what rounding alone put over a cap or a group's budget."""
        payments = np.where(payments <= self.caps * (1 + ROUNDING), np.minimum(payments, self.caps), payments)
        for group in np.flatnonzero(self._spent(payments) > self.group_budgets * (1 - ROUNDING)):
            members = self.groups == group
            # However its payments are added up, their sum then keeps to the budget.
            safely = self.group_budgets[group] * (1 - np.finfo(float).eps * (np.count_nonzero(payments[members]) - 1))
            payments[members] = within_budget(payments[members], safely)
        return payments

    @property
    def payable(self) -> Mask:
        """The firms that may get anything at all."""
        return (self.caps > 0) & (self.group_budgets[self.groups] > 0) & (self.max_firms != 0)

    def allow(self, payments: Floats) -> bool:
        are_few = self.max_firms is None or np.count_nonzero(payments) <= self.max_firms
        return bool(are_few and not self.overpaid(payments).any())

    def overpaid(self, payments: Floats) -> Mask:
        """The firms that pass their caps, or are paid in a group that passes its budget."""
        is_overspent = self._spent(payments) > self.group_budgets
        is_under_cap = payments <= self.caps  # never so of NaN
        return np.asarray(~is_under_cap | (is_overspent[self.groups] & (payments > 0)))

    def _spent(self, payments: Floats) -> Floats:
        return np.bincount(self.groups, payments, len(self.group_budgets)).astype(float)


def within_budget(payments: Floats, budget: float) -> Floats:
    """Shave off what rounding alone put over the budget."""
    rounding = ROUNDING + np.finfo(float).eps * np.count_nonzero(payments)
    while budget < (cost := payments.sum()) <= budget * (1 + rounding):
        payments = np.nextafter(payments * (budget / cost), 0)
    return payments


def _groups(index: Index, budgets: object) -> tuple[Integers, Floats]:
    """Each firm's group, and each group's budget."""
    if not is_by_label(budgets):
        raise InputError("group_budgets must map firms to an amount of money, such as {'DEU:*': 500}")
    groups = np.full(len(index), NO_GROUP)
    names = [""]
    amounts = [math.inf]
    for firms, money in budgets.items():
        members = index.mask("group_budgets", _labels_in(firms))
        if (twice := first(members & (groups != NO_GROUP))) is not None:
            raise InputError(
                f"group_budgets: {index.labels[twice]} is in both {names[groups[twice]]!r} and {_spelt(firms)!r}; "
                "groups must not overlap"
            )
        groups[members] = len(names)
        names.append(_spelt(firms))
        amounts.append(check.limit(f"the budget of {_spelt(firms)!r}", money))
    return groups, np.array(amounts)


def _labels_in(key: object) -> list[str]:
    """As in any mapping, a number is a label and no position."""
    return [text(label) for label in key] if isinstance(key, tuple | frozenset) else [text(key)]


def _spelt(key: object) -> str:
    return " and ".join(_labels_in(key))


def _caps_in_words(caps: Floats, about: About) -> str:
    capped = np.isfinite(caps)
    if len(np.unique(caps[capped])) != 1:
        return f"{plural(capped.sum(), 'firm')} with a cap on the payment"
    whom = "" if capped.all() else f" for {named(capped, about)}"
    return f"at most {about.money(caps[capped][0])} a firm{whom}"


def _eligible_in_words(is_eligible: Mask, about: About) -> str:
    if is_eligible.all():
        return "any firm may be paid"
    if is_eligible.mean() > 0.5:
        return f"{named(~is_eligible, about)} may not be paid"
    return f"only {named(is_eligible, about)} may be paid" if is_eligible.any() else "nobody may be paid"
