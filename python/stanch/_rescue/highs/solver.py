"""One call of HiGHS, in plain arrays. In a process of its own, `serve` reads a `Request` and writes an `Answer`."""

from __future__ import annotations

import math
import os
import pickle
import sys
import threading
import time
from dataclasses import dataclass

import highspy
import numpy as np

from ..._base.types import Floats, Integers

TOLERANCE = 1e-7  # of HiGHS, on the objective and on each reduced cost
OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "mip_feasibility_tolerance": 1e-9,
}
ORPHAN_POLL = 1  # seconds between looks at whether the process that asked is still there


@dataclass(frozen=True)
class Request:
    """Minimise `objective @ x` with `rows @ x <= limits` and `0 <= x <= highest`, from the feasible point `start`."""

    objective: Floats
    row_starts: Integers  # the rows, compressed
    columns: Integers
    coefficients: Floats
    limits: Floats
    highest: Floats
    whole: Integers  # the columns that take whole numbers
    start: Floats
    presolve: bool
    deadline: float  # on the monotonic clock, which all processes of a machine share


@dataclass(frozen=True)
class Answer:
    point: Floats | None = None  # the best found
    bound: float = -math.inf  # no point has a lower objective
    is_optimal: bool = False


def loaded(request: Request) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("presolve", "choose" if request.presolve else "off")
    height, width = len(request.limits), len(request.objective)
    columns = np.arange(width)
    highs.addVars(width, np.zeros(width), request.highest)
    highs.changeColsCost(width, columns, request.objective)
    highs.changeColsIntegrality(len(request.whole), request.whole, np.ones(len(request.whole), dtype=np.uint8))
    rows = len(request.columns), request.row_starts, request.columns, request.coefficients
    highs.addRows(height, np.full(height, -np.inf), request.limits, *rows)
    highs.setSolution(width, columns, request.start)
    highs.setOptionValue("time_limit", max(request.deadline - time.monotonic(), 0.0))
    return highs


def answer(highs: highspy.Highs) -> Answer:
    highs.run()
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    status = highspy.HighsModelStatus
    ended_well = highs.getModelStatus() in (status.kOptimal, status.kTimeLimit, status.kInterrupt)
    return Answer(
        point=np.array(highs.getSolution().col_value) if found else None,
        bound=info.mip_dual_bound if ended_well and math.isfinite(info.mip_dual_bound) else -math.inf,
        is_optimal=highs.getModelStatus() == status.kOptimal,
    )


def serve() -> None:
    threading.Thread(target=_end_when_orphaned, args=[os.getppid()], daemon=True).start()
    pickle.dump(answer(loaded(pickle.load(sys.stdin.buffer))), sys.stdout.buffer)


def _end_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(ORPHAN_POLL)
    os._exit(1)
