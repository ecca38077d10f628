"""Runs HiGHS on a mixed-integer programme, so that Ctrl-C and a deadline get through."""

from __future__ import annotations

import math
import threading
import time
from dataclasses import dataclass

import highspy
import numpy as np

from .._base.types import Floats, Integers, SparseArray

OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-9}
SCALE = 1e3  # the objective's size at the start, beside which HiGHS's absolute tolerances are small
LOST_ACCURACY = 1e-3  # on that scale: a bound that the start passes by this much is not to be trusted
POLL = 0.05  # seconds between looks at the clock and for Ctrl-C
GRACE = 0.25  # seconds that HiGHS gets to stop once told to


@dataclass(frozen=True)
class Model:
    """Minimise `objective @ x` with `rows @ x <= limits` and `0 <= x <= highest`."""

    objective: Floats
    rows: SparseArray
    limits: Floats
    highest: Floats
    whole: Integers  # the columns that take whole numbers


@dataclass(frozen=True)
class Outcome:
    point: Floats | None = None  # the best found
    bound: float | None = None  # no point has a lower objective


def minimise(model: Model, start: Floats, deadline: float) -> Outcome:
    """From the feasible point `start`, until `deadline` on the monotonic clock."""
    at_start = float(model.objective @ start)
    unit = (abs(at_start) or np.abs(model.objective).max()) / SCALE
    highs = _loaded(model, unit)
    highs.setSolution(len(start), np.arange(len(start)), start)
    if not _run(highs, deadline):
        return Outcome()

    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    point = np.array(highs.getSolution().col_value) if found else None
    status = highspy.HighsModelStatus
    ended_well = highs.getModelStatus() in (status.kOptimal, status.kTimeLimit, status.kInterrupt)
    bound = info.mip_dual_bound * unit
    is_sound = ended_well and math.isfinite(bound) and info.mip_dual_bound <= at_start / unit + LOST_ACCURACY
    return Outcome(point, bound if is_sound else None)


def _loaded(model: Model, unit: float) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in OPTIONS.items():
        highs.setOptionValue(option, value)
    rows = model.rows
    height, width = rows.shape
    highs.addVars(width, np.zeros(width), model.highest)
    highs.changeColsCost(width, np.arange(width), model.objective / unit)
    highs.changeColsIntegrality(len(model.whole), model.whole, np.ones(len(model.whole), dtype=np.uint8))
    highs.addRows(height, np.full(height, -np.inf), model.limits, rows.nnz, rows.indptr, rows.indices, rows.data)
    return highs


def _run(highs: highspy.Highs, deadline: float) -> bool:
    """Solve on another thread, and say whether HiGHS came back."""
    highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
    highs.HandleUserInterrupt = True
    finished = threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            finished.set()

    threading.Thread(target=work).start()
    try:
        while not finished.wait(POLL) and time.monotonic() < deadline + GRACE:
            pass
    finally:
        highs.cancelSolve()
    return finished.wait(GRACE)
