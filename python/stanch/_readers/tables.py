"""`read_table`: tries each layout on each sheet."""

from __future__ import annotations

import os

from .._table import Table
from . import icio, plain, wiod
from .blocks import OUTPUT, VALUE_ADDED, Axes, assemble
from .files import Options, choose, open_sheets, year_error
from .sheet import Sheet

OFFICIAL = (wiod.workbook, wiod.frame, wiod.national, icio.locate)


def read_table(
    path: str | os.PathLike[str],
    *,
    year: int | None = None,
    sheet: str | None = None,
    member: str | None = None,
    decimal: str | None = None,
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
    """
    options = Options(year, sheet, member, decimal, encoding)
    return table_of(open_sheets(path, options), options.year)


def table_of(sheets: list[Sheet], year: int | None) -> Table:
    for layouts in (OFFICIAL, (plain.locate,)):
        located = ((sheet, next(filter(None, (layout(sheet, year) for layout in layouts)), None)) for sheet in sheets)
        if found := [(sheet, axes) for sheet, axes in located if axes]:
            break
    else:
        raise sheets[0].error(
            "no input-output table was found. A table has the same labels along a header row and down a label "
            "column, and under them a row called 'Output'"
        )
    if len(found) > 1:
        # Notes and lists of codes can repeat a label by chance, so only real tables compete.
        found = [pair for pair in found if pair[1].official or _is_table(pair[1])] or found[:1]
    names = [sheet.name for sheet, _ in found]
    sheet, axes = found[choose(sheets[0].file, names, year, "sheet") if len(found) > 1 else 0]
    if year is not None and axes.year not in (None, year):
        raise year_error(sheet.file, [axes.year], year)
    return assemble(sheet, axes)


def _is_table(axes: Axes) -> bool:
    return any(heading.is_(OUTPUT, VALUE_ADDED) for heading in (*axes.rows, *axes.columns))
