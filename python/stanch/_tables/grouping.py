"""Picks and merges the nodes of a table by their regions and sectors."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .._base.about import About, Level
from .._base.errors import InputError
from .._base.index import Index
from .._base.labels import Levels
from .._base.types import Floats, Labels, Mask


def required(about: About, level: Level) -> Labels:
    """Each node's region, or its sector."""
    names = about.levels[level]
    if names is None:
        raise InputError(f"the table has no {level}s; give {level}s= when you make it")
    return names


def members(about: About, level: Level, chosen: object) -> Mask:
    """The nodes in the `chosen` regions or sectors; all for None."""
    if chosen is None:
        return np.ones(len(about.labels), dtype=bool)
    names, codes = np.unique(required(about, level), return_inverse=True)
    return Index(names, level).mask(f"{level}s", chosen)[codes]


def renamed(about: About, level: Level, renaming: Mapping[str, str] | None) -> Labels | None:
    """Each node's region or sector, with new names for those that `renaming` matches."""
    if renaming is None:
        return about.levels[level]
    if not isinstance(renaming, Mapping) or not all(isinstance(new, str) for new in renaming.values()):
        raise InputError(f"{level}s must map old names to new ones, such as {{'DEU': 'EU', 'FRA': 'EU'}}")
    names, codes = np.unique(required(about, level), return_inverse=True)
    index = Index(names, level)
    new_names = names.astype(object)
    for old, new in renaming.items():
        new_names[index.find(f"{level}s", old)] = new
    return new_names.astype(str)[codes]


class Merger:
    """Merges the nodes that agree in all `levels`. Groups keep the order of their first nodes."""

    def __init__(self, levels: Levels) -> None:
        keys = zip(*(names for names in levels if names is not None), strict=True)
        numbers: dict[tuple[str, ...], int] = {}
        groups = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        self._order = np.argsort(groups, kind="stable")
        self._starts = np.searchsorted(groups[self._order], np.arange(len(numbers)))

    def __len__(self) -> int:
        return len(self._starts)

    def total(self, values: Floats) -> Floats:
        """Sums along the first axis."""
        return np.add.reduceat(values[self._order], self._starts)

    def shared(self, names: Labels | None) -> Labels | None:
        """The name that each group's nodes have in common."""
        return None if names is None else names[self._order[self._starts]]


def merged_names(about: About, sectors: Labels | None, merger: Merger) -> Labels | None:
    """The descriptions of merged nodes, which are now in these `sectors`. A new sector goes by its own name."""
    if about.sector_names is None or sectors is None:
        return None
    is_new = np.isin(sectors, sectors[sectors != about.sectors])
    return merger.shared(np.where(is_new, sectors, about.sector_names))
