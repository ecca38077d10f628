"""Which rows of a matrix are sums of others, by arithmetic alone."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._base.types import Floats, Integers

RELATIVE = 2e-4  # of a sum: how far published totals are off, beyond the rounding of their parts
MOST_ROUNDING = 0.05  # of a sum; without this limit, rows of ones and zeros would all pass for sums
ANYWHERE_UP_TO = 130  # rows; among more, a sum is looked for only next to its parts
MOST_PARTS = 256  # of a sum, unless it is that of all other rows
BUCKETS = 6  # that a row is added up into, for a first and cheap comparison


def sums_among(lines: Floats, rounding: float, *, copies: bool = False) -> dict[int, list[int]]:
    """Each row that is the sum of a run of others, with those. Sums of sums are found too.

    With `copies`, a row that repeats its neighbour counts as the sum of that one.
    """
    found: dict[int, list[int]] = {}
    live = np.flatnonzero(lines.any(axis=1))
    buckets = np.column_stack([lines[:, first::BUCKETS].sum(axis=1) for first in range(BUCKETS)])
    while fresh := _innermost(lines, buckets, live, rounding, 1 if copies else 2):
        found |= fresh
        live = np.setdiff1d(live, list(fresh))
    return found


def adds_up(total: Floats, parts: Floats, count: int, rounding: float) -> bool:
    """Whether `total` is `parts`, which are the sum of so many numbers that were each rounded."""
    size = np.abs(total).sum()
    # The mean error of a sum of n rounded numbers is under a quarter of the last digit, times the root of n.
    by_rounding = 0.5 * rounding * np.sqrt(count + 1) * np.count_nonzero((total != 0) | (parts != 0))
    return bool(np.abs(total - parts).sum() <= RELATIVE * size + min(by_rounding, MOST_ROUNDING * size))


def _innermost(lines: Floats, buckets: Floats, live: Integers, rounding: float, fewest: int) -> dict[int, list[int]]:
    """The sums among the `live` rows whose parts are no sums themselves."""
    found: dict[int, list[int]] = {}
    used: set[int] = set()
    for place, run in _likely(buckets[live], fewest):
        total = int(live[place])
        parts = live[run].tolist()
        if total in found or total in used or found.keys() & parts:
            continue
        if adds_up(lines[total], lines[parts].sum(axis=0), len(parts), rounding):
            found[total] = parts
            used.update(parts)
    return found


def _likely(buckets: Floats, fewest: int) -> Iterator[tuple[int, Integers]]:
    """Rows that may be the sum of a run of others, with that run. The shortest runs come first."""
    count = len(buckets)
    places = np.arange(count)
    running = np.vstack([np.zeros(BUCKETS), buckets.cumsum(axis=0)])
    allowed = (MOST_ROUNDING + RELATIVE) * np.abs(buckets).sum(axis=1)
    for length in range(fewest, min(count, MOST_PARTS)):
        runs = running[length:] - running[:-length]
        totals, starts = _beside_runs(count, length)
        near = np.abs(buckets[totals, 0] - runs[starts, 0]) <= allowed[totals]
        if not near.any():
            continue
        totals, starts = totals[near], starts[near]
        near = np.abs(buckets[totals] - runs[starts]).sum(axis=1) <= allowed[totals]
        for total, start in zip(totals[near].tolist(), starts[near].tolist(), strict=True):
            yield total, places[start : start + length]
    if count > 2:
        for total in np.flatnonzero(np.abs(2 * buckets - running[-1]).sum(axis=1) <= allowed).tolist():
            yield total, np.delete(places, total)


def _beside_runs(count: int, length: int) -> tuple[Integers, Integers]:
    """Rows, each with the start of a run of that length that it is not in. Rows that follow their run come first."""
    starts = np.arange(count - length + 1)
    if count > ANYWHERE_UP_TO or length == 1:
        return np.concatenate([starts[:-1] + length, starts[:-1]]), np.concatenate([starts[:-1], starts[1:]])
    rows = np.arange(count)[:, None]
    after, before = np.nonzero(rows >= starts + length), np.nonzero(rows < starts)
    return np.r_[after[0], before[0]], np.r_[after[1], before[1]]
