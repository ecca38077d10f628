"""One sheet of cells, whatever file it came from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._checks import Floats
from .._errors import InputError

# Headers are looked for in this many filled rows from the top.
TOP_ROWS = 60


class Sheet:
    """Cells by row and column, both counted from 0.

    Attributes:
        file: The name of the file, or of the member of an archive.
        name: The name of the sheet in its workbook, or "".
        rows: The rows that hold anything.
        lengths: How many cells each row has.
        delimiter: What separates the cells of a text file, or "".
        unfinished: Whether it is a text file whose last line has no end.
        notes: What had to be assumed to read it.
    """

    def __init__(
        self,
        grid: _core.Grid | FrameGrid,
        file: str,
        *,
        name: str = "",
        delimiter: str = "",
        decimal: str | None = None,
        unfinished: bool = False,
        notes: Sequence[str] = (),
    ) -> None:
        self._grid, self._decimal = grid, decimal
        self.file, self.name, self.delimiter, self.unfinished, self.notes = file, name, delimiter, unfinished, notes
        self.lengths, self.filled = (counts.astype(np.int64) for counts in grid.profile())
        self.rows = np.flatnonzero(self.filled)

    @property
    def top(self) -> list[int]:
        return [int(row) for row in self.rows[:TOP_ROWS]]

    def below(self, row: int) -> Any:
        return self.rows[self.rows > row]

    def row(self, row: int) -> list[str]:
        return self._grid.labels(np.array([row], dtype=np.uintp), list(range(self.lengths[row])))

    def column(self, column: int, rows: Any) -> list[str]:
        return self._grid.labels(np.asarray(rows, dtype=np.uintp), [column])

    def error(self, message: str, cell: tuple[int, int] | None = None) -> InputError:
        place = [self.file, *([f"sheet {self.name!r}"] if self.name else []), *([f"cell {a1(*cell)}"] if cell else [])]
        return InputError(f"{', '.join(place)}: {message}")

    def numbers(self, rows: Any, columns: Sequence[int], *, blank: float = 0.0, strict: bool = True) -> Floats:
        """A block of numbers, whose decimal mark is judged from all of it. Unless `strict`, text gives NaN."""
        rows, columns = np.asarray(rows, dtype=np.uintp), list(columns)
        likely = self._decimal or ("," if self.delimiter == ";" else ".")
        values, faults, fault, ambiguous = self._grid.numbers(rows, columns, likely, blank)
        if faults and self._decimal is None:
            other = self._grid.numbers(rows, columns, "," if likely == "." else ".", blank)
            if other[1] < faults:
                values, faults, fault, ambiguous = other
        if strict and fault:
            text = self.column(fault[1], [fault[0]])[0]
            kind = "a formula without a stored result" if text.startswith("=") else "not a number"
            kind = "an error value, not a number" if text.startswith("#") else kind
            more = f" ({faults - 1:,} more cells are not numbers either)" if faults > 1 else ""
            raise self.error(f"{text[:60]!r} is {kind}{more}; correct it, or write 0 if that is meant", fault)
        if strict and ambiguous and self._decimal is None:
            text = self.column(ambiguous[1], [ambiguous[0]])[0]
            # A file that separates cells by commas and writes 1.234 means a decimal point.
            if self.delimiter != "," or "," in text:
                raise self.error(
                    f"{text!r} could have a decimal mark or a thousands separator; say which mark is the decimal "
                    "one with decimal='.' or decimal=',' (on the command line, --decimal)",
                    ambiguous,
                )
        return values.reshape(len(rows), len(columns))

    def require_whole(self, rows: Any, last_column: int, header: int) -> None:
        """In a text file, a row with too few or too many cells has lost its place under the header."""
        lengths = self.lengths[rows]
        if not self.delimiter or len(lengths) == 0:
            return
        for row in np.asarray(rows)[lengths <= last_column][:1]:
            message = f"the row ends after {self.lengths[row]:,} cells, short of {last_column + 1:,}"
            raise self.error(f"{message}; the file may be cut short", (row, self.lengths[row]))
        usual = self.lengths[header]
        for row in np.asarray(rows)[lengths > usual]:
            if any(self.row(row)[usual:]):
                message = f"the row has {self.lengths[row]:,} cells where its header has {usual:,}"
                raise self.error(
                    f"{message}; give each column a heading, and quote any value that holds {self.delimiter!r}",
                    (row, usual),
                )


def a1(row: int, column: int) -> str:
    """A cell's name in a spreadsheet."""
    letters, column = "", int(column) + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


class FrameGrid:
    """A pandas frame as the cells that it would have in a spreadsheet, with its column names in the first row."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def profile(self) -> tuple[Any, Any]:
        lengths = np.full(len(self._frame) + 1, self._frame.shape[1])
        return lengths, lengths

    def labels(self, rows: Any, columns: list[int]) -> list[str]:
        names, empty = self._frame.columns, np.empty(0)
        values = {c: self._frame.iloc[:, c].to_numpy(object, na_value="") if rows.any() else empty for c in columns}
        return [_spelt(values[column][row - 1] if row else names[column]) for row in rows for column in columns]

    def numbers(self, rows: Any, columns: list[int], decimal: str, blank: float) -> tuple[Floats, int, Any, Any]:
        """A frame marks what is missing, so that is a fault and not a zero."""
        import pandas as pd

        block = self._frame.iloc[rows.astype(np.intp) - 1, columns]
        if any(dtype.kind not in "fiu" for dtype in block.dtypes):
            block = block.apply(pd.to_numeric, errors="coerce")
        values = block.to_numpy(dtype=np.float64, na_value=math.nan)
        faults = np.argwhere(~np.isfinite(values))
        first = (int(rows[faults[0, 0]]), columns[faults[0, 1]]) if len(faults) else None
        return values.ravel(), len(faults), first, None


def _spelt(value: object) -> str:
    return (
        str(int(value)) if isinstance(value, float | np.floating) and float(value).is_integer() else str(value).strip()
    )
