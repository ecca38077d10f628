"""A rectangle of numbers with labelled rows and columns. Every kind of file becomes that before it is understood."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats, Mask
from ..._tables.closure import rounding_of
from .. import vocabulary
from ..sheet import Cell, Content, Figures
from ..vocabulary import REMEMBERED, Role
from .labels import parts_of, whole_key
from .origin import Origin

Key: TypeAlias = tuple[str, str]  # a region and a sector, each in the form that is compared

NO_NODES = {Role.VALUE_ADDED, Role.OUTPUT, Role.IMPORTS, Role.TOTAL, Role.TAXES, Role.PRODUCT_TAXES, Role.SUPPLY}
# Codes and words that name a total in one table and an industry in another, so that only the numbers can tell.
EITHER = {"production", "p1", "x", "supply", "resources", "margins", "customs", "rest of world", "rest of the world"}
RESERVED_CODES = {
    "va",
    "gva",
    "valu",
    "out",
    "go",
    "tot go",
    "ii fob",
    "tls",
    "txsp",
    "b1g",
    "va taxsub",
    "taxsub",
    "imp",
}
IN_A_SECTION = {Role.VALUE_ADDED: Role.COMPONENT, Role.IMPORTS: Role.IMPORTS}


@dataclass(frozen=True, eq=False)
class Line:
    """A row or a column.

    Attributes:
        at: Its place in the panel's numbers.
        label: What it is called.
        sector_key: The form of the label in which it is compared with those of the other axis; "" if it is not.
        texts: What stands beside it at each level, such as a code and a description.
        region: Its region, in a table of several.
        beside: What else stands beside it, such as the heading of a group that begins there.
        section: The last such heading.
        cell: Where its label stands, if the file has cells.
        given_role: What the user named it as.
    """

    at: int
    label: str
    sector_key: str = ""
    texts: Sequence[str] = ()
    region: str = ""
    beside: Sequence[str] = ()
    section: str = ""
    cell: Cell | None = None
    given_role: Role | None = None

    @property
    def key(self) -> Key:
        return whole_key(self.region), self.sector_key

    @property
    def names(self) -> Sequence[str]:
        """Its codes and descriptions, each apart."""
        return _names_in(*self.texts) or _names_in(*self.beside)

    @cached_property
    def role(self) -> Role:
        """Supposing that it is no node."""
        if self.given_role is not None:
            return self.given_role
        role = vocabulary.role_of(self.names)
        if role is Role.UNKNOWN and not any(parts_of(name).name for name in self.names):
            role = vocabulary.role_of(self.beside)
        if role is Role.UNKNOWN:
            return IN_A_SECTION.get(vocabulary.role_of([self.section]), Role.UNKNOWN)
        return role

    @property
    def certain_role(self) -> Role:
        """What it is if its label says so and nothing else, and so cannot be an industry's."""
        if self.given_role not in (None, Role.UNKNOWN):
            return self.given_role
        return _certain_role_of(*self.names)

    @property
    def is_reserved(self) -> bool:
        """Whether it is no node even if the other axis has the same label."""
        return self.given_role not in (None, Role.UNKNOWN) or self.certain_role in NO_NODES

    @property
    def is_demand(self) -> bool:
        return vocabulary.mentions("demand", *self.names, *self.beside)

    def __str__(self) -> str:
        label = self.label or next(iter(self.names), "")
        return f"{self.region}:{label}" if self.region else label

    @property
    def title(self) -> str:
        """Its description, or else its label. Of several, the one that tells its role, and has the most words."""

        def merit(name: str) -> tuple[bool, int]:
            return vocabulary.role_of([name]) is self.role, len(name.split())

        return max((name for name in self.names if parts_of(name).name), key=merit, default=self.label or str(self))


# A world table has the same few texts on thousands of lines.
@lru_cache(REMEMBERED)
def _names_in(*texts: str) -> tuple[str, ...]:
    return tuple(part for text in texts for part in parts_of(text) if part)


