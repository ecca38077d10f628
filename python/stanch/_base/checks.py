"""Turns what users pass into the exact types that the core takes, or says what is wrong with it."""

from __future__ import annotations

import math
import numbers
import secrets
import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import SupportsIndex, TypeVar, cast

import numpy as np

from .arrays import first, is_sparse
from .errors import InputError
from .types import Floats, Labels, Mask, Matrix
from .words import suggestion

Word = TypeVar("Word", bound=str)
SEED_BITS = 48  # of a fresh seed: few enough to survive JSON, whose numbers are floats


@dataclass(frozen=True)
class Range:
    """The finite numbers from `low` to `high`. `advice` ends the message about one that is outside."""

    low: float = -math.inf
    high: float = math.inf
    advice: str = ""
    may_be_infinite: bool = False

    def holds(self, values: Floats) -> Mask:
        largest = math.inf if self.may_be_infinite else sys.float_info.max
        return (values >= max(self.low, -largest)) & (values <= min(self.high, largest))

    def __str__(self) -> str:
        if math.isfinite(self.high):
            return f"a number from {self.low:g} to {self.high:g}{self.advice}"
        if math.isfinite(self.low):
            return f"a {'' if self.may_be_infinite else 'finite '}number of {self.low:g} or more{self.advice}"
        return f"a finite number{self.advice}"


FINITE = Range()
NON_NEGATIVE = Range(low=0)
LIMIT = Range(low=0, may_be_infinite=True)
SHARE = Range(low=0, high=1)
RETURN = Range(low=-1)


def floats(name: str, value: object) -> Floats:
    """A C-ordered float64 copy."""
    try:
        if value is None or isinstance(value, str) or np.iscomplexobj(value):  # type: ignore[arg-type]
            raise TypeError(f"got {value!r:.40}")
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        return np.array(value, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be real numbers, in rows of equal length ({error})") from None


def within(name: str, values: Floats, limits: Range = FINITE, axes: Sequence[Labels | None] = ()) -> Floats:
    """Check that every cell is in range. `axes` name the cells in the message."""
    if values.size == 0 or limits.holds(np.array([values.min(), values.max()])).all():
        return values
    cell = np.unravel_index(np.argmin(limits.holds(values)), values.shape)
    raise _bad_cell(cell_name(name, cell, axes), float(values[cell]), str(limits))


def _bad_cell(name: str, value: float, rule: str) -> InputError:
    return InputError(f"{name} is {value:g}; it must be {rule}")


def cell_name(name: str, cell: Sequence[SupportsIndex], axes: Sequence[Labels | None]) -> str:
    """Such as `holdings[0, 3] (DEU:A01, DEU:B)`."""
    if len(cell) == 0:
        return name
    position = f"{name}[{', '.join(map(str, cell))}]"
    named = [str(axis[at]) for axis, at in zip(axes, cell, strict=False) if axis is not None and axis[at] != str(at)]
    return f"{position} ({', '.join(named)})" if named else position


def vector(name: str, value: object, labels: Labels, limits: Range = FINITE, what: str = "firm") -> Floats:
    """One number for each label; a single number stands for all."""
    values = floats(name, value)
    if values.ndim == 0:
        return np.full(len(labels), within(name, values, limits))
    if values.shape != labels.shape:
        raise InputError(f"{name} has shape {values.shape}; give one number for each {what}, {len(labels)} in all")
    return within(name, values, limits, [labels])


def matrix(name: str, value: object, *, square: bool = True) -> Matrix:
    """A copy as a C-ordered array, or in canonical CSR form if it is sparse."""
    if is_sparse(value) and value.ndim == 2 and value.dtype.kind != "c":
        result = sys.modules["scipy.sparse"].csr_array(value, dtype=np.float64, copy=True)
        result.sum_duplicates()
        result.eliminate_zeros()
    else:
        result = floats(name, value)
    if result.shape == (0,):
        result = result.reshape(0, 0)
    if result.ndim != 2 or (square and result.shape[0] != result.shape[1]):
        raise InputError(f"{name} has shape {result.shape}; give a {'square matrix' if square else 'matrix'}")
    return result


def non_negative(name: str, values: Matrix, rows: Labels, columns: Labels) -> None:
    if not is_sparse(values):
        within(name, values, NON_NEGATIVE, [rows, columns])
    elif (entry := first(~NON_NEGATIVE.holds(values.data))) is not None:
        row = np.searchsorted(values.indptr, entry, side="right") - 1
        where = cell_name(name, [row, values.indices[entry]], [rows, columns])
        raise _bad_cell(where, values.data[entry], str(NON_NEGATIVE))


def zero_diagonal(name: str, values: Matrix, labels: Labels, reason: str) -> None:
    diagonal = values.diagonal()
    if (firm := first(diagonal != 0)) is not None:
        raise _bad_cell(cell_name(name, [firm, firm], [labels]), diagonal[firm], f"0, since {reason}")


def number(name: str, value: object, limits: Range = FINITE) -> float:
    values = floats(name, value)
    if values.ndim:
        raise InputError(f"{name} must be a single number, not an array of shape {values.shape}")
    return float(within(name, values, limits))


def limit(name: str, value: object) -> float:
    """A number of 0 or more, which may be infinite."""
    return number(name, value, LIMIT)


def amounts(name: str, value: object) -> Floats:
    """One or more amounts of money, which may be infinite."""
    values = np.atleast_1d(floats(name, value))
    if values.ndim != 1 or len(values) == 0:
        raise InputError(f"{name} must be an amount of money or a list of them, such as [0.01 * net.total_assets]")
    return within(name, values, LIMIT)


def count(name: str, value: object, low: int = 1, high: int = 2**40) -> int:
    whole = _whole(value)
    if whole is not None and whole > high:
        raise InputError(f"{name} is {value!r}; it must be a whole number from {low} to {high}")
    if whole is None or whole < low:
        raise InputError(f"{name} is {value!r}; it must be a whole number of {low} or more")
    return whole


def _whole(value: object) -> int | None:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else None


def seed(value: object) -> int:
    """The given seed, or a fresh one."""
    return secrets.randbits(SEED_BITS) if value is None else count("seed", value, 0, 2**64 - 1)


def choice(name: str, value: object, known: Collection[Word]) -> Word:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"unknown {name} {value!r}{suggestion(str(value), known)}; choose from {', '.join(known)}")
    return cast(Word, value)


def instance(name: str, value: object, kind: type, advice: str = "") -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a stanch.{kind.__name__}, not {type(value).__name__}{advice}")
