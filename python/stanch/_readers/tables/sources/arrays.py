"""Tables that come as separate arrays of flows, final demand, output and so on: lists of R, and pymrio's folders."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...._base.about import Note, assumption
from ...._base.types import Floats
from ... import vocabulary
from ...frames import MEMBER
from ...sheet import Content, Figures, Sheet
from ...vocabulary import Role
from ...years import year_in
from ..labels import located, two_part_pattern, whole_key
from ..origin import Origin, Picks
from ..panel import Line, Panel

Name = tuple[str, ...]  # of a row or a column, at each level; empty if it has none

COEFFICIENTS = "A"
MULTIPLIED = Note("The file has coefficients, so flows are those times the buyer's output.")
SOLVED = Note("The file has no output, so it is what meets final demand at these coefficients.")
IN_ACCOUNTS = (Role.VALUE_ADDED, Role.COMPONENT, Role.TAXES, Role.PRODUCT_TAXES)


@dataclass(frozen=True)
class Array:
    sheet: Sheet
    rows: Sequence[int]
    columns: Sequence[int]
    row_names: Sequence[Name]
    column_names: Sequence[Name]

    @classmethod
    def of(cls, sheet: Sheet) -> Array:
        assert sheet.corner is not None
        headers, labels = sheet.corner
        # Under two headers, pandas gives the names of the label columns a row of their own.
        rows = [int(row) for row in sheet.rows if row >= headers]
        if rows and headers > 1 and not any(sheet.row(rows[0])[labels:]):
            rows = rows[1:]
        width = int(sheet.lengths[0])
        down = zip(*(sheet.column(column, rows) for column in range(labels)), strict=True)
        across = zip(*(sheet.row(row, width)[labels:] for row in range(headers)), strict=True)
        row_names, column_names = ([tuple(filter(None, name)) for name in names] for names in (down, across))
        return cls(sheet, rows, range(labels, width), row_names, column_names)

    @property
    def name(self) -> str:
        return self.sheet.name.rpartition(MEMBER)[2]

    @property
    def is_extension(self) -> bool:
        return "/" in self.name

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def is_text(self) -> bool:
        return self.sheet.figures(self.rows[:1], self.columns[:1]).cells_of(Content.TEXT) > 0

    def texts(self) -> list[str]:
        return self.sheet.column(self.columns[0], self.rows)

    def numbers(self) -> Floats:
        self.sheet.require_whole(self.rows, self.columns[-1], header=0)
        return self.sheet.numbers(self.rows, self.columns)


def panels(sheets: list[Sheet]) -> tuple[list[Panel], list[Sheet]]:
    """One for each square array that has others beside it; and the sheets that went into them."""
    found: list[Panel] = []
    parts: list[Sheet] = []
    lists: dict[str, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        if sheet.corner is not None:
            lists[sheet.name.rpartition(MEMBER)[0]].append(sheet)
    for members in lists.values():
        arrays = [array for array in map(Array.of, members) if array.rows and array.columns]
        squares = list(filter(_may_be_flows, arrays))
        size = max((len(square.rows) for square in squares), default=0)
        squares = [square for square in squares if len(square.rows) == size]
        others = [array for array in arrays if array not in squares]
        if squares and others:
            found += [_panel(square, others, is_alone=len(squares) == 1) for square in squares]
            parts += members
    return found, parts


def _may_be_flows(array: Array) -> bool:
    is_square = len(array.rows) == len(array.columns) > 1
    return is_square and not (array.is_text or array.is_extension or _is_demand(array))


def _is_demand(array: Array) -> bool:
    return vocabulary.mentions("demand", vocabulary.words(array.name))


def _panel(square: Array, others: Sequence[Array], *, is_alone: bool) -> Panel:
    size = len(square.rows)
    texts = [array for array in others if array.is_text]
    names, notes = _node_names(square, texts)
    numeric = [array for array in others if array not in texts]
    demand = [array for array in numeric if len(array.rows) == size and _is_demand(array)]
    below = [row for array in numeric if array not in demand for row in _rows_of(array, names)]
    beside = [_in_order(array.numbers(), array.row_names, names).sum(axis=1) for array in demand]

    flows = _in_order(square.numbers().T, square.column_names, names).T
    if is_alone and square.name == COEFFICIENTS:
        output = next((values for line, values in below if line.role is Role.OUTPUT), None)
        if output is None and beside:
            output = _solved(square, flows, np.sum(beside, axis=0))
            below.append((Line(0, "x", texts=["x"]), output))
            notes.append(SOLVED)
        if output is not None:
            flows = flows * output
            notes.append(MULTIPLIED)

    values = np.zeros((size + len(below), size + len(beside)))
    values[:size] = np.column_stack([flows, *beside])
    values[size:, :size] = np.reshape([row for _, row in below], (len(below), size))
    figures = Figures(values, np.full(values.shape, Content.NUMBER, dtype=np.uint8))
    nodes = _nodes(names)
    rows = [*nodes, *(replace(line, at=at) for at, (line, _) in enumerate(below, size))]
    columns = [*nodes, *(Line(at, array.name, texts=[array.name]) for at, array in enumerate(demand, size))]
    sheet = square.sheet
    origin = Origin(
        sheet,
        layout="separate arrays",
        year=year_in(sheet.name),
        unit=_unit(texts),
        picks=Picks(sheet.name),
        is_ordered=False,
        is_official=True,
        notes=notes,
    )
    return Panel(origin, figures, rows, columns)


def _solved(square: Array, coefficients: Floats, demand: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.solve(np.eye(len(demand)) - coefficients, demand))
    except np.linalg.LinAlgError:
        raise square.sheet.error("no output meets final demand at these coefficients; add the output, x") from None


def _node_names(square: Array, texts: Sequence[Array]) -> tuple[Sequence[Name], list[Note]]:
    """Its own; or those of one list of names, or of a list of regions and one of sectors; or numbers."""
    size = len(square.rows)
    for names in (square.row_names, square.column_names):
        if all(names) and list(names) != [(f"V{number}",) for number in range(1, size + 1)]:  # as R numbers them
            return names, []
    whole = [array for array in texts if len(array.rows) == size]
    for array in whole:
        if len(set(labels := array.texts())) == size:
            return [(label,) for label in labels], [Note(f"The nodes are named by {array.name}.")]
    for regions, sectors in itertools.permutations(texts, 2):
        if not vocabulary.mentions("place", vocabulary.words(regions.name)):
            continue
        if regions in whole and sectors in whole:
            return list(zip(regions.texts(), sectors.texts(), strict=True)), []
        if len(regions.rows) * len(sectors.rows) == size:
            note = assumption(f"The nodes are taken to be all {sectors.name} for each of the {regions.name} in turn.")
            return list(itertools.product(regions.texts(), sectors.texts())), [note]
    return [(str(number),) for number in range(1, size + 1)], []


def _nodes(names: Sequence[Name]) -> list[Line]:
    if all(len(name) == 1 for name in names) and (pattern := two_part_pattern([name[0] for name in names])):
        names = [located(name[0], pattern) for name in names]
    return [
        Line(at, sector, whole_key(sector), texts=[sector], region=" ".join(region))
        for at, (*region, sector) in enumerate(names)
    ]


def _rows_of(array: Array, names: Sequence[Name]) -> list[tuple[Line, Floats]]:
    """A vector, or the rows of an array that has a column for each node. Of an extension, only those of accounts."""
    own = vocabulary.words(array.name)
    if array.shape == (len(names), 1):
        return [(Line(0, array.name, texts=[own]), _in_order(array.numbers(), array.row_names, names)[:, 0])]
    if len(array.columns) != len(names):
        return []
    lines = [Line(0, " ".join(name) or array.name, texts=name or [own], section=own) for name in array.row_names]
    kept = [at for at, line in enumerate(lines) if not array.is_extension or line.role in IN_ACCOUNTS]
    values = replace(array, rows=[array.rows[at] for at in kept]).numbers()
    return list(zip([lines[at] for at in kept], _in_order(values.T, array.column_names, names).T, strict=True))


def _in_order(values: Floats, own: Sequence[Name], names: Sequence[Name]) -> Floats:
    """Its rows in the order of the nodes, if they have the nodes' names in another."""
    if list(own) == list(names) or set(own) != set(names):
        return values
    places = {name: at for at, name in enumerate(own)}
    return values[[places[name] for name in names]]


def _unit(texts: Sequence[Array]) -> str:
    units = {unit for array in texts if vocabulary.mentions("unit", array.name) for unit in array.texts()}
    return units.pop() if len(units) == 1 else ""
