"""From a reading to a `Table`."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..._base.about import Note
from ..._base.words import listed
from ..._tables.table import Table
from ..sheet import Sheet
from .naming import naming_of
from .provenance import notes_on
from .reading import Reading
from .request import Request

# ICIO splits these countries by kind of firm, and leaves their own rows and columns empty.
SPLIT_REGIONS = {"CHN": re.compile(r"CN\d"), "MEX": re.compile(r"MX\d")}
KEEP_APART = "To keep them apart, pass merge_regions=False (on the command line, --keep-split-regions)."


def assemble(reading: Reading, notes: Sequence[Note], sheets: Sequence[Sheet], request: Request) -> Table:
    origin = reading.panel.origin
    ledger = reading.ledger
    naming = naming_of(reading.panel, reading.block, sheets)
    file = origin.sheet.file
    unsaid = [str(part) for part in (origin.picks.region, origin.year) if part and str(part) not in file]
    notes = [*notes_on(reading, naming.labels, request), *naming.notes, *notes]
    countries = _countries_of_parts(naming.regions or []) if request.merge_regions else {}
    if countries:
        merged = listed((f"{part} into {country}" for part, country in countries.items()), 8)
        notes.append(Note(f"Split regions are merged: {merged}. {KEEP_APART}"))
    table = Table(
        reading.flows,
        ledger.total(ledger.value_added) if ledger.value_added else None,
        np.maximum(ledger.closure.output, 0),
        regions=naming.regions,
        sectors=naming.sectors,
        sector_names=naming.descriptions,
        outside_inputs=ledger.total(ledger.imports),
        other_inputs=ledger.total(ledger.other),
        name=f"{file} ({' '.join(unsaid)})" if unsaid else file,
        unit=origin.unit,
        notes=notes,
    )
    if countries:
        table = table.aggregate(regions=countries)
    if request.region is not None and not origin.picks.region and (origin.is_ordered or naming.regions):
        table = _of_region(table, request.region, origin.sheet)
    return table


def _countries_of_parts(regions: Sequence[str]) -> dict[str, str]:
    present = {country: pattern for country, pattern in SPLIT_REGIONS.items() if country in regions}
    return {region: country for country, pattern in present.items() for region in regions if pattern.fullmatch(region)}


def _of_region(table: Table, region: str, sheet: Sheet) -> Table:
    if table.regions is None:
        raise sheet.error(f"region is {region!r}, but the table names no regions; leave that option out")
    return table if set(table.regions) == {region} else table.select(regions=region)
