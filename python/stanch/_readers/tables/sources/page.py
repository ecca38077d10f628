"""A whole sheet read as numbers, which shows where its labels stand."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...._base.memory import FLOAT_BYTES, require_memory
from ...._base.types import Integers, Mask
from ...sheet import Cell, Content, Figures, Sheet
from ..panel import is_figure

COPIES = 4  # of the numbers, on their way from a sheet to a network


class Page:
    """Its rows are the sheet's filled rows, numbered from 0 without gaps. Its columns are the sheet's."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.height = len(sheet.rows)
        self.width = int(np.sort(sheet.lengths)[-2])  # so that one cell far to the right costs nothing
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
            self._across[row] = self.sheet.row(self.sheet.rows[row], self.width)
        return self._across[row]

    def down(self, column: int, rows: Sequence[int] | Integers) -> list[str]:
        return self.sheet.column(column, self.sheet.rows[np.asarray(rows, dtype=np.intp)])

    def cell(self, row: int, column: int) -> Cell:
        return Cell(int(self.sheet.rows[row]), int(column))

    def follows_a_gap(self, row: int) -> bool:
        return row > 0 and self.sheet.rows[row] > self.sheet.rows[row - 1] + 1
