"""Clocks, memory and the real tables."""

import functools
import importlib
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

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


def own_peak_megabytes():
    """The peak resident memory of this process, on Linux."""
    kibibytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return int(kibibytes) * 1024 / 1e6


def peak_megabytes(code):
    """That of a fresh Python that runs `code`."""
    report = "\nimport harness; print(harness.own_peak_megabytes())"
    return float(output_of(["-c", code + report]).split()[-1])


def output_of(arguments, environment=None):
    """What a fresh Python prints."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=HERE, env=environment, stdout=subprocess.PIPE, check=True).stdout


def shared_folder():
    if not SHARED.is_dir():
        raise MissingData("it needs ../shared")
    return SHARED


def shared_module(name):
    sys.dont_write_bytecode = True
    sys.path.append(str(shared_folder()))
    return importlib.import_module(name)


@functools.cache
def wiod():
    t = shared_module("reference").wiod_2014()
    return stanch.Network.from_table(
        stanch.Table(t.flows, t.value_added, t.output, regions=t.regions, sectors=t.sectors)
    )


def wiod_2011():
    data = np.load(shared_folder() / "data/wiot2011.npz")
    flows, output = data["Z"], data["GO"]
    names = {"regions": data["regions"].repeat(35), "sectors": np.tile(data["sectors"], 41)}
    return stanch.Network.from_table(stanch.Table(flows, output - flows.sum(axis=0), output, **names))
