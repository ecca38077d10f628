"""Threads and progress of a long job."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from .. import _core
from . import checks as check
from .errors import InputError
from .notebook import notebook_bar

Report: TypeAlias = Callable[[float, float], object]
Progress: TypeAlias = bool | Report | None
"""True for a bar, or a function of (done, total)."""

ONE_A_CORE = 0  # as a number of threads for the core
MOST_THREADS = 1024


def thread_count(threads: int | None) -> int:
    return ONE_A_CORE if threads is None else check.count("threads", threads, 1, MOST_THREADS)


@contextmanager
def on_threads(threads: int | None) -> Iterator[None]:
    """All that this thread asks of the core meanwhile runs on so many."""
    before = _core.replace_threads(thread_count(threads))
    try:
        yield
    finally:
        _core.replace_threads(before)


@contextmanager
def reporting(progress: Progress, description: str) -> Iterator[Report]:
    """A function of (done, total): the user's own, a bar on standard error for True, or one that does nothing."""
    if callable(progress):
        yield progress
    elif progress is True:
        with _bar(description) as report:
            yield report
    elif progress is None or progress is False:
        yield _silent
    else:
        raise InputError(f"progress is {progress!r}; give True for a bar, or a function of (done, total)")


def _silent(done: float, total: float) -> None:
    pass


@contextmanager
def _bar(description: str) -> Iterator[Report]:
    from rich.console import Console
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    if console.is_jupyter:
        with notebook_bar(description) as report:
            yield report
        return
    if not console.is_terminal:
        yield _silent
        return
    with Bar(console=console, transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total if done else None)


@contextmanager
def watching(threads: int | None, progress: Progress, description: str) -> Iterator[_core.Watch]:
    """What the core needs to run one job."""
    with on_threads(threads), reporting(progress, description) as report:
        yield _core.Watch(progress=lambda share: report(share, 1.0))
        report(1.0, 1.0)
