"""The nodes of a block that only repeat others: sums of them, and parts of one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.types import Floats
from ..vocabulary import Role, is_of_which
from .panel import Block, Line, Panel, others
from .sums import adds_up, sums_among


def by_name(block: Block) -> frozenset[int]:
    def repeats(row: Line) -> bool:
        return row.certain_role is Role.TOTAL or any(map(is_of_which, row.names))

    return frozenset(node for node, row in enumerate(block.rows) if repeats(row))


def by_arithmetic(panel: Panel, block: Block) -> frozenset[int]:
    """A subtotal's row is the sum of some rows, and its column the sum of their columns."""
    flows = panel.take(block.rows, block.columns)
    lines = np.column_stack([flows, panel.take(panel.rows, block.columns).T])
    sums = sums_among(lines, panel.rounding)
    if any(len(parts) < np.count_nonzero(lines.any(axis=1)) - len(sums) for parts in sums.values()):
        # A table with groups also has groups of one.
        sums = sums_among(lines, panel.rounding, copies=True)
        sums = {_the_group(node, parts, sums): parts for node, parts in sums.items()}
    kept = np.setdiff1d(np.arange(len(block)), list(sums))
    rest = block.without(set(sums))
    parts = _left_out_of_totals(panel, rest, [block.rows[at] for at in sums], [block.columns[at] for at in sums])
    return frozenset([*sums, *kept[list(parts)].tolist()])


def _the_group(node: int, parts: list[int], sums: dict[int, list[int]]) -> int:
    """Of two equal nodes, the group is the one on the side where the other groups stand."""
    groups_lead = any(group < members[0] for group, members in sums.items() if len(members) > 1)
    return min(node, parts[0]) if len(parts) == 1 and groups_lead else node


def _left_out_of_totals(panel: Panel, block: Block, sum_rows: Sequence[Line], sum_columns: Sequence[Line]) -> set[int]:
    """A part of another node, such as imputed rents, is the one line that a total of the block does not count."""
    flows = panel.take(block.rows, block.columns)
    rows = [*sum_rows, *(row for row in others(panel.rows, block.rows) if row.role is Role.TOTAL)]
    columns = [*sum_columns, *(column for column in others(panel.columns, block.columns) if column.role is Role.TOTAL)]
    in_rows = _uncounted(flows, panel.take(rows, block.columns), panel.rounding)
    in_columns = _uncounted(flows.T, panel.take(block.rows, columns).T, panel.rounding)
    return in_rows | in_columns


def _uncounted(lines: Floats, totals: Floats, rounding: float) -> set[int]:
    everything = lines.sum(axis=0)
    for total in totals:
        excess = everything - total
        misses = np.abs(lines - excess).sum(axis=1)
        nearest = int(misses.argmin())
        explains_it = misses[nearest] < 0.1 * np.abs(excess).sum() and np.count_nonzero(lines[nearest]) > 2
        if explains_it and adds_up(total, everything - lines[nearest], len(lines), rounding):
            return {nearest}
    return set()
