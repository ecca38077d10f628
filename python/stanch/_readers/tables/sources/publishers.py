"""What a few publishers' files do not say themselves: their unit, their year, and that they end in a row of output."""

from __future__ import annotations

import re
from dataclasses import replace

from ...._base.about import Note
from ...._base.labels import fold
from ...years import year_in
from ..labels import whole_key
from ..origin import Origin, Picks
from ..panel import Line, Panel
from .axes import Axis
from .page import Page
from .splits import split_by_year_and_place

UNIT = "US$ million"
_CODES = """
    A01 A02 A03 B C10-C12 C13-C15 C16 C17 C18 C19 C20 C21 C22 C23 C24 C25 C26 C27 C28 C29 C30 C31_C32 C33 D35 E36
    E37-E39 F G45 G46 G47 H49 H50 H51 H52 H53 I J58 J59_J60 J61 J62_J63 K64 K65 K66 L68 M69_M70 M71 M72 M73 M74_M75
    N O84 P85 Q R_S T U
"""
WIOD_SECTORS = {str(number): code for number, code in enumerate(_CODES.split(), 1)}  # of release 2016
WIOD_LEVELS = 3  # besides the country: code, description and number
BY_NUMBER = Note("IndustryCode does not tell the sectors apart, so they are named by RNr.")


def recognised(panel: Panel) -> Panel:
    """The same, with what its layout tells."""
    if not (panel.rows and panel.columns):
        return panel
    if _is_wiod_workbook(panel):
        release = 2013 if any(fold(row.label) == "atb" for row in panel.rows) else 2016
        return _published(_with_countries(panel), f"a WIOD {release} world table")
    if {"code", "origin"} <= set(map(fold, panel.origin.titles)) and panel.origin.picks.year:
        return _published(_in_the_country_of_its_file(panel), "a WIOD national table")
    if panel.columns[0].region and any("hfce" in str(column).casefold() for column in panel.columns):
        return _published(panel, "an OECD ICIO table")
    return panel


def _published(panel: Panel, layout: str) -> Panel:
    year = panel.origin.year or year_in(panel.origin.sheet.file)
    return replace(panel, origin=replace(panel.origin, layout=layout, unit=UNIT, year=year, is_official=True))


def _is_wiod_workbook(panel: Panel) -> bool:
    """Its last header numbers the columns `c1`, `c2` and so on."""
    first = panel.columns[:2]
    return all(len(line.texts) >= WIOD_LEVELS and re.fullmatch(r"[cC]\d+", line.texts[-1]) for line in first)


def _with_countries(panel: Panel) -> Panel:
    """A cut of one country has no label twice, so its country was taken for just another level."""
    if panel.rows[0].region or len(panel.rows[0].texts) <= WIOD_LEVELS:
        return panel

    def in_its_country(line: Line) -> Line:
        *names, country, _number = line.texts
        return replace(line, region="" if fold(country) == "tot" else country, texts=names)

    return replace(panel, rows=list(map(in_its_country, panel.rows)), columns=list(map(in_its_country, panel.columns)))


def _in_the_country_of_its_file(panel: Panel) -> Panel:
    named = re.match(r"([a-z]{3})_niot", panel.origin.sheet.file, re.IGNORECASE)
    return replace(panel, origin=replace(panel.origin, region=named[1].upper())) if named else panel


def wiod_frame(page: Page) -> list[Panel]:
    """Release 2016 for R and Stata: a column such as `AUS1` or `vAUS1` is the country's row of that `RNr`."""
    headers = {row: [cell.casefold() for cell in page.across(row)] for row in range(min(page.height, WIOD_LEVELS))}
    header = next((row for row, names in headers.items() if {"industrycode", "country", "rnr"} <= set(names)), None)
    if header is None:
        return []
    at = {name: column for column, name in enumerate(headers[header])}
    rows = range(header + 1, page.height)
    wanted = [at[name] for name in ("industrycode", "industrydescription", "country", "rnr", "year") if name in at]
    levels = {column: page.down(column, rows) for column in wanted}
    cells = [page.cell(row, at["industrycode"]) for row in rows]
    down = Axis(rows, cells, levels, main=at["industrycode"], region=at["country"])
    origin = Origin(page.sheet, Picks(page.sheet.name))
    parts = split_by_year_and_place(page, down, range(header + 1), origin)
    return [_wiod_frame_of_one_year(page, header, part, at["rnr"], origin) for part, origin in parts]


def _wiod_frame_of_one_year(page: Page, header: int, down: Axis, number_column: int, origin: Origin) -> Panel:
    numbered = list(zip(down.levels[number_column], down.lines(whole_key, None), strict=True))
    sectors = {number: row.label for number, row in numbered if row.region}
    if len(set(sectors.values())) < len(sectors) and sectors.keys() <= WIOD_SECTORS.keys():
        sectors = WIOD_SECTORS
        origin = replace(origin, notes=[BY_NUMBER])

    def named(line: Line, number: str) -> Line:
        sector = sectors.get(number, "")
        return replace(line, label=sector, sector_key=whole_key(sector))

    rows = [named(row, number) if row.region else row for number, row in numbered]
    columns = []
    for column, cell in enumerate(page.across(header)):
        if parts := re.fullmatch(r"[vV]?([A-Za-z]{3})(\d+)", cell):
            columns.append(named(Line(column, "", region=parts[1], cell=page.cell(header, column)), parts[2]))
    return _published(Panel(origin, page.figures, rows, columns), "a WIOD 2016 world table")
