"""The probability of each level of damage, from the samples that were drawn for one of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.arrays import largest_first, ratio
from ..._base.types import Floats, Mask
from ..._rescue.weights import REACHED


@dataclass(frozen=True, eq=False)
class Terms:
    """Weighted samples that come from some independent draws. A draw's samples add up to one term of a mean."""

    damages: Floats  # ascending
    weights: Floats  # the probability that each stands for
    squares: Floats  # what each adds to the sum of the squares of the terms, once all that are worse are counted
    draws: int
    unseen: float = 0.0  # a further error, as a share of their sum

    @classmethod
    def of_mixture(cls, sampled: _core.Sampled, kept: Mask, unseen: float = 0.0) -> Terms:
        draws = len(sampled.damages)
        order = np.argsort(sampled.damages[kept])
        weights = sampled.ratios[kept][order] / draws
        return cls(sampled.damages[kept][order], weights, weights**2, draws, unseen)

    @classmethod
    def of_splitting(cls, split: _core.Split) -> Terms:
        worst_first = largest_first(split.damages)
        roots = split.descent[worst_first]
        by_root = np.argsort(roots, kind="stable")
        worse_siblings = np.empty(len(roots))
        worse_siblings[by_root] = np.arange(len(roots)) - np.searchsorted(roots[by_root], roots[by_root])
        squares = split.weight**2 * (2 * worse_siblings + 1)
        return cls(split.damages[worst_first][::-1], np.full(len(roots), split.weight), squares[::-1], split.roots)


class Curve(NamedTuple):
    """Each has an entry a level."""

    probability: Floats
    stderr: Floats
    effective_samples: Floats


def curve_of(parts: Iterable[Terms], levels: Floats) -> Curve:
    """The `parts` are independent, and stand for events that exclude each other."""
    probability, variance, squares = np.zeros((3, *levels.shape))
    for terms in parts:
        first_hit = np.searchsorted(terms.damages, levels * REACHED)
        own_sum = _sums_from(terms.weights)[first_hit]
        own_squares = _sums_from(terms.squares)[first_hit]
        probability = probability + own_sum
        squares = squares + own_squares
        own_variance = np.maximum(terms.draws * own_squares - own_sum**2, 0) / (terms.draws - 1)
        variance = variance + own_variance + (terms.unseen * own_sum) ** 2
    return Curve(np.minimum(probability, 1), np.sqrt(variance), ratio(probability**2, squares))


def _sums_from(values: Floats) -> Floats:
    """The sum from each position to the end, and then 0."""
    return np.append(values[::-1].cumsum()[::-1], 0)
