"""Small steps on arrays, dense or sparse. SciPy and pandas are recognised without being imported."""

from __future__ import annotations

import sys
from typing import NamedTuple, TypeGuard, TypeVar, overload

import numpy as np

from .. import _core
from .types import Array, DataFrame, Floats, Integers, Mask, Matrix, Series, SparseArray

T = TypeVar("T")

DENSE_UP_TO = 3000  # firms


def is_sparse(value: object) -> TypeGuard[SparseArray]:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def is_frame(value: object) -> TypeGuard[DataFrame]:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def is_series(value: object) -> TypeGuard[Series]:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def column_names(value: object) -> list[str] | None:
    """Those of a polars frame or an Arrow table, whose rows have no labels."""
    if "polars" in sys.modules and isinstance(value, sys.modules["polars"].DataFrame):
        return list(value.columns)
    if "pyarrow" in sys.modules and isinstance(value, sys.modules["pyarrow"].Table):
        return list(value.column_names)
    return None


def frozen(array: T) -> T:
    """Make an array of our own read-only."""
    if isinstance(array, np.ndarray):
        array.flags.writeable = False
    elif is_sparse(array):
        for part in (array.data, array.indices, array.indptr):
            frozen(part)
    return array


def first(mask: Mask) -> int | None:
    """Where the mask is first true."""
    return int(mask.argmax()) if mask.any() else None


def largest_first(values: Array) -> Integers:
    """The positions of `values` from the largest down; ties keep their order."""
    return np.argsort(-values, kind="stable")


@overload
def ratio(part: float, whole: float) -> float: ...
@overload
def ratio(part: Array, whole: Array | float) -> Floats: ...
def ratio(part: Array | float, whole: Array | float) -> Floats | float:
    """`part / whole`, and 0 where there is no whole."""
    quotient = np.zeros(np.broadcast(part, whole).shape)
    np.divide(part, whole, out=quotient, where=np.asarray(whole) != 0)
    return quotient[()]


class Entries(NamedTuple):
    rows: Integers
    columns: Integers
    values: Floats


def entries(matrix: Matrix) -> Entries:
    """The cells that are not zero."""
    rows, columns = matrix.nonzero()
    values = matrix.data if is_sparse(matrix) else matrix[rows, columns]
    return Entries(rows, columns, values)


def for_core(matrix: Matrix) -> Floats | _core.SparseMatrix:
    if not is_sparse(matrix):
        return np.ascontiguousarray(matrix)
    by_rows = matrix.tocsr()
    return _core.SparseMatrix(
        columns=by_rows.shape[1],
        starts=by_rows.indptr.astype(np.uintp),
        indices=by_rows.indices.astype(np.uint32),
        values=by_rows.data,
    )


def from_core(matrix: Floats | _core.SparseMatrix) -> Matrix:
    if not isinstance(matrix, _core.SparseMatrix):
        return matrix
    from scipy import sparse

    parts = matrix.values, matrix.indices.astype(np.int64), matrix.starts.astype(np.int64)
    return sparse.csr_array(parts, shape=(len(matrix.starts) - 1, matrix.columns))


def transposed(matrix: Matrix) -> Matrix:
    return matrix.T.tocsr() if is_sparse(matrix) else matrix.T


def dense_if_small(matrix: Matrix) -> Matrix:
    """The form in which users get a matrix with a row for each firm."""
    return matrix.toarray() if is_sparse(matrix) and matrix.shape[0] <= DENSE_UP_TO else matrix
