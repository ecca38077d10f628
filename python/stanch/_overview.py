"""A network at a glance: who holds whom among its regions, or among its largest firms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._checks import Floats, Labels, Matrix
from ._display import About

MOST_NODES = 48


@dataclass(frozen=True, eq=False)
class Overview:
    """`links[i, j]` is the book value that group i holds in group j, and `sizes` are market values."""

    noun: str
    total: int  # groups, of which only the largest are kept
    names: Labels
    sizes: Floats
    links: Floats


def overview(about: About, holdings: Matrix, book_values: Floats, market_values: Floats) -> Overview:
    by_region = about.regions is not None and len(about.labels) > MOST_NODES and len(np.unique(about.regions)) > 2
    if by_region and about.regions is not None:
        names, groups = np.unique(about.regions, return_inverse=True)
    else:
        names, groups = about.labels, np.arange(len(about.labels))
    sizes = np.bincount(groups, market_values).astype(float)
    kept = np.sort(np.argsort(-sizes, kind="stable")[:MOST_NODES])
    links = np.zeros((len(kept), len(kept)))
    for row, group in enumerate(kept):
        held = holdings[np.flatnonzero(groups == group)].sum(axis=0) * book_values
        links[row] = np.bincount(groups, held)[kept]
    return Overview("region" if by_region else "firm", len(names), names[kept], sizes[kept], links)
