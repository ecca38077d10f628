"""A network at a glance: who holds whom among its regions, or among its largest firms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.about import About
from .._base.arrays import largest_first
from .._base.types import Floats, Labels, Matrix

MOST_NODES = 48  # as many as a figure can label; a WIOD table has 44 regions
FEWEST_REGIONS = 3  # with fewer, the largest firms say more


@dataclass(frozen=True, eq=False)
class Overview:
    """`links[i, j]` is the book value that group i holds in group j, and `sizes` are market values."""

    noun: str
    total: int  # groups, of which only the largest are kept
    names: Labels
    sizes: Floats
    links: Floats


def overview(about: About, holdings: Matrix, units: Floats, market_values: Floats) -> Overview:
    """`units` are what a holding of 1 in each firm is worth."""
    regions = about.regions
    if regions is not None and len(regions) > MOST_NODES and len(np.unique(regions)) >= FEWEST_REGIONS:
        noun = "region"
        names, groups = np.unique(regions, return_inverse=True)
    else:
        noun = "firm"
        names = about.labels
        groups = np.arange(len(names))
    sizes = np.bincount(groups, market_values).astype(float)
    kept = np.sort(largest_first(sizes)[:MOST_NODES])
    links = np.zeros((len(kept), len(kept)))
    for row, group in enumerate(kept):
        held = holdings[np.flatnonzero(groups == group)].sum(axis=0) * units
        links[row] = np.bincount(groups, held)[kept]
    shown = names[kept] if noun == "region" else np.array([about.caption(firm) for firm in kept])
    return Overview(noun, len(names), shown, sizes[kept], links)
