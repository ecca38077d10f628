"""The second identity of a table: what a node's row sells in all is what its column makes."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._base.types import Floats, Mask
from ..._tables.closure import MOST_MISS
from ..vocabulary import Role, is_of_which
from .entries import Area, Entry
from .panel import Line, Panel
from .sums import sums_among

TOTALS = (Role.TOTAL, Role.OUTPUT, Role.SUPPLY)
NEARLY_ALL = 0.95  # of output: a total that comes to less leaves out some final demand
WITH_DEMAND = "sales to industries and to final demand"


def agree(panel: Panel, sales: Floats, output: Floats) -> Mask:
    """For each node, but for what rounding may leave between the totals of a row and of a column."""
    by_rounding = panel.rounding * math.sqrt(len(panel.columns))
    return np.abs(sales - output) <= MOST_MISS * np.abs(output) + by_rounding


def balanced(panel: Panel, sales: Sequence[Entry], output: Floats) -> Mask:
    """The nodes that sell their output, by whichever of the `sales` has most do so."""
    return max((agree(panel, each.values, output) for each in sales), key=np.sum, default=np.zeros(len(output), bool))


def short(panel: Panel, sales: Sequence[Entry], output: Floats) -> Mask:
    """The nodes that sell less than their output, by a total of all uses. With imports they could only sell more."""
    totals = [each.values for each in sales if each.role in TOTALS and each.values.sum() >= NEARLY_ALL * output.sum()]
    most = np.max(totals, axis=0) if totals else output
    return (most < output) & ~agree(panel, most, output)


def sales_of(panel: Panel, rows: Sequence[Line], between: Floats, spare: Sequence[Line]) -> list[Entry]:
    """The `spare` columns that may be totals; and last, the sales `between` nodes with all final demand."""
    beyond = panel.take(rows, spare).T
    sums = sums_among(np.vstack([between, beyond]), panel.rounding, copies=True)
    is_sum = {column: at in sums for at, column in enumerate(spare, 1)}
    totals = [column for column in spare if is_sum[column] or _is_called_total(column) or column is spare[-1]]
    found = [Entry.of_column(panel, rows, column) for column in totals]
    possible = [column for column in spare if not is_sum[column] and _may_be_demand(column)]
    named = [column for column in possible if column.is_demand or column.role is Role.IMPORTS]
    # A column of unknown name is final demand, or else a subtotal of some industries.
    ways = [possible, named] if len(named) < len(possible) else [possible]
    return [*found, *(_with_demand(Area(panel, rows, demand), between) for demand in ways if named)]


def _with_demand(area: Area, between: Floats) -> Entry:
    """Some offices print imports among the uses without their minus sign."""
    is_import = np.array([column.role is Role.IMPORTS for column in area.columns])
    signs = np.where(is_import & (area.values.sum(axis=0) > 0), -1, 1)
    return Entry(WITH_DEMAND, area, between + area.values @ signs, Role.UNKNOWN)


def _is_called_total(column: Line) -> bool:
    return column.given_role is Role.OUTPUT or column.role in TOTALS


def _may_be_demand(column: Line) -> bool:
    if any(map(is_of_which, column.names)):
        return False
    if column.certain_role is Role.TOTAL:
        return column.is_demand
    return column.certain_role not in (*TOTALS, Role.VALUE_ADDED) and column.given_role is None
