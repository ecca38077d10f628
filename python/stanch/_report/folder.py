"""Writes a report, its figures and its data into a folder."""

from __future__ import annotations

import csv
import io
import tempfile
import warnings
from pathlib import Path

from .._base.errors import InputError
from .._base.paths import as_path, writable_folder
from .._base.types import Columns, FilePath
from .._risk.stress.result import StressResult
from ..plot._style import HEIGHT, WIDTH
from .content import Content, Drawing, Reportable, content_of
from .page import page

REPORT = "report.html"
SAVED = "result.stanch"
FIGURES = "figures"
FORMULA_STARTS = ("=", "+", "-", "@")


def write_report(result: Reportable, folder: FilePath, *, command: str = "") -> Path:
    """Write `report.html`, its figures, CSV files of its data, and a stress test's saved result.

    An earlier report in the folder is replaced only once the new one is whole.

    Args:
        result: Of `stress_test`, `rescue` or `worst_shock`.
        folder: It is made if need be.
        command: Shown as the way to repeat the run.

    Returns:
        The path of the report.

    >>> import stanch
    >>> plan = stanch.examples.business_group().rescue(-0.25, 150)
    >>> stanch.write_report(plan, "bailout").name
    'report.html'
    """
    content = content_of(result)
    target = writable_folder(as_path(folder))
    try:
        with tempfile.TemporaryDirectory(prefix=".report-", dir=target) as scratch:
            draft = Path(scratch)
            _write(content, draft, command or content.command)
            if isinstance(result, StressResult):
                result.save(draft / SAVED)
            _move(draft, target)
    except OSError as error:
        raise InputError(f"cannot write the report in {target}: {error}") from None
    return target / REPORT


def _write(content: Content, folder: Path, command: str) -> None:
    (folder / FIGURES).mkdir()
    pictures = {drawing.name: _draw(drawing, folder / FIGURES / f"{drawing.name}.png") for drawing in content.figures}
    for name, columns in content.sheets.items():
        _write_csv(folder / f"{name}.csv", columns)
    (folder / REPORT).write_text(page(content, pictures, command), encoding="utf-8", errors="replace")


def _move(draft: Path, target: Path) -> None:
    """The page goes last."""
    (target / FIGURES).mkdir(exist_ok=True)
    for file in sorted(draft.rglob("*.*"), key=lambda file: file.name == REPORT):
        file.replace(target / file.relative_to(draft))


def _draw(drawing: Drawing, png: Path) -> bytes:
    """Writes the figure as PNG and returns it as SVG, without pyplot and its global state."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((WIDTH, WIDTH if drawing.square else HEIGHT), layout="constrained")
    svg = io.BytesIO()
    with rc_context({"svg.hashsalt": "stanch"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawing.draw(figure.add_subplot())
        figure.savefig(png, dpi=160)
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return svg.getvalue()


def _write_csv(path: Path, columns: Columns) -> None:
    cells = [map(_as_text, values.tolist()) for values in columns.values()]
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*cells, strict=True))


def _as_text(cell: object) -> object:
    """A spreadsheet would run some labels as formulas; an apostrophe keeps them text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(FORMULA_STARTS) else cell
