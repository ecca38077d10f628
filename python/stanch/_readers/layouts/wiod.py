"""The layouts of the World Input-Output Database."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.labels import fold
from ..._base.types import Integers
from ..headings import Axes, Heading, Name
from ..sheet import Cell, Sheet
from ..years import YEARS, year_error, year_in

UNIT = "US$ million"
_CODES = """
    A01 A02 A03 B C10-C12 C13-C15 C16 C17 C18 C19 C20 C21 C22 C23 C24 C25 C26 C27 C28 C29 C30 C31_C32 C33 D35 E36
    E37-E39 F G45 G46 G47 H49 H50 H51 H52 H53 I J58 J59_J60 J61 J62_J63 K64 K65 K66 L68 M69_M70 M71 M72 M73 M74_M75
    N O84 P85 Q R_S T U
"""
SECTORS = {str(number): code for number, code in enumerate(_CODES.split(), 1)}  # of release 2016
LEVELS = 4  # code, description, country and number
UNNUMBERED = LEVELS + 1  # cells of the row of numbers that may be something else


class Header(NamedTuple):
    row: int
    columns: dict[str, int]  # by the text of their cells, in lower case


class Year(NamedTuple):
    rows: Integers
    number: int | None


def workbook(sheet: Sheet, year: int | None) -> Axes | None:
    """Releases 2013 and 2016: code, description, country and number, down four rows and across four columns."""
    corner = _first_number(sheet)
    if corner is None:
        return None
    *_, code_row, _description_row, country_row = (row for row in sheet.top if row < corner.row)
    width = sheet.lengths[corner.row]
    codes = sheet.row(code_row, width)
    countries = sheet.row(country_row, width)
    columns = [
        Heading.of_column(Cell(code_row, at), Name(countries[at], codes[at])) for at in range(corner.column, width)
    ]
    code, description, country, _ = range(corner.column - LEVELS, corner.column)
    body = sheet.below(corner.row)
    rows = _rows(sheet, body, code, description, regions=sheet.column(country, body))
    release = 2013 if any(row.key.sector == "atb" for row in rows) else 2016
    named = year_in(sheet.name) or year_in(sheet.file)
    return Axes(f"a WIOD {release} world table", rows, columns, unit=UNIT, year=named)


def _first_number(sheet: Sheet) -> Cell | None:
    """Where `c1` stands, in a row of such numbers with room for the other levels above it and to its left."""
    for row in sheet.top[LEVELS - 1 :]:
        numbered = [column for column, cell in enumerate(sheet.row(row)) if re.fullmatch(r"[cC]\d+", cell)]
        if len(numbered) >= max(2, sheet.filled[row] - UNNUMBERED) and numbered[0] >= LEVELS:
            return Cell(row, numbered[0])
    return None


def frame(sheet: Sheet, year: int | None) -> Axes | None:
    """Release 2016 for R and Stata: a column such as `AUS1` or `vAUS1` is the country's row of that `RNr`."""
    header = _header(sheet, "industrycode", "country", "rnr")
    if header is None:
        return None
    at = header.columns
    body, year = _of_year(sheet, header, year)
    code = at["industrycode"]
    rows = _rows(sheet, body, code, at.get("industrydescription", code), regions=sheet.column(at["country"], body))
    numbered_rows = list(zip(sheet.column(at["rnr"], body), rows, strict=True))
    sectors = {number: row.sector for number, row in numbered_rows if row.region}
    notes = []
    if len(set(sectors.values())) < len(sectors) and sectors.keys() <= SECTORS.keys():
        sectors = SECTORS
        rows = [replace(row, sector=sectors[number]) if row.region else row for number, row in numbered_rows]
        notes.append("IndustryCode does not tell the sectors apart, so they are named by RNr.")
    columns = []
    for column, cell in enumerate(sheet.row(header.row)):
        if parts := re.fullmatch(r"[vV]?([A-Za-z]{3})(\d+)", cell):
            country, number = parts.groups()
            columns.append(Heading.of_column(Cell(header.row, column), Name(country, sectors.get(number, ""))))
    return Axes("a WIOD 2016 world table", rows, columns, unit=UNIT, year=year, notes=notes)


def national(sheet: Sheet, year: int | None) -> Axes | None:
    """One country, year under year, with its domestic and its imported inputs in separate rows."""
    header = _header(sheet, "year", "code", "origin")
    if header is None:
        return None
    at = header.columns
    body, year = _of_year(sheet, header, year)
    named = re.match(r"([a-z]{3})_niot", sheet.file, re.IGNORECASE)
    country = named[1].upper() if named else ""
    origins = np.array([fold(origin) for origin in sheet.column(at["origin"], body)])
    imported = origins == "imports"
    regions = [country if origin == "domestic" else "" for origin in origins[~imported]]
    rows = _rows(sheet, body[~imported], at["code"], at.get("description", at["code"]), regions)
    columns = [
        Heading.of_column(Cell(header.row, column), Name(country, code))
        for column, code in enumerate(sheet.row(header.row))
        if column > at["origin"]
    ]
    return Axes("a WIOD national table", rows, columns, imports=body[imported].tolist(), unit=UNIT, year=year)


def _rows(sheet: Sheet, body: Integers, code: int, description: int, regions: list[str]) -> list[Heading]:
    cells = zip(body.tolist(), regions, sheet.column(code, body), sheet.column(description, body), strict=True)
    return [
        Heading.of_row(Cell(row, code), Name("" if fold(region) == "tot" else region, sector), aliases=[words])
        for row, region, sector, words in cells
    ]


def _header(sheet: Sheet, *names: str) -> Header | None:
    """The first row that has all `names`."""
    for row in sheet.top:
        columns = {cell.casefold(): column for column, cell in enumerate(sheet.row(row))}
        if columns.keys() >= set(names):
            return Header(row, columns)
    return None


def _of_year(sheet: Sheet, header: Header, wanted: int | None) -> Year:
    """The wanted year, or the only one."""
    body = sheet.below(header.row)
    if "year" not in header.columns:
        return Year(body, year_in(sheet.file))
    years = np.nan_to_num(sheet.numbers(body, [header.columns["year"]], strict=False)[:, 0])
    known = [int(found) for found in np.unique(years) if YEARS[0] <= found <= YEARS[-1]]
    if not known:
        return Year(body, None)
    year = known[0] if wanted is None and len(known) == 1 else wanted
    if year not in known:
        raise year_error(sheet.file, known, wanted)
    return Year(body[years == year], year)
