"""Which rows, added or subtracted, make up a gap. It starts from what their labels suggest, and mends that."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..._base.types import Floats, Integers, Mask

SAMPLE = 300  # columns that the search looks at
LEAST_GAIN = 0.5  # of the amounts that a step moves: what it must take off the miss, so that it fits no noise
IN_PAIRS_UP_TO = 40  # rows; among more, only one changes in a step
EXACT = 1e-9  # of the gap


@dataclass(frozen=True)
class Freedom:
    """For each row, whether it may be left out, added and subtracted."""

    to_drop: Mask
    to_add: Mask
    to_subtract: Mask


def signs_that_close(gap: Floats, rows: Floats, starts: Iterable[Integers], freedom: Freedom, noise: float) -> Integers:
    """1, 0 or -1 for each of the `rows`: the nearest to the `gap` that small steps get from one of the `starts`.

    The search ends when an entry of the gap is missed by no more than the `noise`, on average.
    """
    sample = slice(None, None, 1 + len(gap) // SAMPLE)
    gap, rows = gap[sample], rows[:, sample]
    best, least_miss = np.zeros(len(rows), dtype=np.int64), math.inf
    for start in {start.tobytes(): start for start in starts}.values():
        signs = _descended(gap, rows, start.copy(), freedom)
        miss = np.abs(gap - signs @ rows).mean()
        if miss < LEAST_GAIN * least_miss:
            best, least_miss = signs, miss
        if least_miss <= noise:
            break
    return best


def _descended(gap: Floats, rows: Floats, signs: Integers, freedom: Freedom) -> Integers:
    while np.abs(miss := gap - signs @ rows).sum() > EXACT * np.abs(gap).sum():
        which, new_signs = _steps(signs, freedom)
        changes = (new_signs - signs[which])[:, None] * rows[which]
        taken = _best(miss, changes, np.arange(len(which))[:, None])
        if taken is None and len(rows) <= IN_PAIRS_UP_TO:
            pairs = [pair for pair in itertools.combinations(range(len(which)), 2) if which[pair[0]] != which[pair[1]]]
            taken = _best(miss, changes, np.array(pairs, dtype=np.intp).reshape(-1, 2))
        if taken is None:
            break
        signs[which[taken]] = new_signs[taken]
    return signs


def _steps(signs: Integers, freedom: Freedom) -> tuple[Integers, Integers]:
    """Each row that may change, with its new sign. Later rows are dropped first."""
    drop = np.flatnonzero(freedom.to_drop & (signs != 0))[::-1]
    add = np.flatnonzero(freedom.to_add & (signs != 1))
    subtract = np.flatnonzero(freedom.to_subtract & (signs != -1))
    return np.r_[drop, add, subtract], np.repeat([0, 1, -1], [len(drop), len(add), len(subtract)])


def _best(miss: Floats, changes: Floats, moves: Integers) -> Integers | None:
    """Of `moves`, which each name some `changes` to make together, the one that takes most off the `miss`."""
    moved = changes[moves].sum(axis=1)
    gains = np.abs(miss).sum() - np.abs(miss - moved).sum(axis=1)
    gains[gains <= LEAST_GAIN * np.abs(moved).sum(axis=1) + EXACT * np.abs(miss).sum()] = 0
    return moves[gains.argmax()] if gains.any() else None
