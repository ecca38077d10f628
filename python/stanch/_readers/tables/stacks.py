"""The same nodes' flows again, under a block or elsewhere in the file: domestic ones, imported ones, and both."""

from __future__ import annotations

import enum
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..._base.arrays import ratio
from ..._base.types import Floats
from .. import vocabulary
from ..vocabulary import Role
from .entries import Area, Entry
from .labels import name_key, parts_of
from .matching import matched
from .panel import Block, Line, Panel, others
from .sums import adds_up

NEARLY_ALL = 0.98
LEAST_PART = 0.001


class Source(enum.Enum):
    """In the order in which they are preferred as a table's flows."""

    DOMESTIC = enum.auto()
    UNSAID = enum.auto()
    BOTH = enum.auto()
    IMPORTED = enum.auto()


@dataclass(frozen=True, eq=False)
class Stack:
    """A column for each node, and rows for those that are numbered in `nodes`."""

    area: Area
    nodes: Sequence[int]
    source: Source = Source.UNSAID

    @cached_property
    def flows(self) -> Floats:
        size = len(self.area.columns)
        if len(self.nodes) == size:
            return self.area.values
        flows = np.zeros((size, size))
        flows[self.nodes] = self.area.values
        return flows

    def is_part_of(self, total: Stack) -> bool:
        """Nearly cell by cell, and neither all of it nor next to nothing, as coefficients would be."""
        fits = np.abs(self.flows) <= np.abs(total.flows) * (1 + 1e-9) + total.area.panel.rounding
        share = ratio(float(self.flows.sum()), float(total.flows.sum()))
        return bool(fits.mean() >= NEARLY_ALL and LEAST_PART < share < 1 - LEAST_PART)


def imports_of(imported: Stack) -> Entry:
    return Entry("the block of imports", imported.area, imported.flows.sum(axis=0), Role.IMPORTS)


def imports_left_by(domestic: Stack, total: Stack) -> Entry:
    return Entry("total flows less domestic ones", total.area, (total.flows - domestic.flows).sum(axis=0), Role.IMPORTS)


def imports_among(main: Stack, rest: Sequence[Stack]) -> list[Entry]:
    """What each of the `rest` makes the imports, if the `main` one is domestic."""
    if main.source is Source.BOTH:
        return []
    return [imports_left_by(main, stack) if stack.source is Source.BOTH else imports_of(stack) for stack in rest]


def stacks_of(panel: Panel, block: Block) -> list[Stack]:
    """The block and those under it. The one to take the flows from comes first."""
    first = Stack(Area(panel, block.rows, block.columns), range(len(block)))
    repeats = _repeats(panel, block)
    if not repeats:
        return [first]
    stacks = _by_arithmetic(panel, [replace(stack, source=_said_by_rows(stack)) for stack in (first, *repeats)])
    # Of stacks that say nothing, the larger is taken to be domestic.
    return sorted(stacks, key=lambda stack: (stack.source.value, -stack.flows.sum()))


def stacks_elsewhere(panels: Sequence[Panel], block: Block) -> Iterator[Stack]:
    """From those `panels` whose titles call them domestic or imported, and that have the block's labels."""
    for panel in panels:
        source = said_by_titles(panel)
        if source is Source.UNSAID:
            continue
        rows, columns = matched(block.rows, panel.rows), matched(block.columns, panel.columns)
        if len(columns) == len(block) < 2 * len(rows):
            nodes = [node for node, row in enumerate(block.rows) if row in rows]
            down = [rows[block.rows[node]] for node in nodes]
            yield Stack(Area(panel, down, [columns[column] for column in block.columns]), nodes, source)


def said_by_titles(panel: Panel) -> Source:
    """A title that speaks of both, such as "domestic output and imports", says nothing."""
    is_domestic = panel.origin.is_called("domestic")
    is_imported = vocabulary.speaks_of_imports(*panel.origin.headings)
    if is_domestic == is_imported:
        return Source.UNSAID
    return Source.DOMESTIC if is_domestic else Source.IMPORTED


def _repeats(panel: Panel, block: Block) -> list[Stack]:
    spare = [row for row in others(panel.rows, block.rows) if row.given_role in (None, Role.IMPORTS)]
    fewest = max(2, len(block) / 2)
    if len(spare) < fewest:
        return []
    for identify in _ways_to_identify(block):
        nodes = {identify(row): node for node, row in enumerate(block.rows)}
        again: dict[int, list[Line]] = defaultdict(list)
        for row in spare:
            node = nodes.get(identify(row))
            if node is not None and row.certain_role is not Role.TOTAL:
                again[node].append(row)
        if len(nodes) == len(block) and (stacks := list(_layers(panel, block, again, fewest))):
            return stacks
    return []


def _ways_to_identify(block: Block) -> Iterator[Callable[[Line], Hashable]]:
    """Imports may have the nodes' codes, or codes of their own and the nodes' names."""
    if block.rows[0].sector_key:
        yield lambda row: row.key
    for level in range(len(block.rows[0].texts)):
        yield partial(_name_at, level)


def _name_at(level: int, row: Line) -> Hashable:
    text = row.texts[level] if level < len(row.texts) else ""
    return row.region, name_key(text) or text


def _layers(panel: Panel, block: Block, again: dict[int, list[Line]], fewest: float) -> Iterator[Stack]:
    """Each node's second row, then its third, while enough nodes have one."""
    depth = 0
    while len(nodes := sorted(node for node, rows in again.items() if len(rows) > depth)) >= fewest:
        yield Stack(Area(panel, [again[node][depth] for node in nodes], block.columns), nodes)
        depth += 1


def _said_by_rows(stack: Stack) -> Source:
    """By what most of its rows say, or the heading above them."""

    def says(row: Line) -> Source:
        for words in (row.names, [row.section]):
            if vocabulary.speaks_of_imports(*words):
                return Source.IMPORTED
            if vocabulary.mentions("domestic", *words):
                return Source.DOMESTIC
            if vocabulary.mentions("whole", *(parts_of(word).code or word for word in words)):
                return Source.BOTH
        return Source.UNSAID

    said = [says(row) for row in stack.area.rows]
    commonest = max(Source, key=said.count)
    return commonest if 2 * said.count(commonest) > len(said) else Source.UNSAID


def _by_arithmetic(panel: Panel, stacks: list[Stack]) -> list[Stack]:
    """Of three stacks, one may be the sum of the others."""
    if len(stacks) != 3:
        return stacks
    everything = sum(stack.flows for stack in stacks)
    is_sum = [adds_up(stack.flows, everything - stack.flows, 2, panel.rounding) for stack in stacks]
    return [replace(stack, source=Source.BOTH) if both else stack for stack, both in zip(stacks, is_sum, strict=True)]
