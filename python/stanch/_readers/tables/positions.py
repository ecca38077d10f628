"""Pairs rows with columns by their position, where no labels agree. Only the accounts can then confirm a block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._base.types import Floats
from ..vocabulary import Role
from .pairing import distinct, possible_ends
from .panel import Block, Line, Panel, others
from .sums import sums_among


def blocks_by_position(panel: Panel) -> list[Block]:
    """Each way in which the axes may be in step: with and without empty rows, and subtotals."""
    rows = list(_leading_rows(panel))
    columns = [column for column in panel.columns if column.certain_role is not Role.TOTAL]
    blocks = []
    for down in (rows, panel.with_numbers(rows, panel.columns)):
        # A subtotal on one axis alone puts the two out of step.
        half = min(len(down), len(columns)) // 2 + 1
        plain_rows = _without_sums(panel, down, panel.take(down, columns[:half]))
        plain_columns = _without_sums(panel, columns, panel.take(down[:half], columns).T)
        for pairs in (list(zip(down, columns, strict=False)), list(zip(plain_rows, plain_columns, strict=False))):
            blocks += [Block.of(pairs[:end], frozenset()) for end in possible_ends(panel, pairs) if end > 1]
    return distinct(blocks)


def _leading_rows(panel: Panel) -> Iterator[Line]:
    """Until one is called a primary input, or a label comes again. Totals are passed over."""
    seen: set[tuple[str, ...]] = set()
    for row in panel.rows:
        if row.certain_role is Role.TOTAL or not any(row.texts):
            continue
        if seen and (row.certain_role is not Role.UNKNOWN or tuple(row.texts) in seen):
            return
        if row.certain_role is Role.UNKNOWN:
            seen.add(tuple(row.texts))
            yield row


def _without_sums(panel: Panel, lines: Sequence[Line], values: Floats) -> list[Line]:
    return others(lines, [lines[at] for at in sums_among(values, panel.rounding)])
