"""Runs HiGHS so that Ctrl-C and a deadline get through, and nothing of it runs on.

On a large model it can go for many seconds without a look at the clock. That one gets a process, which can be ended.
"""

from __future__ import annotations

import math
import os
import pickle
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait

from ..._base.errors import warn
from . import solver
from .solver import Answer, Request

LARGE = 5000  # coefficients; under this HiGHS stops at once, and starting a process would be most of the time
POLL = 0.05  # seconds between looks for Ctrl-C
GRACE = 0.5  # seconds that a process gets after the deadline, to hand in what it has


def solved(request: Request) -> Answer:
    if time.monotonic() >= request.deadline:
        return Answer()
    has_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    return _in_process(request) if len(request.columns) >= LARGE and has_python else _on_thread(request)


def _on_thread(request: Request) -> Answer:
    highs = solver.loaded(request)
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as thread:
        try:
            running = thread.submit(solver.answer, highs)
            while not running.done():
                wait([running], POLL)
        finally:
            highs.cancelSolve()
    return running.result()


def _in_process(request: Request) -> Answer:
    command = [sys.executable, "-P", "-c", f"import {solver.__name__} as solver; solver.serve()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    seconds = request.deadline + GRACE - time.monotonic() if math.isfinite(request.deadline) else None
    try:
        done = subprocess.run(
            command, input=pickle.dumps(request), capture_output=True, env=environment, timeout=seconds, check=True
        )
    except subprocess.TimeoutExpired:
        return Answer()
    except subprocess.CalledProcessError as error:
        cause = error.stderr.decode(errors="replace").strip().rpartition("\n")[2] or f"status {error.returncode}"
        warn(f"HiGHS broke down ({cause}), so the plan and its bound are those of method 'auto'")
        return Answer()
    except OSError:
        return _on_thread(request)
    answer: Answer = pickle.loads(done.stdout)
    return answer
