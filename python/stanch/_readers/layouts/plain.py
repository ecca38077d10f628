"""Any square block of flows whose rows and columns carry the same labels, in one level or as region and sector.

A *crossing* is the cell where a header row meets a label column that shares labels with it.
"""

from __future__ import annotations

import itertools
import re
from typing import NamedTuple

from ..._base.labels import fold
from ..headings import Axes, Heading, Name
from ..sheet import Cell, Sheet
from ..vocabulary import is_reserved
from ..years import year_in
from . import icio

LABEL_COLUMNS = 12  # labels are looked for in this many columns from the left
REPEATS_WITHIN = 200  # labels: in a table of two levels, one comes again before that
NUMBER = re.compile(r"[-+−–—(]?[\d\s.,']*(e[-+]?\d+)?[%)]?")
UNIT = re.compile(r"\((?:in )?([^()]*\b(?:thousand|million|billion)s?\b[^()]*)\)", re.IGNORECASE)
WITH_COLON = re.compile(r"(.+?)\s*:\s*(.+)")


class Crossings(NamedTuple):
    sectors: Cell
    regions: Cell | None


def locate(sheet: Sheet, year: int | None) -> Axes | None:
    levels = _levels(sheet)
    if levels is None:
        return None
    header, label_column = levels.sectors
    corner = levels.regions or levels.sectors
    body = sheet.below(max(header, corner.row)).tolist()
    first = max(label_column, corner.column) + 1
    across = sheet.row(header)[first:]
    down = sheet.column(label_column, body)
    known = {fold(label) for label in down if label}

    if levels.regions is None:
        shared = [label for label in across if label and fold(label) in known and not is_reserved(label)]
        pattern = _two_part_pattern(shared)
        row_names = [_name(label, pattern) for label in down]
        column_names = [_name(label, pattern) for label in across]
    else:
        regions_down = _filled(sheet.column(levels.regions.column, body))
        regions_across = _filled(sheet.row(levels.regions.row, first + len(across))[first:])
        row_names = [Name(region if label else "", label) for region, label in zip(regions_down, down, strict=True)]
        column_names = list(map(Name, regions_across, across))

    block_start = next((at for at, label in enumerate(across, first) if fold(label) in known), first)
    margin = [sheet.column(at, body) for at in range(block_start) if at != label_column]
    rows = [
        Heading.of_row(Cell(row, label_column), row_names[place], aliases=[cells[place] for cells in margin])
        for place, row in enumerate(body)
    ]
    columns = [Heading.of_column(Cell(header, at), name) for at, name in enumerate(column_names, first)]
    unit = _unit(sheet, Cell(header, block_start))
    return Axes("a plain labelled table", rows, columns, unit=unit, year=year_in(sheet.name), official=False)


def _levels(sheet: Sheet) -> Crossings | None:
    crossings = _crossings(sheet)
    if not crossings:
        return None
    likeliest, *others = crossings
    apart = [other for other in others if other.row != likeliest.row and other.column != likeliest.column]
    if not apart or not _repeats(sheet, likeliest):
        return Crossings(likeliest, None)
    # Regions change more slowly down the rows than sectors do.
    sectors, regions = sorted([likeliest, apart[0]], key=lambda crossing: -_changes(sheet, crossing))
    return Crossings(sectors, regions)


def _crossings(sheet: Sheet) -> list[Cell]:
    """The likeliest first."""
    sides = [_last_rows(sheet, column) for column in range(min(LABEL_COLUMNS, sheet.lengths.max()))]
    words: dict[Cell, int] = {}
    codes: dict[Cell, int] = {}
    for header in sheet.top:
        columns = {fold(label): column for column, label in enumerate(sheet.row(header)) if label}
        all_differ = len(columns) == sheet.filled[header]
        for column, rows in enumerate(sides):
            shared = [label for label in columns.keys() & rows if columns[label] > column and rows[label] > header]
            if count := _count_as_words(shared):
                words[Cell(header, column)] = count
            if len(shared) > 1 and all_differ and not any(map(_is_zero, shared)):
                codes[Cell(header, column)] = len(shared)
    # Amounts can coincide, so numbers count as labels only where they clearly make the first such crossing.
    leading = next((crossing for crossing, count in codes.items() if 2 * count > max(codes.values())), None)
    if leading and codes[leading] > 2 * max(words.values(), default=0):
        words[leading] = codes[leading]
    return sorted(words, key=lambda crossing: -words[crossing])


def _last_rows(sheet: Sheet, column: int) -> dict[str, int]:
    """Where each text last stands in a column."""
    return dict(zip(map(fold, sheet.column(column, sheet.rows)), sheet.rows.tolist(), strict=True))


def _count_as_words(shared: list[str]) -> int:
    """All shared labels count if some are words, unless one word stands alone among several numbers."""
    words = sum(not NUMBER.fullmatch(label) and not is_reserved(label) for label in shared)
    return len(shared) if words > 1 or (words == 1 and len(shared) < 3) else words


def _is_zero(label: str) -> bool:
    return bool(NUMBER.fullmatch(label)) and not label.strip("0.,")


def _repeats(sheet: Sheet, crossing: Cell) -> bool:
    """Whether some label comes more than once on both axes."""
    across = sheet.row(crossing.row)[crossing.column + 1 :]
    across = [fold(label) for label in across if label and not is_reserved(label)]
    down = [fold(label) for label in sheet.column(crossing.column, sheet.below(crossing.row)) if label]
    return any(across.count(label) > 1 and down.count(label) > 1 for label in across[:REPEATS_WITHIN])


def _changes(sheet: Sheet, crossing: Cell) -> int:
    across = {fold(label) for label in sheet.row(crossing.row)}
    down = [fold(label) for label in _filled(sheet.column(crossing.column, sheet.below(crossing.row)))]
    return len(list(itertools.groupby(label for label in down if label in across)))


def _filled(labels: list[str]) -> list[str]:
    """A merged cell holds its label once, at its start."""
    filled = []
    last = ""
    for label in labels:
        last = label or last
        filled.append(last)
    return filled


def _two_part_pattern(labels: list[str]) -> re.Pattern[str] | None:
    """Labels such as `DEU:C29` hold a region and a sector if all are so; with `_`, only if a sector comes again."""
    if all(WITH_COLON.fullmatch(label) for label in labels):
        return WITH_COLON
    names = [icio.split(label) for label in labels]
    if all(name.region for name in names) and len({name.sector for name in names}) < len(names):
        return icio.LABEL
    return None


def _name(label: str, pattern: re.Pattern[str] | None) -> Name:
    return Name("", label) if pattern is None else icio.split(label, pattern)


def _unit(sheet: Sheet, first_label: Cell) -> str:
    """From the titles above the block and to its left."""
    rows = [row for row in sheet.top if row <= first_label.row]
    titles = " ".join(cell for row in rows for cell in sheet.row(row)[: first_label.column])
    found = UNIT.search(titles)
    return found[1] if found else ""
