"""Who makes the products of a use table, as a supply or a make table has it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._base.arrays import ratio
from ..._base.types import Floats
from ..vocabulary import Role
from .entries import Area
from .labels import KEYERS, Keyer
from .pairing import are_in_step, filled_between
from .panel import Line, Panel, others
from .sums import sums_among


class Partners(NamedTuple):
    """Lines of the use table, and those of the supply table that have their labels."""

    used: Sequence[Line]
    supplied: Sequence[Line]

    def without(self, places: Sequence[int]) -> Partners:
        return Partners(*([line for at, line in enumerate(lines) if at not in places] for lines in self))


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
        products = _partners(use.rows, supply.columns if is_make else supply.rows)
        industries = _partners(use.columns, supply.rows if is_make else supply.columns)
        if min(len(products.used), len(industries.used)) < 2:
            continue
        _, made = _made(supply, products, industries, is_make)
        used = use.take(products.used, industries.used)
        summed_products = list(sums_among(np.hstack([used, made.T]), use.rounding))
        summed_industries = list(sums_among(np.hstack([used.T, made]), use.rounding))
        subtotals = [products.used[at] for at in summed_products]
        products, industries = products.without(summed_products), industries.without(summed_industries)
        yield Makers(products.used, subtotals, industries.used, *_made(supply, products, industries, is_make))


def _made(supply: Panel, products: Partners, industries: Partners, is_make: bool) -> tuple[Area, Floats]:
    if is_make:
        area = Area(supply, industries.supplied, products.supplied)
        return area, area.values
    area = Area(supply, products.supplied, industries.supplied)
    return area, area.values.T


def _partners(used: Sequence[Line], supplied: Sequence[Line]) -> Partners:
    """By whichever of their codes and names pairs the most; and on a sheet, by position between those."""
    used, supplied = ([line for line in lines if line.texts and not line.is_reserved] for lines in (used, supplied))
    levels = itertools.product(_levels(used), _levels(supplied))
    ways = (_pairs(used, supplied, keyer, *pair) for pair in levels for keyer in KEYERS)
    pairs = [pair for pair in max(ways, key=len, default=[]) if not _only_run_on(*pair)]
    if pairs and are_in_step(pairs) and used[0].cell is not None:
        paired = [line for pair in pairs for line in pair]
        pairs = filled_between(pairs, others(used, paired), others(supplied, paired))
    return Partners([line for line, _ in pairs], [line for _, line in pairs])


def _levels(lines: Sequence[Line]) -> range:
    return range(min((len(line.texts) for line in lines), default=0))


def _pairs(
    used: Sequence[Line], supplied: Sequence[Line], keyer: Keyer, used_level: int, supplied_level: int
) -> list[tuple[Line, Line]]:
    by_key = {keyer(line.texts[supplied_level]): line for line in reversed(supplied)}
    by_key.pop("", None)
    return [(line, partner) for line in used if (partner := by_key.pop(keyer(line.texts[used_level]), None))]


def _only_run_on(used: Line, supplied: Line) -> bool:
    """Whether only their numbers agree, past the end of the products or of the industries."""
    is_other = [line.is_demand or line.role is not Role.UNKNOWN for line in (used, supplied)]
    return all(is_other) and used.title != supplied.title
