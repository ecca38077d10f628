"""What the user asked for of a file with one row a cell: a year, a region, and the labels of `where`."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...._base.labels import fold
from ...._base.types import Mask
from ...._base.words import listed, suggestion
from ...sheet import Sheet
from ...years import year_error, year_in
from ..labels import parts_of
from ..request import Request, option
from .dimensions import Dimension, Listing
from .sides import Layout

VALUE = "value"  # in `where`, picks among several columns of values


def is_time(dimension: Dimension) -> bool:
    are_years = all(re.match(r"(19|20)\d\d(\D|$)", label) for label in dimension.labels)
    return are_years or (dimension.is_about("time") and all(map(year_in, dimension.labels)))


def records_asked_for(layout: Layout, request: Request) -> Mask:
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
    if time := next(filter(is_time, dimensions), None):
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


def values_asked_for(listing: Listing, request: Request) -> list[int]:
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
