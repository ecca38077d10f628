"""Rows of unknown meaning. The sums cannot tell imports from taxes, value added or an industry without a column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..vocabulary import Role
from .entries import Entry, titles_of
from .ledger import Ledger
from .panel import Panel
from .request import Request, option

SMALL = 0.002  # of output: rows that come to less cannot matter


def require_meanings(panel: Panel, ledger: Ledger, entries: Sequence[Entry], nodes: range, request: Request) -> None:
    """Refuses those that may be imports, and those that touch the rows of the `nodes`."""
    unknown = unexplained(ledger, entries)
    if request.imports is not None or not matter(ledger, unknown) or _is_all_the_rest(ledger, unknown):
        return
    edges = (nodes.start - 1, nodes.stop) if nodes else ()
    at_an_edge = [entry for entry in unknown if entry.line and entry.line.at in edges]
    knows_a_word = any(entry.line is not None for entry in ledger.costs if entry.role is not Role.UNKNOWN)
    has_imports = bool(ledger.imports) and knows_a_word
    suspects = at_an_edge or [entry for entry in unknown if not has_imports and _may_be_imports(ledger, entry)]
    if not suspects:
        return
    row = suspects[0].line
    rest = [entry for entry in unknown if entry is not suspects[0]]
    raise panel.error(
        f"the row {str(row)!r} has no column of that label, and its meaning is not known"
        f"{f', nor is that of {titles_of(rest)}' if rest else ''}. Name the rows of imports with {option('imports')}, "
        f"which takes [] (or none) if there are none, and those of value added with {option('value_added')}. If it is "
        "an industry, add its column, or put side by side the parts of a table that was cut to fit a page; if it is a "
        f"product, this is a use table, which needs {option('supply')}",
        row,
    )


def unexplained(ledger: Ledger, entries: Sequence[Entry]) -> list[Entry]:
    """Those that the columns need; or, where they do not close, those above output that they have room for."""
    if ledger.closes:
        return [entry for entry in ledger.costs if entry.role is Role.UNKNOWN and entry.size]
    left = ledger.closure.output - ledger.closure.costs
    unknown = [entry for entry in entries if entry.role is Role.UNKNOWN and entry not in ledger.output]
    unknown = [entry for entry in unknown if not entry.follows(ledger.output[0])]
    return [entry for entry in unknown if np.abs(left - entry.values).sum() < np.abs(left).sum() - entry.size / 2]


def matter(ledger: Ledger, entries: Sequence[Entry]) -> bool:
    return bool(sum(entry.size for entry in entries) > SMALL * ledger.closure.output.sum())


def _is_all_the_rest(ledger: Ledger, unknown: Sequence[Entry]) -> bool:
    """One row that is just what inputs leave of output can only be value added."""
    return len(unknown) == 1 and not ledger.value_added and replace(ledger, value_added=unknown).closes


def _may_be_imports(ledger: Ledger, entry: Entry) -> bool:
    totals = [each for each in ledger.value_added if each.role is Role.VALUE_ADDED]
    return entry.values.sum() > 0 and not (totals and entry.follows(totals[0]))
