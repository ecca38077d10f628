"""From sheets to panels. Each module knows one way in which files are laid out, and nothing of accounts."""

from __future__ import annotations

from ... import vocabulary
from ...sheet import Sheet
from ..panel import Panel
from ..request import Request
from . import arrays, long, publishers, titles, wide
from .page import Page

FEWEST_ROWS = 2
TALL = 20  # rows a column: such a sheet is likelier to have one row a cell


def panels_of(sheets: list[Sheet], request: Request) -> list[Panel]:
    """Of a sheet that was not asked for, only domestic or imported flows can matter."""
    found, parts = arrays.panels(sheets)
    for sheet in sheets:
        if sheet in parts or len(sheet.rows) < FEWEST_ROWS:
            continue
        if request.leaves_open(sheet):
            found += _on_one_sheet(sheet, request)
        elif is_domestic_or_imported(sheet):
            found += wide.panels(Page(sheet))
    return found


def is_domestic_or_imported(sheet: Sheet) -> bool:
    headings = [vocabulary.words(sheet.name), *titles.at_the_top(sheet)]
    return vocabulary.mentions("domestic", *headings) or vocabulary.speaks_of_imports(*headings)


def _on_one_sheet(sheet: Sheet, request: Request) -> list[Panel]:
    is_tall = len(sheet.rows) > TALL * sheet.filled.max()
    if is_tall and (found := long.panels(sheet, request)):
        return found
    page = Page(sheet)
    if found := publishers.wiod_frame(page) or wide.panels(page):
        return [publishers.recognised(panel) for panel in found]
    return [] if is_tall else long.panels(sheet, request)


def panels_by_position(sheets: list[Sheet]) -> list[Panel]:
    """For when labels have led to no table: the numbers of each sheet, from their top left corner on."""
    large_enough = [sheet for sheet in sheets if len(sheet.rows) >= FEWEST_ROWS]
    return [panel for sheet in large_enough for panel in wide.panels_without_shared_labels(Page(sheet))]
