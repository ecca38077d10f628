"""What failed firms lack: fixed amounts, uniform ones, or the user's own draws."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.checks import NON_NEGATIVE
from .._base.errors import InputError
from .._base.index import Index, is_by_label
from .._base.types import Floats, Labels, MatrixLike, Vector

Randomness: TypeAlias = _core.UniformShortfalls | _core.DrawnShortfalls


@dataclass(frozen=True, eq=False)
class Uniform:
    """Shortfalls uniform between `low` and `high`, independently for each firm. A negative draw counts as 0.

    >>> import stanch
    >>> problem = stanch.RescueProblem([[0]], stanch.Uniform(0, 4))
    >>> round(problem.expected_value(payments=1, seed=1).mean, 1)
    0.2
    """

    low: Vector
    high: Vector

    def __post_init__(self) -> None:
        if is_by_label(self.low) or is_by_label(self.high):
            return  # they can be compared only once the firms are known
        low = check.within("low", check.floats("low", self.low))
        high = check.within("high", check.floats("high", self.high))
        if low.ndim and high.ndim and low.shape != high.shape:
            raise InputError(f"low has shape {low.shape} and high {high.shape}; give one of each for each firm")
        low, high = np.broadcast_arrays(low, high)
        _require_order(low, high, axes=[])


Shortfall: TypeAlias = Vector | Uniform | MatrixLike
"""What each firm lacks: an amount, a `Uniform`, or draws as `[sample, firm]`."""


class Shortfalls(NamedTuple):
    largest: Floats
    randomness: Randomness | None


def resolve_shortfalls(shortfall: Shortfall, index: Index) -> Shortfalls:
    if isinstance(shortfall, Uniform):
        low = index.values("low", shortfall.low)
        high = index.values("high", shortfall.high)
        _require_order(low, high, [index.labels])
        return Shortfalls(np.maximum(high, 0), _core.UniformShortfalls(low=low))
    if is_by_label(shortfall) or check.floats("shortfall", shortfall).ndim < 2:
        return Shortfalls(index.values("shortfall", shortfall, NON_NEGATIVE), None)
    draws = index.columns("shortfall", shortfall, "[sample, firm]")
    return Shortfalls(np.maximum(draws.max(axis=0), 0), _core.DrawnShortfalls(draws=draws))


def _require_order(low: Floats, high: Floats, axes: Sequence[Labels]) -> None:
    if (low > high).any():
        cell = np.unravel_index(np.argmax(low > high), low.shape)
        name = check.cell_name("low", cell, axes)
        raise InputError(f"{name} is {low[cell]:g}, above high ({high[cell]:g}); swap them")
