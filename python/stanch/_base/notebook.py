"""A progress bar for Jupyter. That of rich needs ipywidgets there, and warns without it."""

from __future__ import annotations

import importlib
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape

PAUSE = 0.2  # seconds between updates; a notebook's server drops messages that come too fast


@contextmanager
def notebook_bar(description: str) -> Iterator[Callable[[float, float], None]]:
    """A function of (done, total). The bar goes when the work ends."""
    ipython = importlib.import_module("IPython.display")

    def bar(share: float) -> dict[str, str]:
        value = f' value="{share:.3f}"' if share else ""
        html = f"<label>{escape(description)} <progress{value}></progress></label>"
        return {"text/html": html, "text/plain": f"{description} {share:.0%}"}

    handle = ipython.display(bar(0), raw=True, display_id=True)
    shown_at = -PAUSE

    def report(done: float, total: float) -> None:
        nonlocal shown_at
        if total and time.monotonic() - shown_at >= PAUSE:
            handle.update(bar(done / total), raw=True)
            shown_at = time.monotonic()

    try:
        yield report
    finally:
        handle.update({"text/html": "", "text/plain": ""}, raw=True)
