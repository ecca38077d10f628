"""Files of one number a label: shocks and weights."""

from __future__ import annotations

import math
import warnings

import numpy as np

from .._base.errors import StanchWarning
from .._base.labels import fold
from .._base.types import FilePath
from .files import Options, open_sheets
from .records import Records, Schema
from .sheet import Cell, Decimal, Sheet

VALUES = Schema(
    names={
        "label": ("label", "firm", "asset", "name", "id", "node", "industry"),
        "region": ("region", "country"),
        "sector": ("sector",),
        "amount": ("return", "shock", "weight", "value", "amount", "payment"),
    },
    needs=[{"amount"}, {"label", "sector", "region"}],
)


def read_values(
    path: FilePath, *, sheet: str | None = None, decimal: Decimal | None = None, encoding: str | None = None
) -> dict[str, float]:
    """Read `{label: number}` from a CSV file or workbook, to pass as returns, weights or payments.

    The file has a column of labels (or one of regions and one of sectors) and a column of numbers, with or without
    a header. `-30%` is -0.3. The other arguments are as in `read_table`.

    >>> import pathlib, stanch
    >>> _ = pathlib.Path("shock.csv").write_text("Offices,-60%")
    >>> stanch.read_values("shock.csv")
    {'Offices': -0.6}
    """
    found, *others = open_sheets(path, Options.checked(sheet=sheet, decimal=decimal, encoding=encoding))
    if others:
        raise found.error(f"the workbook has {1 + len(others)} sheets; pick one with sheet=, or save one alone")
    records = Records.find(found, VALUES) or _by_position(found)
    if len(records.rows) == 0:
        raise found.error("there is a header and no value under it")
    for note in found.notes:
        warnings.warn(f"{found.file}: {note.text}", StanchWarning, stacklevel=2)
    return dict(zip(_labels(records), records.numbers("amount", blank=0.0).tolist(), strict=True))


def _labels(records: Records) -> list[str]:
    roles = ["label"] if "label" in records else [role for role in ("region", "sector") if role in records]
    labels = [":".join(parts) for parts in zip(*map(records.labels, roles), strict=True)]
    seen: dict[str, int] = {}
    for record, label in enumerate(labels):
        if (earlier := seen.setdefault(fold(label), record)) != record:
            raise records.error(
                f"{label!r} is also in {records.cell(earlier, roles[0])}; keep one of them", record, roles[0]
            )
    return labels


def _by_position(sheet: Sheet) -> Records:
    """Labels, then numbers, under a header of unknown words or under none."""
    rows = sheet.rows[sheet.filled[sheet.rows] > 1]
    columns = [column for column, cell in enumerate(sheet.row(rows[0])) if cell] if len(rows) else []
    if len(columns) != 2:
        raise sheet.error("expected a column of labels and a column of numbers, such as `label,return`")
    top = rows[0]
    label, amount = columns
    is_number = not np.isnan(sheet.numbers([top], [amount], blank=math.nan, strict=False)).all()
    is_word = not is_number and sheet.text(Cell(top, amount))[0].isalpha()
    return Records(sheet, top, {"label": label, "amount": amount}, headed=is_word and len(rows) > 1)
