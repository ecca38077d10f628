"""One sheet of cells, whatever file it came from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.about import Note, doubtful
from .._base.arrays import first
from .._base.errors import InputError
from .._base.types import DataFrame, Floats, Integers

Decimal: TypeAlias = Literal[".", ","]
Rows: TypeAlias = Sequence[int] | Integers

TOP_ROWS = 60  # headers are looked for in this many filled rows from the top
LONGEST_QUOTE = 60  # of a cell's text, in a message
MARKS: dict[Decimal, _core.DecimalMark] = {".": _core.DecimalMark.POINT, ",": _core.DecimalMark.COMMA}


def checked_decimal(mark: str | None) -> Decimal | None:
    if mark not in (None, *MARKS):
        raise InputError(f"decimal is {mark!r}; it must be '.' or ','")
    return mark


class Cell(NamedTuple):
    row: int
    column: int

    def __str__(self) -> str:
        """Its name in a spreadsheet."""
        letters = ""
        number = int(self.column) + 1
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row + 1}"


class Sheet:
    """Cells by row and column, both counted from 0.

    Attributes:
        file: The name of the file, or of the member of an archive.
        name: The name of the sheet in its workbook, or "".
        is_hidden: Whether the workbook hides it, and it was not asked for.
        rows: The rows that hold anything.
        lengths: How many cells each row has.
        filled: How many of them hold something.
        delimiter: What separates the cells of a text file, or "".
        unfinished: Whether it is a text file whose last line has no end.
    """

    def __init__(
        self,
        grid: _core.Grid | FrameGrid,
        file: str,
        *,
        name: str = "",
        is_hidden: bool = False,
        delimiter: str = "",
        decimal: Decimal | None = None,
        unfinished: bool = False,
        notes: Sequence[Note] = (),
    ) -> None:
        self._grid = grid
        self._decimal = decimal
        self.file = file
        self.name = name
        self.is_hidden = is_hidden
        self.delimiter = delimiter
        self.unfinished = unfinished
        self._notes = notes
        profile = grid.profile()
        self.lengths = profile.lengths.astype(np.int64)
        self.filled = profile.filled.astype(np.int64)
        self.rows = np.flatnonzero(self.filled)

    @property
    def top(self) -> list[int]:
        return [int(row) for row in self.rows[:TOP_ROWS]]

    def reading_notes(self) -> list[Note]:
        """What had to be assumed, for a reader that has used it."""
        hidden = [doubtful(f"The sheet {self.name!r} was read, though it is hidden.")] if self.is_hidden else []
        return [*hidden, *self._notes]

    def below(self, row: int) -> Integers:
        return self.rows[self.rows > row]

    def row(self, row: int, width: int | None = None) -> list[str]:
        """Its cells as text; with a `width`, cut or padded to that."""
        columns = range(self.lengths[row] if width is None else width)
        return self._grid.labels(np.array([row], dtype=np.uintp), list(columns))

    def column(self, column: int, rows: Rows) -> list[str]:
        return self._grid.labels(np.asarray(rows, dtype=np.uintp), [column])

    def text(self, cell: Cell) -> str:
        return self.column(cell.column, [cell.row])[0]

    def place(self, cell: Cell | None = None) -> str:
        place = self.file
        if self.name:
            place += f", sheet {self.name!r}"
        if cell is not None:
            place += f", cell {cell}"
        return place

    def error(self, message: str, cell: Cell | None = None) -> InputError:
        return InputError(f"{self.place(cell)}: {message}")

    def numbers(self, rows: Rows, columns: Sequence[int], *, blank: float = 0.0, strict: bool = True) -> Floats:
        """A block of numbers, whose decimal mark is judged from all of it. Unless `strict`, text gives NaN."""
        found = self._read(np.asarray(rows, dtype=np.uintp), list(columns), blank)
        if strict and found.first_fault is not None:
            raise self._not_a_number(Cell(found.first_fault.row, found.first_fault.column), found.faults)
        if strict and found.ambiguous is not None and self._decimal is None:
            self._refuse_if_open(Cell(found.ambiguous.row, found.ambiguous.column))
        return found.values.reshape(len(rows), len(columns))

    def _read(self, rows: NDArray[np.uintp], columns: list[int], blank: float) -> _core.Numbers:
        """With the given decimal mark; or with the likelier one, unless the other reads more cells."""
        likely = self._decimal or ("," if self.delimiter == ";" else ".")
        found = self._grid.numbers(rows, columns, MARKS[likely], blank)
        if found.faults and self._decimal is None:
            other = self._grid.numbers(rows, columns, MARKS["," if likely == "." else "."], blank)
            if other.faults < found.faults:
                return other
        return found

    def _not_a_number(self, cell: Cell, faults: int) -> InputError:
        text = self.text(cell)
        kinds = {"=": "a formula without a stored result", "#": "an error value, not a number"}
        kind = kinds.get(text[:1], "not a number")
        more = f" ({faults - 1:,} more cells are not numbers either)" if faults > 1 else ""
        advice = "correct it, or write 0 if that is meant"
        if text.startswith("="):
            advice = "open the file in Excel and save it, so that it is calculated"
        return self.error(f"{text[:LONGEST_QUOTE]!r} is {kind}{more}; {advice}", cell)

    def _refuse_if_open(self, ambiguous: Cell) -> None:
        text = self.text(ambiguous)
        # A file that separates cells by commas and writes 1.234 means a decimal point.
        if self.delimiter != "," or "," in text:
            raise self.error(
                f"{text!r} could have a decimal mark or a thousands separator; say which mark is the decimal "
                "one with decimal='.' or decimal=',' (on the command line, --decimal)",
                ambiguous,
            )

    def require_whole(self, rows: Rows, last_column: int, header: int) -> None:
        """In a text file, a row with too few or too many cells has lost its place under the header."""
        if not self.delimiter or len(rows) == 0:
            return
        rows = np.asarray(rows)
        lengths = self.lengths[rows]
        if (short := first(lengths <= last_column)) is not None:
            message = f"the row ends after {lengths[short]:,} cells, short of {last_column + 1:,}"
            raise self.error(f"{message}; the file may be cut short", Cell(rows[short], lengths[short]))
        usual = self.lengths[header]
        for row in rows[lengths > usual]:
            if any(self.row(row)[usual:]):
                message = f"the row has {self.lengths[row]:,} cells where its header has {usual:,}"
                advice = f"give each column a heading, and quote any value that holds {self.delimiter!r}"
                raise self.error(f"{message}; {advice}", Cell(row, usual))


class FrameGrid:
    """A pandas frame as the cells that it would have in a spreadsheet, with its column names in the first row."""

    def __init__(self, frame: DataFrame) -> None:
        self._frame = frame

    def profile(self) -> _core.Profile:
        height, width = self._frame.shape
        lengths = np.full(height + 1, width, dtype=np.uintp)
        return _core.Profile(lengths=lengths, filled=lengths)

    def labels(self, rows: NDArray[np.uintp], columns: Sequence[int]) -> list[str]:
        by_column = [self._labels_down(column, rows) for column in columns]
        return [label for row in zip(*by_column, strict=True) for label in row]

    def _labels_down(self, column: int, rows: NDArray[np.uintp]) -> list[str]:
        if column >= self._frame.shape[1]:
            return [""] * len(rows)
        name = self._frame.columns[column]
        values = self._frame.iloc[:, column].to_numpy(object, na_value="") if rows.any() else []
        return [_spelt(values[row - 1] if row else name) for row in rows]

    def numbers(
        self, rows: NDArray[np.uintp], columns: Sequence[int], decimal: _core.DecimalMark, blank: float
    ) -> _core.Numbers:
        """A frame marks what is missing, so that is a fault and not a zero."""
        import pandas as pd

        block = self._frame.iloc[rows.astype(np.intp) - 1, columns]
        if any(dtype.kind not in "fiu" for dtype in block.dtypes):
            block = block.apply(pd.to_numeric, errors="coerce")
        values = block.to_numpy(dtype=np.float64, na_value=math.nan)
        faults = np.argwhere(~np.isfinite(values))
        first_fault = None
        if len(faults):
            row, column = faults[0]
            first_fault = _core.Cell(row=int(rows[row]), column=columns[column])
        return _core.Numbers(values=values.ravel(), faults=len(faults), first_fault=first_fault, ambiguous=None)


def _spelt(value: object) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()
