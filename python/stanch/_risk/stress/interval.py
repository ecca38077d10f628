"""How sure a reduction is.

A reduction is a ratio of two means over a tail, which the same sample chooses. To first order its error is a sum of one
term for each scenario, and the spread of those terms gives its standard error. Two policies on the same scenarios share
much of their errors, which the difference of their terms leaves out.

Where few outcomes are possible, the reduction can jump with the edge of the tail, which no first-order term shows. So
an interval is also wide enough for the tails that the sample might have put that edge at.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..._base import checks as check
from ..._base.arrays import largest_first, ratio
from ..._base.checks import SHARE
from ..._base.errors import InputError
from ..._base.types import Array, Floats, Integers
from .tvar import masses_in_tail

LEVEL = 0.95
ENOUGH_TIED = 10  # scenarios that are tied at the quantile; with fewer, their neighbours say what happens there
FEWEST_WITNESSES = 5  # `benches/race.py intervals` measures what these constants give
EDGE_ERRORS = 2.0  # standard errors of the share of scenarios in the tail
ROUNDING = 1e-12  # a reduction this near 0 or 1 is that, and an error this small is none


class Interval(NamedTuple):
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """A figure for each budget."""

    value: Floats
    errors: Floats  # [independent draw, budget]: what each adds to its error
    jumps: Floats  # [2, budget]: how it changes if the tail ends `EDGE_ERRORS` earlier, and later
    witnesses: float  # how many equal scenarios those with a loss in the tail are worth
    grain: float  # what the smallest loss of the sample adds, in one scenario of the tail

    @classmethod
    def of_reduction(
        cls, unaided: Array, aided: Array, q: float, masses: Floats, families: Integers | None
    ) -> Estimate:
        """`unaided` and `masses` are `[scenario]`, and `aided` `[scenario, budget]`."""
        in_tail = masses_in_tail(unaided, q, masses)
        losses = in_tail * unaided
        averted = unaided[:, None] - aided

        def reduction_in(tail: Floats) -> Floats:
            shares: Floats = ratio(tail @ averted, float(tail @ unaided))
            return shares.clip(0, 1)

        reduction = reduction_in(in_tail)
        slip = EDGE_ERRORS * float(np.linalg.norm(_by_family(in_tail - q * masses, families)))
        jumps = [
            reduction_in(masses_in_tail(unaided, np.clip(end, 0, 1), masses)) - reduction
            for end in (q - slip, q + slip)
        ]
        surplus = averted - reduction * unaided[:, None]
        # A scenario that enters the tail pushes out one at its edge.
        terms = in_tail[:, None] * (surplus - _at_the_edge(surplus, unaided, in_tail, masses))
        errors = ratio(terms - masses[:, None] * terms.sum(axis=0), losses.sum())
        shares = _by_family(ratio(losses, losses.sum()), families)
        smallest = unaided[unaided > 0].min() if unaided.any() else 0.0
        grain = ratio(float(smallest * np.average(in_tail, weights=in_tail)), float(losses.sum()))
        return cls(reduction, _by_family(errors, families), np.array(jumps), ratio(1.0, float(shares @ shares)), grain)

    def less(self, other: Estimate) -> Estimate:
        """Both are of the same scenarios."""
        return replace(
            self, value=self.value - other.value, errors=self.errors - other.errors, jumps=self.jumps - other.jumps
        )

    def interval_of_share(self, level: float) -> Interval:
        """It stays between 0 and 1."""
        share = self.value
        margin = self._margin(level)
        if np.isinf(margin).any():
            return Interval(np.zeros_like(share), np.ones_like(share))
        # Few scenarios, or ones in which the same share was averted, show no spread to go by. Those that were not seen
        # could then make up as much as a count of 0 allows, and be of any kind.
        is_blind = (np.minimum(share * (1 - share), margin) < ROUNDING) | (self.witnesses < FEWEST_WITNESSES)
        unseen = is_blind / (1 + self.witnesses / _normal_quantile(level) ** 2)
        of_unseen = share * (1 - unseen), share + (1 - share) * unseen
        return _spanning([*_wilson(share, margin), *of_unseen, *self._jumped(level)], lowest=0)

    def interval_of_difference(self, level: float) -> Interval:
        """Policies that differ in no scenario of the sample may still do so in a few, as far as a count of 0 allows."""
        unseen = -math.log((1 - level) / 2) * self.grain
        margin = np.maximum(self._margin(level), unseen)
        return _spanning([self.value - margin, self.value + margin, *self._jumped(level)], lowest=-1)

    def _margin(self, level: float) -> Floats:
        """Its standard error times Student's t. The fewer the draws that the error rests on, the wider that is."""
        from scipy.special import stdtrit

        draws = len(self.errors)
        if draws < 2 or self.witnesses == 0:
            return np.full(len(self.value), math.inf)
        squares = self.errors**2
        variance = squares.sum(axis=0)
        unevenness = (ratio(squares, variance) ** 2).sum(axis=0) - 1 / draws
        freedom = 2 / np.maximum(unevenness, 2 / (draws - 1))
        return np.asarray(stdtrit(freedom, (1 + level) / 2) * np.sqrt(variance * draws / (draws - 1)))

    def _jumped(self, level: float) -> Floats:
        return self.value + self.jumps * _normal_quantile(level) / EDGE_ERRORS


def _normal_quantile(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)


def _wilson(share: Floats, margin: Floats) -> Interval:
    """For the number of trials that gives a share this margin."""
    spread = share * (1 - share)
    doubt = ratio(margin**2, spread)  # z² over that number
    centre = (share + doubt / 2) / (1 + doubt)
    reach = np.sqrt(doubt * spread + doubt**2 / 4) / (1 + doubt)
    return Interval(centre - reach, centre + reach)


def _spanning(ends: list[Floats], lowest: float) -> Interval:
    return Interval(np.min(ends, axis=0).clip(lowest, 1), np.max(ends, axis=0).clip(lowest, 1))


def checked_level(level: float) -> float:
    level = check.number("level", level, SHARE)
    if level in (0, 1):
        raise InputError(f"level is {level:g}; it must lie between 0 and 1, such as 0.95")
    return level


def _at_the_edge(values: Floats, unaided: Array, in_tail: Floats, masses: Floats) -> Floats:
    """The mean of `values`, as `[scenario, budget]`, among the scenarios at the tail's mild end."""
    edge = unaided[in_tail > 0].min()
    near = np.flatnonzero(unaided == edge)
    if len(near) < ENOUGH_TIED:
        worse = np.count_nonzero(unaided > edge)
        reach = math.isqrt(worse) + 1
        near = largest_first(unaided)[max(worse - reach, 0) : worse + len(near) + reach]
    return np.asarray(np.average(values[near], axis=0, weights=masses[near]))


def _by_family(terms: Floats, families: Integers | None) -> Floats:
    if families is None:
        return terms
    names, members = np.unique(families, return_inverse=True)
    sums = np.zeros((len(names), *terms.shape[1:]))
    np.add.at(sums, members, terms)
    return sums
