"""Finds the nodes of a panel: the rows that have a column, by label, and by position between and after those.

Numbers run on past a block, so labels may leave its end open. Each possible block is given, for the accounts to judge.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from ..vocabulary import Role
from .labels import is_number, name_key, whole_key
from .panel import Block, Key, Line, Panel, others
from .sums import sums_among

Pair: TypeAlias = tuple[Line, Line]  # a row and a column

MOSTLY = 0.8  # of the columns bear out that a row is a total
SAMPLE = 50  # columns


def blocks_by_label(panel: Panel) -> list[Block]:
    """Subtotals that stand on both axes are still in them."""
    anchors = _by_label(panel)
    if not anchors:
        return []
    if not panel.origin.is_ordered:
        return distinct([Block.of([pair for pair in anchors if _is_strong(pair) or not _seems_other(pair)])])
    ways = [anchors]
    if are_in_step(anchors) and not anchors[0][0].region:
        ways.insert(0, _filled(panel, anchors))
    if _may_end_in_a_total(panel, Block.of(anchors)):
        ways.append(anchors[:-1])
    labelled = frozenset(row for row, _ in anchors)
    return distinct([Block.of(pairs[:end], labelled) for pairs in ways for end in possible_ends(panel, pairs)])


def distinct(blocks: Sequence[Block]) -> list[Block]:
    return list({tuple(block): block for block in blocks if len(block)}.values())


def possible_ends(panel: Panel, pairs: Sequence[Pair]) -> list[int]:
    """How many of the `pairs` may be nodes. None that its labels make sure of is cut off."""
    sure = next((at for at in range(len(pairs), 0, -1) if _is_strong(pairs[at - 1])), 0)
    limit = next((at for at in range(sure, len(pairs)) if _seems_other(pairs[at])), len(pairs))
    if limit == sure:
        return [limit]
    block = Block.of(pairs[:limit])
    leading = block.columns[: max(2, limit // 2)]
    sums = sums_among(panel.take(block.rows, leading), panel.rounding)
    at_a_total = [at for at, parts in sums.items() if len(parts) > at / 2]
    after_a_gap = [at for at in range(1, limit) if block.rows[at].at > block.rows[at - 1].at + 1]
    last_row = panel.with_numbers(panel.rows, leading)[-1:]
    under_the_last_row = np.flatnonzero(panel.take(last_row, block.columns).any(axis=0))[-1:] + 1
    at_demand = [at for at, column in enumerate(block.columns) if column.is_demand][-3:]
    ends = [limit, *at_a_total[:2], *after_a_gap[-2:], *under_the_last_row.tolist(), *at_demand, sure]
    return [end for end in dict.fromkeys(ends) if end >= max(sure, 1)]


def _by_label(panel: Panel) -> list[Pair]:
    """In the order of the rows. Of lines that have the same label, the first counts."""
    columns = _first_of_each(panel.columns)
    pairs = [(row, columns[key]) for key, row in _first_of_each(panel.rows).items() if key in columns]
    if pairs and panel.origin.is_ordered:
        pairs = _without_stragglers(panel, pairs)
    # "Total manufacturing" among the industries may be one. The numbers will tell.
    inner = set(pairs[1:-1])
    nodes = [pair for pair in pairs if not _is_reserved(pair) or (pair in inner and _is_called_total(pair))]
    return _without_output(panel, nodes)


def _first_of_each(lines: Sequence[Line]) -> dict[Key, Line]:
    first: dict[Key, Line] = {}
    for line in lines:
        if line.sector_key:
            first.setdefault(line.key, line)
    return first


def _without_stragglers(panel: Panel, pairs: list[Pair]) -> list[Pair]:
    """A code such as `P1` may be a product's; but not if other rows and columns part it from the nodes."""
    places = [(panel.rows[0].at - 1, panel.columns[0].at - 1), *((row.at, column.at) for row, column in pairs)]
    end = len(pairs)
    while end:
        row, _ = pairs[end - 1]
        is_parted = min(np.subtract(places[end], places[end - 1])) > 2
        if not (_is_reserved(pairs[end - 1]) or (is_parted and row.role is not Role.UNKNOWN)):
            break
        end -= 1
    return pairs[:end]


