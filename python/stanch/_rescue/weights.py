"""What saving firms is worth: a weight each, a concave function by group, or any function of the saved set."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.about import About, Level
from .._base.arrays import frozen
from .._base.checks import NON_NEGATIVE, SHARE
from .._base.errors import InputError
from .._base.groups import level_of
from .._base.index import Index, is_by_label
from .._base.labels import text, texts
from .._base.types import Array, Floats, Integers, Mask, Names, Vector

WeightName: TypeAlias = Literal["count", "value", "balanced", "failure_cost", "equity"]
FirmWeights: TypeAlias = WeightName | Vector
"""A weight for each firm: 1, its unshocked value, a blend of those two, its failure cost or equity, or your own."""

OWN_WEIGHTS = "own weights"
EQUAL_PART = 0.2  # of "balanced". On world tables it beats DiscountFrac by count and by value, in every tail
REACHED = 1 - 1e-12  # of a wanted weight: a sum of weights may round to just under it


@dataclass(frozen=True, eq=False)
class GroupWeights:
    """Diminishing returns within each group, so that a plan spreads over them.

    A set of saved firms is worth the sum over groups of `min(weight saved in the group, cap) ** exponent`.

    Args:
        groups: "region", "sector", or each firm's group.
        weights: Each firm's weight, in any form that `weights=` takes for single firms.
        exponent: Above 0 and at most 1; the smaller, the more even the spread.
        cap: Weight beyond this in a group counts for nothing.

    >>> import numpy as np, stanch
    >>> evenly = stanch.GroupWeights("region")
    >>> problem = stanch.RescueProblem(np.zeros((3, 3)), 1, weights=evenly, labels=["N:a", "N:b", "S:a"])
    >>> problem.solve(2).payments
    array([1., 0., 1.])
    """

    groups: Level | Names | Mapping[Any, object]
    weights: FirmWeights = "count"
    exponent: float = 0.5
    cap: float = math.inf

    def __post_init__(self) -> None:
        if check.number("exponent", self.exponent, SHARE) == 0:
            raise InputError("exponent is 0; it must be above 0, or saving nobody would be worth something")
        check.limit("cap", self.cap)


Weights: TypeAlias = FirmWeights | GroupWeights | Callable[[Mask], float]
"""`FirmWeights`, `GroupWeights`, or a monotone submodular function of a mask of the saved firms."""


@dataclass(frozen=True, eq=False)
class SetFunction:
    """A user's function of a mask over `size` firms, among which those of a problem stand at `places`."""

    function: Callable[[Mask], float]
    size: int
    places: Integers

    def __call__(self, saved: Array) -> float:
        mask = np.zeros(self.size, dtype=bool)
        mask[self.places[saved]] = True
        value: object = self.function(mask)
        if not isinstance(value, numbers.Real | np.bool_) or not math.isfinite(value):
            raise InputError(
                f"the weights function returned {value!r} for {len(saved)} firms; it must be a finite number"
            )
        return float(value)


@dataclass(frozen=True, eq=False)
class Worth:
    """Weights of any kind, resolved against a list of firms. Without an `objective`, they add up."""

    each: Floats
    name: str
    objective: _core.GroupCurve | SetFunction | None = None

    @property
    def is_additive(self) -> bool:
        return self.objective is None

    @property
    def is_function(self) -> bool:
        return isinstance(self.objective, SetFunction)

    def require_additive(self, what: str) -> Worth:
        if not self.is_additive:
            raise InputError(f"{what} needs one weight a firm; group weights and functions go with the greedy methods")
        return self

    def within(self, focus: Mask | None) -> Worth:
        """With no weight on the firms outside it."""
        if focus is None:
            return self
        if self.is_function:
            raise InputError("focus does not go with a function for weights; let the function count those firms alone")
        return replace(self, each=frozen(self.each * focus))

    def subset(self, firms: Integers) -> Worth:
        objective = self.objective
        if isinstance(objective, SetFunction):
            objective = replace(objective, places=objective.places[firms])
        elif objective is not None:
            objective = _core.GroupCurve(
                groups=objective.groups[firms], count=objective.count, exponent=objective.exponent, cap=objective.cap
            )
        return Worth(frozen(self.each[firms]), self.name, objective)

    def of(self, firms: Array) -> float:
        """What the firms at these positions are worth together."""
        if isinstance(self.objective, SetFunction):
            return self.objective(firms)
        if (curve := self.objective) is not None:
            totals = np.bincount(curve.groups[firms], self.each[firms], curve.count)
            return float((np.minimum(totals, curve.cap) ** curve.exponent).sum())
        mask = np.zeros(len(self.each), dtype=bool)
        mask[firms] = True
        return float((self.each * mask).sum())


def balanced(market_values: Floats) -> Floats:
    """Weights that sum to 1: a fifth spread equally, and the rest by market value."""
    equal: Floats = np.full(len(market_values), 1 / len(market_values))
    whole = float(market_values.sum())
    by_value = market_values / whole if whole > 0 else equal
    return EQUAL_PART * equal + (1 - EQUAL_PART) * by_value


def resolve_weights(weights: Weights | None, index: Index, about: About, named: Mapping[str, Floats]) -> Worth:
    """`named` are the weights that a word can stand for, besides "count"."""
    ones = frozen(np.ones(len(index)))
    if weights is None or isinstance(weights, str):
        known = {"count": ones, **named}
        name = check.choice("weights", weights or "count", known)
        return Worth(frozen(known[name]), name)
    if isinstance(weights, GroupWeights):
        inner = resolve_weights(weights.weights, index, about, named).require_additive("GroupWeights.weights")
        return Worth(inner.each, f"{inner.name}, spread over groups", _curve(weights, index, about))
    if callable(weights):
        return Worth(ones, "own function", SetFunction(weights, len(index), np.arange(len(index))))
    return Worth(frozen(index.values("weights", weights, NON_NEGATIVE, default=0.0)), OWN_WEIGHTS)


def _curve(weights: GroupWeights, index: Index, about: About) -> _core.GroupCurve:
    names, groups = np.unique(_groups(weights.groups, index, about), return_inverse=True)
    return _core.GroupCurve(
        groups=groups.astype(np.uint32), count=len(names), exponent=float(weights.exponent), cap=float(weights.cap)
    )


def _groups(groups: object, index: Index, about: About) -> Array:
    """Each firm's group, as a name or a number."""
    if isinstance(groups, str):
        return level_of(about, check.choice("groups", groups, about.levels))
    if is_by_label(groups):
        codes: dict[str, int] = {}
        by_label = {label: codes.setdefault(text(group), len(codes)) for label, group in groups.items()}
        return index.values("groups", by_label)
    return texts("groups", groups, len(index))