@lru_cache(REMEMBERED)
def _certain_role_of(*names: str) -> Role:
    for name in names:
        simple = vocabulary.simplified(name)
        if simple in RESERVED_CODES:
            return vocabulary.role_of([name])
        if simple not in EITHER and (role := vocabulary.certain_role(name)) is not Role.UNKNOWN:
            return role
    return Role.UNKNOWN


def is_reserved(label: str) -> bool:
    return Line(0, label, texts=[label]).is_reserved


@dataclass(frozen=True, eq=False)
class Panel:
    """In `figures`, what is no number is 0."""

    origin: Origin
    figures: Figures
    rows: Sequence[Line]
    columns: Sequence[Line]

    def take(self, rows: Sequence[Line], columns: Sequence[Line]) -> Floats:
        """Perhaps a view, so it must not be written to."""
        return self.figures.values[_index(rows, columns)]

    def contents(self, rows: Sequence[Line], columns: Sequence[Line]) -> np.typing.NDArray[np.uint8]:
        return self.figures.contents[_index(rows, columns)]

    def with_numbers(self, rows: Sequence[Line], columns: Sequence[Line]) -> list[Line]:
        """Those of the `rows` that have any in these `columns`."""
        counts = is_figure(self.contents(rows, columns)).sum(axis=1)
        return [row for row, count in zip(rows, counts, strict=True) if count]

    def span_of(self, lines: Sequence[Line]) -> range:
        """From the first of them to the last; or nothing, where their order has no meaning."""
        places = [line.at for line in lines]
        return range(min(places), max(places) + 1) if self.origin.is_ordered else range(0)

    def has_row(self, *roles: Role) -> bool:
        """Whether one is certainly of these roles."""
        return any(row.certain_role in roles for row in reversed(self.rows))

    @cached_property
    def rounding(self) -> float:
        """The last digit that its numbers were rounded to, or 0."""
        return rounding_of(self.take(self.rows, self.columns))

    def error(self, message: str, line: Line | None = None) -> InputError:
        return self.origin.sheet.error(message, line.cell if line else None)


def is_figure(contents: np.typing.NDArray[np.uint8]) -> np.typing.NDArray[np.bool_]:
    return (contents > Content.BLANK.value) & (contents < Content.PLACEHOLDER.value)


def _index(rows: Sequence[Line], columns: Sequence[Line]) -> tuple[slice | np.typing.NDArray[np.intp], ...]:
    """Slices where they will do, since a world table is dear to copy."""
    down, across = _places(rows), _places(columns)
    if isinstance(down, slice) or isinstance(across, slice):
        return down, across
    return np.ix_(down, across)


def _places(lines: Sequence[Line]) -> slice | np.typing.NDArray[np.intp]:
    places = np.array([line.at for line in lines], dtype=np.intp)
    is_a_run = len(places) and (np.diff(places) == 1).all()
    return slice(places[0], places[-1] + 1) if is_a_run else places


@dataclass(frozen=True)
class Block:
    """The nodes of a panel: each has a row and a column, which stand at the same place in these lists.

    `labelled` are the rows that found their column by a label, if not all did.
    """

    rows: Sequence[Line]
    columns: Sequence[Line]
    labelled: frozenset[Line] | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[tuple[Line, Line]]:
        return zip(self.rows, self.columns, strict=True)

    @classmethod
    def of(cls, pairs: Sequence[tuple[Line, Line]], labelled: frozenset[Line] | None = None) -> Block:
        return cls([row for row, _ in pairs], [column for _, column in pairs], labelled)

    @property
    def by_position(self) -> Mask:
        return np.array([self.labelled is not None and row not in self.labelled for row in self.rows], dtype=bool)

    def without(self, nodes: set[int] | frozenset[int]) -> Block:
        return Block.of([pair for node, pair in enumerate(self) if node not in nodes], self.labelled)


class Spare(NamedTuple):
    """The rows and the columns outside a block."""

    rows: Sequence[Line]
    columns: Sequence[Line]


def others(lines: Sequence[Line], *taken: Sequence[Line]) -> list[Line]:
    left_out = {line for group in taken for line in group}
    return [line for line in lines if line not in left_out]
