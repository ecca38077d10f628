"""Numbers with a label for each row and each column: scenarios, loadings, covariances and histories."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from .._base.about import Note, doubtful
from .._base.errors import InputError
from .._base.labels import fold
from .._base.types import FilePath, Floats, Integers
from .._base.words import listed
from .files import Options, asked_for, open_sheets, shown_first
from .records import Records, column_name
from .sheet import Cell, Content, Sheet

EXPECTED = "expected a row of headings, and under it a label and numbers in each row"
SCENARIO_WORDS = ("scenario", "scenario name", "scenario id", "case", "event", "szenario", "scénario", "escenario")
LABEL_HEADINGS = {*SCENARIO_WORDS, "label", "asset", "firm", "name", "date", "period", "year"}
LEVELS = ({"region", "country"}, {"sector", "industry"})  # the headings of two columns that make a label together
IN_PERCENT = re.compile(r"(?<![\d\s])\s*%|(?<![\d\s])\s*\bper ?cent(age)?s?\b|^\s*%", re.IGNORECASE)  # not "Oil up 50%"
AMOUNT = re.compile(r"([-−]\d*[.,]?|0[.,])\d+\s*%?|[\d.,]+\s*%")  # a number that is no year, date or code
DESCRIPTIONS = {"description", "comment", "note", "remark", "name", "title", "narrative", "source"}


@dataclass(frozen=True, eq=False)
class Grid:
    sheet: Sheet
    corner: str  # the heading of the rows' labels
    caption: str  # that, and all that stands over the header
    rows: list[str]
    columns: list[str]
    values: Floats  # NaN where a cell is blank
    notes: list[Note]
    row_cells: list[Cell]  # of their labels
    column_places: list[int]

    def cell(self, row: int, column: int) -> Cell:
        return Cell(self.row_cells[row].row, self.column_places[column])

    def error(self, message: str, row: int, column: int) -> InputError:
        return self.sheet.error(message, self.cell(row, column))


def only_sheet(path: FilePath, options: Options) -> Sheet:
    """The one that was asked for, or else the only one with numbers."""
    sheets = next(shown_first(asked_for(open_sheets(path, options), options.sheet)))
    found, *others = sheets if len(sheets) == 1 else [*filter(has_numbers, sheets)] or sheets
    if others:
        names = listed(repr(sheet.name) for sheet in (found, *others))
        advice = "pick one with sheet= (on the command line, --values-sheet), or save one alone"
        raise found.error(f"the workbook has {1 + len(others)} sheets ({names}); {advice}")
    return found


def has_numbers(sheet: Sheet) -> bool:
    columns = range(sheet.lengths.max(initial=0))
    return not np.isnan(sheet.numbers(sheet.top, columns, blank=math.nan, strict=False)).all()


def grid_in(sheet: Sheet) -> Grid:
    """Rows without a label are numbered from 1."""
    top = _header_row(sheet)
    header = sheet.row(top)
    label_columns = _label_columns(sheet, top)
    headed = [column for column, heading in enumerate(header) if heading and column not in label_columns]
    if not headed:
        raise sheet.error(EXPECTED)
    roles = {f"label in column {at + 1}": column for at, column in enumerate(label_columns)}
    records = Records(sheet, top, {**roles, "first": headed[0], "last": headed[-1]})
    if len(records.rows) == 0:
        raise sheet.error("there is a header and no value under it")
    sheet.require_whole(records.rows, headed[-1], top)
    _require_headings(sheet, top, records.rows, taken={*label_columns, *headed})
    columns = [column for column in headed if not _is_description(sheet, records.rows, column, header[column])]
    if not columns:
        raise sheet.error("no column holds numbers", Cell(top, headed[0]))
    require_distinct(sheet, [header[column] for column in columns], [Cell(top, column) for column in columns])

    labels = [":".join(parts) for parts in zip(*map(records.labels, roles), strict=True)]
    corner = " ".join(sheet.text(Cell(top, column)) for column in label_columns).strip()
    caption = " ".join([*(" ".join(sheet.row(row)) for row in sheet.top if row < top), corner])
    headings = [" ".join(sheet.column(column, records.heading_rows)) for column in columns]
    values, notes = _numbers(sheet, records.rows, columns, [f"{caption} {heading}" for heading in headings])
    if unused := [repr(header[column]) for column in headed if column not in columns]:
        notes.append(Note(f"{sheet.place()}: columns not used: {listed(unused)}."))
    return Grid(
        sheet=sheet,
        corner=corner,
        caption=caption,
        rows=labels or [str(number) for number in range(1, len(values) + 1)],
        columns=[_without_unit(header[column]) for column in columns],
        values=values,
        notes=notes,
        row_cells=[Cell(row, [*label_columns, *columns][0]) for row in records.rows],
        column_places=columns,
    )


def require_distinct(sheet: Sheet, labels: list[str], cells: list[Cell]) -> None:
    seen: dict[str, Cell] = {}
    for label, cell in zip(labels, cells, strict=True):
        if (earlier := seen.setdefault(fold(label), cell)) != cell:
            raise sheet.error(f"{label!r} is also in {earlier}; keep one of them", cell)


def _header_row(sheet: Sheet) -> int:
    """The first with several cells, or the row over it if that has one heading beside a blank corner."""
    wide = [row for row in sheet.top if sheet.filled[row] > 1]
    if not wide:
        raise sheet.error(EXPECTED)
    above = [row for row in sheet.top if row < wide[0]]
    is_lone_heading = above and _first_filled(sheet, above[-1]) > _first_filled(sheet, wide[0])
    return above[-1] if is_lone_heading and sheet.filled[wide[0]] == 2 else wide[0]


def _first_filled(sheet: Sheet, row: int) -> int:
    return next(column for column, cell in enumerate(sheet.row(row)) if cell)


def _label_columns(sheet: Sheet, top: int) -> list[int]:
    """One, or those of the region and the sector, or none. A first column that only numbers the rows is passed over."""
    rows = sheet.below(top)
    first = min(_first_filled(sheet, row) for row in [top, *rows[:2]])
    header = [column_name(cell) for cell in sheet.row(top, max(sheet.lengths[top], first + 3))]
    cells = sheet.column(first, rows)
    if any(map(AMOUNT.fullmatch, cells)) and header[first] not in LABEL_HEADINGS:
        return [column for column, name in enumerate(header) if name in LABEL_HEADINGS][:1]
    is_numbering = cells in ([str(start + row) for row in range(len(rows))] for start in (0, 1))
    if not header[first] and is_numbering and _holds_only_text(sheet, rows, first + 1):
        first += 1
    are_levels = all(name in names for name, names in zip(header[first:], LEVELS, strict=False))
    return [first, first + 1] if are_levels else [first]


def _holds_only_text(sheet: Sheet, rows: Integers, column: int) -> bool:
    contents = sheet.figures(rows, [column]).contents
    return bool((contents == Content.TEXT).any() and np.isin(contents, (Content.TEXT, Content.BLANK)).all())


def _is_description(sheet: Sheet, rows: Integers, column: int, heading: str) -> bool:
    """Text under any other heading is more likely numbers that went wrong."""
    return bool(DESCRIPTIONS & set(column_name(heading).split())) and _holds_only_text(sheet, rows, column)


def _require_headings(sheet: Sheet, top: int, rows: Integers, taken: set[int]) -> None:
    others = [column for column in range(min(taken), sheet.lengths[rows].max()) if column not in taken]
    is_numeric = ~np.isnan(sheet.numbers(rows, others, blank=math.nan, strict=False)).all(axis=0)
    if is_numeric.any():
        raise sheet.error("this column has numbers and no heading; give it one", Cell(top, others[is_numeric.argmax()]))


def _without_unit(heading: str) -> str:
    for unit in ("(%)", "[%]", ", %", " in %", " %"):
        heading = heading.removesuffix(unit)
    return heading.strip()


def _numbers(sheet: Sheet, rows: Integers, columns: list[int], captions: list[str]) -> tuple[Floats, list[Note]]:
    """Under a caption that speaks of percent, numbers that show no sign of their own are percentages."""
    values = sheet.numbers(rows, columns, blank=math.nan)
    is_bare = np.zeros(values.shape, dtype=bool)
    for at, (column, caption) in enumerate(zip(columns, captions, strict=True)):
        if IN_PERCENT.search(caption):
            is_bare[:, at] = ["%" not in cell for cell in sheet.column(column, rows)]
    notes = []
    if 0 < (largest := np.nanmax(np.abs(values[is_bare]), initial=0)) <= 1:
        reading = f"{largest:g} is read as {largest:g}%, and not as {100 * largest:g}%; if that is wrong, change it"
        notes.append(doubtful(f"{sheet.place()}: a heading says percent, so {reading}."))
    return values / np.where(is_bare, 100, 1), notes
