"""Writes a report, its figures and its data into a folder."""

from __future__ import annotations

import codecs
import csv
import tempfile
from dataclasses import replace
from pathlib import Path

from .._base.errors import InputError, warn
from .._base.groups import Grouping
from .._base.labels import escaped
from .._base.paths import as_path, writable_folder
from .._base.results import with_unit
from .._base.types import Columns, FilePath
from .._base.words import listed
from .._risk.stress.result import StressResult
from .content import Content
from .kinds import Reportable, content_of
from .page import page
from .pictures import picture_of
from .replacing import FIGURES, REPORT, SAVED, earlier_files, free_name, replace_report


def write_report(
    result: Reportable,
    folder: FilePath,
    *,
    title: str | None = None,
    unit: str | None = None,
    groups: Grouping | None = None,
    command: str = "",
) -> Path:
    """Write `report.html`, its figures, CSV files of its data, and a stress test's saved result.

    An earlier report in the folder goes, with all its files, only once the new one is whole. Other files stay.

    Args:
        result: Of `stress_test`, `allocate`, `compare`, `cascade`, `rescue`, `explain`, `worst_shock`,
            `tail_probability` or `systemic_importance`.
        folder: It is made if need be.
        title: In place of the kind of result and the name of its network.
        unit: What to call the unit of money, such as "US$ million". No amount is converted.
        groups: Your own, as `by` takes them, to show beside the regions and sectors.
        command: Shown as the way to repeat the run.

    Returns:
        The path of the report.

    >>> import stanch
    >>> plan = stanch.examples.business_group().rescue(-0.25, 150)
    >>> stanch.write_report(plan, "bailout").name
    'report.html'
    """
    if unit is not None:
        result = with_unit(result, str(unit))
    content = content_of(result, groups)
    if title is not None:
        content = replace(content, title=str(title))
    target = writable_folder(as_path(folder))
    earlier = earlier_files(target)
    try:
        with tempfile.TemporaryDirectory(prefix=".report-", dir=target) as scratch:
            draft = Path(scratch)
            pictures = _write_figures(content, draft)
            files = [f"{FIGURES}/{name}.png" for name in pictures]
            for name, columns in content.sheets.items():
                header = codecs.BOM_UTF8 + ",".join(columns).encode()
                files.append(free_name(f"{name}.csv", header, target, earlier))
                _write_csv(draft / files[-1], columns)
            if isinstance(result, StressResult):
                files.append(SAVED)
                result.save(draft / SAVED)
            html = page(content, pictures, command or content.command, files)
            (draft / REPORT).write_text(html, encoding="utf-8", errors="replace")
            replace_report(draft, files, target, earlier)
    except OSError as error:
        raise InputError(f"cannot write the report in {target}: {error}") from None
    return target / REPORT


def _write_figures(content: Content, folder: Path) -> dict[str, bytes]:
    """Writes them as PNG, and gives them as SVG by name."""
    pictures = {drawing.name: picture_of(drawing) for drawing in content.figures}
    (folder / FIGURES).mkdir()
    for name, picture in pictures.items():
        (folder / FIGURES / f"{name}.png").write_bytes(picture.png)
    if missing := sorted({letter for picture in pictures.values() for letter in picture.missing}):
        warn(
            f"no font that Matplotlib knows has the letters {listed(missing)}, so the PNG figures show boxes and the "
            "page leaves them to the browser; install a font such as Noto Sans for them, and clear Matplotlib's cache"
        )
    return {name: picture.svg for name, picture in pictures.items()}


def _write_csv(path: Path, columns: Columns) -> None:
    cells = [map(escaped, values.tolist()) for values in columns.values()]
    with path.open("w", newline="", encoding="utf-8-sig", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*cells, strict=True))
