"""From a reading to a `Table`."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..._base.about import Note
from ..._tables.table import Table
from ..sheet import Sheet
from .naming import naming_of
from .provenance import notes_on
from .reading import Reading
from .request import Request

# ICIO splits these countries by kind of firm, and leaves their own rows and columns empty.
SPLIT_REGIONS = {"CHN": re.compile(r"CN\d"), "MEX": re.compile(r"MX\d")}


def assemble(reading: Reading, notes: Sequence[Note], sheets: Sequence[Sheet], request: Request) -> Table:
    origin = reading.panel.origin
    ledger = reading.ledger
    naming = naming_of(reading.panel, reading.block, sheets)
    labels = (
        naming.sectors
        if naming.regions is None
        else list(map(":".join, zip(naming.regions, naming.sectors, strict=True)))
    )
    file = origin.sheet.file
    unsaid = [str(part) for part in (origin.picks.region, origin.year) if part and str(part) not in file]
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
        notes=[*notes_on(reading, labels, request), *naming.notes, *notes],
    )
    if request.merge_regions:
        table = _with_whole_countries(table)
    if request.region is not None and not origin.picks.region:
        table = _of_region(table, request.region, origin.sheet)
    return table


def _with_whole_countries(table: Table) -> Table:
    regions = [] if table.regions is None else list(dict.fromkeys(table.regions.tolist()))
    parts = {
        region: country
        for country, pattern in SPLIT_REGIONS.items()
        for region in regions
        if country in regions and pattern.fullmatch(region)
    }
    return table.aggregate(regions=parts) if parts else table


def _of_region(table: Table, region: str, sheet: Sheet) -> Table:
    if table.regions is None:
        raise sheet.error(f"region is {region!r}, but the table names no regions; leave that option out")
    return table if set(table.regions) == {region} else table.select(regions=region)
