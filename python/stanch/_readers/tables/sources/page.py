"""A whole sheet read as numbers, which shows where its labels stand."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...._base.memory import FLOAT_BYTES, require_memory
from ...._base.types import Integers, Mask
from ...sheet import Cell, Content, Figures, Sheet
from ..panel import is_figure

DATED = re.compile(r"(?P<year>(?:19|20)\d\d) +(?P<label>.+)", re.DOTALL)
FEWEST_DATED = 3  # headers of one year; fewer are codes that look like years
COPIES = 4  # of the numbers, on their way from a sheet to a network


class Page:
    """Its rows are the sheet's filled rows, numbered from 0 without gaps. Its columns are the sheet's."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.height = len(sheet.rows)
        self.width = int(np.sort(sheet.lengths)[-2])  # so that one cell far to the right costs nothing
        self.years: dict[int, int] = {}  # by column
        self._across: dict[int, list[str]] = {}
        size = COPIES * FLOAT_BYTES * self.height * self.width
        require_memory(size, f"a sheet of {self.height:,} rows and {self.width:,} columns", "aggregate it first")

    @cached_property
    def figures(self) -> Figures:
        """What is no number is 0."""
        figures = self.sheet.figures(self.sheet.rows, range(self.width))
        figures.values[figures.contents >= Content.PLACEHOLDER.value] = 0
        return figures

    @cached_property
    def is_figure(self) -> Mask:
        return is_figure(self.figures.contents)

    @cached_property
    def is_text(self) -> Mask:
        return self.figures.contents > Content.PLACEHOLDER.value

    @cached_property
    def has_figures(self) -> Mask:
        """For each row."""
        return np.asarray(self.is_figure.any(axis=1))

    def across(self, row: int) -> list[str]:
        if row not in self._across:
            cells = self.sheet.row(self.sheet.rows[row], self.width)
            self._across[row] = self._without_years(cells)
        return self._across[row]

    def _without_years(self, cells: list[str]) -> list[str]:
        """PxWeb puts the year before each header, as in `2020 Farming`. That goes to `years`."""
        dated = {at: found for at, cell in enumerate(cells) if (found := DATED.fullmatch(cell))}
        years = {found["year"] for found in dated.values()}
        if len(dated) < max(len(cells) / 2, FEWEST_DATED * len(years)):
            return cells
        self.years |= {at: int(found["year"]) for at, found in dated.items()}
        return [dated[at]["label"] if at in dated else cell for at, cell in enumerate(cells)]

    def down(self, column: int, rows: Sequence[int] | Integers) -> list[str]:
        return self.sheet.column(column, self.sheet.rows[np.asarray(rows, dtype=np.intp)])

    def cell(self, row: int, column: int) -> Cell:
        return Cell(int(self.sheet.rows[row]), int(column))

    def follows_a_gap(self, row: int) -> bool:
        return row > 0 and self.sheet.rows[row] > self.sheet.rows[row - 1] + 1
