"""What saving firms is worth: a weight each, a concave function by group, or any function of the saved set."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _checks as check
from . import _labels
from ._checks import Floats, Integers, Mask
from ._display import About
from ._errors import InputError


@dataclass(frozen=True, eq=False)
class GroupWeights:
    """Diminishing returns within each group, so that a plan spreads over them.

    A set of saved firms is worth the sum over groups of `min(weight saved in the group, cap) ** exponent`.

    Args:
        groups: "region", "sector", or each firm's group.
        weights: Each firm's weight, in any form that `weights=` takes for single firms.
        exponent: Above 0 and at most 1; the smaller, the more even the spread.
        cap: Weight beyond this in a group counts for nothing.
    """

    groups: Any
    weights: Any = "count"
    exponent: float = 0.5
    cap: float = math.inf

    def __post_init__(self) -> None:
        if check.number("exponent", self.exponent, low=0, high=1) == 0:
            raise InputError("exponent is 0; it must be above 0, or saving nobody would be worth something")
        check.number("cap", self.cap, low=0, infinite=True)


@dataclass(frozen=True, eq=False)
class Worth:
    """Weights of any kind, resolved against a list of firms."""

    each: Floats
    name: str
    groups: tuple[Any, int, float, float] | None = None
    function: Callable[[Mask], float] | None = None
    members: tuple[Integers, int] | None = None  # where these firms stand in the mask that `function` gets

    @property
    def additive(self) -> bool:
        return self.groups is None and self.function is None

    def require_additive(self, what: str) -> Worth:
        if not self.additive:
            raise InputError(f"{what} needs one weight a firm; group weights and functions go with the greedy methods")
        return self

    def subset(self, firms: Integers) -> Worth:
        groups = self.groups and (self.groups[0][firms], *self.groups[1:])
        return replace(self, each=check.frozen(self.each[firms]), groups=groups, members=(firms, len(self.each)))

    def of(self, saved: Any) -> float:
        """What the firms at these indices are worth."""
        if self.groups:
            groups, count, exponent, cap = self.groups
            return float((np.minimum(np.bincount(groups[saved], self.each[saved], count), cap) ** exponent).sum())
        mask = np.zeros(self.members[1] if self.function and self.members else len(self.each), dtype=bool)
        mask[self.members[0][saved] if self.function and self.members else saved] = True
        if self.function is None:
            return float((self.each * mask).sum())
        value = self.function(mask)
        if not isinstance(value, numbers.Real | np.bool_) or not math.isfinite(value):
            raise InputError(
                f"the weights function returned {value!r} for {len(saved)} firms; it must be a finite number"
            )
        return float(value)

    def for_core(self) -> Any:
        return self.groups or (self.of if self.function else None)


def resolve(weights: Any, index: _labels.Index, about: About, named: Mapping[str, Floats] | None = None) -> Worth:
    """`named` are the weights that a word can stand for, besides "count"."""
    ones = np.ones(len(index.labels))
    if weights is None or isinstance(weights, str):
        known, name = {"count": ones, **(named or {})}, weights or "count"
        return Worth(check.frozen(known[check.choice("weights", name, list(known))]), name)
    if isinstance(weights, GroupWeights):
        inner = resolve(weights.weights, index, about, named).require_additive("GroupWeights.weights")
        distinct, groups = np.unique(_groups(weights.groups, index, about), return_inverse=True)
        curve = groups.astype(np.uint32), len(distinct), float(weights.exponent), float(weights.cap)
        return Worth(inner.each, f"{inner.name}, spread over groups", groups=curve)
    if callable(weights):
        return Worth(check.frozen(ones), "own function", function=weights)
    return Worth(check.frozen(index.values("weights", weights, default=0.0, low=0)), "own weights")


def _groups(groups: Any, index: _labels.Index, about: About) -> Any:
    if isinstance(groups, str):
        known = {"region": about.regions, "sector": about.sectors}[check.choice("groups", groups, ("region", "sector"))]
        if known is None:
            raise InputError(f"these firms have no {groups}s; label them like 'DEU:C29', or give each firm's group")
        return known
    if isinstance(groups, Mapping) or check.is_pandas(groups, "Series"):
        names = {key: _labels.text(group) for key, group in groups.items()}
        codes = {name: code for code, name in enumerate(dict.fromkeys(names.values()))}
        return index.values("groups", {key: codes[name] for key, name in names.items()})
    return _labels.texts("groups", groups, len(index.labels))
