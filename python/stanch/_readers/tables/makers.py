"""Who makes the products of a use table, as a supply or a make table has it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.arrays import ratio
from ..._base.types import Floats
from .entries import Area
from .matching import matched
from .panel import Line, Panel, others
from .sums import sums_among


@dataclass(frozen=True)
class Makers:
    """`products`, their `subtotals` and `industries` are lines of the use table, and `area` is in the other."""

    products: Sequence[Line]
    subtotals: Sequence[Line]
    industries: Sequence[Line]
    area: Area
    made: Floats  # by [industry, product]

    @property
    def output(self) -> Floats:
        return np.asarray(self.made.sum(axis=1))

    @property
    def market_shares(self) -> Floats:
        return ratio(self.made, self.made.sum(axis=0))


def makers_in(supply: Panel, use: Panel) -> Iterator[Makers]:
    """As a supply table, whose rows are products, and as a make table, whose rows are industries."""
    for is_make in (False, True):
        products = matched(use.rows, supply.columns if is_make else supply.rows)
        industries = matched(use.columns, supply.rows if is_make else supply.columns)
        if min(len(products), len(industries)) > 1:
            yield _without_sums(supply, use, products, industries, is_make)


def _without_sums(
    supply: Panel, use: Panel, products: Mapping[Line, Line], industries: Mapping[Line, Line], is_make: bool
) -> Makers:
    """Also without products that none make or use, as which footnotes would count."""

    def made_in(rows: Sequence[Line], columns: Sequence[Line]) -> tuple[Area, Floats]:
        their_products = [products[row] for row in rows]
        their_industries = [industries[column] for column in columns]
        if is_make:
            area = Area(supply, their_industries, their_products)
            return area, area.values
        area = Area(supply, their_products, their_industries)
        return area, area.values.T

    rows, columns = list(products), list(industries)
    used = use.take(rows, columns)
    _, made = made_in(rows, columns)
    by_product = np.hstack([used, made.T])
    subtotals = [rows[at] for at in sums_among(by_product, use.rounding)]
    summed_columns = [columns[at] for at in sums_among(np.hstack([used.T, made]), use.rounding)]
    rows = others([row for row, amounts in zip(rows, by_product, strict=True) if amounts.any()], subtotals)
    columns = others(columns, summed_columns)
    return Makers(rows, subtotals, columns, *made_in(rows, columns))
