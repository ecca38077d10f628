"""Clocks, memory and the real table."""

import functools
import importlib
import subprocess
import sys
import time
from pathlib import Path

import stanch

HERE = Path(__file__).resolve().parent
SHARED = HERE.parents[1] / "shared"


class MissingData(Exception):
    pass


def timed(work, repeats=1):
    """The median time in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return sorted(times)[repeats // 2], result


def peak_megabytes(code):
    """The peak resident memory of a fresh Python that runs `code`, on Linux."""
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    done = subprocess.run([sys.executable, "-c", code + report], cwd=HERE, stdout=subprocess.PIPE, check=True)
    return int(done.stdout.split()[-1]) * 1024 / 1e6


def shared_module(name):
    if not SHARED.is_dir():
        raise MissingData("it needs ../shared")
    sys.dont_write_bytecode = True
    sys.path.append(str(SHARED))
    return importlib.import_module(name)


@functools.cache
def wiod():
    t = shared_module("reference").wiod_2014()
    return stanch.Network.from_table(
        stanch.Table(t.flows, t.value_added, t.output, regions=t.regions, sectors=t.sectors)
    )
