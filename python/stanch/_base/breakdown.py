"""A result, added up by group."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .about import About
from .groups import OWN_NOUN, Grouping, Groups
from .results import Json, Result, described, records
from .scope import Scope
from .summary import Listing, Summary
from .types import Array, Columns, Floats, Integers
from .words import figure, mean_count, plural, rest

LISTED = 15  # groups, unless more rows are asked for


class Help(NamedTuple):
    """What plans did for each firm: `[firm]`, or `[budget, firm]` with the `budgets`."""

    still_failing: Array
    payments: Floats
    budgets: Floats | None = None
    shown: int = 0  # the budget that a summary shows


@dataclass(frozen=True, eq=False, repr=False)
class Breakdown(Result):
    """Failures, value lost and money spent in each group. `labels` are the groups' names.

    Of a stress test the figures are means over the scenarios, and those under plans are `[budget, group]`. With a
    focus, only its firms are counted, but money is shown wherever it goes.

    Attributes:
        firms: How many each group has.
        defaults: How many fail without a plan.
        value_lost: Their unshocked market value. None for a problem without a network.
        market_loss: Of a cascade: the fall in the market value of all its firms, failed or not. Else None.
        defaults_after: How many fail under the plan, like `value_lost_after`. None for a cascade, like `spent`.
        spent: The money that the group gets.
        budgets: Those of a stress test, or None.
    """

    firms: Integers
    defaults: Floats
    value_lost: Floats | None
    market_loss: Floats | None
    defaults_after: Floats | None
    value_lost_after: Floats | None
    spent: Floats | None
    budgets: Floats | None
    _shown: int
    _noun: str
    _context: tuple[str, ...]  # says what was run
    _about: About

    def _figures(self) -> Columns:
        names = ("firms", "defaults", "defaults_after", "value_lost", "value_lost_after", "market_loss", "spent")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def _columns(self) -> Columns:
        if self.budgets is None:
            return described({self._noun: self.labels, **self._figures()}, self._about)
        shape = len(self.budgets), len(self.labels)
        columns = {self._noun: self.labels, "budget": self.budgets[:, None], **self._figures()}
        flat = {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
        return described(flat, self._about)

    def _json(self) -> Json:
        return {f"by_{self._noun}": records(self._columns())}

    def _summary(self, rows: int) -> Summary:
        lines = [] if self.defaults.any() else ["No firm fails."]
        return Summary(self._about.title(f"By {self._noun}"), lines, [self._listing(max(rows, LISTED))], self._context)

    def _listing(self, rows: int) -> Listing:
        shown = {name: values[self._shown] if values.ndim == 2 else values for name, values in self._figures().items()}
        ranked = np.lexsort(
            [-shown[name] for name in ("spent", "market_loss", "defaults", "value_lost") if name in shown]
        )
        is_touched = (self.defaults > 0) | (shown.get("spent", 0) > 0) | (shown.get("market_loss", 0) != 0)
        if self._noun != OWN_NOUN:
            ranked = ranked[is_touched[ranked]]
        spared = np.count_nonzero(self.firms) - np.count_nonzero(self.firms[ranked])
        written = {name: mean_count if name.startswith("defaults") else figure for name in shown}
        cells = [
            [self._about.caption(group), *(written[name](values[group]) for name, values in shown.items())]
            for group in ranked[:rows]
        ]
        headers = [self._noun.capitalize(), *(HEADINGS[name] for name in shown)]
        title = f"By {self._noun}" if self.budgets is None else f"By {self._noun}, on average over the scenarios"
        notes = [
            "" if self.value_lost is None else "Failed firms are valued as before the shock.",
            "" if self.budgets is None else f"Budget: {self._about.money(self.budgets[self._shown])}.",
            self._about.unit_note,
            rest(len(ranked), rows, self._noun),
            f"Nobody fails in {plural(spared, f'other {self._noun}')}." if spared else "",
        ]
        return Listing(title, headers, cells, " ".join(filter(None, notes)))


HEADINGS = {
    "firms": "Firms",
    "defaults": "Fail",
    "defaults_after": "Fail with help",
    "value_lost": "Their value",
    "value_lost_after": "With help",
    "market_loss": "Loss of all its firms",
    "spent": "Paid",
}


def noun_of(breakdown: Breakdown) -> str:
    """What its groups are: regions, sectors or just groups."""
    return breakdown._noun  # noqa: SLF001


def shown_budget(breakdown: Breakdown) -> int:
    return breakdown._shown  # noqa: SLF001


def broken_down(
    by: Grouping,
    about: About,
    scope: Scope,
    failing: Array,
    context: list[str],
    *,
    help: Help | None = None,
    losses: Floats | None = None,
) -> Breakdown:
    """`failing` is each firm's chance of failing without a plan, and `losses` the fall in its market value."""
    groups = Groups.checked(by, about)

    def total(chances: Array, amounts: Floats | float | None) -> Floats | None:
        return None if amounts is None else groups.totals(chances * amounts * scope.counted)

    return Breakdown(
        firms=groups.totals(scope.counted).astype(np.int64),
        defaults=groups.totals(failing * scope.counted),
        value_lost=total(failing, scope.market_values),
        market_loss=None if losses is None else groups.totals(losses),
        defaults_after=None if help is None else total(help.still_failing, 1.0),
        value_lost_after=None if help is None else total(help.still_failing, scope.market_values),
        spent=None if help is None else groups.totals(help.payments),
        budgets=None if help is None else help.budgets,
        _shown=0 if help is None else help.shown,
        _noun=groups.noun,
        _context=(*context, *scope.focus_lines),
        _about=groups.about,
    )
