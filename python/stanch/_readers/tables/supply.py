"""An industry-by-industry table from a use table and a supply or make table, by fixed product sales shares.

Each product is sold in the same shares whichever industry made it. With `V` what each industry makes of each
product, `q` its column sums and `U` what each industry uses of each product, the flows are `V diag(q)⁻¹ U`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.about import Note, assumption
from ..._base.arrays import ratio
from ..._base.errors import InputError
from ..._base.words import listed, plural
from ..._tables.closure import MOST_MISS
from ..vocabulary import Role
from . import audits, cells, kinds
from .annexes import annexed, imported_uses
from .entries import Area, Entry, entries_of
from .given import overruled
from .ledger import Books, Ledger
from .makers import Makers, makers_in
from .outputs import ledger_of, no_output
from .panel import Block, Panel, others
from .reading import Reading
from .request import Request

AT_PURCHASERS_PRICES = assumption(
    "The use table is at purchasers' prices, so margins and taxes count as sales of the industry that makes a product."
)


def reading_with_supply(
    supplies: Sequence[Panel], use: Panel, neighbours: Sequence[Panel], request: Request
) -> Reading | None:
    """With that of the `supplies` whose industries make what the `use` table says. None for a supply table."""
    if use.origin.is_called("supply_table") and not use.origin.is_called("use_table"):
        return None
    makers, ledger, books = _best_fit(use, supplies, neighbours, request)
    area = Area(use, makers.products, makers.industries)
    flows = makers.market_shares @ area.values
    kinds.refuse_ratios(use, flows, ledger)
    kinds.refuse_imports(use, ledger)
    ledger = replace(ledger, inputs=flows.sum(axis=0), imports=[*ledger.imports, *_made_by_none(use, makers)])
    block = Block(makers.industries, makers.industries)
    reading = Reading(use, block, flows, area, ledger, books.entries, notes=list(_notes(use, makers, ledger)))
    cells.require_numbers([*reading.areas, makers.area], closes=ledger.closes)
    cells.require_output(ledger, makers.industries)
    audits.require_meanings(use, ledger, books.entries, use.span_of(makers.products), request)
    return reading


class Fit(NamedTuple):
    """The use table's accounts, for one way of reading a supply table."""

    makers: Makers
    ledger: Ledger
    books: Books

    @property
    def miss(self) -> float:
        """By what share the two tables differ in output."""
        output = self.ledger.closure.output
        return ratio(float(np.abs(self.makers.output - output).sum()), float(output.sum()))


def _best_fit(use: Panel, supplies: Sequence[Panel], neighbours: Sequence[Panel], request: Request) -> Fit:
    of_that_year = [supply for supply in supplies if supply.origin.may_share_year(use.origin)]
    possible = [makers for supply in of_that_year if not _are_same(supply, use) for makers in makers_in(supply, use)]
    if not possible:
        raise _misfit(use, "its products and industries are not those of", of_that_year or supplies)
    fits = [fit for makers in possible if (fit := _fit(use, makers, neighbours, request))]
    if not fits:
        raise no_output(use)
    best = min(fits, key=lambda fit: fit.miss)
    if best.miss > MOST_MISS + best.ledger.closure.by_rounding:
        raise _misfit(use, "its industries' output is not that of", [best.makers.area.panel])
    return best


def _fit(use: Panel, makers: Makers, neighbours: Sequence[Panel], request: Request) -> Fit | None:
    area = Area(use, makers.products, makers.industries)
    entries = entries_of(use, others(use.rows, makers.products, makers.subtotals), makers.industries)
    entries += annexed(use, makers.industries, neighbours)
    if request.imports is None:
        entries += imported_uses(area, neighbours)
    books = Books.of(area.values.sum(axis=0), use.rounding, entries, (), overruled(request))
    made = Entry("all that each industry makes", makers.area, makers.output, Role.OUTPUT)
    ledger = ledger_of(use, books, [made])
    return None if ledger is None else Fit(makers, ledger, books)


def _are_same(one: Panel, other: Panel) -> bool:
    return np.array_equal(one.take(one.rows, one.columns), other.take(other.rows, other.columns))


def _misfit(use: Panel, problem: str, supplies: Sequence[Panel]) -> InputError:
    places = listed(dict.fromkeys(panel.origin.sheet.place() for panel in supplies), 2)
    advice = "give the supply or make table of the same year, detail and unit"
    return kinds.NotAskedFor(f"{use.origin.sheet.place()}: {problem} {places}; {advice}")


def _made_by_none(use: Panel, makers: Makers) -> Iterator[Entry]:
    """Such products can only be imported."""
    if unmade := [row for row, made in zip(makers.products, makers.made.T, strict=True) if not made.sum()]:
        area = Area(use, unmade, makers.industries)
        yield Entry("products that no industry makes", area, area.values.sum(axis=0), Role.IMPORTS)


def _notes(use: Panel, makers: Makers, ledger: Ledger) -> Iterator[Note]:
    yield Note(
        f"Those are {plural(len(makers.products), 'product')}, shared out among the industries that make them by "
        f"fixed product sales shares, from {makers.area.panel.origin.sheet.place()}, {makers.area}."
    )
    if use.origin.is_called("purchasers_prices") and not ledger.other:
        yield AT_PURCHASERS_PRICES
