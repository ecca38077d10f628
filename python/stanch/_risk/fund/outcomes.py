"""What a fund does in the scenarios that value it, and what its alternatives do."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ... import _core
from ..._base.types import Array, Floats
from ..scenarios import Scenarios
from ..stress.interval import LEVEL, Estimate
from ..stress.tvar import masses_in_tail

Alternative: TypeAlias = Literal["none", "equal", "assets", "fund", "hindsight"]

NAMES: dict[Alternative, str] = {
    "none": "No help",
    "equal": "An equal split",
    "assets": "A split by assets",
    "fund": "This fund",
    "hindsight": "Plans with hindsight",
}


class Losses(NamedTuple):
    """In each scenario."""

    defaults: Array
    value: Floats
    weight: Floats

    @classmethod
    def of(cls, found: _core.Losses) -> Losses:
        return cls(found.defaults, found.value, found.weight)

    def or_better(self, other: Losses) -> Losses:
        is_better = other.weight < self.weight
        return Losses(*(np.where(is_better, theirs, ours) for ours, theirs in zip(self, other, strict=True)))


@dataclass(frozen=True)
class Outcome:
    """Of one way to spend the budget, over the scenarios that the fund aims at."""

    reduction: float  # of the weight lost
    low: float
    high: float
    defaults: float  # the mean number, like the value
    value_lost: float


def outcome_of(losses: Losses, unaided: Losses, q: float, scenarios: Scenarios, cost: float) -> Outcome:
    estimate = Estimate.of_reduction(unaided.weight, losses.weight[:, None], q, scenarios.masses, scenarios.families)
    # Where nothing is spent, no other scenarios could show a gain either.
    low, high = estimate.interval_of_share(LEVEL) if cost else np.zeros((2, 1))
    in_tail = masses_in_tail(unaided.weight, q, scenarios.masses)
    return Outcome(
        reduction=float(estimate.value[0]),
        low=float(low[0]),
        high=float(high[0]),
        defaults=float(np.average(losses.defaults, weights=in_tail)),
        value_lost=float(np.average(losses.value, weights=in_tail)),
    )
