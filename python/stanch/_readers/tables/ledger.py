"""The first identity of a table: inputs, imports, taxes on products and value added make a column's output."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from ..._base.types import Floats, Integers, Mask
from ..._tables.closure import MOST_MISS, Closure
from .. import vocabulary
from ..vocabulary import Role
from .closing import Freedom, signs_that_close
from .entries import Entry, total_of
from .sums import adds_up
from .totals import IN_VALUE_ADDED, NEVER_COSTS, without_double_counts

Part: TypeAlias = Literal["output", "value_added"]  # in which two ledgers that both close may differ

MOSTLY = 0.8  # of the columns close, in a table that has a few wrong numbers
MOST_FLIPPED = 8  # rows that a search starts by subtracting, one at a time
NOISE = 1e-4  # of the costs: a ledger that misses by less is not searched further
MOST_TOTALS = 4  # rows of value added; more are its parts, or one for each region


@dataclass(frozen=True)
class Ledger:
    """One account of the columns. Without `value_added`, that is what the rest leaves of output.

    Attributes:
        inputs: What each node buys in the block.
        other: Taxes on products, margins, and rows of unknown meaning that the columns need.
        departures: How many rows play another part than their labels suggest.
    """

    inputs: Floats
    rounding: float
    output: Sequence[Entry]
    value_added: Sequence[Entry] = ()
    imports: Sequence[Entry] = ()
    other: Sequence[Entry] = ()
    departures: int = 0

    @property
    def costs(self) -> list[Entry]:
        return [*self.imports, *self.other, *self.value_added]

    def total(self, entries: Sequence[Entry]) -> Floats:
        return total_of(entries, len(self.inputs))

    @cached_property
    def closure(self) -> Closure:
        return Closure(self.total(self.output), self.inputs + self.total(self.costs), self.rounding)

    @cached_property
    def closes(self) -> bool:
        closure = self.closure
        active = closure.output > 0
        if not (self.value_added and active.any()):
            return False
        if self.departures >= active.sum() - 1 and self.departures:
            return closure.share <= closure.by_rounding  # with so much freedom, a loose fit shows nothing
        return closure.share <= MOST_MISS or (~closure.off_by_over(MOST_MISS)[active]).mean() >= MOSTLY

    @property
    def unknown(self) -> int:
        """How many of its rows have no known meaning."""
        return sum(entry.role is Role.UNKNOWN for entry in self.costs)

    @property
    def is_at_basic_prices(self) -> int:
        """How many of its totals say so."""
        totals = [entry for entry in (*self.output, *self.value_added) if entry.role is not Role.COMPONENT]
        return sum(vocabulary.mentions("basic_prices", *entry.names) for entry in totals)

    def agrees_with(self, other: Ledger, part: Part) -> bool:
        """In the total of that part, as far as the two can tell."""
        mine, theirs = (ledger.total(getattr(ledger, part)) for ledger in (self, other))
        noise = self.closure.by_rounding + (self.closure.share + other.closure.share if self.closes else 0)
        return bool(np.abs(mine - theirs).sum() <= noise * self.closure.output.sum())


@dataclass(frozen=True)
class Books:
    """What a ledger is drawn from.

    Attributes:
        offered: Imports from elsewhere in the file, to use if the columns need them.
        overruled: The roles whose rows the user named.
    """

    inputs: Floats
    rounding: float
    entries: Sequence[Entry]
    offered: Sequence[Entry]
    overruled: frozenset[Role]

    @classmethod
    def of(
        cls,
        inputs: Floats,
        rounding: float,
        entries: Sequence[Entry],
        offered: Sequence[Entry],
        overruled: frozenset[Role],
    ) -> Books:
        return cls(inputs, rounding, without_double_counts(inputs, entries, rounding), offered, overruled)

    def with_role(self, *roles: Role) -> list[Entry]:
        return [entry for entry in self.entries if entry.role in roles]

    def ledgers(self, output: Sequence[Entry]) -> Iterator[Ledger]:
        """For each way in which the file may give value added, the best first: as the columns correct it."""
        costs = [entry for entry in self._costs(output) if entry not in output]
        for added in self._ways_to_value_added(costs):
            yield self._searched(output, costs, added)

    def as_labelled(self, output: Sequence[Entry]) -> Ledger:
        """For columns that nothing closes. Components count only as a whole, so value added is then what is left."""
        costs = [entry for entry in self._costs(output) if entry not in output]
        added = next(self._ways_to_value_added(costs), [])
        if not all(entry.role is Role.VALUE_ADDED for entry in added):
            added = []
        imports = _distinct([entry for entry in costs if entry.role is Role.IMPORTS], self.rounding)
        taxes = (Role.PRODUCT_TAXES, Role.TAXES) if added else (Role.PRODUCT_TAXES,)
        other = [entry for entry in costs if entry.role in taxes]
        return Ledger(self.inputs, self.rounding, output, added, imports, other)

    def _costs(self, output: Sequence[Entry]) -> list[Entry]:
        """Imports of a node's own product, which make supply of its output, are no cost."""
        made = total_of(output, len(self.inputs))
        supplies = [entry.values for entry in self.with_role(Role.SUPPLY, Role.TOTAL) if entry not in output]

        def is_cost(entry: Entry) -> bool:
            if entry.role is Role.IMPORTS and not entry.is_given and entry.size:
                return not any(adds_up(supply, made + entry.values, 2, self.rounding) for supply in supplies)
            return entry.role not in NEVER_COSTS

        return [self._unless_overruled(entry) for entry in self.entries if is_cost(entry)]

    def _unless_overruled(self, entry: Entry) -> Entry:
        role = Role.VALUE_ADDED if entry.role is Role.COMPONENT else entry.role
        return replace(entry, role=Role.UNKNOWN) if role in self.overruled and not entry.is_given else entry

    def _ways_to_value_added(self, costs: Sequence[Entry]) -> Iterator[list[Entry]]:
        totals = [entry for entry in costs if entry.role is Role.VALUE_ADDED]
        components = [entry for entry in costs if entry.role is Role.COMPONENT]
        if Role.VALUE_ADDED not in self.overruled and len(totals) <= MOST_TOTALS:
            by_merit = sorted(totals, key=lambda total: not vocabulary.mentions("basic_prices", *total.names))
            yield from ([total] for total in by_merit)
        if len(totals) > 1 or (totals and Role.VALUE_ADDED in self.overruled):
            yield totals
        if components:
            yield components

    def _searched(self, output: Sequence[Entry], costs: Sequence[Entry], added: Sequence[Entry]) -> Ledger:
        is_total = len(added) == 1 and added[0].role is Role.VALUE_ADDED
        candidates = [*costs, *self.offered]

        def marked(test: Callable[[Entry], bool]) -> Mask:
            return np.array([test(entry) for entry in candidates], dtype=bool)

        is_free = marked(lambda entry: not (entry.is_given or (is_total and entry in added)))
        is_other_total = marked(lambda entry: entry.role is Role.VALUE_ADDED and entry not in added)
        is_import = marked(lambda entry: entry.role is Role.IMPORTS)
        is_expected = marked(lambda entry: entry in added or (entry in costs and _is_expected(entry, output)))
        freedom = Freedom(is_free, is_free & ~is_other_total, marked(_may_be_subtracted))
        gap = total_of(output, len(self.inputs)) - self.inputs
        rows = np.array([entry.values for entry in candidates])
        starts = _starts(is_expected, is_import & is_free, freedom.to_subtract & is_expected)
        signs = signs_that_close(gap, rows, starts, freedom, noise=self.rounding + NOISE * np.abs(gap).mean())

        taken = [each if sign > 0 else each.subtracted() for each, sign in zip(candidates, signs, strict=True) if sign]
        value_added = _value_added(taken)
        imports = [entry for entry in taken if entry.role is Role.IMPORTS]
        other = [entry for entry in taken if entry not in value_added and entry not in imports]
        departures = int((signs != is_expected).sum())
        return Ledger(self.inputs, self.rounding, output, value_added, imports, other, departures)


