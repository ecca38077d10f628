"""The columns of a file with one row a cell: which have its values, and which say whose cell a row is."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...._base.types import Integers
from ... import vocabulary
from ...sheet import Content, Sheet
from ...vocabulary import Role
from ...years import year_in
from ..labels import KEYERS, Keyer, is_number
from ..panel import is_figure

SAMPLE = 2000  # rows that tell values from labels
MOST_COLUMNS = 120
MOST_VALUE_COLUMNS = 4  # that are not years
MOST_NUMERIC_COLUMNS = 10  # with codes and running numbers; more are the columns of a table
MOST_LABELS = 20_000  # of one column
PRIMARY = (Role.VALUE_ADDED, Role.COMPONENT, Role.PRODUCT_TAXES, Role.OUTPUT)


@dataclass(frozen=True, eq=False)
class Dimension:
    """A column of labels, with each record's place among them."""

    heading: str
    labels: Sequence[str]
    codes: Integers

    def is_about(self, topic: vocabulary.Topic) -> bool:
        return vocabulary.mentions(topic, self.heading, vocabulary.words(self.heading))

    def follows_from(self, other: Dimension) -> bool:
        """Whether records that agree in the `other` agree in this."""
        by_other = np.zeros(len(other.labels), dtype=np.intp)
        by_other[other.codes] = self.codes
        return bool((by_other[other.codes] == self.codes).all())

    @cached_property
    def recurs(self) -> bool:
        """Whether most labels come more than once, as buyers do and amounts do not."""
        return bool(np.median(np.bincount(self.codes)) > 1)

    @cached_property
    def keys(self) -> list[set[str]]:
        """By each of the keyers."""
        return [{keyer(label) for label in self.labels if label} - {""} for keyer in KEYERS]


@dataclass(frozen=True)
class Listing:
    """`records` are the rows of the sheet, and `values` its columns of numbers with their headings."""

    sheet: Sheet
    header: int
    records: Integers
    dimensions: Sequence[Dimension]
    values: dict[int, str]


@dataclass(frozen=True)
class Twins:
    """Two columns that have the same labels."""

    seller: Dimension
    buyer: Dimension
    keyer: Keyer
    shared: int
    accounts: int  # how many of the other labels are the seller's primary inputs and the buyer's final demand


