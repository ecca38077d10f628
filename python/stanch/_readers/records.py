"""A list with one record a row, whose columns are found by their names."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.about import Note, assumption, doubtful
from .._base.arrays import first
from .._base.errors import InputError
from .._base.types import Floats, Integers
from .._base.words import listed
from .sheet import Cell, Sheet
from .vocabulary import is_total, plain

FOOTNOTE = re.compile(r"#|\*|(sources?|notes?)\b", re.IGNORECASE)
PERCENT = re.compile(r"%|percent", re.IGNORECASE)
ERROR_VALUES = ("#N/A", "#REF!", "#NAME?", "#VALUE!", "=…")  # the last stands for a formula that was never calculated
SUM_TOLERANCE = 1e-2  # a total may be the sum of its column before that was rounded
SAMPLED_ROWS = 1000  # that tell whether a column holds numbers
MOST_LISTED = 20
LONGEST_TOTAL = 2  # words; a longer label, such as "Total Energies SE", is a firm's


@dataclass(frozen=True)
class Schema:
    """One kind of list. A role is what a column means, whatever it is called."""

    names: Mapping[str, Sequence[str]]  # for each role; the earlier name wins
    needs: Sequence[set[str]]  # a list has at least one role of each of these sets

    def columns_in(self, header: list[str]) -> dict[str, int] | None:
        """Each role's column, if there are enough."""
        columns = {}
        for role, known in self.names.items():
            if name := next((name for name in known if name in header), None):
                columns[role] = header.index(name)
        return columns if all(roles & columns.keys() for roles in self.needs) else None


def column_name(header: str) -> str:
    """In the singular."""
    return re.sub("(?<=ss)es$|(?<!s)s$", "", plain(header))


