"""What the text above a table says of it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from ... import vocabulary
from ...sheet import Cell
from ...years import year_in
from ..origin import Origin, Picks
from .page import Page

FEW = 4  # cells of a row that is a title and no header
LONGEST_UNIT = 40
IN_BRACKETS = re.compile(r"\((?:in )?([^()]*\b(?:thousand|million|billion)s?\b[^()]*)\)", re.IGNORECASE)
LEAD_IN = re.compile(r"^(.*[:\uff1a]|.*\b(?:in|en|em)\b)\s*", re.IGNORECASE)


def origin_of(page: Page, rows: range, columns: range, first_label: Cell) -> Origin:
    """Of the table that has these `rows` for its titles and headers, and its numbers in these `columns`."""
    titles = []
    for row in rows:
        cells = page.across(row)[: columns.stop]
        is_title = page.sheet.rows[row] < first_label.row and sum(map(bool, cells[columns.start :])) <= min(
            FEW, len(columns) // 3
        )
        own = cells if is_title else cells[: first_label.column]
        titles += [cell for cell in own[max(0, columns.start - 2 * FEW) :] if cell]
    sheet = page.sheet
    corner = str(page.cell(min(rows.stop, page.height - 1), columns.start))
    return Origin(
        sheet, Picks(sheet.name), titles=titles, year=year_in(sheet.name), unit=unit_in(titles), corner=corner
    )


def unit_in(titles: Sequence[str]) -> str:
    if found := IN_BRACKETS.search(" ".join(titles)):
        return found[1]
    for title in titles:
        parts = [*re.findall(r"\(([^()]*)\)", unicodedata.normalize("NFKC", title)), title.rpartition("),")[2]]
        for part in parts:
            unit = LEAD_IN.sub("", part).strip()
            if len(unit) <= LONGEST_UNIT and vocabulary.mentions("amounts", unit):
                return unit
    return ""
