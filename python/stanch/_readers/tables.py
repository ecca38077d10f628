"""`read_table`: tries each layout on each sheet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from .._base.types import FilePath
from .._tables.table import Table
from .assembly import assemble
from .files import Options, open_sheets, shown_first
from .headings import Axes
from .layouts import icio, plain, wiod
from .sheet import Decimal, Sheet
from .vocabulary import OUTPUT, VALUE_ADDED
from .years import choose, year_error, year_in

Layout: TypeAlias = Callable[[Sheet, int | None], Axes | None]  # of the sheet and the wanted year

OFFICIAL_LAYOUTS: tuple[Layout, ...] = (wiod.workbook, wiod.frame, wiod.national, icio.locate)


class Found(NamedTuple):
    sheet: Sheet
    axes: Axes


def read_table(
    path: FilePath,
    *,
    year: int | None = None,
    sheet: str | None = None,
    member: str | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
) -> Table:
    """Read an input-output table. The format is recognised by content; `table.notes` says what was assumed.

    It reads WIOD 2016 (xlsb, xlsx, CSV, RData, Stata), WIOD national tables, WIOD 2013, OECD ICIO, and plain
    labelled tables, also inside a zip. The other arguments are needed only when an error asks for them.

    Args:
        path: The file.
        year: Which year, where the file holds several.
        sheet: Which sheet, where several hold a table.
        member: Which file of a zip; a part of its name will do.
        decimal: "." or ",", where the numbers leave it open.
        encoding: Of a text file that is neither Unicode nor Windows-1252.

    >>> import pathlib, stanch
    >>> _ = pathlib.Path("table.csv").write_text('''
    ... ,Farms,Mills
    ... Farms,10,60
    ... Mills,20,15
    ... Output,100,200
    ... ''')
    >>> stanch.read_table("table.csv").value_added
    array([ 70., 125.])
    """
    options = Options.checked(year=year, sheet=sheet, member=member, decimal=decimal, encoding=encoding)
    return table_of(open_sheets(path, options), options.year)


def table_of(sheets: list[Sheet], year: int | None) -> Table:
    tables = _candidates(sheets, year)
    if not tables:
        raise sheets[0].error(
            "no input-output table was found. A table has the same labels along a header row and down a label "
            "column, and under them a row called 'Output'"
        )
    names = [each.sheet.name for each in tables]
    sheet, axes = tables[choose(sheets[0].file, names, year, "sheet") if len(tables) > 1 else 0]
    if year is not None and axes.year is not None and axes.year != year:
        raise year_error(sheet.file, [axes.year], year)
    return assemble(sheet, axes)


def _candidates(sheets: list[Sheet], year: int | None) -> list[Found]:
    """Notes and lists of codes can repeat a label by chance, so only real tables compete; hidden ones only alone."""
    others = []
    # To ask for the year that a hidden sheet is named for is to ask for that sheet.
    in_turn = sorted(shown_first(sheets), key=lambda alike: not _names_year(alike, year))
    for alike in in_turn:
        found = _located(alike, OFFICIAL_LAYOUTS, year) or _located(alike, [plain.locate], year)
        if tables := [each for each in found if _is_table(each.axes)]:
            return tables
        others += found
    return others[:1]


def _names_year(sheets: list[Sheet], year: int | None) -> bool:
    return year is not None and any(year_in(sheet.name) == year for sheet in sheets)


def _located(sheets: list[Sheet], layouts: Sequence[Layout], year: int | None) -> list[Found]:
    """The sheets that some layout fits, each with the first that does."""
    found = []
    for sheet in sheets:
        for layout in layouts:
            if axes := layout(sheet, year):
                found.append(Found(sheet, axes))
                break
    return found


def _is_table(axes: Axes) -> bool:
    return axes.official or any(heading.is_(OUTPUT, VALUE_ADDED) for heading in (*axes.rows, *axes.columns))