class Records:
    """The rows under a header, less any footnotes and totals at their end.

    Without `headed`, the row `top` is the first record and not a header. `notes` grow as columns are read.
    """

    def __init__(self, sheet: Sheet, top: int, columns: dict[str, int], *, headed: bool = True) -> None:
        self.sheet = sheet
        self.columns = columns
        self.notes: list[Note] = []
        self._read: set[int] = set()  # columns
        self._top = top
        self._leftmost = min(columns.values())
        rows = sheet.below(top if headed else top - 1)
        while len(rows) and self._ends_in_footer(rows):
            rows = rows[:-1]
        self.heading_rows = [top] if headed else []
        if headed and len(rows) and self._holds_units(rows[0]):
            self.heading_rows.append(rows[0])
            rows = rows[1:]
        self.rows = rows
        sheet.require_whole(rows, self._leftmost, top)

    @classmethod
    def find(cls, sheet: Sheet, schema: Schema) -> Records | None:
        """Under the first row that is a header of that kind."""
        for row in sheet.top:
            header = [column_name(cell) for cell in sheet.row(row)]
            columns = schema.columns_in(header)
            if columns is None:
                continue
            for column in columns.values():
                if header.count(header[column]) > 1:
                    twin = header.index(header[column], column + 1)
                    raise sheet.error(f"this column has the name of {Cell(row, column)}; drop one", Cell(row, twin))
            return cls(sheet, row, columns)
        return None

    def _holds_units(self, row: int) -> bool:
        if self.sheet.text(Cell(row, self._leftmost)):
            return False
        values = self.sheet.numbers([row], list(self.columns.values()), blank=math.nan, strict=False)
        return bool(np.isnan(values).all())

    def _ends_in_footer(self, rows: Integers) -> bool:
        last = rows[-1]
        label = self.sheet.text(Cell(last, self._leftmost))
        stands_apart = len(rows) > 1 and last > rows[-2] + 1
        if self.sheet.filled[last] == 1 and (stands_apart or FOOTNOTE.match(label)):
            return True
        is_called_total = is_total(label) and len(label.split()) <= LONGEST_TOTAL
        return bool(is_called_total or not label) and self._ends_in_sums(rows)

    def _ends_in_sums(self, rows: Integers) -> bool:
        """Whether the last row's numbers are the sums of their columns, or formulas that may be."""
        cells = self.sheet.row(rows[-1])
        values = self.sheet.numbers(rows, [column for column, cell in enumerate(cells) if cell], strict=False)
        known = ~np.isnan(values[-1])
        adds_up = np.allclose(np.nansum(values[:-1, known], axis=0), values[-1, known], rtol=SUM_TOLERANCE)
        return adds_up and (bool(known.any()) or any(cell.startswith("=") for cell in cells))

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def cell(self, record: int, role: str) -> Cell:
        return Cell(self.rows[record], self.columns[role])

    def error(self, message: str, record: int, role: str) -> InputError:
        return self.sheet.error(message, self.cell(record, role))

    def heading(self, role: str) -> str:
        return " ".join(self.sheet.column(self.columns[role], self.heading_rows)).strip()

    def texts(self, role: str) -> list[str]:
        self._read.add(self.columns[role])
        return self.sheet.column(self.columns[role], self.rows)

    def labels(self, role: str) -> list[str]:
        labels = self.texts(role)
        for fault in ("", *ERROR_VALUES):
            if fault in labels:
                raise self.error(f"the {role} is {fault or 'missing'}; fill it in", labels.index(fault), role)
        return labels

    def numbers_or_blanks(self, role: str) -> Floats:
        """NaN where a cell is blank."""
        column = self.columns[role]
        self._read.add(column)
        self.sheet.require_whole(self.rows, column, self._top)
        values = self.sheet.numbers(self.rows, [column], blank=math.nan)[:, 0]
        return self._as_fractions(values, role) if PERCENT.search(self.heading(role)) else values

    def numbers(self, role: str, *, blank_is_zero: bool = False) -> Floats:
        values = self.numbers_or_blanks(role)
        blanks = np.flatnonzero(np.isnan(values))
        if len(blanks) and not blank_is_zero:
            raise self.error(f"the {role} is missing; fill it in", int(blanks[0]), role)
        if len(blanks):
            cells = listed(self.cell(record, role) for record in blanks.tolist())
            self.notes.append(assumption(f"{self.sheet.place()}: blank cells ({cells}) are read as 0."))
            values[blanks] = 0
        return values

    def _as_fractions(self, values: Floats, role: str) -> Floats:
        """Under a heading with a `%` sign, numbers that show none of their own are percentages."""
        is_bare = np.array(["%" not in cell for cell in self.sheet.column(self.columns[role], self.rows)], dtype=bool)
        if 0 < (largest := np.nanmax(np.abs(values[is_bare]), initial=0)) <= 1:
            place = self.sheet.place(Cell(self._top, self.columns[role]))
            reading = f"{largest:g} is read as {largest:g}%, and not as {100 * largest:g}%; if that is wrong, change it"
            self.notes.append(doubtful(f"{place}: the heading says percent, so {reading}."))
        return values / np.where(is_bare, 100, 1)

    def amounts(self, role: str) -> Floats:
        """Numbers that cannot be negative; a blank is 0."""
        values = self.numbers(role, blank_is_zero=True)
        if (record := first(values < 0)) is not None:
            raise self.error(f"the {role} is {values[record]:g}; it cannot be negative", record, role)
        return values

    def unused_columns(self) -> list[Note]:
        """Notes on those that were not read. One of numbers may hold what the user meant to be used."""
        headings = self.sheet.row(self._top) if self.heading_rows else []
        unread = [column for column, heading in enumerate(headings) if heading and column not in self._read]
        values = self.sheet.numbers(self.rows[:SAMPLED_ROWS], unread, blank=math.nan, strict=False)
        has_numbers = ~np.isnan(values).all(axis=0)
        notes = []
        for kind, chosen in ((assumption, has_numbers), (Note, ~has_numbers)):
            if names := [repr(headings[column]) for column in np.compress(chosen, unread)]:
                notes.append(kind(f"{self.sheet.place()}: columns not used: {listed(names, MOST_LISTED)}."))
        return notes
