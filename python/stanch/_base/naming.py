"""Sets of firms, and a number for each, in a few words."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .about import About
from .arrays import frozen
from .types import Floats, Mask
from .words import exact_percent, listed

MOST_NAMED = 4  # firms, regions or sectors; and different returns


def named(chosen: Mask, about: About) -> str:
    """Such as "region DEU", "sectors C29, C30" or "Bank, Insurer"."""
    firms = np.flatnonzero(chosen)
    if len(firms) == 0:
        return "nobody"
    for level, names in about.levels.items():
        if names is not None and len(firms) > 1:
            groups = np.unique(names[firms])
            if len(groups) < len(firms) == np.count_nonzero(np.isin(names, groups)):
                noun = level if len(groups) == 1 else f"{level}s"
                return f"{noun} {listed(groups, MOST_NAMED)}"
    return listed(about.labels[firms], MOST_NAMED)


@dataclass(frozen=True, eq=False)
class Shock:
    """One return for each of the `assets`. It is put into words only if a result is shown."""

    returns: Floats
    assets: About

    def __post_init__(self) -> None:
        frozen(self.returns)

    @cached_property
    def text(self) -> str:
        """Such as "prices fall by 40% in region CHN, and fall by 30% elsewhere"."""
        amounts, counts = np.unique(self.returns, return_counts=True)
        if len(amounts) == 1:
            return f"all prices {_change(amounts[0])}" if amounts[0] else "none"
        if len(amounts) > MOST_NAMED + 1:
            changed = f"{np.count_nonzero(self.returns):,} of {len(self.returns):,} prices change"
            return f"{changed}, by {exact_percent(amounts[0])} to {exact_percent(amounts[-1])}"
        rest = 0.0 if 0 in amounts else amounts[counts.argmax()]
        parts = [
            f"{_change(amount)} for {named(self.returns == amount, self.assets)}" for amount in amounts[amounts != rest]
        ]
        if rest:
            parts.append(f"{_change(rest)} for all other assets")
        return f"prices {'; '.join(parts)}"

    @property
    def line(self) -> str:
        return f"Shock: {self.text}."


def _change(amount: float) -> str:
    return f"{'fall' if amount < 0 else 'rise'} by {exact_percent(abs(amount))}"
