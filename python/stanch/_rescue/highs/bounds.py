"""What HiGHS proves about a model, allowing for its tolerances and for coefficients of very different sizes.

HiGHS takes numbers near its tolerances for 0, or reasons wrongly with them. So it never sees any: a term that is
small beside the others of its row is set to its most favourable value. That relaxes the model, and keeps bounds true.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._base.types import Floats, Integers, SparseArray
from .running import solved
from .solver import TOLERANCE, Request

SCALE = 1e3  # the objective's size at the start, beside which HiGHS's absolute tolerances are small
SMALLEST_TERM = 1e-6  # of the largest of its row
SMALLEST_COST = 100 * TOLERANCE  # likewise in the scaled objective
# HiGHS errs most in presolve. A model of few coefficients with one under this size is solved again without that.
AWKWARD_TERM = 1e-4
SMALL_MODEL = 1000
LOST_ACCURACY = 1e-3  # a scaled bound that the start passes by this much is not to be trusted


@dataclass(frozen=True)
class Model:
    """Minimise `objective @ x` with `rows @ x <= limits` and `0 <= x <= highest`."""

    objective: Floats
    rows: SparseArray
    limits: Floats
    highest: Floats
    whole: Integers  # the columns that take whole numbers


class Outcome(NamedTuple):
    points: list[Floats]  # the best that were found; they may miss the rows by a little
    bound: float | None  # no point has a lower objective


def minimise(model: Model, start: Floats, deadline: float) -> Outcome:
    """From the feasible point `start`, until `deadline` on the monotonic clock."""
    at_start = float(model.objective @ start)
    unit = (abs(at_start) or np.abs(model.objective).max() or 1.0) / SCALE
    costs = model.objective / unit
    is_tiny = np.abs(costs) * model.highest < SMALLEST_COST
    unseen = np.minimum(costs * model.highest, 0)[is_tiny].sum()
    rows, limits = _without_small_terms(model)
    request = Request(
        objective=np.where(is_tiny, 0.0, costs),
        row_starts=rows.indptr,
        columns=rows.indices,
        coefficients=rows.data,
        limits=limits,
        highest=model.highest,
        whole=model.whole,
        start=start,
        presolve=True,
        deadline=deadline,
    )
    answers = [solved(request)]
    if rows.nnz <= SMALL_MODEL and answers[0].is_optimal and np.abs(rows.data).min(initial=1) < AWKWARD_TERM:
        answers.append(solved(replace(request, presolve=False)))

    bound = min(answer.bound for answer in answers) + unseen - TOLERANCE * (1 + np.count_nonzero(request.objective))
    is_sound = math.isfinite(bound) and bound <= at_start / unit + LOST_ACCURACY
    return Outcome([answer.point for answer in answers if answer.point is not None], bound * unit if is_sound else None)


def _without_small_terms(model: Model) -> tuple[SparseArray, Floats]:
    """The rows and their limits, each divided by its largest coefficient."""
    cells = sparse.coo_array(model.rows)
    largest = np.zeros(len(model.limits))
    np.maximum.at(largest, cells.row, np.abs(cells.data))
    largest[largest == 0] = 1
    values = cells.data / largest[cells.row]
    is_small = np.abs(values) < SMALLEST_TERM
    favours = np.where(is_small, np.minimum(values, 0) * model.highest[cells.col], 0)
    limits = model.limits / largest - np.bincount(cells.row, favours, len(largest))
    kept = ~is_small
    return sparse.csr_array((values[kept], (cells.row[kept], cells.col[kept])), shape=cells.shape), limits
