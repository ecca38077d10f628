"""A matrix of loans, with the banks' labels on both sides, on one or on none."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from ..._base.about import Note, assumption
from ..._base.arrays import Entries, first
from ..._base.labels import fold
from ..._base.types import Integers, Mask
from ..._base.words import listed
from ..grids import require_distinct
from ..lists import FirmList
from ..records import FOOTNOTE, SUM_TOLERANCE
from ..sheet import Cell, Content, Sheet
from ..vocabulary import is_total, words
from .loans import EXPECTED, LENDS, OWES, Loans
from .request import Direction

HEADER_ROWS = 4  # the labels of the columns stand in one of the first so many that are filled
NUMBERING = re.compile(r"[VX]?\d+")  # what R and pandas call rows and columns that nobody named


class Layout(NamedTuple):
    """The rows and columns of the numbers, and where their labels stand, if they have any."""

    rows: Integers
    columns: Integers
    down: list[Cell] | None
    across: list[Cell] | None
    corner: str


def matrix_loans(sheet: Sheet, banks: FirmList, notes: list[Note]) -> Loans:
    layout = _layout(sheet, banks)
    down, across = layout.down, layout.across
    body, columns = _without_totals(sheet, layout, banks)
    if len(body) != len(columns) and (down is None or across is None):
        raise sheet.error(
            f"this is no list of loans, with the columns {EXPECTED}; and as a matrix it has {len(body):,} rows and "
            f"{len(columns):,} columns of numbers, which must be as many"
        )
    of_columns = _banks_at(sheet, (across or down or [])[: len(columns)], len(columns), banks, notes)
    of_rows = _banks_at(sheet, (down or across or [])[: len(body)], len(body), banks, notes)

    sheet.require_whole(body, int(columns[-1]), int(body[sheet.lengths[body].argmax()]))
    values, contents = sheet.figures(body, columns.tolist())
    is_struck_out = (of_rows[:, None] == of_columns) & np.isnan(values)
    sheet.require_numbers(np.where(is_struck_out, 0, contents).astype(np.uint8), body, columns)
    at_rows, at_columns = np.nonzero(np.where(is_struck_out, 0, values))
    entries = Entries(of_rows[at_rows], of_columns[at_columns], values[at_rows, at_columns])

    def cell_of(entry: int) -> Cell:
        return Cell(body[at_rows[entry]], columns[at_columns[entry]])

    return Loans(sheet, entries, cell_of, _said_by(layout.corner))


def _layout(sheet: Sheet, banks: FirmList) -> Layout:
    rows, columns = _extent(sheet, banks)
    top, left = int(rows[0]), int(columns[0])
    has_header = _has_header(sheet, rows, columns, banks)
    rows = rows[1:] if has_header else rows
    has_stub = len(columns) == len(rows) + 1 or _has_text(sheet, rows, columns[:1])
    columns = columns[1:] if has_stub else columns

    across = down = None
    corner = ""
    if has_header:
        # R writes a header that is one cell short.
        lacks_corner = has_stub and sheet.lengths[top] == columns[-1] and sheet.text(Cell(top, left)) != ""
        across = [Cell(top, column - lacks_corner) for column in columns]
        corner = sheet.text(Cell(top, left)) if has_stub and not lacks_corner else ""
    if has_stub:
        is_labelled = np.array(sheet.column(left, rows)) != ""
        rows = rows[is_labelled | sheet.numbers(rows, columns.tolist(), strict=False).any(axis=1)]
        down = [Cell(row, left) for row in rows]
    return Layout(rows, columns, down, across, corner)


def _extent(sheet: Sheet, banks: FirmList) -> tuple[Integers, Integers]:
    """The rows and columns of the matrix and its labels, without titles, units, remarks and footnotes."""
    rows = sheet.rows
    is_wide = sheet.filled[rows] > 1
    if is_wide.sum() < 2:
        raise sheet.error(f"this is neither a matrix of loans nor a list with the columns {EXPECTED}")
    rows = rows[is_wide.argmax() :]
    while sheet.filled[rows[-1]] == 1 and (rows[-1] > rows[-2] + 1 or FOOTNOTE.match("".join(sheet.row(rows[-1])))):
        rows = rows[:-1]
    contents = sheet.figures(rows, range(sheet.lengths[rows].max())).contents
    is_number = (contents > Content.BLANK) & (contents < Content.PLACEHOLDER)

    def are_banks(cells: list[str]) -> Mask:
        return np.array([banks.position(cell) is not None for cell in cells], dtype=bool)

    def is_header(at: int) -> bool:
        named = are_banks(sheet.row(rows[at], contents.shape[1]))
        return named.sum() > 1 and not (is_number[at] & ~named).any()

    if not any(map(is_header, range(min(HEADER_ROWS, len(rows))))):
        return rows, np.flatnonzero(contents.any(axis=0))
    kept_rows = [row for at, row in enumerate(rows.tolist()) if is_number[at].any() or are_banks(sheet.row(row)).any()]
    columns = [at for at, numbers in enumerate(is_number.T) if numbers.any() or are_banks(sheet.column(at, rows)).any()]
    return np.array(kept_rows), np.array(columns)


def labels_around(sheet: Sheet) -> list[str]:
    """The cells that may be the labels of a matrix."""
    return [*(cell for row in sheet.rows[:HEADER_ROWS] for cell in sheet.row(row)), *sheet.column(0, sheet.rows)]


def _has_text(sheet: Sheet, rows: Integers, columns: Integers) -> bool:
    """In most of these cells."""
    return bool((sheet.figures(rows, columns.tolist()).contents == Content.TEXT).mean() > 0.5)


def _has_header(sheet: Sheet, rows: Integers, columns: Integers, banks: FirmList) -> bool:
    """Labels may be numbers, and then the shape tells, or that they stand on both sides."""
    if _has_text(sheet, rows[:1], columns[1:]) or len(rows) == len(columns) + 1:
        return True
    if len(rows) != len(columns):
        return False
    header = sheet.row(rows[0], columns[-1] + 1)
    across = {banks.position(header[column]) for column in columns[1:]}
    down = set(map(banks.position, sheet.column(columns[0], rows[1:])))
    has_no_corner = np.isnan(sheet.numbers(rows[:1], [columns[0]], blank=math.nan, strict=False)).all()
    are_banks = across == down and None not in across and len(across) == len(rows) - 1
    return len(rows) == len(banks) + 1 or bool(has_no_corner and are_banks)


def _without_totals(sheet: Sheet, layout: Layout, banks: FirmList) -> tuple[Integers, Integers]:
    """A last row or column is one of totals if it is called so, or has no label and adds up."""
    rows, columns, down, across, _ = layout

    def is_of_totals(labels: list[Cell] | None, axis: int) -> bool:
        label = "" if labels is None else sheet.text(labels[-1])
        if label or labels is None:
            return (is_total(label) or fold(label) == "all") and banks.position(label) is None
        values = np.moveaxis(sheet.numbers(rows, columns.tolist(), strict=False), axis, 0)
        return np.allclose(np.nansum(values[:-1], axis=0), values[-1], rtol=SUM_TOLERANCE)

    return rows[: len(rows) - is_of_totals(down, 0)], columns[: len(columns) - is_of_totals(across, 1)]


def _banks_at(sheet: Sheet, cells: list[Cell], count: int, banks: FirmList, notes: list[Note]) -> Integers:
    """Where the labels in these `cells` stand in the list of banks. Without labels, they are in its order."""
    labels = [sheet.text(cell) for cell in cells]
    found = [banks.position(label) for label in labels]
    if all(position is None for position in found) and all(map(NUMBERING.fullmatch, labels)):
        if count != len(banks):
            raise sheet.error(
                f"the matrix names no bank, so it must have a row for each of the {len(banks):,}, not {count:,}"
            )
        notes.append(assumption(f"{sheet.place()} names no bank, so they are taken in the order of their list."))
        return np.arange(count)
    if all(position is None for position in found):
        raise sheet.error(
            f"this is no list of loans, with the columns {EXPECTED}; and as a matrix it names none of the banks: it "
            f"has {listed(map(repr, labels), 3)}, and they are {listed(map(repr, banks.labels), 3)}"
        )
    if (unknown := first(np.array([position is None for position in found]))) is not None:
        raise sheet.error(banks.no_such(labels[unknown]), cells[unknown])
    positions = np.array(found, dtype=np.int64)
    require_distinct(sheet, [banks.labels[position] for position in positions], cells)
    return positions


def _said_by(corner: str) -> Direction | None:
    """`Lender`, or `Lender / Borrower`, where the rows' word comes first unless the corner says otherwise."""
    said = words(corner)
    lends, owes = LENDS.search(said), OWES.search(said)
    axes = re.findall(r"\b(row|column)s?\b", said)
    if axes == ["column"]:
        return None
    if lends and owes:
        columns_come_first = axes[:1] == ["column"]
        return "rows-lend" if (lends.start() < owes.start()) != columns_come_first else "rows-owe"
    if (LENDS.match(said) or OWES.match(said)) and len(said.split()) <= 2:
        return "rows-lend" if lends else "rows-owe"
    return None
