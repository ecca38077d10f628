"""What commands print."""

from __future__ import annotations

import json
import math
import sys
from typing import Any

import numpy as np
from rich.console import Console

from .._display import ROWS, visible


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
