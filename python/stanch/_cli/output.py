"""What commands print and write."""

from __future__ import annotations

import json
import math

import numpy as np
from rich.console import Console

from .._base.checks import count
from .._base.paths import as_path, writable_folder
from .._base.progress import reporting
from .._base.results import Json, Result, about_of, json_of, summary_of
from .._base.summary import ROWS
from .._report.content import Reportable
from .._report.folder import write_report
from .terminal import remark


def check_folder(out: str | None) -> None:
    if out is not None:
        writable_folder(as_path(out))


def publish(result: Reportable, out: str | None, command: str = "") -> None:
    if out is not None:
        with reporting(True, "Writing the report"):
            report = write_report(result, out, command=command)
        remark(f"Wrote {report}")


def show(result: Result, *, as_json: bool, rows: int = ROWS) -> None:
    rows = count("--rows", rows, 0)
    if as_json:
        about = about_of(result)
        show_json({"source": about.name, "unit": about.unit, **json_of(result), "notes": about.note_texts})
    else:
        Console().print(summary_of(result, rows))


def show_json(document: Json) -> None:
    print(json.dumps(_plain(document), indent=2, allow_nan=False))


def _plain(value: object) -> object:
    """JSON has no infinity, so an unlimited budget is null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
