"""Files of one number a label: shocks and weights."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from .._base.about import Note, NoteKind
from .._base.errors import InputError, warn
from .._base.types import FilePath
from .files import Options
from .grids import only_sheet, require_distinct
from .records import PERCENT, Records, Schema, column_name
from .sheet import Cell, Decimal, Sheet
from .vocabulary import words

LABELS = {
    "label": ("label", "firm", "asset", "name", "id", "node", "industry", "bank"),
    "region": ("region", "country"),
    "sector": ("sector",),
}
SHOCKS = ("return", "shock")
LOSS_NAMES = ("loss", "haircut")
OTHERS = ("weight", "value", "amount", "payment")
VALUES = Schema({**LABELS, "amount": (*SHOCKS, *OTHERS, *LOSS_NAMES)}, needs=[{"amount"}, set(LABELS)])
RETURNS = replace(VALUES, names={**LABELS, "amount": (*SHOCKS, *LOSS_NAMES, *OTHERS)})
MONEY = ("payment", "paid", "add on", "capital add on", "guarantee", "allocation", "amount", "value")
PAYMENTS = replace(VALUES, names={**LABELS, "amount": MONEY})
# In a heading: words for numbers that are positive where the price falls, and those that say they have a sign.
LOSSES = re.compile(
    r"\b(loss|hair ?cut|fall|drop|declin|decreas|reduction|write ?(down|off)|mark ?down|drawdown|shortfall|impair|"
    r"depreciation|devaluation|damage|discount|lgd|verlust|abschlag|pertes?\b|d[eé]cote|p[eé]rdid|perda|verlies)"
)
SIGNED = re.compile(r"\b(gain|profit|gewinn)")


@dataclass(frozen=True)
class Values:
    by_label: dict[str, float]
    heading: str
    place: str
    notes: list[Note]
    has_percentages: bool

    @property
    def are_losses(self) -> bool:
        """By their heading, unless all are written with a minus sign already."""
        return speaks_of_losses(self.heading) and max(self.by_label.values()) > 0

    def as_money(self) -> dict[str, float]:
        if self.has_percentages:
            raise InputError(f"{self.place}: it has percentages, and does not say of what; give amounts of money")
        return self.by_label

    def as_falls(self) -> dict[str, float]:
        """Losses as returns, whichever one sign they are written with."""
        if min(self.by_label.values()) < 0 < max(self.by_label.values()):
            raise InputError(
                f"{self.place}: the losses under {self.heading!r} have both signs, so it is not clear which are "
                "falls; call the column 'Return', and give falls a minus sign"
            )
        return {label: 0.0 - abs(value) for label, value in self.by_label.items()}


def speaks_of_losses(heading: str) -> bool:
    said = words(heading)
    return bool(LOSSES.search(said)) and not SIGNED.search(said)


def notes_of_file(sheet: Sheet) -> list[Note]:
    return [replace(note, text=f"{sheet.file}: {note.text}") for note in sheet.reading_notes()]


def warn_of_assumptions(notes: list[Note]) -> None:
    for note in notes:
        if note.kind is NoteKind.ASSUMPTION and not note.was_warned_of:
            warn(note.text)


def read_values(
    path: FilePath,
    *,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    losses: bool | None = None,
) -> dict[str, float]:
    """Read `{label: number}` from a CSV file or workbook, to pass as returns, weights or payments.

    The file has a column of labels (or one of regions and one of sectors) and a column of numbers, with or without
    a header. `-30%` is -0.3. It warns (`StanchWarning`) of what it had to assume.

    Args:
        path: The file.
        sheet: As in `read_table`, like `decimal` and `encoding`.
        losses: True for a file of losses or haircuts: 30% there becomes a return of -0.3. Otherwise numbers stay as
            they are written; by default with a warning if their heading speaks of losses.

    >>> import pathlib, stanch
    >>> _ = pathlib.Path("shock.csv").write_text("Offices,-60%")
    >>> stanch.read_values("shock.csv")
    {'Offices': -0.6}
    """
    options = Options.checked(sheet=sheet, decimal=decimal, encoding=encoding)
    values = values_in(path, options, RETURNS if losses else VALUES)
    warn_of_assumptions(values.notes)
    if losses is None and values.are_losses:
        warn(
            f"{values.place}: the numbers under {values.heading!r} are read as written, and as returns they would be "
            "gains; pass losses=True to make them falls, or losses=False to keep them"
        )
    return values.as_falls() if losses else values.by_label


def values_in(path: FilePath, options: Options, schema: Schema) -> Values:
    found = only_sheet(path, options)
    records = _headed(found, schema) or _by_position(found)
    if len(records.rows) == 0:
        raise found.error("there is a header and no value under it")
    labels = labels_of(records)
    first_role = next(role for role in LABELS if role in records)
    require_distinct(found, labels, [records.cell(record, first_role) for record in range(len(labels))])
    by_label = dict(zip(labels, records.numbers("amount", blank_is_zero=True).tolist(), strict=True))
    notes = [*notes_of_file(found), *records.notes, *records.unused_columns()]
    heading = records.heading("amount")
    has_percentages = any(PERCENT.search(text) for text in (heading, *records.texts("amount")))
    return Values(by_label, heading, found.place(), notes, has_percentages)


def labels_of(records: Records) -> list[str]:
    roles = ["label"] if "label" in records else [role for role in ("region", "sector") if role in records]
    return [":".join(parts) for parts in zip(*map(records.labels, roles), strict=True)]


def _headed(sheet: Sheet, schema: Schema) -> Records | None:
    """In a list of banks, a column of assets has amounts and not labels."""
    records = Records.find(sheet, schema)
    if records is None or "label" not in records or column_name(records.heading("label")) != "asset":
        return records
    by_bank = replace(schema, names={**schema.names, "label": ("bank",)}, needs=[{"label"}, {"amount"}])
    of_banks = Records.find(sheet, by_bank)
    if of_banks is None:
        return records
    numbers = sheet.numbers(records.rows, [records.columns["label"]], strict=False)
    return records if np.isnan(numbers).any() else of_banks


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
