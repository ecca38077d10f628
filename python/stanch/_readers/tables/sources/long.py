"""Files with one row a cell, such as the downloads of Eurostat and the OECD. One file may hold many tables."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...._base.errors import InputError
from ...._base.labels import fold
from ...._base.memory import FLOAT_BYTES, require_memory
from ...._base.types import Integers, Mask
from ...._base.words import listed, suggestion
from ... import vocabulary
from ...sheet import Cell, Content, Figures, Sheet
from ...vocabulary import Role
from ...years import year_error, year_in
from ..labels import Keyer, located, parts_of, two_part_pattern, whole_key
from ..origin import Origin, Picks
from ..panel import Line, Panel
from ..request import Request, option
from .dimensions import Dimension, Listing, Twins, listing_of, twins_among
from .page import COPIES

MOST_TABLES = 24  # that are read to see which are the same; for more, the user is asked first
NEARLY_ALL = 0.8  # of the sectors have a description of their own; a kind such as "final demand" has many
VALUE = "value"  # in `where`, picks among several columns of values
FLAGGED = re.compile(r"(?:(-?[\d.]+(?:[eE][-+]?\d+)?)|:) *[a-z]{1,3}")  # as Eurostat marks a value: `12.5 p`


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


def panels(sheet: Sheet, request: Request) -> list[Panel]:
    listing = listing_of(sheet)
    layout = listing and _layout(listing)
    if not layout:
        return []
    tables = list(_tables(layout, _asked_for(layout, request)))
    values = _value_columns(layout.listing, request)
    if len(tables) * len(values) > MOST_TABLES:
        raise _too_many(layout, tables, values)
    return [_panel(layout, records, column) for records in tables for column in values]


def _layout(listing: Listing) -> Layout | None:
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


def _is_time(dimension: Dimension) -> bool:
    are_years = all(re.match(r"(19|20)\d\d(\D|$)", label) for label in dimension.labels)
    return are_years or (dimension.is_about("time") and all(map(year_in, dimension.labels)))


def _asked_for(layout: Layout, request: Request) -> Mask:
    """The records of the year, the region and the other labels that the user gave."""
    sheet = layout.listing.sheet
    dimensions = [*layout.splits, *layout.remarks]
    chosen = np.ones(len(layout.listing.records), dtype=bool)
    by_heading = {fold(dimension.heading): dimension for dimension in dimensions}
    for heading, label in request.where.items():
        if fold(heading) in by_heading:
            chosen &= _with_label(sheet, [by_heading[fold(heading)]], label, chosen)
        elif fold(heading) != VALUE:
            known = listed([dimension.heading for dimension in dimensions], 20) or "none"
            raise sheet.error(f"where names {heading!r}, but the columns that tell its tables apart are {known}")
    places = [dimension for dimension in dimensions if dimension.is_about("place")]
    if request.region is not None and layout.seller.region is None:
        chosen &= _with_label(sheet, places or dimensions, request.region, chosen)
    elif place := next((place for place in places if len(_present(place, chosen)) > 1), None):
        known = listed(_present(place, chosen), 60)
        raise sheet.error(f"it holds several regions; pick one of {known} with {option('region')}")
    if time := next(filter(_is_time, dimensions), None):
        years = sorted({year for label in _present(time, chosen) if (year := year_in(label))})
        if request.year not in years and (request.year is not None or len(years) > 1):
            raise year_error(sheet.file, years, request.year)
        chosen &= np.array([request.year in (None, year_in(label)) for label in time.labels])[time.codes]
    return chosen


def _present(dimension: Dimension, among: Mask) -> list[str]:
    return [dimension.labels[code] for code in np.flatnonzero(np.bincount(dimension.codes[among])).tolist()]


def _with_label(sheet: Sheet, dimensions: Sequence[Dimension], label: str, among: Mask) -> Mask:
    """A label such as `FR: France` goes by its code and by its name too."""
    for dimension in dimensions:
        matches = np.array([fold(label) in map(fold, (own, *parts_of(own))) for own in dimension.labels])
        if (matches[dimension.codes] & among).any():
            return matches[dimension.codes]
    known = _present(dimensions[0], among) if dimensions else []
    raise sheet.error(f"it has no table for {label!r}{suggestion(label, known)}; it has {listed(known, 60) or 'one'}")


def _value_columns(listing: Listing, request: Request) -> list[int]:
    years = {column: year_in(heading) for column, heading in listing.values.items()}
    known = [year for year in years.values() if year]
    if known and request.year not in known and (request.year is not None or len(known) > 1):
        raise year_error(listing.sheet.file, known, request.year)
    if known:
        return [column for column, year in years.items() if request.year in (None, year)]
    named = next((label for heading, label in request.where.items() if fold(heading) == VALUE), None)
    columns = [column for column, heading in listing.values.items() if named is None or fold(named) == fold(heading)]
    if not columns:
        raise listing.sheet.error(f"it has no column of values {named!r}; it has {listed(listing.values.values())}")
    return columns


def _tables(layout: Layout, chosen: Mask) -> Iterator[Integers]:
    """The records of each, in the order of the file."""
    records = np.flatnonzero(chosen)
    table, first = _groups(layout.splits, records)
    return (records[table == number] for number in range(min(len(first), MOST_TABLES + 1)))


def _groups(dimensions: Sequence[Dimension], records: Integers) -> tuple[Integers, Integers]:
    """Each record's number among the combinations of labels, as they first come; and the first record of each."""
    combined = np.zeros(len(records), dtype=np.intp)
    first = np.zeros(min(1, len(records)), dtype=np.intp)
    for dimension in dimensions:
        combined = combined * len(dimension.labels) + dimension.codes[records]
        _, first, combined = np.unique(combined, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[combined], records[first[order]]


def _too_many(layout: Layout, tables: Sequence[Integers], values: Sequence[int]) -> InputError:
    choices = "; ".join(f"{split.heading}: {listed(split.labels, 12)}" for split in layout.splits)
    return layout.listing.sheet.error(
        f"it holds over {MOST_TABLES} tables ({choices}); narrow them down with {option('where')}"
    )


def _panel(layout: Layout, own: Integers, column: int) -> Panel:
    records = np.r_[own, _shared_rows(layout, own)]
    found = _figures(layout.listing, records, column)
    has_value = (found.contents > Content.BLANK.value) & (found.contents != Content.PLACEHOLDER.value)
    records, values = records[has_value], found.values[has_value]
    row_of, rows = _lines(layout.seller, layout.keyer, records)
    column_of, columns = _lines(layout.buyer, layout.keyer, records)
    if np.count_nonzero(values) == len(values):
        rows += _idle_rows(rows, columns)
    shape = len(rows), len(columns)
    require_memory(COPIES * FLOAT_BYTES * shape[0] * shape[1], f"a table of {shape[0]:,} rows", "aggregate it first")
    _require_once(layout.listing, records, row_of * shape[1] + column_of, column)
    figures = Figures(np.zeros(shape), np.full(shape, Content.BLANK, dtype=np.uint8))
    figures.values[row_of, column_of] = values
    figures.contents[row_of, column_of] = Content.NUMBER
    return Panel(_origin(layout, int(own[0]), column), figures, rows, columns)


def _shared_rows(layout: Layout, own: Integers) -> Integers:
    """Value added and output are often given once, beside the total flows. They hold for the domestic ones too."""
    flow = next((split for split in layout.splits if any(map(_names_an_origin, split.labels))), None)
    if flow is None:
        return own[:0]
    sellers = layout.seller.sector
    is_primary = np.array([vocabulary.role_of([label]) is not Role.UNKNOWN for label in sellers.labels])
    is_node = np.isin(list(map(layout.keyer, sellers.labels)), list(map(layout.keyer, layout.buyer.sector.labels)))
    is_lacking = is_primary & ~is_node & (np.bincount(sellers.codes[own], minlength=len(is_primary)) == 0)
    shared = is_lacking[sellers.codes]
    for split in layout.splits:
        if split is not flow:
            shared &= split.codes == split.codes[own[0]]
    # Where several others have such a row, each has a meaning of its own.
    seller_and_flow = np.unique(np.column_stack([sellers.codes[shared], flow.codes[shared]]), axis=0)
    is_given_once = np.bincount(seller_and_flow[:, 0], minlength=len(is_primary)) == 1
    return np.flatnonzero(shared & is_given_once[sellers.codes])


def _names_an_origin(label: str) -> bool:
    return vocabulary.mentions("domestic", label)


def _figures(listing: Listing, records: Integers, column: int) -> Figures:
    sheet, rows = listing.sheet, listing.records[records]
    sheet.require_whole(rows, column, listing.header)
    found = sheet.figures(rows, [column])
    values, contents = found.values[:, 0], found.contents[:, 0]
    texts = np.flatnonzero(contents == Content.TEXT.value)
    for at, text in zip(texts, sheet.column(column, rows[texts]), strict=True):
        if text in ("NA", "NaN"):
            contents[at] = Content.PLACEHOLDER
        elif flagged := FLAGGED.fullmatch(text):
            values[at], contents[at] = (float(flagged[1]), Content.NUMBER) if flagged[1] else (0, Content.PLACEHOLDER)
    given = contents != Content.PLACEHOLDER.value
    sheet.require_numbers(contents[given, None], rows[given], [column])
    return Figures(values, contents)


def _lines(side: Side, keyer: Keyer, records: Integers) -> tuple[Integers, list[Line]]:
    """Each record's line, and the lines."""
    line_of, first = _groups(side.dimensions, records)

    def labels_in(dimension: Dimension) -> list[str]:
        return [dimension.labels[code] for code in dimension.codes[first]]

    labels = labels_in(side.sector)
    regions = labels_in(side.region) if side.region else [""] * len(labels)
    nodes = [label for label in labels if re.search("[:_]", label) and vocabulary.role_of([label]) is Role.UNKNOWN]
    if side.region is None and keyer is whole_key and nodes and (pattern := two_part_pattern(nodes, labels)):
        regions, labels = map(list, zip(*(located(label, pattern) for label in labels), strict=True))
    sectors = len(set(map(keyer, side.sector.labels)))
    descriptions = [labels_in(other) for other in side.others if len(other.labels) >= NEARLY_ALL * sectors]
    kinds = [labels_in(other) for other in side.others if len(other.labels) < NEARLY_ALL * sectors]
    lines = [
        Line(
            at,
            label,
            keyer(label),
            texts=[label, *(level[at] for level in descriptions)],
            region=regions[at],
            beside=[level[at] for level in kinds],
            section=kinds[0][at] if kinds else "",
        )
        for at, label in enumerate(labels)
    ]
    return line_of, lines


def _idle_rows(rows: Sequence[Line], columns: Sequence[Line]) -> list[Line]:
    """A file that leaves out zeros has no row for an industry that sells to none; unless that row is misspelt."""
    row_keys, column_keys = ({line.key for line in lines} for lines in (rows, columns))
    lone_rows = [row for row in rows if row.key not in column_keys]
    lone_columns = [column for column in columns if column.key not in row_keys]
    if any(row.role is Role.UNKNOWN for row in lone_rows) or any(column.is_demand for column in lone_columns):
        return []
    idle = [column for column in lone_columns if column.role is Role.UNKNOWN]
    return [replace(line, at=at) for at, line in enumerate(idle, len(rows))]


def _require_once(listing: Listing, records: Integers, cells: Integers, column: int) -> None:
    order = np.argsort(cells, kind="stable")
    twice = np.flatnonzero(np.diff(cells[order]) == 0)
    if len(twice):
        earlier, later = listing.records[records[order[twice[0] : twice[0] + 2]]]
        message = f"this is the same seller and buyer as in row {earlier + 1:,}; keep one, or add them up"
        raise listing.sheet.error(message, Cell(later, column))


def _origin(layout: Layout, record: int, column: int) -> Origin:
    """Of the table that has this `record`."""
    listing = layout.listing
    labels = {each: each.labels[each.codes[record]] for each in (*layout.splits, *layout.remarks)}
    where = {
        split.heading: labels[split] for split in layout.splits if not (_is_time(split) or split.is_about("place"))
    }
    year = next((year_in(label) for each, label in labels.items() if _is_time(each)), None)
    heading = listing.values[column]
    if len(listing.values) > 1 and not year_in(heading):
        where[VALUE] = heading
    units = [label for each, label in labels.items() if each.is_about("unit") and not label.isdecimal()]
    place = next((label for each, label in labels.items() if each.is_about("place")), "")
    return Origin(
        listing.sheet,
        layout=f"one row a cell, with {layout.seller.sector.heading} selling to {layout.buyer.sector.heading}",
        titles=[heading, *(label for each, label in labels.items() if not each.is_about("place"))],
        year=year or year_in(heading) or year_in(listing.sheet.name),
        unit=" ".join(dict.fromkeys(units)),
        picks=Picks(listing.sheet.name, parts_of(place).code or place, where=where),
        is_ordered=False,
    )
