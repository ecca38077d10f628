"""Any square block of flows whose rows and columns carry the same labels, in one level or as region and sector."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Callable

from .._labels import fold
from . import icio
from .blocks import Axes, Heading, is_reserved
from .files import year_in
from .sheet import Sheet

LABEL_COLUMNS = 12
NUMBER = re.compile(r"[-+−–—(]?[\d\s.,']*(e[-+]?\d+)?[%)]?")
UNIT = re.compile(r"\((?:in )?([^()]*\b(?:thousand|million|billion)s?\b[^()]*)\)", re.IGNORECASE)


def locate(sheet: Sheet, year: int | None) -> Axes | None:
    crossings = _crossings(sheet)
    if not crossings:
        return None
    header, column = crossings[0]
    outer = None
    for other in crossings[1:]:
        if other[0] != header and other[1] != column and _repeats(sheet, header, column):
            # Regions change more slowly down the rows than sectors do.
            (header, column), outer = sorted([(header, column), other], key=lambda at: -_changes(sheet, *at))
            break
    body, first = sheet.below(max(header, outer[0] if outer else 0)), max(column, outer[1] if outer else 0) + 1
    across, down = sheet.row(header), sheet.column(column, body)
    known = {fold(label) for label in down if label}
    start = next((at for at in range(first, len(across)) if fold(across[at]) in known), first)
    margin = [sheet.column(at, body) for at in range(start) if at != column]
    if outer:
        tops = [*sheet.row(outer[0]), *[""] * len(across)][first : len(across)]
        sides = [
            region if label else "" for region, label in zip(_filled(sheet.column(outer[1], body)), down, strict=True)
        ]
        row_names = list(zip(sides, down, strict=True))
        column_names = list(zip(_filled(tops), across[first:], strict=True))
    else:
        shared = [label for label in across[first:] if label and fold(label) in known and not is_reserved(label)]
        split = _splitter(shared)
        row_names, column_names = ([split(label) for label in labels] for labels in (down, across[first:]))
    rows = [
        Heading(at, (at, column), *row_names[k], [cells[k] for cells in margin]) for k, at in enumerate(body.tolist())
    ]
    columns = [Heading(at, (header, at), *name) for at, name in enumerate(column_names, first)]
    titles = " ".join(cell for row in sheet.top if row <= header for cell in sheet.row(row)[:start])
    unit = found[1] if (found := UNIT.search(titles)) else ""
    return Axes("a plain labelled table", rows, columns, unit=unit, year=year_in(sheet.name), official=False)


def _crossings(sheet: Sheet) -> list[tuple[int, int]]:
    """The (header row, label column) pairs that share labels, the likeliest first."""
    sides = [
        {fold(label): row for row, label in zip(sheet.rows.tolist(), sheet.column(column, sheet.rows), strict=True)}
        for column in range(min(LABEL_COLUMNS, sheet.lengths.max()))
    ]
    words, codes = {}, {}
    for header in sheet.top:
        labels = {fold(label): column for column, label in enumerate(sheet.row(header)) if label}
        distinct = len(labels) == sheet.filled[header]
        for column, side in enumerate(sides):
            shared = [x for x in labels.keys() & side.keys() if labels[x] > column and side[x] > header]
            if names := [label for label in shared if not NUMBER.fullmatch(label) and not is_reserved(label)]:
                words[header, column] = len(shared) if len(names) > 1 or len(shared) < 3 else len(names)
            if len(shared) > 1 and distinct and not any(NUMBER.fullmatch(x) and not x.strip("0.,") for x in shared):
                codes[header, column] = len(shared)
    # Amounts can coincide, so numbers count as labels only where they clearly make the first such crossing.
    leading = next((at for at, count in codes.items() if 2 * count > max(codes.values())), None)
    if leading and codes[leading] > 2 * max(words.values(), default=0):
        words[leading] = codes[leading]
    return sorted(words, key=lambda at: -words[at])


def _repeats(sheet: Sheet, header: int, column: int) -> bool:
    labels = [fold(label) for label in sheet.row(header)[column + 1 :] if label and not is_reserved(label)]
    down = [fold(label) for label in sheet.column(column, sheet.below(header)) if label]
    return any(labels.count(label) > 1 and down.count(label) > 1 for label in labels[:200])


def _changes(sheet: Sheet, header: int, column: int) -> int:
    across = {fold(label) for label in sheet.row(header)}
    labels = [fold(label) for label in _filled(sheet.column(column, sheet.below(header)))]
    return len(list(itertools.groupby(label for label in labels if label in across)))


def _filled(labels: list[str]) -> list[str]:
    """A merged cell holds its label once, at its start."""
    last = ""
    return [last := label or last for label in labels]


def _splitter(labels: list[str]) -> Callable[[str], tuple[str, str]]:
    """Labels such as `DEU:C29` or `DEU_C29` hold a region and a sector, if all are of that form."""
    for pattern in (re.compile(r"(.+?)\s*:\s*(.+)"), icio.LABEL):
        parts = [part for label in labels if (part := pattern.fullmatch(label))]
        if len(parts) == len(labels) and (pattern is not icio.LABEL or len({p[2] for p in parts}) < len(parts)):
            return functools.partial(icio.split, pattern=pattern)
    return lambda label: ("", label)
