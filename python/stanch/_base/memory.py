"""Refuses work that cannot fit, before anything is allocated."""

from __future__ import annotations

import contextlib
import functools
import math
import os
from pathlib import Path

from .errors import InputError

FLOAT_BYTES = 8
USABLE = 0.9  # of all memory; the system and the interpreter need the rest
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(needed: float, what: str, advice: str) -> None:
    """`needed` is in bytes."""
    total = total_memory()
    if needed > USABLE * total:
        raise InputError(f"{what} needs {needed / 1e9:,.1f} GB of memory, and there is {total / 1e9:,.1f} GB; {advice}")


@functools.cache
def total_memory() -> float:
    """The machine's memory or its container's limit, in bytes; infinite if unknown."""
    limits = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in CONTAINER_LIMITS:
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    return min(limits)
