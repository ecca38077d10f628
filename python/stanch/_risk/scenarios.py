"""Numbered shocks for an analysis to run through: drawn from a seed, or given."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.arrays import is_frame
from .._base.checks import RETURN
from .._base.errors import InputError
from .._base.index import Index
from .._base.labels import texts
from .._base.limits import require_few_draws
from .._base.results import about_of
from .._base.types import Floats, Integers, Labels, MatrixLike, Vector
from .._base.words import listed
from .named import NamedScenarios, named_by, resolved
from .shocks import Distribution, Shocks, distribution_of, spelt

GivenShocks: TypeAlias = MatrixLike | NamedScenarios | Mapping[Any, Vector]
"""Returns as `[scenario, asset]`, what `read_scenarios` gives, or `{name: returns by label}`."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    core: _core.SeededScenarios | _core.ChosenScenarios | _core.GivenScenarios
    count: int
    description: str
    distribution: Distribution | None = None  # None for the user's own returns, like the seed
    seed: int | None = None
    likelihoods: Floats | None = None  # summing to 1, unless all are equally likely
    names: Labels | None = None
    in_words: Labels | None = None  # each one's shock, where they have names
    families: Integers | None = None  # scenarios of one family were not drawn independently

    @property
    def returns(self) -> Floats | None:
        """`[scenario, asset]`, if they were given."""
        return self.core.returns if isinstance(self.core, _core.GivenScenarios) else None

    @property
    def masses(self) -> Floats:
        return probabilities(self.count, self.likelihoods)


def probabilities(count: int, likelihoods: Floats | None) -> Floats:
    """Of so many scenarios. Without `likelihoods` all are equally likely."""
    return np.full(count, 1 / count) if likelihoods is None else likelihoods


def scenarios_of(shocks: Shocks | GivenShocks, assets: Index, *, count: int, name: str, seed: int | None) -> Scenarios:
    """All the given returns, or `count` draws from a distribution. `name` is what the user calls that number."""
    if isinstance(shocks, Mapping):
        return _named(named_by(shocks), assets)
    if isinstance(shocks, NamedScenarios):
        return _named(shocks, assets)
    if not isinstance(shocks, Shocks):
        return _given(shocks, assets)
    count = check.count(name, count)
    require_few_draws(name, count)
    seed = check.seed(seed)
    distribution = distribution_of(shocks, assets)
    seeded = _core.SeededScenarios(shocks=distribution.core, seed=seed)
    return Scenarios(seeded, count, distribution.description, distribution, seed)


def _given(shocks: MatrixLike, assets: Index) -> Scenarios:
    if isinstance(shocks, str | os.PathLike):
        raise InputError(f"shocks is the path {str(shocks)!r}; read it with stanch.read_scenarios or read_factors")
    returns = assets.columns("shocks", shocks, "[scenario, asset]", RETURN, default=0.0)
    given = Scenarios(_core.GivenScenarios(returns=returns), len(returns), f"given returns, {spelt(returns)}")
    if not (is_frame(shocks) and all(isinstance(name, str) for name in shocks.index)):
        return given
    names = texts("shocks", shocks.index, len(returns))
    return replace(given, names=names, in_words=np.array([spelt(row) for row in returns]))


def _named(scenarios: NamedScenarios, assets: Index) -> Scenarios:
    found = resolved(scenarios, assets)
    description = listed(found.names, 3)
    if source := about_of(scenarios).name:
        description += f", from {source}"
    if found.probabilities is not None:
        description += ", weighted by their probabilities"
    return Scenarios(
        core=_core.GivenScenarios(returns=found.returns),
        count=len(found.names),
        description=description,
        likelihoods=found.probabilities,
        names=found.names,
        in_words=found.in_words,
    )
