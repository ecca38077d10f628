"""A list with one record a row, whose columns are found by their names."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from .._checks import Floats
from .blocks import TOTAL
from .sheet import Sheet, a1


def plain_name(header: str) -> str:
    """A column's name without case, punctuation, a unit in brackets, or a plural."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", "", header.casefold()))).removesuffix("s")


class Records:
    """The rows under a header, less any footnotes and totals at their end."""

    def __init__(self, sheet: Sheet, header: int, columns: dict[str, int], *, headed: bool = True) -> None:
        self.sheet, self.header, self.columns, self._headed = sheet, header, columns, headed
        rows, first = sheet.below(header - (not headed)), min(columns.values())
        while len(rows) and self._is_footer(rows[-1], first, apart=len(rows) > 1 and rows[-1] > rows[-2] + 1):
            rows = rows[:-1]
        if headed and len(rows) and not sheet.column(first, rows[:1])[0] and self._has_no_numbers(rows[0]):
            rows = rows[1:]  # units, under the names of the columns
        self.rows = rows
        sheet.require_whole(rows, first, header)

    def _has_no_numbers(self, row: int) -> bool:
        values = self.sheet.numbers([row], list(self.columns.values()), blank=math.nan, strict=False)
        return bool(np.isnan(values).all())

    def _is_footer(self, row: int, first: int, *, apart: bool) -> bool:
        label = self.sheet.column(first, [row])[0]
        if self.sheet.filled[row] == 1 and (apart or re.match(r"#|\*|(sources?|notes?)\b", label, re.IGNORECASE)):
            return True
        if label:
            return bool(TOTAL.fullmatch(plain_name(label))) and len(label.split()) < 3 and self._sums(row)
        return self._sums(row)

    def _sums(self, row: int) -> bool:
        """Whether a row's numbers are the sums of their columns, or formulas that may be."""
        above = self.sheet.below(self.header - (not self._headed))
        above = above[above < row]
        columns = [column for column, cell in enumerate(self.sheet.row(row)) if cell]
        values = self.sheet.numbers([*above, row], columns, strict=False)
        known = ~np.isnan(values[-1])
        return bool(np.allclose(np.nansum(values[:-1, known], axis=0), values[-1, known], rtol=1e-2)) and (
            known.any() or any(cell.startswith("=") for cell in self.sheet.row(row))
        )

    @classmethod
    def find(
        cls, sheet: Sheet, names: Mapping[str, Sequence[str]], enough: Callable[[set[str]], bool]
    ) -> Records | None:
        """Under the first row whose cells name `enough` of the roles; the earlier of a role's `names` wins."""
        for header in sheet.top:
            cells = [plain_name(cell) for cell in sheet.row(header)]
            matches = {role: next((name for name in known if name in cells), None) for role, known in names.items()}
            columns = {role: cells.index(name) for role, name in matches.items() if name}
            if enough(set(columns)):
                for column in columns.values():
                    if cells.count(cells[column]) > 1:
                        twin = cells.index(cells[column], column + 1)
                        raise sheet.error(f"this column has the name of {a1(header, column)}; drop one", (header, twin))
                return cls(sheet, header, columns)
        return None

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def cell(self, record: int, role: str) -> tuple[int, int]:
        return self.rows[record], self.columns[role]

    def labels(self, role: str) -> list[str]:
        labels = self.sheet.column(self.columns[role], self.rows)
        for fault in ("", "#N/A", "#REF!", "#NAME?", "#VALUE!"):
            if fault in labels:
                raise self.sheet.error(
                    f"the {role} is {fault or 'missing'}; fill it in", self.cell(labels.index(fault), role)
                )
        return labels

    def numbers(self, *roles: str, blank: float = math.nan) -> Floats:
        """One column, or several as `[role, record]`. A heading with a `%` sign makes bare numbers percentages."""
        columns = [self.columns[role] for role in roles]
        self.sheet.require_whole(self.rows, max(columns), self.header)
        values = self.sheet.numbers(self.rows, columns, blank=blank).T
        for record, role in np.argwhere(np.isnan(values.T))[:1]:
            raise self.sheet.error(f"the {roles[role]} is missing; fill it in", self.cell(record, roles[role]))
        for row, column in zip(values, columns, strict=True):
            if self._headed and re.search(r"%|percent", self.sheet.row(self.header)[column], re.IGNORECASE):
                row /= np.where(["%" in cell for cell in self.sheet.column(column, self.rows)], 1, 100)
        return values[0] if len(roles) == 1 else values
