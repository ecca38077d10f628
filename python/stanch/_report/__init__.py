"""Writes a report, its figures and its data into a folder."""

from __future__ import annotations

import csv
import io
import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._paths import as_path, writable_folder
from .._plan import Plan
from .._stress_result import StressResult
from .._worst import WorstCurve, WorstShock
from ..plot._style import SIZE
from . import content
from .page import page

REPORT, SAVED = "report.html", "result.stanch"


def write_report(
    result: StressResult | Plan | WorstShock | WorstCurve, folder: str | os.PathLike[str], *, command: str = ""
) -> Path:
    """Write `report.html`, its figures, CSV files of its data, and a stress test's saved result.

    An earlier report in the folder is replaced only once the new one is whole.

    Args:
        result: Of `stress_test`, `rescue` or `worst_shock`.
        folder: It is made if need be.
        command: Shown as the way to repeat the run.

    Returns:
        The path of the report.
    """
    if isinstance(result, StressResult):
        said, command = content.of_stress_test(result), command or result._command
    elif isinstance(result, Plan):
        said = content.of_plan(result)
    elif isinstance(result, WorstShock | WorstCurve):
        said = content.of_shocks(result)
    else:
        raise InputError(f"a report is of a stress test, a plan or a worst shock, not a {type(result).__name__}")
    target = writable_folder(as_path(folder))
    try:
        with tempfile.TemporaryDirectory(prefix=".report-", dir=target) as scratch:
            draft = Path(scratch)
            (draft / "figures").mkdir()
            pictures = {
                drawing.name: _draw(drawing, draft / "figures" / f"{drawing.name}.png") for drawing in said.figures
            }
            for name, columns in said.sheets.items():
                _write_csv(draft / f"{name}.csv", columns)
            if isinstance(result, StressResult):
                result.save(draft / SAVED)
            (draft / REPORT).write_text(page(said, pictures, command), encoding="utf-8", errors="replace")
            (target / "figures").mkdir(exist_ok=True)
            for file in sorted(draft.rglob("*.*"), key=lambda file: file.name == REPORT):
                file.replace(target / file.relative_to(draft))
    except OSError as error:
        raise InputError(f"cannot write the report in {target}: {error}") from None
    return target / REPORT


def _draw(drawing: content.Drawing, png: Path) -> bytes:
    """Writes the figure as PNG and returns it as SVG, without pyplot and its global state."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, svg = Figure((SIZE[0], 5.4) if drawing.tall else SIZE, layout="constrained"), io.BytesIO()
    with rc_context({"svg.hashsalt": "stanch"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawing.draw(ax=figure.add_subplot())
        figure.savefig(png, dpi=160)
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return svg.getvalue()


def _write_csv(path: Path, columns: dict[str, Any]) -> None:
    def cells(values: Any) -> list[Any]:
        items = np.asarray(values).tolist()
        # A spreadsheet would run such a label as a formula; the apostrophe keeps it text.
        return [f"'{x}" if isinstance(x, str) and x.lstrip().startswith(tuple("=+-@")) else x for x in items]

    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*map(cells, columns.values()), strict=True))
