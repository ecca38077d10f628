"""Which columns of a file with one row a cell name the seller, which the buyer, and which the table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ... import vocabulary
from ..labels import Keyer
from .dimensions import Dimension, Listing, Twins, twins_among


@dataclass(frozen=True)
class Side:
    """The columns that say who sells, or who buys."""

    sector: Dimension
    region: Dimension | None
    others: Sequence[Dimension]  # descriptions, and kinds such as "final demand"

    @property
    def dimensions(self) -> list[Dimension]:
        return [self.sector, *([self.region] if self.region else []), *self.others]


@dataclass(frozen=True)
class Layout:
    """`splits` are the columns that tell one table from another, and `remarks` all others of neither side."""

    listing: Listing
    seller: Side
    buyer: Side
    keyer: Keyer
    splits: Sequence[Dimension]
    remarks: Sequence[Dimension]


def layout_of(listing: Listing) -> Layout | None:
    varying = [dimension for dimension in listing.dimensions if len(dimension.labels) > 1]
    twins = twins_among(varying)
    if not twins:
        return None
    sectors, regions = _sectors_and_regions(twins)
    taken = [sectors.seller, sectors.buyer, *((regions.seller, regions.buyer) if regions else ())]
    spare = [dimension for dimension in varying if dimension not in taken]
    seller = _side("seller", sectors.seller, regions.seller if regions else None, spare)
    buyer = _side(
        "buyer",
        sectors.buyer,
        regions.buyer if regions else None,
        [each for each in spare if each not in seller.others],
    )
    rest = [each for each in listing.dimensions if each not in (*seller.dimensions, *buyer.dimensions)]
    splits: list[Dimension] = []
    for dimension in sorted(rest, key=lambda each: -len(each.labels)):
        if len(dimension.labels) > 1 and not any(dimension.follows_from(split) for split in splits):
            splits.append(dimension)
    return Layout(listing, seller, buyer, sectors.keyer, splits, [each for each in rest if each not in splits])


def _sectors_and_regions(twins: Sequence[Twins]) -> tuple[Twins, Twins | None]:
    first = twins[0]

    def is_independent(other: Twins) -> bool:
        pairs = [(mine, theirs) for mine in (first.seller, first.buyer) for theirs in (other.seller, other.buyer)]
        return not any(mine is theirs or theirs.follows_from(mine) for mine, theirs in pairs)

    second = next(filter(is_independent, twins[1:]), None)
    if second is None:
        return first, None
    if first.seller.is_about("place") or first.accounts < second.accounts:
        first, second = second, first
    # Nothing in a region's labels tells its side, so that follows from its heading or its place in the file.
    is_named = second.seller.is_about("seller") or second.buyer.is_about("buyer")
    if not is_named and _likeness(second.seller, first.buyer) > _likeness(second.seller, first.seller):
        second = replace(second, seller=second.buyer, buyer=second.seller)
    return first, second


def _likeness(one: Dimension, other: Dimension) -> int:
    return len(set(vocabulary.words(one.heading).split()) & set(vocabulary.words(other.heading).split()))


def _side(topic: vocabulary.Topic, sector: Dimension, region: Dimension | None, spare: Sequence[Dimension]) -> Side:
    def belongs(dimension: Dimension) -> bool:
        if dimension.follows_from(sector) or sector.follows_from(dimension):
            return True
        if region is not None and dimension.follows_from(region):
            return True
        is_named_alike = dimension.is_about(topic) and sector.is_about(topic) and _likeness(dimension, sector) > 0
        return is_named_alike and not dimension.is_about("place")

    return Side(sector, region, list(filter(belongs, spare)))
