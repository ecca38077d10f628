"""Files with one row a cell, such as the downloads of Eurostat and the OECD. One file may hold many tables."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...._base.errors import InputError
from ...._base.memory import FLOAT_BYTES, require_memory
from ...._base.types import Integers, Mask
from ...._base.words import listed
from ... import vocabulary
from ...sheet import Cell, Content, Figures, Sheet
from ...vocabulary import Role
from ...years import year_in
from ..labels import Keyer, located, parts_of, two_part_pattern, whole_key
from ..origin import Origin, Picks
from ..panel import Line, Panel
from ..request import Request, option
from .dimensions import Dimension, Listing, listing_of
from .page import COPIES
from .selection import VALUE, is_time, records_asked_for, values_asked_for
from .sides import Layout, Side, layout_of

MOST_TABLES = 24  # that are read to see which are the same; for more, the user is asked first
NEARLY_ALL = 0.8  # of the sectors have a description of their own; a kind such as "final demand" has many
FLAGGED = re.compile(r"(?:(-?[\d.]+(?:[eE][-+]?\d+)?)|:) *[a-z]{1,3}")  # as Eurostat marks a value: `12.5 p`


def panels(sheet: Sheet, request: Request) -> list[Panel]:
    listing = listing_of(sheet)
    layout = listing and layout_of(listing)
    if not layout:
        return []
    tables = list(_tables(layout, records_asked_for(layout, request)))
    values = values_asked_for(layout.listing, request)
    if len(tables) * len(values) > MOST_TABLES:
        raise _too_many(layout)
    return [_panel(layout, records, column) for records in tables for column in values]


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


def _too_many(layout: Layout) -> InputError:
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
    where = {split.heading: labels[split] for split in layout.splits if not (is_time(split) or split.is_about("place"))}
    year = next((year_in(label) for each, label in labels.items() if is_time(each)), None)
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
