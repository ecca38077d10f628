"""The objects in files of R and Stata, as sheets."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import is_frame
from .._base.errors import InputError, optional
from .._base.types import DataFrame
from .sheet import Cell, Content, Sheet

MEMBER = "$"  # between the names of a list and of its member, as in R


def of_stata(file: IO[bytes], name: str) -> list[Sheet]:
    pandas = optional("pandas", "reading Stata files")
    with _parsing(name):
        return [Sheet(FrameGrid(pandas.read_stata(file)), name)]


def of_r(data: bytes, name: str) -> list[Sheet]:
    """A sheet for each frame, matrix and vector, also for those in lists."""
    rdata = optional("rdata", "reading R data")
    with _parsing(name):
        parsed = rdata.parser.parse_data(data, extension=".rda" if data.startswith(b"R") else ".rds")
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "factor": _factor}
        found = rdata.conversion.convert(parsed, constructor_dict=classes)
    return list(_sheets(found, name, ""))


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about R classes and file endings, which do not matter here
            yield
    except Exception as error:  # these parsers raise whatever they stumble on
        raise InputError(f"{name} is damaged or cut short ({error!r}); get it again") from None


def _dates(days: NDArray[np.float64], _attributes: object) -> NDArray[np.object_]:
    """R counts days from 1970."""
    filled: NDArray[np.float64] = np.ma.filled(np.ma.asarray(days, dtype=float), math.nan)
    distinct, codes = np.unique(filled, return_inverse=True)
    spelt = [str(np.datetime64(int(day), "D")) if math.isfinite(day) else "" for day in distinct]
    return np.array(spelt, dtype=object)[codes]


def _factor(codes: NDArray[np.int32], attributes: dict[str, Sequence[str]]) -> NDArray[np.object_]:
    """Far quicker than rdata's own, which loops over the cells. R counts levels from 1."""
    return np.array([None, *attributes["levels"]], dtype=object)[np.maximum(np.ma.filled(codes, 0), 0)]


def _sheets(found: object, file: str, name: str) -> Iterator[Sheet]:
    if isinstance(found, dict | list):
        members = found.items() if isinstance(found, dict) else enumerate(found, 1)
        for key, member in members:
            yield from _sheets(member, file, f"{name}{MEMBER}{key}" if name else str(key))
    elif is_frame(found):
        yield Sheet(FrameGrid(_with_row_names(found)), file, name=name)
    elif getattr(found, "ndim", 0) in (1, 2):
        yield Sheet(FrameGrid(_array_as_frame(found)), file, name=name, corner=Cell(1, 1))


def _with_row_names(frame: DataFrame) -> DataFrame:
    """As a first column, where they are the only labels."""
    has_names = frame.index.dtype.kind not in "fiu"
    if has_names and all(dtype.kind in "fiu" for dtype in frame.dtypes):
        return frame.reset_index(names="", allow_duplicates=True)
    return frame


def _array_as_frame(array: object) -> DataFrame:
    """With a row and a column of its names, which are blank where it has none. A vector is one column."""
    import pandas as pd

    values: NDArray[np.generic] = np.ma.asarray(getattr(array, "values", array))
    cells = pd.DataFrame(values.reshape(len(values), 1) if values.ndim == 1 else values)
    coordinates = getattr(array, "coords", {})
    names = [coordinates[axis].values if axis in coordinates else None for axis in getattr(array, "dims", ())]
    row_names, column_names = [*names, None, None][:2]
    cells.columns = [""] * cells.shape[1] if column_names is None else column_names
    cells.index = [""] * len(cells) if row_names is None else row_names
    return cells.reset_index(names="", allow_duplicates=True)


class FrameGrid:
    """A pandas frame as the cells that it would have in a spreadsheet, with its column names in the first row."""

    def __init__(self, frame: DataFrame) -> None:
        self._frame = frame

    def profile(self) -> _core.Profile:
        height, width = self._frame.shape
        lengths = np.full(height + 1, width, dtype=np.uintp)
        return _core.Profile(lengths=lengths, filled=lengths)

    def labels(self, rows: NDArray[np.uintp], columns: Sequence[int]) -> list[str]:
        is_inside = np.asarray(columns, dtype=np.intp) < self._frame.shape[1]
        inside = np.asarray(columns, dtype=np.intp)[is_inside]
        body = self._frame.iloc[rows[rows > 0].astype(np.intp) - 1, inside]
        cells = np.full((len(rows), len(columns)), "", dtype=object)
        cells[np.ix_(rows == 0, is_inside)] = self._frame.columns[inside].to_numpy(object)
        cells[np.ix_(rows > 0, is_inside)] = np.where(body.isna(), "", body.to_numpy(object))
        return [_spelt(cell) for cell in cells.flat]

    def categories(self, rows: NDArray[np.uintp], column: int) -> _core.Categories:
        """Of rows under the names."""
        codes, values = self._frame.iloc[rows.astype(np.intp) - 1, column].factorize()
        labels = [_spelt(value) for value in values]
        if (codes < 0).any():
            codes = np.where(codes < 0, len(labels), codes)
            labels.append("")
        return _core.Categories(labels=labels, codes=codes.astype(np.uintp))

    def numbers(
        self, rows: NDArray[np.uintp], columns: Sequence[int], decimal: _core.DecimalMark, blank: float
    ) -> _core.Numbers:
        """A frame marks what is missing, so that is a placeholder and not a blank."""
        import pandas as pd

        block = self._frame.iloc[rows.astype(np.intp) - 1, columns]
        is_missing = block.isna().to_numpy(dtype=bool)
        is_numeric = np.array([dtype.kind in "fiu" for dtype in block.dtypes], dtype=bool)
        values = np.empty(block.shape)
        values[:, is_numeric] = block.iloc[:, is_numeric].to_numpy(dtype=np.float64, na_value=math.nan)
        for column in np.flatnonzero(~is_numeric):
            cells = pd.to_numeric(block.iloc[:, column].astype(object), errors="coerce")
            values[:, column] = cells.to_numpy(dtype=np.float64, na_value=math.nan)
        contents = np.where(np.isfinite(values), Content.NUMBER, Content.TEXT).astype(np.uint8)
        contents[is_missing] = Content.PLACEHOLDER
        contents[rows == 0] = Content.TEXT
        values[contents != Content.NUMBER] = math.nan
        return _core.Numbers(values=values.ravel(), contents=contents.ravel())


def _spelt(value: object) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()
