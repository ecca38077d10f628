"""What a layout says about a sheet, and what `assembly` makes of that before it reads a number."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .._base.labels import fold
from .sheet import Cell
from .vocabulary import plain


class Name(NamedTuple):
    region: str
    sector: str


@dataclass(frozen=True)
class Heading:
    """What the row or column `at` is called. `cell` is where that stands."""

    at: int
    cell: Cell
    region: str
    sector: str
    aliases: Sequence[str] = ()

    @classmethod
    def of_row(cls, cell: Cell, name: Name, aliases: Sequence[str] = ()) -> Heading:
        return cls(cell.row, cell, name.region, name.sector, aliases)

    @classmethod
    def of_column(cls, cell: Cell, name: Name) -> Heading:
        return cls(cell.column, cell, name.region, name.sector)

    @cached_property
    def key(self) -> Name:
        return Name(fold(self.region), fold(self.sector))

    @cached_property
    def _plain_names(self) -> list[str]:
        # Where regions and sectors have a column each, a bottom row may be named in either.
        return [plain(name) for name in (self.sector or self.region, *self.aliases)]

    def is_(self, *kinds: re.Pattern[str]) -> bool:
        return any(kind.fullmatch(name) for kind in kinds for name in self._plain_names)

    def __str__(self) -> str:
        label = ":".join(filter(None, (self.region, self.sector)))
        return label or next(filter(None, self.aliases), "")


@dataclass(frozen=True)
class Axes:
    """What a layout found on a sheet."""

    layout: str
    rows: Sequence[Heading]
    columns: Sequence[Heading]
    imports: Sequence[int] = ()  # rows of inputs from outside the table
    unit: str = ""
    year: int | None = None
    notes: Sequence[str] = ()
    official: bool = True  # and so always ends in a row of output


@dataclass(frozen=True)
class Outline:
    """The part that each row and column plays in the table."""

    nodes: list[Heading]  # their rows
    partners: list[Heading]  # their columns, in the same order
    extras: list[Heading]  # all other rows
    imports: list[int]
    value_added: Heading | None
    output: Heading  # a row, or else a column
    output_is_row: bool

    @property
    def columns(self) -> list[int]:
        return [partner.at for partner in self.partners]

    @property
    def bottom(self) -> list[Heading]:
        """The rows of value added and of output, where there are such."""
        rows = [self.value_added, self.output if self.output_is_row else None]
        return [row for row in rows if row is not None]

    @property
    def used_rows(self) -> list[int]:
        return [*(node.at for node in self.nodes), *self.imports, *(row.at for row in self.bottom)]
