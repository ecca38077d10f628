"""Turns what users pass into the exact types that the core takes, or says what is wrong with it."""

from __future__ import annotations

import contextlib
import difflib
import functools
import math
import numbers
import os
import secrets
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Labels: TypeAlias = NDArray[np.str_]
Matrix: TypeAlias = Any  # Floats, or a SciPy sparse array in CSR form
T = TypeVar("T")


def frozen(array: T) -> T:
    """Make an array of our own read-only."""
    if isinstance(array, np.ndarray):
        array.flags.writeable = False
    elif is_sparse(array):
        for part in ("data", "indices", "indptr"):
            frozen(getattr(array, part))
    return array


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def is_pandas(value: object, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def floats(name: str, value: Any) -> Floats:
    """A C-ordered float64 copy."""
    try:
        if value is None or isinstance(value, str) or np.iscomplexobj(value):
            raise TypeError(f"got {value!r:.40}")
        if np.ma.is_masked(value):
            value = value.astype(float).filled(np.nan)
        return np.array(value, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be real numbers, in rows of equal length ({error})") from None


def _range(low: float, high: float) -> str:
    if math.isfinite(high):
        return f"a number from {low:g} to {high:g}"
    return f"a finite number of {low:g} or more" if math.isfinite(low) else "a finite number"


def within(
    name: str,
    values: Floats,
    *axes: Labels | None,
    low: float = -math.inf,
    high: float = math.inf,
    advice: str = "",
) -> Floats:
    """Check that every cell is finite and in range. `axes` name the cells in the message."""
    largest = sys.float_info.max
    floor, ceiling = max(low, -largest), min(high, largest)
    if values.size == 0 or (values.min() >= floor and values.max() <= ceiling):
        return values
    cell = np.unravel_index(np.argmin((values >= floor) & (values <= ceiling)), values.shape)
    raise _out_of_range(name, cell, float(values[cell]), axes, _range(low, high) + advice)


def _out_of_range(name: str, cell: Sequence[Any], value: float, axes: Sequence[Labels | None], rule: str) -> InputError:
    return InputError(f"{cell_name(name, cell, *axes)} is {value:g}; it must be {rule}")


def cell_name(name: str, cell: Sequence[Any], *axes: Labels | None) -> str:
    """Such as `holdings[0, 3] (DEU:A01, DEU:B)`."""
    if len(cell) == 0:
        return name
    position = ", ".join(map(str, cell))
    named = [str(axis[i]) for axis, i in zip(axes, cell, strict=False) if axis is not None and axis[i] != str(i)]
    return f"{name}[{position}]" + (f" ({', '.join(named)})" if named else "")


def vector(name: str, value: Any, labels: Labels, what: str = "firm", **limits: Any) -> Floats:
    """One number for each label; a single number stands for all."""
    values = floats(name, value)
    if values.ndim == 0:
        return np.full(len(labels), within(name, values, **limits))
    if values.shape != labels.shape:
        raise InputError(f"{name} has shape {values.shape}; give one number for each {what}, {len(labels)} in all")
    return within(name, values, labels, **limits)


def matrix(name: str, value: Any, *, square: bool = True) -> Matrix:
    """A copy as a C-ordered array, or in canonical CSR form if it is sparse."""
    if is_sparse(value) and value.ndim == 2 and value.dtype.kind != "c":
        result = sys.modules["scipy.sparse"].csr_array(value, dtype=np.float64, copy=True)
        result.sum_duplicates()
        result.eliminate_zeros()
    else:
        result = floats(name, value)
        result = result.reshape(0, 0) if result.shape == (0,) else result
    if result.ndim != 2 or (square and result.shape[0] != result.shape[1]):
        raise InputError(f"{name} has shape {result.shape}; give a {'square ' * square}matrix")
    return result


def non_negative(name: str, values: Matrix, rows: Labels, columns: Labels) -> None:
    if not is_sparse(values):
        within(name, values, rows, columns, low=0)
    elif len(bad := np.flatnonzero(~(np.isfinite(values.data) & (values.data >= 0)))):
        cell = (np.searchsorted(values.indptr, bad[0], side="right") - 1, values.indices[bad[0]])
        raise _out_of_range(name, cell, values.data[bad[0]], (rows, columns), _range(0, math.inf))


def zero_diagonal(name: str, values: Matrix, labels: Labels, reason: str) -> None:
    diagonal = values.diagonal()
    for firm in np.flatnonzero(diagonal)[:1]:
        raise _out_of_range(name, (firm, firm), diagonal[firm], (labels,), f"0, since {reason}")


def for_core(values: Matrix) -> Any:
    if not is_sparse(values):
        return np.ascontiguousarray(values)
    values = values.tocsr()
    return values.shape[1], values.indptr.astype(np.uintp), values.indices.astype(np.uint32), values.data


def number(name: str, value: Any, *, low: float = -math.inf, high: float = math.inf, infinite: bool = False) -> float:
    values = floats(name, value)
    if values.ndim:
        raise InputError(f"{name} must be a single number, not an array of shape {values.shape}")
    return math.inf if infinite and values == math.inf else float(within(name, values, low=low, high=high))


def amounts(name: str, value: Any) -> Floats:
    """One or more amounts of money, which may be infinite."""
    values = np.atleast_1d(floats(name, value))
    if values.ndim != 1 or len(values) == 0:
        raise InputError(f"{name} must be an amount of money or a list of them, such as [0.01 * net.total_assets]")
    within(name, np.where(values == np.inf, 0, values), low=0)
    return values


def count(name: str, value: Any, low: int = 1, high: int = 2**40) -> int:
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or not low <= value <= high:
        limit = f"from {low} to {high}" if whole and value > high else f"of {low} or more"
        raise InputError(f"{name} is {value!r}; it must be a whole number {limit}")
    return int(value)


def seed(value: Any) -> int:
    """The given seed, or a fresh one small enough to survive JSON."""
    return secrets.randbits(48) if value is None else count("seed", value, 0, 2**64 - 1)


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(known), n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""


def choice(name: str, value: Any, known: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"unknown {name} {value!r}{suggestion(str(value), known)}; choose from {', '.join(known)}")
    return value


def instance(name: str, value: object, kind: type, advice: str = "") -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a stanch.{kind.__name__}, not {type(value).__name__}{advice}")


def memory(needed: float, what: str, advice: str) -> None:
    """Refuse work that cannot fit, before anything is allocated."""
    if needed > (total := total_memory()) * 0.9:
        raise InputError(f"{what} needs {needed / 1e9:,.1f} GB of memory, and there is {total / 1e9:,.1f} GB; {advice}")


@functools.cache
def total_memory() -> float:
    """The machine's memory or its container's limit, in bytes; infinite if unknown."""
    limits = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    return min(limits)
