"""The OECD's inter-country tables: one header row and one label column, of `COUNTRY_SECTOR`."""

from __future__ import annotations

import re

from .blocks import Axes, Heading
from .files import year_in
from .sheet import Sheet

LABEL = re.compile(r"([A-Za-z][A-Za-z0-9]{2})\s*_\s*(.+)")


def locate(sheet: Sheet, year: int | None) -> Axes | None:
    for header in sheet.top:
        cells = sheet.row(header)
        labelled = [column for column, cell in enumerate(cells) if column and LABEL.fullmatch(cell)]
        if len(labelled) >= max(2, sheet.filled[header] / 2) and any("hfce" in cell.lower() for cell in cells):
            break
    else:
        return None
    body, column = sheet.below(header), labelled[0] - 1
    labels = zip(body.tolist(), sheet.column(column, body), strict=True)
    rows = [Heading(at, (at, column), *split(label)) for at, label in labels]
    columns = [Heading(at, (header, at), *split(cells[at])) for at in range(labelled[0], len(cells))]
    return Axes("an OECD ICIO table", rows, columns, unit="US$ million", year=year_in(sheet.file))


def split(label: str, pattern: re.Pattern[str] = LABEL) -> tuple[str, str]:
    parts = pattern.fullmatch(label)
    return (parts[1], parts[2]) if parts else ("", label)
