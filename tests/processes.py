"""Runs code in a Python of its own, for what could abort or hang the tests' one."""

import os
import subprocess
import sys
import textwrap

PRELUDE = "import numpy as np, pytest, stanch\n"
# Idle threads reserve address space, so a limit on it would otherwise depend on the number of cores.
FEW_THREADS = {"OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "2", "MALLOC_ARENA_MAX": "2"}


def output_of(code, *, gigabytes=None, **environment):
    """The code must end cleanly. With `gigabytes`, it runs under that `ulimit -v`."""
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({gigabytes} << 30,) * 2)\n" if gigabytes else ""
    command = [sys.executable, "-c", limit + PRELUDE + textwrap.dedent(code)]
    done = subprocess.run(command, env=os.environ | FEW_THREADS | environment, capture_output=True, timeout=200)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout
