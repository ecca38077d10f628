"""How sure a reduction is.

A reduction is a ratio of two means over a tail, which the same sample chooses. To first order its error is a sum of one
term for each scenario, and the spread of those terms gives its standard error. Two policies on the same scenarios share
much of their errors, which the difference of their terms leaves out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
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
ROUNDING = 1e-12  # a reduction this near 0 or 1 is that


class Interval(NamedTuple):
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """A figure for each budget."""

    value: Floats
    errors: Floats  # [independent draw, budget]: what each adds to its error
    witnesses: float  # how many equal scenarios those with a loss in the tail are worth
    grain: float  # what the smallest loss of the sample adds, in one scenario of the tail

    @classmethod
    def of_reduction(
        cls, unaided: Array, aided: Array, q: float, likelihoods: Floats | None, families: Integers | None
    ) -> Estimate:
        """`unaided` is `[scenario]`, and `aided` `[scenario, budget]`."""
        masses = np.full(len(unaided), 1 / len(unaided)) if likelihoods is None else likelihoods
        in_tail = masses_in_tail(unaided, q, masses)
        losses = in_tail * unaided
        averted = unaided[:, None] - aided
        reduction = np.clip(ratio(in_tail @ averted, losses.sum()), 0, 1)
        surplus = averted - reduction * unaided[:, None]
        # A scenario that enters the tail pushes out one at its edge.
        terms = in_tail[:, None] * (surplus - _at_the_edge(surplus, unaided, in_tail, masses))
        errors = ratio(terms - masses[:, None] * terms.sum(axis=0), losses.sum())
        shares = _by_family(ratio(losses, losses.sum()), families)
        smallest = unaided[unaided > 0].min() if unaided.any() else 0.0
        grain = ratio(float(smallest * np.average(in_tail, weights=in_tail)), float(losses.sum()))
        return cls(reduction, _by_family(errors, families), ratio(1.0, float(shares @ shares)), grain)

    def less(self, other: Estimate) -> Estimate:
        """Both are of the same scenarios."""
        return replace(self, value=self.value - other.value, errors=self.errors - other.errors)

    def margin(self, level: float) -> Floats:
        """Its standard error times Student's t. The fewer the draws that the error rests on, the wider that is."""
        from scipy.special import stdtrit

        draws = len(self.errors)
        if draws < 2:
            return np.full(len(self.value), math.inf)
        squares = self.errors**2
        variance = squares.sum(axis=0)
        unevenness = (ratio(squares, variance) ** 2).sum(axis=0) - 1 / draws
        freedom = 2 / np.maximum(unevenness, 2 / (draws - 1))
        return np.asarray(stdtrit(freedom, (1 + level) / 2) * np.sqrt(variance * draws / (draws - 1)))

    def interval_of_share(self, level: float) -> Interval:
        """Wilson's, for the number of trials that gives a share this error. It stays between 0 and 1.

        Where nothing or all was averted there is no spread to go by, and each scenario with a loss is one trial.
        """
        from scipy.special import ndtri

        share = self.value
        if self.witnesses == 0 or len(self.errors) < 2:
            return Interval(np.zeros_like(share), np.ones_like(share))
        spread = share * (1 - share)
        at_an_end = ndtri((1 + level) / 2) ** 2 / self.witnesses
        doubt = np.where(spread < ROUNDING, at_an_end, ratio(self.margin(level) ** 2, spread))  # z² over the trials
        centre = (share + doubt / 2) / (1 + doubt)
        reach = np.sqrt(doubt * spread + doubt**2 / 4) / (1 + doubt)
        return Interval(np.clip(centre - reach, 0, share), np.clip(centre + reach, share, 1))

    def interval_of_difference(self, level: float) -> Interval:
        """Policies that differ in no scenario of the sample may still do so in a few, as far as a count of 0 allows."""
        unseen = -math.log((1 - level) / 2) * self.grain
        margin = np.maximum(self.margin(level), unseen)
        return Interval(np.maximum(self.value - margin, -1), np.minimum(self.value + margin, 1))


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
