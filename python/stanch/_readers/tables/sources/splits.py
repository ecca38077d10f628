"""Tables of several years or countries that stand under one header, with a column that says which each row is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ... import vocabulary
from ...years import year_in
from ..origin import Origin
from .axes import Axis, unmerged
from .page import Page

FEWEST_ROWS = 3  # of a table


def split_by_year_and_place(page: Page, down: Axis, headers: range, origin: Origin) -> Iterator[tuple[Axis, Origin]]:
    """The rows of each table, without those columns."""

    def headed(topic: vocabulary.Topic) -> int | None:
        spare = [level for level in down.levels if level not in (down.main, down.region)]
        return next((level for level in spare if vocabulary.mentions(topic, *page.down(level, headers[-2:]))), None)

    time = headed("time")
    place = headed("place") if down.region is None else None
    blank = [""] * len(down.places)
    years = [year_in(text) for text in (blank if time is None else unmerged(down.levels[time]))]
    regions = blank if place is None else unmerged(down.levels[place])
    tables: dict[tuple[int | None, str], list[int]] = defaultdict(list)
    for at, table in enumerate(zip(years, regions, strict=True)):
        tables[table].append(at)
    if not tables or min(map(len, list(tables.values())[:-1]), default=FEWEST_ROWS) < FEWEST_ROWS:
        yield down, origin
        return
    several_regions = len(set(regions)) > 1
    levels = {
        level: texts
        for level, texts in down.levels.items()
        if level != time and (level != place or not several_regions)
    }
    for (year, region), rows in tables.items():
        picks = replace(origin.picks, year=year, region=region if several_regions else "")
        yield replace(down, levels=levels).only(rows), replace(origin, year=year or origin.year, picks=picks)
