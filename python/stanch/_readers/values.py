"""Files of one number a label: shocks and weights."""

from __future__ import annotations

import math
import os
import warnings

import numpy as np

from .._errors import StanchWarning
from .._labels import fold
from .files import Options, open_sheets
from .records import Records
from .sheet import Sheet, a1

NAMES = ("label", "firm", "asset", "name", "id", "node", "industry")
AMOUNTS = ("return", "shock", "weight", "value", "amount", "payment")


def read_values(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> dict[str, float]:
    """Read `{label: number}` from a CSV file or workbook, to pass as returns, weights or payments.

    The file has a column of labels (or one of regions and one of sectors) and a column of numbers, with or without
    a header. `-30%` is -0.3. The other arguments are as in `read_table`.
    """
    sheets = open_sheets(path, Options(sheet=sheet, decimal=decimal, encoding=encoding))
    if len(sheets) > 1:
        raise sheets[0].error(f"the workbook has {len(sheets)} sheets; pick one with sheet=, or save one alone")
    found = sheets[0]
    columns = {"label": NAMES, "region": ("region", "country"), "sector": ("sector",), "amount": AMOUNTS}
    records = Records.find(
        found, columns, lambda known: "amount" in known and bool(known & {"label", "sector", "region"})
    )
    records = records or _by_position(found)
    if len(records.rows) == 0:
        raise found.error("there is a header and no value under it")
    for note in found.notes:
        warnings.warn(f"{found.file}: {note}", StanchWarning, stacklevel=2)
    parts = ["label"] if "label" in records else [part for part in ("region", "sector") if part in records]
    names = zip(*(records.labels(part) for part in parts), strict=True)
    labels, first = [":".join(name) for name in names], dict[str, int]()
    for label, row in zip(labels, records.rows, strict=True):
        if (earlier := first.setdefault(fold(label), row)) != row:
            column = records.columns[parts[0]]
            raise found.error(f"{label!r} is also in {a1(earlier, column)}; keep one of them", (row, column))
    return dict(zip(labels, records.numbers("amount", blank=0.0).tolist(), strict=True))


def _by_position(sheet: Sheet) -> Records:
    """Labels, then numbers, under a header of unknown words or under none."""
    rows = sheet.rows[sheet.filled[sheet.rows] > 1]
    cells = [column for column, cell in enumerate(sheet.row(rows[0])) if cell] if len(rows) else []
    if len(cells) != 2:
        raise sheet.error("expected a column of labels and a column of numbers, such as `label,return`")
    text = sheet.row(rows[0])[cells[1]]
    is_header = np.isnan(sheet.numbers(rows[:1], cells[1:], blank=math.nan, strict=False)[0, 0])
    is_header &= text[0].isalpha() and len(rows) > 1
    return Records(sheet, rows[0], {"label": cells[0], "amount": cells[1]}, headed=bool(is_header))
