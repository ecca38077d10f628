"""What commands print."""

from __future__ import annotations

import json
import math
import shlex
import sys
from contextvars import ContextVar
from typing import Any

import numpy as np
from rich.console import Console

from .._display import ROWS, visible
from .._paths import as_path, writable_folder
from .._progress import reporting
from .._report import write_report

typed: ContextVar[list[str]] = ContextVar("typed")  # the words of this command line


def repeated(seed: int | None, given: int | None) -> str:
    """The command that repeats this run."""
    return shlex.join(["stanch", *typed.get(), *([] if seed is None or given is not None else ["--seed", str(seed)])])


def check_folder(out: str | None) -> None:
    if out is not None:
        writable_folder(as_path(out))


def publish(result: Any, out: str | None, command: str = "") -> None:
    if out is not None:
        with reporting(True, "Writing the report"):
            report = write_report(result, out, command=command)
        remark(f"Wrote {report}")


def remark(text: str) -> None:
    print("\n".join(map(visible, text.splitlines())), file=sys.stderr, flush=True)


def show(result: Any, as_json: bool, rows: int = ROWS) -> None:
    if as_json:
        about = result._about
        show_json({"source": about.name, "unit": about.unit, **result._json(), "notes": about.notes})
    else:
        Console().print(result._summary(rows))


def show_json(document: Any) -> None:
    print(json.dumps(_plain(document), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    """JSON has no infinity, so an unlimited budget is null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
