"""The figure of where money goes, or where it is lost."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._base import checks as check
from .._base.about import About
from .._base.arrays import largest_first
from .._base.errors import InputError
from .._base.results import about_of
from .._base.types import Axes, Floats, Labels
from .._rescue.plan import Plan
from .._risk.fund.result import Fund
from .._risk.stress.result import StressResult
from .._risk.worst.result import WorstShock, setting_of
from ._style import BLUE, chosen_budget, name_rows, prepared, remark, say_budget, subtitle

Grouping: TypeAlias = Literal["region", "sector", "firm"]

MOST_BARS = 12


class Amounts(NamedTuple):
    values: Floats
    about: About  # of those whom they go to or fall on
    noun: str
    title: str
    label: str


def spending(
    result: StressResult | Plan | Fund | WorstShock,
    ax: Axes | None = None,
    *,
    by: Grouping | None = None,
    budget: int | None = None,
) -> Axes:
    """Where the money goes, or where a worst shock falls: `by` "region" (the default, if any), "sector" or "firm".

    >>> import stanch
    >>> ax = stanch.plot.spending(stanch.examples.business_group().rescue(-0.25, 150))
    """
    amounts = _amounts(result, budget)
    about = amounts.about
    levels: dict[Grouping, Labels | None] = {"region": about.regions, "sector": about.sectors, "firm": about.labels}
    coarsest = next(level for level, names in levels.items() if names is not None)
    by = check.choice("by", by or coarsest, levels)
    members = levels[by]
    if members is None:
        raise InputError(f"these firms have no {by}s; label them like 'DEU:C29', or pass by='firm'")
    title = f"{amounts.title}, by {amounts.noun if by == 'firm' else by}"
    ax = prepared(ax, title, about_of(result).measured(amounts.label))
    if isinstance(result, StressResult):
        say_budget(ax, result, chosen_budget(result, budget))
    elif isinstance(result, Plan | Fund):
        subtitle(ax, f"Budget: {about.money(result.budget)}")
    _, first, groups = np.unique(members, return_index=True, return_inverse=True)
    totals = np.bincount(groups, amounts.values, len(first)).astype(float)
    caption = {"sector": about.sector_caption, "firm": about.caption}.get(by, lambda firm: str(members[firm]))
    return _bars(ax, lambda group: caption(first[group]), totals) if totals.any() else remark(ax, "Nothing")


def _amounts(result: StressResult | Plan | Fund | WorstShock, budget: int | None) -> Amounts:
    if isinstance(result, WorstShock):
        return Amounts(result.losses, setting_of(result).assets, "asset", "Where the shock falls", "Loss")
    if isinstance(result, Plan | Fund):
        return Amounts(result.payments, about_of(result), "firm", "Where the money goes", "Payments")
    budget = chosen_budget(result, budget)
    return Amounts(result.mean_payment[budget], about_of(result), "firm", "Where the money goes", "Mean payments")


def _bars(ax: Axes, name_of: Callable[[int], str], totals: Floats) -> Axes:
    """The largest totals, and one bar for all others."""
    order = largest_first(totals)[: np.count_nonzero(totals)]
    shown = order if len(order) <= MOST_BARS else order[: MOST_BARS - 1]
    others = order[len(shown) :]
    ax.barh(np.arange(len(shown)), totals[shown], color=BLUE)
    names = [name_of(group) for group in shown]
    if len(others):
        ax.barh(len(shown), totals[others].sum(), color="#999999")
        names.append(f"{len(others):,} others")
    name_rows(ax, names)
    return ax
