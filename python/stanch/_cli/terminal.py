"""What was typed, and remarks to whoever typed it."""

from __future__ import annotations

import shlex
import sys
from contextvars import ContextVar

from .._base.words import visible_lines

typed: ContextVar[list[str]] = ContextVar("typed")  # the words of this command line


def repeated(*, used_seed: int | None = None, given_seed: int | None = None) -> str:
    """The command that repeats this run."""
    words = ["stanch", *typed.get()]
    if used_seed is not None and given_seed is None:
        words += ["--seed", str(used_seed)]
    return shlex.join(words)


def remark(text: str) -> None:
    print(visible_lines(text), file=sys.stderr, flush=True)
