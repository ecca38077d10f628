"""Which of a table's headers and label columns have its sectors, and which its regions."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from ..panel import is_reserved
from .axes import unmerged
from .crossings import WINDOW, Crossing
from .page import Page

SECTORS_A_REGION = 1.5  # on average, at least; a running number has one


class Levels(NamedTuple):
    sectors: Crossing
    regions: Crossing | None = None


def levels_of(page: Page, crossings: Sequence[Crossing]) -> Levels:
    """Of crossings that all belong to one table."""
    likeliest, *others = sorted(crossings, key=lambda crossing: (-crossing.weight, not crossing.is_on_the_left))
    apart = [other for other in others if other.is_apart_from(likeliest)]
    for other in apart:
        sectors, regions = sorted([likeliest, other], key=lambda crossing: -_changes(page, crossing))
        if _are_two_levels(page, sectors, regions):
            return Levels(sectors, regions)
    # Two industries of one name are told apart by their codes.
    if _repeats_within(page, likeliest):
        more_exact = (other for other in apart if len(other.rows) > len(likeliest.rows))
        return Levels(next((other for other in more_exact if not _repeats_within(page, other)), likeliest))
    return Levels(likeliest)


def _keys_along(page: Page, crossing: Crossing) -> list[str]:
    return [crossing.keyer(label) if label else "" for label in page.across(crossing.header)]


def _repeats_within(page: Page, crossing: Crossing) -> bool:
    """Whether a shared label comes again among the shared ones of the header."""
    keys = _keys_along(page, crossing)
    shared = {keys[column] for column in crossing.columns}
    return sum(key in shared for key in keys[crossing.columns[0] : crossing.columns[-1] + 1]) > len(shared)


def _changes(page: Page, crossing: Crossing) -> int:
    """How often its label changes down the rows. Regions do so more slowly than sectors."""
    keys = _keys_along(page, crossing)
    shared = {keys[column] for column in crossing.columns}
    rows = range(crossing.header + 1, min(crossing.header + 1 + WINDOW, page.height))
    down = map(crossing.keyer, unmerged(page.down(crossing.label_column, rows)))
    return len(list(itertools.groupby(key for key in down if key in shared)))


def _are_two_levels(page: Page, sectors: Crossing, regions: Crossing) -> bool:
    """Whether a sector comes in several regions, and the regions mostly have several sectors."""
    if sectors.columns[0] <= regions.label_column <= sectors.columns[-1] or len(regions.columns) < 2:
        return False
    of_sectors, of_regions = _keys_along(page, sectors), _keys_along(page, regions)
    labels = page.across(sectors.header)
    nodes = {of_sectors[column] for column in sectors.columns if not is_reserved(labels[column])}
    known = {of_regions[column] for column in regions.columns}
    pairs = {
        pair for pair in zip(unmerged(of_regions), of_sectors, strict=True) if pair[0] in known and pair[1] in nodes
    }
    return len(pairs) > len(nodes) and len(pairs) >= SECTORS_A_REGION * len({region for region, _ in pairs})