def listing_of(sheet: Sheet) -> Listing | None:
    usual = np.median(sheet.filled[sheet.rows[:SAMPLE]])
    header = next((row for row in sheet.top if sheet.filled[row] >= usual), None)
    if header is None or usual < 2 or sheet.lengths[header] > MOST_COLUMNS:
        return None
    headings = sheet.row(header)
    below = sheet.below(header)
    records = below[2 * sheet.filled[below] > usual]  # footnotes are shorter
    values = _value_columns(sheet, headings, records[:: 1 + len(records) // SAMPLE]) if len(records) > 3 else {}
    if not values:
        return None
    if any(is_number(heading) and not year_in(heading) for heading in values.values()):
        headings = [f"column {number}" for number in range(1, len(headings) + 1)]
        values = {column: headings[column] for column in values}
        records = np.r_[header, records]
    spare = [column for column, heading in enumerate(headings) if column not in values and heading]
    dimensions = [each for column in spare for each in _dimensions(sheet, column, headings[column], records)]
    return Listing(sheet, header, records, dimensions, values)


def _value_columns(sheet: Sheet, headings: list[str], sample: Integers) -> dict[int, str]:
    years = {at: heading for at, heading in enumerate(headings) if re.fullmatch(r"[Xx]?(19|20)\d\d", heading)}
    if years:
        return years
    figures = sheet.figures(sample, range(len(headings)))
    is_number = is_figure(figures.contents)
    numeric = np.flatnonzero(is_number.sum(axis=0) > (figures.contents > Content.PLACEHOLDER.value).sum(axis=0))
    numbers = {at: figures.values[is_number[:, at], at] for at in numeric.tolist() if headings[at]}
    variety = {at: len(np.unique(values)) for at, values in numbers.items() if not _counts_up(values)}
    if sum(count > 2 for count in variety.values()) > MOST_NUMERIC_COLUMNS:
        return {}
    named = [at for at in variety if vocabulary.mentions("value", vocabulary.words(headings[at])) and variety[at] > 1]
    varied = [at for at in variety if 2 * variety[at] > max(variety.values()) and not _names_a_side(headings[at])]
    chosen = named or varied
    return {at: headings[at] for at in chosen} if len(chosen) <= MOST_VALUE_COLUMNS else {}


def _counts_up(values: np.typing.NDArray[np.float64]) -> bool:
    """As the numbers of the records do."""
    return len(values) > 3 and bool((np.diff(values) > 0).all() and (values % 1 == 0).all() and values[0] <= 1)


def _names_a_side(heading: str) -> bool:
    return any(vocabulary.mentions(topic, vocabulary.words(heading)) for topic in ("seller", "buyer", "time"))


def _dimensions(sheet: Sheet, column: int, heading: str, records: Integers) -> Iterator[Dimension]:
    """Eurostat's bulk files have them all in one column, headed `unit,induse,prod_na,geo\\TIME_PERIOD`."""
    if vocabulary.mentions("remark", vocabulary.words(heading)):
        return
    found = sheet.categories(column, records)
    labels, codes = found.labels, found.codes.astype(np.intp)
    headings = heading.partition("\\")[0].split(",")
    if len(headings) > 1 and all(label.count(",") == len(headings) - 1 for label in labels):
        for name, parts in zip(headings, zip(*(label.split(",") for label in labels), strict=True), strict=True):
            places = {part: at for at, part in enumerate(dict.fromkeys(parts))}
            yield Dimension(name, list(places), np.array([places[part] for part in parts], dtype=np.intp)[codes])
    elif len(labels) <= MOST_LABELS and len(labels) < len(records):
        yield Dimension(heading, labels, codes)


def twins_among(dimensions: Sequence[Dimension]) -> list[Twins]:
    """Those with the most labels in common first. A code and its description are no twins."""
    found = []
    for one, other in itertools.combinations(dimensions, 2):
        shared = [len(mine & theirs) for mine, theirs in zip(one.keys, other.keys, strict=True)]
        best = int(np.argmax(shared))
        are_alike = shared[best] > 1 and 4 * shared[best] >= min(len(one.labels), len(other.labels))
        if are_alike and (one.recurs or other.recurs) and not (one.follows_from(other) or other.follows_from(one)):
            found.append(_twins(one, other, KEYERS[best], one.keys[best] & other.keys[best]))
    found.sort(key=lambda twins: -twins.shared)
    return [twins for twins in found if not any(_describes(twins, codes) for codes in found)]


def _describes(names: Twins, codes: Twins) -> bool:
    """Whether they are the descriptions of those codes, which tell more apart: `DOM_01` and `IMP_01` have one name."""
    follows = names.seller.follows_from(codes.seller) and names.buyer.follows_from(codes.buyer)
    is_coarser = len(names.seller.labels) < len(codes.seller.labels)
    return follows and is_coarser and 2 * codes.shared > names.shared


def _twins(one: Dimension, other: Dimension, keyer: Keyer, shared: set[str]) -> Twins:
    """The seller has value added among its labels; failing that, a heading that says so; or else it comes first."""

    def sells(dimension: Dimension) -> tuple[int, int]:
        own = [label for label in dimension.labels if keyer(label) not in shared]
        primary = sum(vocabulary.role_of([label]) in PRIMARY for label in own)
        demand = sum(vocabulary.mentions("demand", label) for label in own)
        return primary - demand, dimension.is_about("seller") - dimension.is_about("buyer")

    seller, buyer = (other, one) if sells(other) > sells(one) else (one, other)
    return Twins(seller, buyer, keyer, len(shared), accounts=sells(seller)[0] - sells(buyer)[0])
