"""Signs that a table would be misread: a node without a partner, a file cut short, totals that do not add up."""

from __future__ import annotations

import numpy as np

from .._base.about import Note, assumption
from .._base.arrays import largest_first
from .._base.types import Floats
from .._base.words import listed, percent, plural, suggestion
from .headings import Axes, Heading, Outline
from .sheet import Sheet
from .vocabulary import DEMAND, IMPORTS, NO_NODES, OTHER_INPUTS, OUTPUT, PRIMARY, TOTAL, VALUE_ADDED

MOST_MISS = 0.01  # of a node's output: more than rounding in a published table explains
LEAST_MISS = 1e-9  # of the largest output, for nodes that have next to none


def require_partners(sheet: Sheet, axes: Axes, outline: Outline) -> None:
    """A row that looks like a node needs a column, and such a column a row."""
    regions = {node.key.region for node in outline.nodes}
    sectors = {node.key.sector for node in outline.nodes}

    def named_like_a_node(heading: Heading) -> bool:
        has_region = bool(heading.region) and (axes.official or heading.key.region in regions)
        return has_region and heading.key.sector in sectors

    for row in outline.extras:
        among_nodes = outline.nodes[0].at < row.at < outline.nodes[-1].at and sheet.filled[row.at] > 1
        if named_like_a_node(row) or (among_nodes and not row.is_(*NO_NODES)):
            hint = suggestion(str(row), set(map(str, axes.columns)) - set(map(str, outline.partners)))
            raise sheet.error(f"the row {str(row)!r} has no column of that label{hint}; make them match", row.cell)

    taken = set(outline.columns)
    spare = [column for column in axes.columns if column.at not in taken]
    if lone := [*_placed_like_nodes(sheet, outline, spare), *filter(named_like_a_node, spare)]:
        column = lone[0]
        hint = suggestion(str(column), map(str, outline.extras))
        raise sheet.error(f"the column {str(column)!r} has no row of that label{hint}; make them match", column.cell)


def _placed_like_nodes(sheet: Sheet, outline: Outline, spare: list[Heading]) -> list[Heading]:
    """The spare columns in or next to the block that are neither totals nor final demand."""
    leftmost = min(outline.columns)
    rightmost = max(outline.columns)
    near = [column for column in spare if leftmost - 1 <= column.at <= rightmost + 1 and column.sector]
    unknown = [column for column in near if not column.is_(TOTAL, OUTPUT, DEMAND, IMPORTS, VALUE_ADDED)]
    if not outline.bottom:
        return [column for column in unknown if column.at > leftmost]
    # In a bottom row, industries have a number and final demand has none.
    cells = sheet.numbers([outline.bottom[0].at], [column.at for column in unknown], strict=False)[0]
    return [column for column, cell in zip(unknown, np.nan_to_num(cells), strict=True) if cell]


def require_whole_rows(sheet: Sheet, axes: Axes, outline: Outline) -> None:
    sheet.require_whole(outline.used_rows, max(outline.columns), header=outline.partners[0].cell.row)
    before, last = sheet.rows[-2:]
    bottom = [row.at for row in outline.bottom]
    if sheet.unfinished and last in bottom and (axes.official or before in bottom):
        sheet.require_whole([last], int(sheet.lengths[before]) - 1, header=before)


def refuse_lost_nodes(sheet: Sheet, outline: Outline, unused: list[Heading], unexplained: Floats | None) -> None:
    """A row of unknown name at the edge of the block is an industry without a column, if it is among the inputs.

    `unexplained` is what each node's inputs and value added leave of its output, if the value added is known.
    """
    above = sheet.rows[sheet.rows < outline.nodes[0].at][-1:]
    under = sheet.below(outline.nodes[-1].at)[:1]
    for row in unused:
        if row.at not in (*above, *under) or row.is_(TOTAL, OTHER_INPUTS, PRIMARY, VALUE_ADDED):
            continue
        cells = sheet.numbers([row.at], outline.columns, strict=False)[0]
        is_input = unexplained is None or np.abs(unexplained - cells).sum() < np.abs(unexplained).sum()
        is_numbering = (np.diff(cells) == 1).all()
        if is_input and np.isfinite(cells).all() and cells.any() and not is_numbering:
            advice = "add its column; or if it is no industry, call it 'Imports' or 'Taxes', or remove it"
            raise sheet.error(f"the row {str(row)!r} has no column of that label; {advice}", row.cell)


def imbalance(sheet: Sheet, outline: Outline, unused: list[Heading], output: Floats, parts: Floats) -> list[Note]:
    """A note, if the `parts` of some nodes miss their output both with and without the unused rows.

    Those may be taxes and margins, or parts of value added listed again.
    """
    other_rows = [row.at for row in unused if not row.is_(TOTAL)]
    others = np.nansum(sheet.numbers(other_rows, outline.columns, strict=False), axis=0)
    miss = np.minimum(np.abs(output - parts), np.abs(output - parts - others))
    off = np.flatnonzero(miss > MOST_MISS * np.abs(output) + LEAST_MISS * output.max())
    if len(off) == 0:
        return []
    worst = [outline.nodes[node] for node in off[largest_first(miss[off])]]
    share = percent(miss.sum() / max(output.sum(), 1e-300))
    text = (
        f"Totals do not add up: a column misses its output by over {percent(MOST_MISS, 0)} for "
        f"{plural(len(off), 'node')} ({listed(worst)}); all misses come to {share} of output."
    )
    return [assumption(text)]
