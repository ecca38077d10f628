"""The expected weight that a rescue saves."""

from __future__ import annotations

from dataclasses import dataclass

from .._base.about import About
from .._base.arrays import largest_first
from .._base.results import Result
from .._base.summary import Listing, Summary
from .._base.types import Columns, Floats
from .._base.words import figure, percent, plural, rest


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result):
    """σ̂: the weight that a rescue saves, on average over random shortfalls.

    Attributes:
        mean: The estimate.
        stderr: Its standard error.
        chance: For each firm, the share of samples in which it is saved.
    """

    mean: float
    stderr: float
    chance: Floats
    samples: int
    seed: int
    _about: About

    def _columns(self) -> Columns:
        return {"firm": self.labels, "chance": self.chance}

    def _summary(self, rows: int) -> Summary:
        line = f"{figure(self.mean)} ± {self.stderr:.2g}, from {plural(self.samples, 'sample')} with seed {self.seed}."
        cells = [[self._about.caption(firm), percent(self.chance[firm])] for firm in largest_first(self.chance)[:rows]]
        listing = Listing("Likeliest to be saved", ["Firm", "Chance"], cells, rest(len(self.chance), rows))
        return Summary(self._about.title("Expected weight saved"), [line], [listing])
