"""Names of firms and assets, and values that are matched to them by name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from . import _checks as check
from ._checks import Floats, Labels, Mask, Matrix
from ._errors import InputError


def fold(label: object) -> str:
    """A label without what people vary: case, spaces, and how accents are encoded."""
    return unicodedata.normalize("NFC", " ".join(str(label).split()).casefold())


def text(label: object) -> str:
    return ":".join(map(str, label)) if isinstance(label, tuple) else str(label)


def texts(name: str, values: Any, size: int) -> Labels:
    if isinstance(values, np.ndarray) and values.dtype.kind == "U":
        result = values.copy()
    elif isinstance(values, Iterable) and not isinstance(values, str):
        result = np.array([text(value) for value in values], dtype=str)
    else:
        raise InputError(f"{name} must be a list of names, not {values!r}")
    if result.shape != (size,):
        raise InputError(f"{name} has {result.size} entries; give {size}, one for each")
    return check.frozen(result)


def labels(name: str, values: Any, size: int) -> Labels:
    """Distinct labels; by default the positions."""
    if values is None:
        return check.frozen(np.arange(size).astype(f"U{len(str(size))}"))
    result = texts(name, values, size)
    if len(set(result.tolist())) < size:
        distinct, counts = np.unique(result, return_counts=True)
        label = distinct[counts.argmax()]
        first, second = np.flatnonzero(result == label)[:2]
        raise InputError(f"{name} has {str(label)!r} twice, at {first} and {second}; give each a label of its own")
    return result


def split(names: Labels) -> tuple[Labels | None, Labels | None]:
    """The regions and sectors of labels such as `DEU:C29`, if all are of that form."""
    if len(names) == 0 or not (np.strings.find(names, ":") > 0).all():
        return None, None
    parts = np.char.partition(names, ":")
    return check.frozen(parts[:, 0].copy()), check.frozen(parts[:, 2].copy())


def listed(names: Iterable[object], most: int = 4) -> str:
    names = list(names)
    return ", ".join(map(str, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")


class Index:
    """Finds labels: exactly, then in any case and spacing, then as a pattern with `*` and `?`."""

    def __init__(self, labels: Labels, what: str) -> None:
        self.labels, self.what = labels, what

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {label: position for position, label in enumerate(self.labels.tolist())}

    @cached_property
    def _folded(self) -> dict[str, list[int]]:
        folded: dict[str, list[int]] = {}
        for label, position in self._exact.items():
            folded.setdefault(fold(label), []).append(position)
        return folded

    def find(self, name: str, key: object) -> list[int]:
        label = text(key)
        if label in self._exact:
            return [self._exact[label]]
        found = self._folded.get(fold(label), [])
        if len(found) > 1:
            raise InputError(f"{name}: {label!r} could be any of {listed(self.labels[found])}; spell it exactly")
        if not found and ("*" in label or "?" in label):
            pattern = re.compile(re.escape(fold(label)).replace(r"\*", ".*").replace(r"\?", "."))
            found = [at for other, positions in self._folded.items() if pattern.fullmatch(other) for at in positions]
        if not found:
            hint = check.suggestion(label, self.labels[:20_000].tolist())
            if any(other.startswith(fold(label) + ":") for other in self._folded):
                hint = f" (did you mean '{label}:*'?)"
            examples = listed(self.labels[:3])
            raise InputError(f"{name}: no {self.what} matches {label!r}{hint}; the labels look like {examples}")
        return found

    def order(self, name: str, axis: Any) -> Any:
        """Where each label stands along a frame's axis."""
        if _is_positional(axis, len(self.labels)):
            return np.arange(len(axis))
        keys = labels(name, axis, len(axis)).tolist()
        return self.values(name, dict(zip(keys, range(len(keys)), strict=True))).astype(np.intp)

    def one(self, name: str, key: object) -> int:
        """The position of a single label, or a position."""
        found = np.flatnonzero(self.mask(name, [key]))
        if len(found) > 1:
            raise InputError(f"{name}: {key!r} matches {listed(self.labels[found])}; name one")
        return int(found[0])

    def values(self, name: str, value: Any, *, default: float | None = None, **limits: Any) -> Floats:
        """One number a label, from a number, an array, or a mapping or Series in which later entries win.

        Labels that a mapping leaves out get `default`; without one they are an error.
        """
        if check.is_pandas(value, "DataFrame") and 1 in value.shape:
            value = value.iloc[:, 0] if value.shape[1] == 1 else value.iloc[0]
        if check.is_pandas(value, "Series") and not _is_positional(value.index, len(self.labels)):
            labels(name, value.index, len(value))
            value = value.to_dict()
        if isinstance(value, Mapping):
            given, values = np.zeros(len(self.labels), dtype=bool), np.full(len(self.labels), default or 0.0)
            amounts = check.floats(name, list(value.values()))
            if amounts.ndim != 1:
                raise InputError(f"{name} must map each label to a single number")
            for key, amount in zip(value, amounts, strict=True):
                found = self.find(name, key)
                given[found], values[found] = True, amount
            if default is None and not given.all():
                raise InputError(f"{name} has no value for {listed(self.labels[~given])}; add one for each {self.what}")
            value = values
        return check.vector(name, value, self.labels, self.what, **limits)

    def columns(self, name: str, value: Any, shape: str, *, default: float | None = None, **limits: Any) -> Floats:
        """Rows of one number a label, from an array, or a frame whose columns are matched as in `values`."""
        rows = check.floats(name, value)
        if check.is_pandas(value, "DataFrame") and not _is_positional(value.columns, len(self.labels)):
            numbered = dict(zip(labels(name, value.columns, rows.shape[1]), range(rows.shape[1]), strict=True))
            positions = self.values(name, numbered, default=None if default is None else -1).astype(np.intp)
            rows = np.ascontiguousarray(np.c_[rows, np.full(len(rows), default or 0.0)][:, positions])
        if rows.ndim != 2 or rows.shape[1] != len(self.labels) or len(rows) == 0:
            raise InputError(f"{name} has shape {rows.shape}; give it as {shape}, with {len(self.labels)} columns")
        return check.within(name, rows, None, self.labels, **limits)

    def mask(self, name: str, chosen: Any) -> Mask:
        """A subset, from a Boolean mask, positions, labels or patterns."""
        items = list(chosen) if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [chosen]
        if items and all(isinstance(item, bool | np.bool_) for item in items):
            return check.vector(name, items, self.labels, self.what) > 0
        mask = np.zeros(len(self.labels), dtype=bool)
        for item in items:
            by_position = isinstance(item, int | np.integer)
            mask[check.count(name, item, 0, len(mask) - 1) if by_position else self.find(name, item)] = True
        return mask


def square(name: str, value: Any, given: Any = None) -> tuple[Matrix, Labels]:
    """A square matrix and its labels. A frame's columns are matched to its rows, and its rows to `given`."""
    matrix = check.matrix(name, value)
    size = matrix.shape[0]
    if not is_labelled(value):
        return matrix, labels("labels", given, size)
    names = labels("labels" if given is not None else name, value.index if given is None else given, size)
    index = Index(names, "row" if given is None else "firm")
    return matrix[np.ix_(index.order(name, value.index), index.order(name, value.columns))], names


def is_labelled(value: Any) -> bool:
    """Whether it is a frame with labels of its own."""
    return check.is_pandas(value, "DataFrame") and not all(_is_positional(axis, len(axis)) for axis in value.axes)


def _is_positional(index: Any, size: int) -> bool:
    return check.is_pandas(index, "RangeIndex") and list(index) == list(range(size))
