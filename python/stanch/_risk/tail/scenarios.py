"""The weighted shocks in which a tail event happened."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._base.about import About
from ..._base.errors import InputError
from ..._base.memory import FLOAT_BYTES, require_memory
from ..._base.results import Result
from ..._base.summary import Summary
from ..._base.types import Columns, Floats, Integers, Labels
from ..._base.words import plural
from ..._networks.assets import Assets
from ..scenarios import Scenarios
from ..shocks import Distribution


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to get the scenarios. Those of a mixture are drawn again, since all their returns can be very large."""

    core: _core.ChosenScenarios | _core.GivenScenarios
    distribution: Distribution
    seed: int
    assets: Labels
    event: str  # what happens in them, in words
    families: Integers | None  # those of splitting descend from fewer independent draws


@dataclass(frozen=True, eq=False, repr=False)
class TailScenarios(Result):
    """The sampled shocks in which a tail event happened. `stress_test` takes them in place of a distribution.

    Attributes:
        weights: The probability that each stands for; they sum to the event's.
        damages: The weight that each fails.
    """

    weights: Floats
    damages: Floats
    _recipe: Recipe
    _about: About

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def returns(self) -> Floats:
        """`[scenario, asset]`"""
        assets = len(self._recipe.assets)
        if len(self) == 0:
            return np.zeros((0, assets))
        advice = "pass the scenarios to stress_test as they are"
        require_memory(FLOAT_BYTES * len(self) * assets, "these returns", advice)
        return _core.draw(self._recipe.core, len(self))

    def _columns(self) -> Columns:
        return {"scenario": np.arange(len(self)), "weight": self.weights, "damage": self.damages}

    def _summary(self, rows: int) -> Summary:
        line = f"{plural(len(self), 'weighted scenario')} in which {self._recipe.event}."
        return Summary(self._about.title("Tail scenarios"), [line, f"Shocks: {self._recipe.distribution.description}."])


def weighted_scenarios(tail: TailScenarios, assets: Assets) -> Scenarios:
    """For an analysis of a network with these `assets`."""
    recipe = tail._recipe  # noqa: SLF001
    if not np.array_equal(recipe.assets, assets.labels):
        raise InputError("these tail scenarios were drawn for other assets; run tail_probability on this network")
    if len(tail) == 0:
        raise InputError(f"there is no sampled scenario in which {recipe.event}; lower at_least")
    return Scenarios(
        core=recipe.core,
        count=len(tail),
        description=f"weighted, in which {recipe.event}; {recipe.distribution.description}",
        distribution=recipe.distribution,
        seed=recipe.seed,
        likelihoods=tail.weights / tail.weights.sum(),
        families=recipe.families,
    )
