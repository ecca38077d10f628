"""Accounts that stand on a sheet of their own, under the same headers as the flows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ..vocabulary import Role
from .entries import Area, Entry, entries_of
from .matching import matched
from .panel import Line, Panel
from .stacks import Source, said_by_titles
from .totals import IN_VALUE_ADDED


def is_annex(panel: Panel) -> bool:
    """Whether it has value added, and its first row is such a row already."""
    rows = panel.with_numbers(panel.rows, panel.columns)
    return bool(rows) and rows[0].role is not Role.UNKNOWN and panel.has_row(*IN_VALUE_ADDED)


def annexed(panel: Panel, columns: Sequence[Line], neighbours: Sequence[Panel]) -> list[Entry]:
    """For a panel without value added, the rows of the one annex that has these `columns`."""
    if panel.has_row(*IN_VALUE_ADDED):
        return []
    found = [entries_of(annex, annex.rows, same) for annex, same in _with(columns, filter(is_annex, neighbours))]
    return found[0] if len(found) == 1 else []


def imported_uses(use: Area, neighbours: Sequence[Panel]) -> list[Entry]:
    """For a use table of domestic products, the sums of that which has the imported ones."""
    if said_by_titles(use.panel) is not Source.DOMESTIC or use.panel.has_row(Role.IMPORTS):
        return []
    imported = [panel for panel in neighbours if said_by_titles(panel) is Source.IMPORTED]
    for panel, columns in _with(use.columns, imported):
        if rows := list(matched(use.rows, panel.rows).values()):
            area = Area(panel, rows, columns)
            return [Entry("the block of imports", area, area.values.sum(axis=0), Role.IMPORTS)]
    return []


def _with(columns: Sequence[Line], panels: Iterable[Panel]) -> Iterator[tuple[Panel, list[Line]]]:
    """Those that have all these `columns`, each with its own lines for them."""
    for panel in panels:
        own = matched(columns, panel.columns)
        if len(own) == len(columns):
            yield panel, [own[column] for column in columns]
