"""The OECD's inter-country tables: one header row and one label column, of `COUNTRY_SECTOR`."""

from __future__ import annotations

import re

from ..headings import Axes, Heading, Name
from ..sheet import Cell, Sheet
from ..years import year_in

LABEL = re.compile(r"([A-Za-z][A-Za-z0-9]{2})\s*_\s*(.+)")


def locate(sheet: Sheet, year: int | None) -> Axes | None:
    header = next((row for row in sheet.top if _is_header(sheet, row)), None)
    if header is None:
        return None
    across = sheet.row(header)
    start = _labelled(across)[0]
    body = sheet.below(header).tolist()
    down = sheet.column(start - 1, body)
    rows = [Heading.of_row(Cell(row, start - 1), split(label)) for row, label in zip(body, down, strict=True)]
    columns = [Heading.of_column(Cell(header, at), split(across[at])) for at in range(start, len(across))]
    return Axes("an OECD ICIO table", rows, columns, unit="US$ million", year=year_in(sheet.file))


def _labelled(cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if column and LABEL.fullmatch(cell)]


def _is_header(sheet: Sheet, row: int) -> bool:
    """It is mostly of such labels, and has households' final consumption."""
    cells = sheet.row(row)
    mostly_labels = len(_labelled(cells)) >= max(2, int(sheet.filled[row]) / 2)
    return mostly_labels and any("hfce" in cell.lower() for cell in cells)


def split(label: str, pattern: re.Pattern[str] = LABEL) -> Name:
    parts = pattern.fullmatch(label)
    return Name(parts[1], parts[2]) if parts else Name("", label)
