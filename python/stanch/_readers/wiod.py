"""The layouts of the World Input-Output Database."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from .._labels import fold
from .blocks import Axes, Heading
from .files import year_error, year_in
from .sheet import Sheet

UNIT = "US$ million"
_CODES = """
    A01 A02 A03 B C10-C12 C13-C15 C16 C17 C18 C19 C20 C21 C22 C23 C24 C25 C26 C27 C28 C29 C30 C31_C32 C33 D35 E36
    E37-E39 F G45 G46 G47 H49 H50 H51 H52 H53 I J58 J59_J60 J61 J62_J63 K64 K65 K66 L68 M69_M70 M71 M72 M73 M74_M75
    N O84 P85 Q R_S T U
"""
SECTORS = {str(number): code for number, code in enumerate(_CODES.split(), 1)}  # of release 2016


def workbook(sheet: Sheet, year: int | None) -> Axes | None:
    """Releases 2013 and 2016: code, description, country and number, down four rows and across four columns."""
    top = sheet.top
    for position, numbers in enumerate(top[3:], 3):
        cells = sheet.row(numbers)
        numbered = [column for column, cell in enumerate(cells) if re.fullmatch(r"[cC]\d+", cell)]
        if len(numbered) >= max(2, sheet.filled[numbers] - 5) and (first := numbered[0]) >= 4:
            header = top[position - 3]
            break
    else:
        return None
    codes, countries = ([*sheet.row(row), *[""] * len(cells)] for row in (header, top[position - 1]))
    columns = [Heading(at, (header, at), countries[at], codes[at]) for at in range(first, len(cells))]
    body = sheet.below(numbers)
    rows = _rows(sheet, body, code=first - 4, description=first - 3, regions=sheet.column(first - 2, body))
    release = 2013 if any(fold(row.sector) == "atb" for row in rows) else 2016
    named = year_in(sheet.name) or year_in(sheet.file)
    return Axes(f"a WIOD {release} world table", rows, columns, unit=UNIT, year=named)


def frame(sheet: Sheet, year: int | None) -> Axes | None:
    """Release 2016 for R and Stata: a column such as `AUS1` or `vAUS1` is the country's row of that `RNr`."""
    found = _header(sheet, "industrycode", "country", "rnr")
    if found is None:
        return None
    header, at = found
    body, year = _of_year(sheet, header, at.get("year"), year)
    regions = sheet.column(at["country"], body)
    rows = _rows(sheet, body, at["industrycode"], at.get("industrydescription", at["industrycode"]), regions)
    numbers, notes = sheet.column(at["rnr"], body), []
    codes = {number: row.sector for number, row in zip(numbers, rows, strict=True) if row.region}
    if len(set(codes.values())) < len(codes) and codes.keys() <= SECTORS.keys():
        codes, notes = SECTORS, ["IndustryCode does not tell the sectors apart, so they are named by RNr."]
        rows = [replace(row, sector=codes[k]) if row.region else row for k, row in zip(numbers, rows, strict=True)]
    names = enumerate(re.fullmatch(r"[vV]?([A-Za-z]{3})(\d+)", cell) for cell in sheet.row(header))
    columns = [Heading(k, (header, k), name[1], codes.get(name[2], "")) for k, name in names if name]
    return Axes("a WIOD 2016 world table", rows, columns, unit=UNIT, year=year, notes=notes)


def national(sheet: Sheet, year: int | None) -> Axes | None:
    """One country, year under year, with its domestic and its imported inputs in separate rows."""
    found = _header(sheet, "year", "code", "origin")
    if found is None:
        return None
    header, at = found
    body, year = _of_year(sheet, header, at["year"], year)
    country = named[1].upper() if (named := re.match(r"([a-z]{3})_niot", sheet.file, re.IGNORECASE)) else ""
    origins = np.array([fold(origin) for origin in sheet.column(at["origin"], body)])
    imported = origins == "imports"
    regions = [country if origin == "domestic" else "" for origin in origins[~imported]]
    rows = _rows(sheet, body[~imported], at["code"], at.get("description", at["code"]), regions)
    columns = [Heading(k, (header, k), country, code) for k, code in enumerate(sheet.row(header)) if k > at["origin"]]
    return Axes("a WIOD national table", rows, columns, body[imported].tolist(), UNIT, year)


def _rows(sheet: Sheet, body: Any, code: int, description: int, regions: list[str]) -> list[Heading]:
    cells = zip(body.tolist(), regions, sheet.column(code, body), sheet.column(description, body), strict=True)
    return [
        Heading(at, (at, code), "" if fold(region) == "tot" else region, sector, [name])
        for at, region, sector, name in cells
    ]


def _header(sheet: Sheet, *names: str) -> tuple[int, dict[str, int]] | None:
    """The first row that has all `names`, and the column of each of its cells."""
    for row in sheet.top:
        columns = {cell.casefold(): column for column, cell in enumerate(sheet.row(row))}
        if columns.keys() >= set(names):
            return row, columns
    return None


def _of_year(sheet: Sheet, header: int, column: int | None, year: int | None) -> tuple[Any, int | None]:
    """The rows of the wanted year, or of the only one."""
    body = sheet.below(header)
    if column is None:
        return body, year_in(sheet.file)
    years = np.nan_to_num(sheet.numbers(body, [column], strict=False)[:, 0])
    known = [int(found) for found in np.unique(years) if 1000 <= found <= 9999]
    if not known:
        return body, None
    if (year is None and len(known) > 1) or (year is not None and year not in known):
        raise year_error(sheet.file, known, year)
    return body[years == (year or known[0])], year or known[0]
