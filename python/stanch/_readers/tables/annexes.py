"""Value added and output that stand on a sheet of their own, under the same headers as the flows."""

from __future__ import annotations

from collections.abc import Sequence

from ..vocabulary import Role
from .entries import Entry, entries_of
from .labels import parts_of, whole_key
from .panel import Line, Panel
from .totals import IN_VALUE_ADDED


def is_annex(panel: Panel) -> bool:
    """Whether it has value added, and its first row is such a row already."""
    rows = panel.with_numbers(panel.rows, panel.columns)
    return bool(rows) and rows[0].role is not Role.UNKNOWN and panel.has_row(*IN_VALUE_ADDED)


def annexed(panel: Panel, columns: Sequence[Line], neighbours: Sequence[Panel]) -> list[Entry]:
    """For a panel without value added, the rows of the one annex that has these `columns`."""
    if panel.has_row(*IN_VALUE_ADDED):
        return []
    matches = {annex: _same_columns(annex, columns) for annex in neighbours if is_annex(annex)}
    found = [entries_of(annex, annex.rows, same) for annex, same in matches.items() if len(same) == len(columns)]
    return found[0] if len(found) == 1 else []


def _same_columns(annex: Panel, columns: Sequence[Line]) -> list[Line]:
    def heading(column: Line) -> str:
        parts = parts_of(column.label)
        return whole_key(parts.code or parts.name)

    own = {heading(column): column for column in reversed(annex.columns)}
    return list(dict.fromkeys(own[heading(column)] for column in columns if heading(column) in own))
