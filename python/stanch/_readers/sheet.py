"""One sheet of cells, whatever file it came from."""

from __future__ import annotations

import enum
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.about import Note, doubtful
from .._base.arrays import first
from .._base.errors import InputError, StanchError
from .._base.types import Floats, Integers, Mask

Decimal: TypeAlias = Literal[".", ","]
Rows: TypeAlias = Sequence[int] | Integers

TOP_ROWS = 60  # headers are looked for in this many filled rows from the top
LONGEST_QUOTE = 60  # of a cell's text, in a message
MARKS: dict[Decimal, _core.DecimalMark] = {".": _core.DecimalMark.POINT, ",": _core.DecimalMark.COMMA}


def checked_decimal(mark: str | None) -> Decimal | None:
    if mark not in (None, *MARKS):
        raise InputError(f"decimal is {mark!r}; it must be '.' or ','")
    return mark


@contextmanager
def naming(file: str) -> Iterator[None]:
    """The core's errors do not know which file they are about."""
    try:
        yield
    except StanchError as error:
        raise InputError(f"{file}: {error}") from None


class Content(enum.IntEnum):
    """What a cell holds under one decimal mark. The numbers are those of `Content` in rust/sheets."""

    BLANK = 0
    NUMBER = 1  # the same under either mark: 12
    DECISIVE = 2  # it rules the other mark out: 1.5
    AMBIGUOUS = 3  # the other mark reads it differently: 1.234
    PLACEHOLDER = 4  # this and what follows is no number
    OTHER_MARK = 5
    TEXT = 6


class Figures(NamedTuple):
    """Cells read as numbers: NaN where one is neither a number nor blank."""

    values: Floats
    contents: NDArray[np.uint8]

    def cells_of(self, content: Content) -> int:
        return int(np.count_nonzero(self.contents == content.value))


class Grid(Protocol):
    """The cells of a sheet, as `_core.Grid` has them."""

    def profile(self) -> _core.Profile: ...
    def labels(self, rows: NDArray[np.uintp], columns: Sequence[int]) -> list[str]: ...
    def categories(self, rows: NDArray[np.uintp], column: int) -> _core.Categories: ...
    def numbers(
        self, rows: NDArray[np.uintp], columns: Sequence[int], decimal: _core.DecimalMark, blank: float
    ) -> _core.Numbers: ...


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
        corner: Where the numbers begin, if it is one array of several that make a table.
        has_addresses: Whether a user sees its cells as A1, B2 and so on.
    """

    def __init__(
        self,
        grid: Grid,
        file: str,
        *,
        name: str = "",
        is_hidden: bool = False,
        delimiter: str = "",
        decimal: Decimal | None = None,
        unfinished: bool = False,
        corner: Cell | None = None,
        notes: Sequence[Note] = (),
    ) -> None:
        self._grid = grid
        self._decimal = decimal
        self.file = file
        self.name = name
        self.is_hidden = is_hidden
        self.delimiter = delimiter
        self.unfinished = unfinished
        self.corner = corner
        self.has_addresses = isinstance(grid, _core.Grid)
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

    def categories(self, column: int, rows: Rows) -> _core.Categories:
        return self._grid.categories(np.asarray(rows, dtype=np.uintp), column)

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
        found = self.figures(rows, columns, blank=blank)
        if strict:
            self.require_numbers(found.contents, rows, columns)
        return found.values

    def figures(self, rows: Rows, columns: Sequence[int], *, blank: float = 0.0) -> Figures:
        """With the given decimal mark; or with the likelier one, unless the other reads more cells."""

        def read(mark: Decimal) -> Figures:
            found = self._grid.numbers(np.asarray(rows, dtype=np.uintp), list(columns), MARKS[mark], blank)
            shape = len(rows), len(columns)
            return Figures(found.values.reshape(shape), found.contents.reshape(shape))

        likely = self._decimal or ("," if self.delimiter == ";" else ".")
        found = read(likely)
        against = 0 if self._decimal else found.cells_of(Content.OTHER_MARK)
        if against and against > found.cells_of(Content.DECISIVE):
            return read("," if likely == "." else ".")
        return found

    def require_numbers(self, contents: NDArray[np.uint8], rows: Rows, columns: Rows) -> None:
        """Each of these cells is blank or a number, and together they leave no doubt of the decimal mark."""

        def first_cell(where: Mask) -> Cell:
            row, column = divmod(int(where.argmax()), where.shape[1])
            return Cell(int(rows[row]), int(columns[column]))

        if contents.max(initial=0) >= Content.PLACEHOLDER.value:
            faults = contents >= Content.PLACEHOLDER.value
            raise self._not_a_number(first_cell(faults), int(faults.sum()))
        ambiguous = contents == Content.AMBIGUOUS.value
        if self._decimal is None and ambiguous.any() and not (contents == Content.DECISIVE.value).any():
            self._refuse_if_open(first_cell(ambiguous))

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
