"""Finds a table's output, and with it the ledger. Its label is believed only as far as the accounts allow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias, get_args

import numpy as np

from ..._base.errors import InputError
from ..._base.words import listed
from ..vocabulary import Role
from .balance import balanced
from .entries import Entry
from .kinds import NoTable
from .ledger import MOSTLY, Books, Ledger, Part
from .panel import Panel
from .request import option
from .totals import IN_VALUE_ADDED

Output: TypeAlias = Sequence[Entry]  # to be added up

MOST_TRIED = 12  # rows without the name of output, from the bottom up


def ledger_of(panel: Panel, books: Books, sales: Sequence[Entry]) -> Ledger | None:
    """`sales` are what the rows may add up to. None if nothing can be output."""
    named = _called_output(books, sales)
    is_settled = any(output[0].is_given or output[0].is_certain for output in named)
    needs_its_row = panel.origin.is_official and panel.origin.is_ordered
    closed = _closed(books, named)
    if not (closed or is_settled or needs_its_row):
        closed = _closed(books, _supply_less_imports(books)) or _closed_by_other_names(books, sales)
    if closed:
        return _best(panel, closed)
    if needs_its_row and not named:
        return None
    output = next(_unclosed(panel, books, named, sales), None)
    return None if output is None else books.as_labelled([output])


def _closed(books: Books, outputs: Sequence[Output]) -> list[Ledger]:
    return [ledger for output in outputs for ledger in books.ledgers(output) if ledger.closes]


def _called_output(books: Books, sales: Sequence[Entry]) -> list[Output]:
    if given := [entry for entry in (*books.entries, *sales) if entry.is_given and entry.role is Role.OUTPUT]:
        return [given[:1]]
    return [[entry] for entry in books.with_role(Role.OUTPUT) if entry.size]


def _supply_less_imports(books: Books) -> list[Output]:
    imports = [entry for entry in books.with_role(Role.IMPORTS) if _may_be_by_product(books, entry)]
    return [[supply, entry.subtracted()] for supply in books.with_role(Role.SUPPLY) for entry in imports]


def _closed_by_other_names(books: Books, sales: Sequence[Entry]) -> list[Ledger]:
    """A row is preferred to a column, unless it fits the labels worse, as a subtotal does."""

    def departures(ledgers: Sequence[Ledger]) -> float:
        return min((ledger.departures for ledger in ledgers), default=math.inf)

    rows = _large(books, books.with_role(Role.SUPPLY, Role.TOTAL, Role.UNKNOWN))[-MOST_TRIED:]
    by_rows = _closed(books, [[entry] for entry in rows])
    by_columns = _closed(books, [[entry] for entry in _large(books, sales)[-MOST_TRIED:]])
    return min(by_rows, by_columns, key=departures)


def _may_be_by_product(books: Books, imports: Entry) -> bool:
    """Imported inputs stand above value added; imports of a node's own product, under it."""
    return not imports.is_given and not any(entry.follows(imports) for entry in books.with_role(*IN_VALUE_ADDED))


def _large(books: Books, entries: Sequence[Entry]) -> list[Entry]:
    """Those that exceed the inputs, as output does."""
    active = books.inputs != 0 if books.inputs.any() else slice(None)
    margin = books.rounding * np.sqrt(len(books.inputs)) + 1e-6 * books.inputs
    return [entry for entry in entries if (entry.values > books.inputs + margin)[active].mean() > 1 / 2]


def _best(panel: Panel, ledgers: Sequence[Ledger]) -> Ledger:
    """Refuses if two are as good, and differ."""

    def merit(ledger: Ledger) -> tuple[bool, int, int, int]:
        has_total = any(entry.role is Role.VALUE_ADDED for entry in ledger.value_added)
        return has_total, -ledger.unknown, ledger.is_at_basic_prices, -ledger.departures

    # A small row that is left out stays within the allowance, so only the tightest accounts compete.
    least_miss = min(ledger.closure.share for ledger in ledgers)
    ledgers = [ledger for ledger in ledgers if ledger.closure.share <= 2 * least_miss + ledger.closure.by_rounding]
    best = max(ledgers, key=merit)
    rivals = [ledger for ledger in ledgers if merit(ledger) == merit(best)]
    for part in get_args(Part):
        if differing := [ledger for ledger in rivals if not ledger.agrees_with(best, part)]:
            raise _several_rows(panel, part, [getattr(ledger, part)[0] for ledger in (best, *differing)])
    return best


def _several_rows(panel: Panel, part: Part, rows: Sequence[Entry]) -> InputError:
    choices = listed(dict.fromkeys(row.as_option() for row in rows), 8)
    message = f"more than one row will do as {part.replace('_', ' ')}: {choices}; pick one with {option(part)}"
    return panel.error(message, rows[1].line)


def _unclosed(panel: Panel, books: Books, named: Sequence[Output], sales: Sequence[Entry]) -> Iterator[Entry]:
    """What may be output though the columns do not add up to it, the likeliest first."""

    def is_confirmed(entry: Entry) -> bool:
        return bool(balanced(panel, sales, entry.values).mean() >= MOSTLY)

    sure = [entry for (entry,) in named if entry.is_given or entry.is_certain]
    yield from filter(is_confirmed, sure)
    if sure:
        yield _best(panel, [books.as_labelled([entry]) for entry in sure]).output[0]

    rows = _large(books, books.with_role(Role.OUTPUT, Role.SUPPLY, Role.TOTAL, Role.UNKNOWN))
    yield from filter(is_confirmed, reversed(rows))
    yield from (row for row in rows if row.role is Role.OUTPUT)
    if added := books.with_role(Role.VALUE_ADDED):
        yield from (row for row in rows if row.role is not Role.UNKNOWN and row.follows(added[0]))

    columns = _large(books, sales)
    yield from (column for column in columns if column.role is Role.OUTPUT)
    if not books.with_role(*IN_VALUE_ADDED):
        yield from (row_sum for row_sum in columns if row_sum.line is None)


def no_output(panel: Panel) -> InputError:
    last = (panel.with_numbers(panel.rows, panel.columns) or panel.rows)[-1]
    return NoTable(
        f"{panel.origin.sheet.place(last.cell)}: the table ends at {str(last)!r} with no row of output: the file is "
        f"cut short, or that row must be named with {option('output')}"
    )
