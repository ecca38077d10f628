"""What the text above a table says of it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from ... import vocabulary
from ...sheet import Cell, Sheet
from ...years import year_in
from ..origin import Origin, Picks
from .crossings import FIRST
from .page import Page

FEW = 4  # cells of a row that is a title and no header
MOST_TO_THE_LEFT = 8  # columns from a title to the numbers of its table
LONGEST_UNIT = 40
IN_BRACKETS = re.compile(r"\((?:in )?([^()]*\b(?:thousand|million|billion)s?\b[^()]*)\)", re.IGNORECASE)
BETWEEN_PHRASES = re.compile(r"[():;\n]|, | [-–] ")
LEAD_IN = re.compile(r"^.*\b(?:in|en|em)\b", re.IGNORECASE)
SHORT_UNIT = re.compile(r"[$£€] ?(m|bn)")


def origin_of(page: Page, rows: range, columns: range, first_label: Cell) -> Origin:
    """Of the table that has these `rows` for its titles and headers, and its numbers in these `columns`."""
    titles = [title for row in rows for title in _titles_in(page, row, columns, first_label)]
    sheet = page.sheet
    year = page.years.get(columns.start)
    return Origin(
        sheet,
        Picks(sheet.name, year=year),
        titles=titles,
        year=year or year_in(sheet.name),
        unit=unit_in(titles),
        corner=str(page.cell(min(rows.stop, page.height - 1), columns.start)),
    )


def _titles_in(page: Page, row: int, columns: range, first_label: Cell) -> list[str]:
    """Of a row of headers, only what stands before them."""
    cells = page.across(row)[: columns.stop]
    over_the_numbers = sum(map(bool, cells[columns.start :]))
    is_title = page.sheet.rows[row] < first_label.row and over_the_numbers <= min(FEW, len(columns) // 3)
    start = max(0, columns.start - MOST_TO_THE_LEFT)
    return list(filter(None, cells[start : None if is_title else first_label.column]))


def at_the_top(sheet: Sheet) -> list[str]:
    """The titles of a sheet that has not been searched for tables."""
    rows = [row for row in sheet.top[:FIRST] if sheet.filled[row] <= FEW]
    return [cell for row in rows for cell in sheet.row(row) if cell]


def unit_in(titles: Sequence[str]) -> str:
    if found := IN_BRACKETS.search(" ".join(titles)):
        return found[1]
    for title in titles:
        for phrase in BETWEEN_PHRASES.split(unicodedata.normalize("NFKC", title)):
            unit = LEAD_IN.sub("", phrase).strip()
            if len(unit) <= LONGEST_UNIT and (vocabulary.mentions("amounts", unit) or SHORT_UNIT.fullmatch(unit)):
                return unit
    return ""
