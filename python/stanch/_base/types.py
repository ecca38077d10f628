"""The types of stanch's signatures, each named once."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from networkx import DiGraph as DiGraph
    from pandas import DataFrame as DataFrame
    from pandas import Index as FrameAxis
    from pandas import Series as Series
    from scipy.sparse import csr_array
else:
    # These libraries load on use, so at run time their classes have a stand-in.
    Axes = DiGraph = DataFrame = FrameAxis = Series = csr_array = object

Axis: TypeAlias = FrameAxis
SparseArray: TypeAlias = csr_array

# What stanch gives back.

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Labels: TypeAlias = NDArray[np.str_]
Matrix: TypeAlias = Floats | SparseArray
Columns: TypeAlias = dict[str, Array]


# What users pass.


class HasArray(Protocol):
    """A NumPy array, a pandas Series or frame, or whatever else NumPy can read."""

    def __array__(self) -> Array: ...


class IsSparse(Protocol):
    """A SciPy sparse matrix or array, in any format."""

    def tocsr(self) -> object: ...


Numbers: TypeAlias = Sequence[float] | HasArray
"""A list of numbers."""

Vector: TypeAlias = float | Numbers | Mapping[Any, float]
"""A number for each firm or asset: one for all, a list, or a mapping or Series by label or pattern."""

MatrixLike: TypeAlias = Sequence[Numbers] | HasArray | IsSparse
"""Rows of numbers, a sparse matrix, or a frame, which is aligned by label."""

Names: TypeAlias = Iterable[Hashable]
"""A name for each firm, asset or industry."""

Firms: TypeAlias = str | int | Iterable[str | int]
"""Some firms: a label, a pattern or a position, a list of those, or a Boolean mask."""

FilePath: TypeAlias = str | os.PathLike[str]
