"""A row that looks like a node needs a column, and such a column a row, unless it is a subtotal."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from ..._base.errors import InputError
from ..._base.types import Floats
from ..._base.words import suggestion
from ..vocabulary import Role, is_of_which
from .ledger import Ledger
from .panel import Block, Line, Panel, Spare
from .request import option
from .sums import sums_among

ERROR_VALUE = re.compile(r"#[A-Z/0]+[!?]?")


def require_for_rows(panel: Panel, block: Block, spare: Spare) -> None:
    for row in block.rows:
        if ERROR_VALUE.fullmatch(row.label):
            raise panel.error(f"the label is the error value {row.label}; correct it", row)
    span = panel.span_of(block.rows)
    filled = panel.with_numbers(spare.rows, block.columns)
    named = _named_like_nodes(panel, block.rows, filled)
    strays = [row for row in filled if row in named or (row.at in span and _may_be_a_node(row))]
    if lone := _no_sums(panel, strays, block.rows, lambda rows: panel.take(rows, block.columns)):
        raise _no_partner(panel, lone[0], "row", block.rows, spare.columns)


def require_for_columns(panel: Panel, block: Block, spare: Spare, ledger: Ledger | None) -> None:
    """In the rows under the block, industries have a number and final demand has none."""
    under = [entry.area.rows for entry in (*ledger.value_added, *ledger.output)] if ledger else []
    bottom = [rows[0] for rows in under if len(rows) == 1 and rows[0] in panel.rows][:1]
    near = (
        _next_to(panel, block.columns, spare.columns, reach=len(bottom)) if panel.origin.is_ordered else spare.columns
    )
    row_keys = {row.key for row in spare.rows if row.sector_key and row.role is Role.UNKNOWN}

    def is_stray(column: Line) -> bool:
        is_demand = column.is_demand and column.key not in row_keys
        has_numbers = panel.take(bottom or block.rows, [column]).any()
        is_other = is_demand or (column.role is Role.OUTPUT and column.key not in row_keys)
        return bool(str(column)) and _may_be_a_node(column) and not is_other and bool(has_numbers)

    placed = filter(is_stray, near if bottom or panel.origin.is_ordered else [])
    strays = list(dict.fromkeys([*placed, *_named_like_nodes(panel, block.columns, spare.columns)]))
    if lone := _no_sums(panel, strays, block.columns, lambda columns: panel.take([*block.rows, *bottom], columns).T):
        raise _no_partner(panel, lone[0], "column", block.columns, spare.rows)


def _next_to(panel: Panel, nodes: Sequence[Line], spare: Sequence[Line], reach: int) -> list[Line]:
    """The `spare` columns among the nodes, and so many on either side."""
    order = {column: place for place, column in enumerate(panel.columns)}
    places = [order[node] for node in nodes]
    near = range(min(places) - reach, max(places) + reach + 1)
    return [column for column in spare if order[column] in near]


def _may_be_a_node(line: Line) -> bool:
    is_other = line.certain_role is not Role.UNKNOWN or line.role is Role.TOTAL
    return not (is_other or any(map(is_of_which, line.names)))


def _named_like_nodes(panel: Panel, nodes: Sequence[Line], spare: Sequence[Line]) -> list[Line]:
    """Those with a region and a sector that nodes have."""
    regions = {node.key[0] for node in nodes}
    sectors = {node.sector_key for node in nodes}
    in_a_region = [line for line in spare if line.region and (panel.origin.is_official or line.key[0] in regions)]
    return [line for line in in_a_region if line.sector_key in sectors]


def _no_sums(
    panel: Panel, strays: list[Line], nodes: Sequence[Line], take: Callable[[list[Line]], Floats]
) -> list[Line]:
    """The `strays` that are no subtotals of the `nodes`."""
    if not strays:
        return []
    lines = sorted([*nodes, *strays], key=lambda line: line.at)
    sums = sums_among(take(lines), panel.rounding, copies=True)
    explained = {lines[at] for at in sums} | {lines[parts[0]] for parts in sums.values() if len(parts) == 1}
    return [line for line in strays if line not in explained]


def _no_partner(panel: Panel, lone: Line, kind: str, nodes: Sequence[Line], across: Sequence[Line]) -> InputError:
    twin = next((node for node in nodes if node.key == lone.key and node.sector_key), None)
    if twin is not None:
        return panel.error(f"the label {str(lone)!r} is also in {twin.cell or 'an earlier line'}; rename one", lone)
    other = "column" if kind == "row" else "row"
    hint = suggestion(str(lone), map(str, across))
    return panel.error(
        f"the {kind} {str(lone)!r} has no {other} of that label{hint}; make them match. If the rows are products and "
        f"the columns industries, this is a use table, which needs {option('supply')}",
        lone,
    )
