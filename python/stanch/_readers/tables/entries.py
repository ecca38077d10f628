"""The amounts in a table's accounts: each has a number for every node, and knows the cells that it came from."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._base.types import Floats
from ..._base.words import listed, plural
from ..sheet import Cell, Content
from ..vocabulary import Role
from .labels import is_numbering
from .panel import Line, Panel

MOST_RANGES = 3  # that are spelt out; more are given by their corners


@dataclass(frozen=True, eq=False)
class Area:
    """Some cells of a panel."""

    panel: Panel
    rows: Sequence[Line]
    columns: Sequence[Line]

    @property
    def values(self) -> Floats:
        return self.panel.take(self.rows, self.columns)

    @property
    def contents(self) -> np.typing.NDArray[np.uint8]:
        return self.panel.contents(self.rows, self.columns)

    @property
    def placeholders(self) -> int:
        return int(np.count_nonzero(self.contents == Content.PLACEHOLDER.value))

    @property
    def has_addresses(self) -> bool:
        return self.panel.origin.sheet.has_addresses and self.rows[0].cell is not None

    def __str__(self) -> str:
        if not self.has_addresses:
            return f"{_span(self.rows, 'row')} by {_span(self.columns, 'column')}"
        rows = _runs(row.cell.row for row in self.rows if row.cell)
        columns = _runs(column.at for column in self.columns)
        if len(rows) * len(columns) > MOST_RANGES:
            return f"{len(self.rows):,} by {len(self.columns):,} cells of {_range(rows, columns)}"
        return " and ".join(_range([down], [across]) for down in rows for across in columns)


def _span(lines: Sequence[Line], noun: str) -> str:
    return f"{plural(len(lines), noun)} ({lines[0]} to {lines[-1]})" if len(lines) > 1 else f"the {noun} {lines[0]}"


def _runs(places: Iterable[int]) -> list[list[int]]:
    steps = itertools.groupby(enumerate(sorted(places)), key=lambda pair: pair[1] - pair[0])
    return [[place for _, place in run] for _, run in steps]


def _range(rows: list[list[int]], columns: list[list[int]]) -> str:
    return f"{Cell(rows[0][0], columns[0][0])}:{Cell(rows[-1][-1], columns[-1][-1])}"


@dataclass(frozen=True, eq=False)
class Entry:
    """Most are one row. `line` is that row or column, if there is just one."""

    title: str
    area: Area
    values: Floats
    role: Role
    line: Line | None = None
    is_subtracted: bool = False

    @classmethod
    def of_row(cls, panel: Panel, row: Line, columns: Sequence[Line]) -> Entry:
        area = Area(panel, [row], columns)
        return cls(row.title, area, area.values[0], row.role, row)

    @classmethod
    def of_column(cls, panel: Panel, rows: Sequence[Line], column: Line) -> Entry:
        area = Area(panel, rows, [column])
        return cls(column.title, area, area.values[:, 0], column.role, column)

    @property
    def is_given(self) -> bool:
        return self.line is not None and self.line.given_role is not None

    @property
    def is_certain(self) -> bool:
        return self.line is not None and self.line.certain_role is self.role

    @property
    def names(self) -> Sequence[str]:
        return self.line.names if self.line else []

    @property
    def size(self) -> float:
        return float(np.abs(self.values).sum())

    def follows(self, other: Entry) -> bool:
        """In a file whose order means something."""
        panel = self.area.panel
        if self.line is None or other.line is None or panel is not other.area.panel:
            return False
        return panel.origin.is_ordered and self.line.at > other.line.at

    def subtracted(self) -> Entry:
        return replace(self, values=-self.values, is_subtracted=not self.is_subtracted)

    def as_option(self) -> str:
        """What names it in `output=` and the like."""
        if self.line and self.line.cell and self.area.has_addresses and len(self.area.rows) == 1:
            return f"{self.line.cell.row + 1} ({self.title})"
        return repr(str(self.line or self.title))


def entries_of(panel: Panel, rows: Sequence[Line], columns: Sequence[Line]) -> list[Entry]:
    """Of those `rows` that have amounts in these `columns`, and do not just number them."""
    entries = [Entry.of_row(panel, row, columns) for row in panel.with_numbers(rows, columns)]
    return [entry for entry in entries if entry.role is not Role.UNKNOWN or not is_numbering(entry.values)]


def total_of(entries: Iterable[Entry], size: int) -> Floats:
    return sum((entry.values for entry in entries), np.zeros(size))


def titles_of(entries: Iterable[Entry], most: int = 8) -> str:
    return listed((repr(entry.title) for entry in entries), most)
