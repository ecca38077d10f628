"""Refuses work that cannot fit, before anything is allocated: an allocation that fails in Rust ends the process."""

from __future__ import annotations

import contextlib
import functools
import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from .errors import InputError

FLOAT_BYTES = 8
USABLE = 0.9  # of the room; the system and the interpreter need the rest
ALWAYS_FITS = 2**20  # bytes that are not worth asking the system about

OWN_PROCESS = Path("/proc/self")
CGROUPS = Path("/sys/fs/cgroup")


class Room(NamedTuple):
    size: float  # in bytes
    words: str  # that go before the size, to say what sets it


def require_memory(needed: float, what: str, advice: str) -> None:
    """`needed` is in bytes."""
    if needed > ALWAYS_FITS and needed > USABLE * (room := _room()).size:
        raise InputError(f"{what} needs {_amount(needed)} of memory, and {room.words} {_amount(room.size)}; {advice}")


def usable_memory() -> float:
    """In bytes; infinite if unknown."""
    return USABLE * _room().size


def _amount(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"


def _room() -> Room:
    return min(*_fixed_limits(), *_process_limits())


@functools.cache
def _fixed_limits() -> tuple[Room, ...]:
    machine = math.inf
    with contextlib.suppress(AttributeError, ValueError, OSError):
        machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    container = min(cgroup_limits(_text(OWN_PROCESS / "cgroup"), CGROUPS), default=math.inf)
    return Room(machine, "there is"), Room(container, "this container or job may use")


def cgroup_limits(membership: str, root: Path) -> Iterator[int]:
    """Those of the process's own groups and of all above them. `membership` has a line `id:controllers:path` each."""
    for controllers, path in re.findall(r"^\d+:([^:]*):/(.*)$", membership, re.MULTILINE):
        if not controllers:
            hierarchy, name = root, "memory.max"
        elif "memory" in controllers.split(","):
            hierarchy, name = root / "memory", "memory.limit_in_bytes"  # version 1 of cgroups
        else:
            continue
        group = PurePosixPath(path)
        limits = (_text(hierarchy / folder / name).strip() for folder in (group, *group.parents))
        yield from (int(limit) for limit in limits if limit.isdecimal())


def _process_limits() -> Iterator[Room]:
    """What is left under them. They count address space, of which threads and libraries take much."""
    if sys.platform != "linux":
        return
    import resource

    for flag, kind, field in (("-v", resource.RLIMIT_AS, "VmSize"), ("-d", resource.RLIMIT_DATA, "VmData")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            taken = re.search(rf"{field}:\s*(\d+) kB", _text(OWN_PROCESS / "status"))
            yield Room(max(limit - 1024 * int(taken[1] if taken else 0), 0), f"`ulimit {flag}` leaves")


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