def _starts(is_expected: Mask, is_import: Mask, may_be_subsidy: Mask) -> Iterator[Integers]:
    """Steps can lead astray from a bad start. Total flows hold their imports already, and subsidies may lack a sign."""
    for flipped in [[], *([row] for row in np.flatnonzero(may_be_subsidy)[:MOST_FLIPPED])]:
        for is_counted in (is_expected, is_expected & ~is_import):
            start = is_counted.astype(np.int64)
            start[flipped] = -1
            yield start


def _is_expected(entry: Entry, output: Sequence[Entry]) -> bool:
    """Whether its label and its place make it a cost besides value added."""
    if entry.role is Role.IMPORTS:
        return entry.is_given or not entry.follows(output[0])
    return entry.role in (Role.PRODUCT_TAXES, Role.TAXES)


def _may_be_subtracted(entry: Entry) -> bool:
    """Subsidies are often printed without their sign, and imports sometimes with one."""
    if entry.role is Role.IMPORTS:
        return bool(entry.values.sum() < 0)
    if entry.role in IN_VALUE_ADDED:
        return entry.role is Role.COMPONENT and vocabulary.speaks_of_taxes(*entry.names)
    return True


def _value_added(taken: Sequence[Entry]) -> list[Entry]:
    """Among components, "taxes" are those on production if the file has those on products too, or puts them there."""
    named = [entry for entry in taken if entry.role in IN_VALUE_ADDED]
    if totals := [entry for entry in named if entry.role is Role.VALUE_ADDED]:
        is_complete = any(vocabulary.mentions("basic_prices", *total.names) for total in totals)
        return totals if is_complete else named
    if not named:
        return []
    has_product_taxes = any(entry.role is Role.PRODUCT_TAXES for entry in taken)
    has_production_taxes = any(vocabulary.speaks_of_taxes(*entry.names) for entry in named)

    def belongs(entry: Entry) -> bool:
        stands_among = not named[0].follows(entry)
        if entry.role is Role.TAXES:
            if has_product_taxes != has_production_taxes and not entry.is_subtracted:
                return has_product_taxes
            return stands_among
        return entry in named or (entry.role is Role.UNKNOWN and stands_among)

    return list(filter(belongs, taken))


def _distinct(entries: Sequence[Entry], rounding: float) -> list[Entry]:
    """Without those that repeat an earlier one, as the total of a block of imports does."""
    kept: list[Entry] = []
    for entry in entries:
        if not any(adds_up(entry.values, earlier.values, len(entry.values), rounding) for earlier in kept):
            kept.append(entry)
    return kept
