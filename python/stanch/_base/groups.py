"""Groups of firms: their regions, their sectors, or the user's own."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from . import checks as check
from .about import About, Level
from .arrays import is_series
from .errors import InputError
from .index import Index
from .labels import distinct, text, texts
from .types import Array, Firms, Floats, Integers, Labels, Names

OWN_NOUN = "group"  # what the user's own are called, where others are regions or sectors

Grouping: TypeAlias = Level | Mapping[Any, Firms] | Names
"""`"region"`, `"sector"`, `{group: firms}`, or the name of each firm's group."""


@dataclass(frozen=True, eq=False)
class Groups:
    """Firm `firms[k]` is in group `members[k]`. Groups may overlap, and need not hold all firms."""

    noun: str
    about: About  # of the groups
    members: Integers
    firms: Integers

    @classmethod
    def checked(cls, by: Grouping, about: About) -> Groups:
        index = Index(about.labels, "firm", about.sector_names)
        if isinstance(by, str):
            level = check.choice("grouping", by, about.levels)
            return cls._of_names(level, level_of(about, level), about)
        if is_series(by):
            by = {name: [*map(text, members.index)] for name, members in by.groupby(by, sort=False)}
        if isinstance(by, Mapping):
            return cls._of_mapping(by, index, about)
        return cls._of_names(OWN_NOUN, texts("groups", by, len(index)), about)

    @classmethod
    def _of_names(cls, noun: str, names: Labels, about: About) -> Groups:
        labels, first, members = np.unique(names, return_index=True, return_inverse=True)
        is_described = noun == "sector" and about.sector_names is not None
        descriptions = np.asarray(about.sector_names)[first] if is_described else None
        return cls(noun, _about_groups(about, labels, descriptions), members, np.arange(len(names)))

    @classmethod
    def _of_mapping(cls, groups: Mapping[Hashable, Firms], index: Index, about: About) -> Groups:
        if not groups:
            raise InputError("there are no groups; give them as {name: firms}, such as {'Germany': 'DEU:*'}")
        labels = distinct("groups", groups, len(groups))
        firms = [np.flatnonzero(index.mask(f"group {name!r}", chosen)) for name, chosen in groups.items()]
        members = np.arange(len(labels)).repeat([len(chosen) for chosen in firms])
        return cls(OWN_NOUN, _about_groups(about, labels, None), members, np.concatenate(firms))

    def totals(self, values: Array) -> Floats:
        """Of `[firm]` as `[group]`, or of `[row, firm]` as `[row, group]`."""
        if values.ndim == 2:
            return np.array([self.totals(row) for row in values])
        return np.bincount(self.members, values[self.firms], len(self.about.labels)).astype(float)


def _about_groups(about: About, labels: Labels, descriptions: Labels | None) -> About:
    return replace(about, labels=labels, regions=None, sectors=None, sector_names=descriptions)


def level_of(about: About, level: Level) -> Labels:
    """Each firm's region, or its sector."""
    names = about.levels[level]
    if names is None:
        raise InputError(f"these firms have no {level}s; label them like 'DEU:C29', or give your own groups")
    return names


def telling_levels(about: About) -> list[Level]:
    """Those that tell the firms apart."""
    return [level for level, names in about.levels.items() if names is not None and (names != names[0]).any()]
