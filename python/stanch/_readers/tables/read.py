"""`read_table`"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ..._base.about import Note
from ..._base.errors import InputError
from ..._base.labels import fold
from ..._base.paths import as_path
from ..._base.types import FilePath
from ..._base.words import listed
from ..._tables.table import Table
from ..files import Options, asked_for, open_sheets, shown_first
from ..sheet import Decimal, Sheet
from ..years import year_in
from .assembly import assemble
from .choice import chosen
from .kinds import NoTable, NotAskedFor
from .outcomes import Outcome, Reader, outcomes_of
from .panel import Panel
from .reading import reading_of
from .request import Request, RowName, RowNames, conditions, option, row_name, row_names
from .sources import panels_by_position, panels_of
from .supply import reading_with_supply


def read_table(
    path: FilePath,
    *,
    year: int | None = None,
    sheet: str | None = None,
    member: str | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    region: str | None = None,
    block: str | None = None,
    where: Mapping[str, object] | None = None,
    output: RowName | None = None,
    value_added: RowNames | None = None,
    imports: RowNames | None = None,
    supply: FilePath | None = None,
    merge_regions: bool = True,
) -> Table:
    """Read an input-output table as its office published it. `table.notes` says which cells became what.

    The table is found by its accounts: in a workbook, a CSV file, a file with one row a cell, a file of R or Stata,
    or a folder of pymrio or EXIOBASE, also inside a zip. The other arguments are needed only when an error asks for
    them. A row is named by its label, by a pattern such as `IMP_*`, or by its number in the spreadsheet.

    Args:
        path: The file.
        year: Which year, where the file holds several.
        sheet: Which sheet, where several hold a table.
        member: Which file of a zip; a part of its name will do.
        decimal: "." or ",", where the numbers leave it open.
        encoding: Of a text file that is neither Unicode nor Windows-1252.
        region: Which country, where the file holds several.
        block: Which table of a sheet, by its first cell, such as "C12".
        where: Which table of a file with one row a cell, such as `{"unit": "MIO_EUR"}`.
        output: The row of output.
        value_added: The row of value added, or several to add up.
        imports: The rows of imported inputs; an empty list if there are none.
        supply: The supply or make table, if `path` is a use table: its file, or its sheet in the same workbook.
        merge_regions: False keeps ICIO's `CN1`, `CN2`, `MX1` and `MX2` apart from China and Mexico.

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
    request = Request(
        region=region,
        block=block,
        where=conditions(where),
        output=None if output is None else row_name("output", output),
        value_added=row_names("value_added", value_added),
        imports=row_names("imports", imports),
        supply=supply,
        merge_regions=merge_regions,
    )
    try:
        return table_of(open_sheets(path, options), options, request)
    except (NoTable, NotAskedFor) as refusal:
        raise InputError(str(refusal)) from None  # so that a traceback names the public class


def table_of(sheets: list[Sheet], options: Options, request: Request) -> Table:
    request = replace(request, year=options.year, sheet=options.sheet)
    first_sheet = asked_for(sheets, options.sheet)[0]
    read: Reader = reading_of
    if request.supply is not None:
        read = partial(reading_with_supply, _supply_tables(request.supply, sheets, options, request))
    # To ask for the year that a hidden sheet is named for is to ask for that sheet.
    in_turn = sorted(shown_first(sheets), key=lambda alike: not _names_year(alike, request.year))
    outcomes: list[Outcome] = []
    while in_turn and not any(outcome.is_meant_as_a_table for outcome in outcomes):
        outcomes += outcomes_of(in_turn.pop(0), request, read)
    reading, notes = chosen(outcomes, request, first_sheet)
    if hidden := [repr(sheet.name) for alike in in_turn for sheet in alike if sheet.is_hidden]:
        notes.append(Note(f"Hidden sheets, which {option('sheet')} would open, were not searched: {listed(hidden)}."))
    return assemble(reading, notes, sheets, request)


def _names_year(sheets: list[Sheet], year: int | None) -> bool:
    return year is not None and any(year_in(sheet.name) == year for sheet in sheets)


def _supply_tables(supply: FilePath, use_sheets: list[Sheet], options: Options, request: Request) -> list[Panel]:
    """Whatever may be one, in that file or on that sheet of the use table's workbook."""
    sheets = [sheet for sheet in use_sheets if sheet.name and fold(sheet.name) == fold(supply)]
    if not sheets or as_path(supply).exists():
        sheets = open_sheets(supply, replace(options, sheet=None, member=None))
    panels = [*panels_of(sheets, replace(request, sheet=None, where={})), *panels_by_position(sheets)]
    if not panels:
        raise sheets[0].error("no supply or make table was found; it needs labelled rows and columns of numbers")
    return panels
