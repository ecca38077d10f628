"""The cells that a table is made of must be there, and hold numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.arrays import first
from ..._tables.table import ROUNDING
from ..sheet import Cell, Content, Sheet
from .entries import Area
from .ledger import Ledger
from .panel import Line, Panel


def require_numbers(areas: Sequence[Area], *, closes: bool) -> None:
    """A mark such as `..` is 0 if the columns bear that out. Sources without cells have checked their own."""
    for area in _joined([area for area in areas if area.rows[0].cell is not None]):
        sheet = area.panel.origin.sheet
        rows = np.array([row.cell.row for row in area.rows if row.cell])
        columns = np.array([column.at for column in area.columns])
        header = area.columns[0].cell
        sheet.require_whole(rows, int(columns.max()), header.row if header else 0)
        contents = area.contents
        if closes and area.placeholders:
            contents = np.where(contents == Content.PLACEHOLDER.value, Content.BLANK.value, contents)
        if (contents == Content.AMBIGUOUS.value).any() and _shows_its_decimal_mark(area.panel):
            contents = np.where(contents == Content.AMBIGUOUS.value, Content.NUMBER.value, contents)
        sheet.require_numbers(contents, rows, columns)
        _require_last_line(sheet, rows.tolist(), is_official=area.panel.origin.is_official)


def _shows_its_decimal_mark(panel: Panel) -> bool:
    """Also by totals and final demand, which are larger than the flows."""
    return bool((panel.contents(panel.rows, panel.columns) == Content.DECISIVE.value).any())


def _joined(areas: Sequence[Area]) -> list[Area]:
    """Those that have the same columns are judged together, so that all their numbers settle the decimal mark."""
    by_columns: dict[tuple[Line, ...], Area] = {}
    for area in areas:
        earlier = by_columns.get(key := tuple(area.columns))
        by_columns[key] = Area(area.panel, [*earlier.rows, *area.rows], area.columns) if earlier else area
    return list(by_columns.values())


def _require_last_line(sheet: Sheet, used: Sequence[int], *, is_official: bool) -> None:
    """A text that stops short of the line before it, and has no end of line, was cut off."""
    before, last = sheet.rows[-2:]
    if sheet.unfinished and last in used and (is_official or before in used[-2:]):
        sheet.require_whole([last], int(sheet.lengths[before]) - 1, header=before)


def require_output(ledger: Ledger, nodes: Sequence[Line]) -> None:
    output = ledger.closure.output
    is_a_difference = len(ledger.output) > 1 or ledger.output[0].line is None
    noise = ledger.closure.slack if is_a_difference else ROUNDING * np.abs(output).max()
    if (node := first(output < -noise)) is None:
        return
    area = ledger.output[0].area
    row, column = (area.rows[0], area.columns[node]) if len(area.rows) == 1 else (area.rows[node], area.columns[0])
    message = f"the output of {nodes[node]} is {output[node]:g}; it cannot be negative"
    raise area.panel.origin.sheet.error(message, row.cell and Cell(row.cell.row, column.at))