def _without_output(panel: Panel, pairs: list[Pair]) -> list[Pair]:
    """`Production` on both axes is an industry, or else output, which is more than all the flows."""
    for pair in pairs[-1:] if panel.origin.is_ordered else pairs:
        row, _ = pair
        if len(pairs) == 1 or row.role not in (Role.OUTPUT, Role.SUPPLY):
            continue
        rest = Block.of([other for other in pairs if other is not pair and not _is_total(other[0])])
        inputs = panel.take(rest.rows, rest.columns).sum(axis=0)
        is_larger = panel.take([row], rest.columns)[0] > inputs
        if is_larger.sum() >= MOSTLY * np.count_nonzero(inputs) and not _names_its_output(panel):
            return [other for other in pairs if other is not pair]
    return pairs


def _names_its_output(panel: Panel) -> bool:
    return panel.has_row(Role.OUTPUT) or any(column.certain_role is Role.OUTPUT for column in panel.columns)


def _is_total(line: Line) -> bool:
    return line.certain_role is Role.TOTAL


def _is_reserved(pair: Pair) -> bool:
    return any(line.is_reserved for line in pair)


def _is_called_total(pair: Pair) -> bool:
    row, _ = pair
    return _is_total(row) and row.given_role is None and _is_strong(pair)


def _is_strong(pair: Pair) -> bool:
    """Whether the labels leave no doubt. Numbers run on past the block, and so do codes that are only alike."""
    row, column = pair
    is_same_word = whole_key(row.label) == whole_key(column.label) and not is_number(row.label)
    if row.sector_key and row.key == column.key and (row.region or is_same_word):
        return True
    return bool(({name_key(text) for text in row.texts} & {name_key(text) for text in column.texts}) - {""})


def _seems_other(pair: Pair) -> bool:
    """Whether its labels are those of a primary input and of final demand."""
    row, column = pair
    return row.certain_role is not Role.UNKNOWN or (row.role is not Role.UNKNOWN and column.is_demand)


def are_in_step(pairs: Sequence[Pair]) -> bool:
    return all(left.at < right.at for (_, left), (_, right) in itertools.pairwise(pairs))


def _may_end_in_a_total(panel: Panel, block: Block) -> bool:
    """In a language that is not known, "Total" on both axes looks like a node. Its row is the largest."""
    if len(block) <= 2:
        return False
    flows = panel.take(block.rows, block.columns[:-1][:SAMPLE])
    return bool((flows[-1] >= flows.max(axis=0)).mean() >= MOSTLY)


def _filled(panel: Panel, anchors: list[Pair]) -> list[Pair]:
    """With the lines that have no partner by label paired by their position."""
    block = Block.of(anchors)
    taken = {row.key for row in block.rows}
    spare_rows = panel.with_numbers(others(panel.rows, block.rows), block.columns)
    spare_rows = [row for row in spare_rows if row.key not in taken and not _is_total(row)]
    spare_columns = [column for column in others(panel.columns, block.columns) if not _is_total(column)]
    row_gaps, column_gaps = _gaps(spare_rows, block.rows), _gaps(spare_columns, block.columns)
    before = list(_until_reserved(row_gaps[0][::-1], column_gaps[0][::-1]))[::-1]
    after = _until_reserved(row_gaps[-1], column_gaps[-1])
    return [*before, *filled_between(anchors, spare_rows, spare_columns), *after]


def filled_between(anchors: Sequence[Pair], lefts: Sequence[Line], rights: Sequence[Line]) -> list[Pair]:
    """The `anchors`, which are in step, and between two of them the spare lines, if each side has as many there."""
    left_gaps = _gaps(lefts, [left for left, _ in anchors])
    right_gaps = _gaps(rights, [right for _, right in anchors])
    pairs = [anchors[0]]
    for anchor, left_gap, right_gap in zip(anchors[1:], left_gaps[1:-1], right_gaps[1:-1], strict=True):
        if len(left_gap) == len(right_gap):
            pairs += _until_reserved(left_gap, right_gap)
        pairs.append(anchor)
    return pairs


def _gaps(spare: Sequence[Line], taken: Sequence[Line]) -> list[list[Line]]:
    """The `spare` lines before the first of those `taken`, after the first, and so on."""
    gaps: list[list[Line]] = [[] for _ in range(len(taken) + 1)]
    places = np.searchsorted([line.at for line in taken], [line.at for line in spare])
    for line, place in zip(spare, places, strict=True):
        gaps[place].append(line)
    return gaps


def _until_reserved(rows: Sequence[Line], columns: Sequence[Line]) -> Iterator[Pair]:
    return itertools.takewhile(lambda pair: not _is_reserved(pair), zip(rows, columns, strict=False))
