"""Matches what users pass to firms or assets, by label or by position."""

from __future__ import annotations

import re
import sys
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from . import checks as check
from .arrays import column_names, is_frame, is_series
from .checks import FINITE, Range
from .errors import InputError, warn
from .labels import distinct, fold, text, unescaped
from .patterns import Matcher
from .suggestions import hint
from .types import Axis, DataFrame, Floats, Integers, Labels, Mask, Matrix, Series
from .words import listed

ABSENT = -1  # the position of a label that a frame leaves out
UNNAMED = re.compile(r"column_\d+|f\d+")  # what polars and Arrow call columns that nobody named


class Index:
    """Finds labels: exactly, then in any case and spacing, then as a pattern with `*` and `?`.

    In each method, `name` is the argument that an error blames.
    """

    def __init__(self, labels: Labels, what: str, descriptions: Labels | None = None) -> None:
        self.labels = labels
        self.what = what
        self._descriptions = descriptions

    def __len__(self) -> int:
        return len(self.labels)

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
        """The position of a label, or all that a pattern matches."""
        label = text(key)
        if label not in self._exact:
            label = unescaped(label)  # as our own CSV files have it
        if label in self._exact:
            return [self._exact[label]]
        found = self._folded.get(fold(label), [])
        if len(found) > 1:
            raise InputError(f"{name}: {label!r} could be any of {listed(self.labels[found])}; spell it exactly")
        if not found and ("*" in label or "?" in label):
            found = self._matching(label)
        if not found:
            examples = listed(self.labels[:3])
            raise InputError(
                f"{name}: no {self.what} matches {label!r}{self.hint(label)}; the labels look like {examples}"
            )
        return found

    def knows(self, keys: Iterable[object]) -> bool:
        """Whether each is a label, or a pattern that matches one."""
        return all(fold(text(key)) in self._folded or self._matching(text(key)) for key in keys)

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self._folded)

    def _matching(self, pattern: str) -> list[int]:
        return [at for label in self._matcher.matching(fold(pattern)) for at in self._folded[label]]

    def hint(self, label: str) -> str:
        """What may have been meant, to follow a label in a message."""
        return hint(label, self.labels, self._descriptions)

    def one(self, name: str, key: object) -> int:
        """The position of a single label, or a position."""
        found = np.flatnonzero(self.mask(name, [key]))
        if len(found) == 0:
            raise InputError(f"{name} is {key!r}; give a label or a position")
        if len(found) > 1:
            raise InputError(f"{name}: {key!r} matches {listed(self.labels[found])}; name one")
        return int(found[0])

    def mask(self, name: str, chosen: object) -> Mask:
        """A subset, from a Boolean mask, positions, labels or patterns."""
        if is_series(chosen) and chosen.dtype.kind == "b" and self.knows(chosen.index):
            return self.values(name, chosen, default=0.0) > 0
        items = list(chosen) if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [chosen]
        if items and all(isinstance(item, bool | np.bool_) for item in items):
            return check.vector(name, items, self.labels, what=self.what) > 0
        mask = np.zeros(len(self), dtype=bool)
        for item in items:
            if isinstance(item, int | np.integer):
                mask[check.count(name, item, 0, len(self) - 1)] = True
            else:
                mask[self.find(name, item)] = True
        return mask

    def values(self, name: str, value: object, limits: Range = FINITE, *, default: float | None = None) -> Floats:
        """One number a label, from a number, an array, or a mapping or Series in which later entries win.

        Labels that a mapping leaves out get `default`; without one they are an error.
        """
        if is_frame(value) and 1 in value.shape:
            value = value.iloc[:, 0] if value.shape[1] == 1 else value.iloc[0]
        if is_series(value) and not self._is_positional(name, value.index):
            distinct(name, value.index, len(value))
            self._doubt_positions(name, value.index, is_cut=_is_cut_from(value, len(self)))
            value = value.to_dict()
        if (names := column_names(value)) is not None:
            value = self._of_unlabelled_frame(name, value, names)
        if isinstance(value, Mapping):
            value = self._by_label(name, value, default)
        return check.vector(name, value, self.labels, limits, self.what)

    def _of_unlabelled_frame(self, name: str, frame: Any, names: list[str]) -> object:
        """A single row by its columns' names, or a column of labels beside one of numbers, or one of numbers."""
        columns = [np.asarray(frame[column]) for column in names]
        if len(columns) == 2 and columns[0].dtype.kind in "OU":
            return dict(zip(distinct(name, columns[0], len(frame)).tolist(), columns[1], strict=True))
        if len(frame) == 1 and self._has_labels(name, names):
            return {label: column[0] for label, column in zip(names, columns, strict=True)}
        return columns[0] if len(columns) == 1 else frame

    def _has_labels(self, name: str, names: list[str]) -> bool:
        """Whether columns of these names are meant by label. If none is one, they stand in the labels' order."""
        if any(fold(column) in self._folded for column in names):
            return True
        if not (self._is_numbered or all(UNNAMED.fullmatch(column) for column in names)):
            warn(f"{name}: no column is named like a {self.what} ({listed(names)}), so they are taken by position")
        return False

    @cached_property
    def _is_numbered(self) -> bool:
        """Whether the labels are the positions."""
        return all(label == str(position) for label, position in self._exact.items())

    def _is_positional(self, name: str, axis: Axis) -> bool:
        if not is_positional(axis, len(self)):
            return False
        if all(str(position) in self._exact for position in axis) and not self._is_numbered:
            warn(f"{name} has pandas' default index, and is taken by position, not by the labels of those numbers")
        return True

    def _doubt_positions(self, name: str, axis: Axis, *, is_cut: bool) -> None:
        """Part of a Series that goes by position has positions for an index, which labels can look like."""
        if axis.dtype.kind not in "iu" or axis.name is not None or len(axis) in (0, len(self)):
            return
        are_positions = axis.min() >= 0 and axis.max() < len(self)
        if not are_positions or all(self._exact.get(str(number), number) == number for number in axis):
            return
        advice = "for labels give a dict or a named index, and for positions all the values"
        if is_cut:
            raise InputError(f"{name} has the index {listed(axis)}, which could be positions or labels; {advice}")
        warn(f"{name} has the index {listed(axis)}, which is taken as labels and not as positions; {advice}")

    def _by_label(self, name: str, mapping: Mapping[object, object], default: float | None) -> Floats:
        amounts = check.floats(name, list(mapping.values()))
        if amounts.ndim != 1:
            raise InputError(f"{name} must map each label to a single number")
        given = np.zeros(len(self), dtype=bool)
        values = np.full(len(self), default or 0.0)
        for key, amount in zip(mapping, amounts, strict=True):
            found = self.find(name, key)
            given[found] = True
            values[found] = amount
        if default is None and not given.all():
            raise InputError(f"{name} has no value for {listed(self.labels[~given])}; add one for each {self.what}")
        return values

    def order(self, name: str, axis: Axis, *, absent: int | None = None) -> Integers:
        """Where each label stands along a frame's axis. One that is not there is at `absent`, or else an error."""
        if self._is_positional(name, axis):
            return np.arange(len(axis))
        self._doubt_positions(name, axis, is_cut=False)
        return self._places(name, axis, absent)

    def _places(self, name: str, axis: Collection[object], absent: int | None = None) -> Integers:
        positions = {label: at for at, label in enumerate(distinct(name, axis, len(axis)).tolist())}
        return self.values(name, positions, default=absent).astype(np.int64)

    def columns(
        self, name: str, value: object, shape: str, limits: Range = FINITE, *, default: float | None = None
    ) -> Floats:
        """Rows of one number a label, from an array, or a frame whose columns are matched as in `values`."""
        rows = check.floats(name, value)
        absent = None if default is None else ABSENT
        positions = self.named_order(name, value, absent=absent)
        if is_frame(value) and not self._is_positional(name, value.columns):
            positions = self.order(name, value.columns, absent=absent)
        if positions is not None:
            with_default = np.c_[rows, np.full(len(rows), default or 0.0)]
            rows = np.ascontiguousarray(with_default[:, positions])
        if rows.ndim != 2 or rows.shape[1] != len(self) or len(rows) == 0:
            raise InputError(f"{name} has shape {rows.shape}; give it as {shape}, with {len(self)} columns")
        return check.within(name, rows, limits, [None, self.labels])

    def named_order(self, name: str, value: object, *, absent: int | None = None) -> Integers | None:
        """Where each label stands among the columns of a polars frame or an Arrow table, if they are named so."""
        names = column_names(value)
        return self._places(name, names, absent) if names is not None and self._has_labels(name, names) else None


class Square(NamedTuple):
    matrix: Matrix
    labels: Labels


def square(name: str, value: object, given: object = None) -> Square:
    """A square matrix and its labels. A frame's columns are matched to its rows, and its rows to `given`."""
    matrix = check.matrix(name, value)
    size = matrix.shape[0]
    if not is_labelled(value):
        labels = distinct("labels", own_names(value) if given is None else given, size)
        order = Index(labels, "firm").named_order(name, value)  # its rows are then in the order of its columns
        return Square(matrix if order is None else matrix[np.ix_(order, order)], labels)
    if given is None:
        index = Index(distinct(name, value.index, size), "row")
    else:
        index = Index(distinct("labels", given, size), "firm")
    rows = index.order(name, value.index)
    columns = index.order(name, value.columns)
    return Square(matrix[np.ix_(rows, columns)], index.labels)


def is_labelled(value: object) -> TypeGuard[DataFrame]:
    """Whether it is a frame with labels of its own."""
    return is_frame(value) and not all(is_positional(axis, len(axis)) for axis in value.axes)


def is_by_label(value: object) -> TypeGuard[Mapping[object, object]]:
    """Whether it is a mapping, or a Series, which reads like one."""
    return isinstance(value, Mapping) or is_series(value)


def is_positional(axis: Axis, size: int) -> bool:
    return isinstance(axis, sys.modules["pandas"].RangeIndex) and list(axis) == list(range(size))


def _is_cut_from(series: Series, size: int) -> bool:
    """Whether it shows signs of being part of `size` values with the default index.

    A range of several entries is none by itself, since pandas makes one of a dict's evenly spaced keys too.
    """
    is_a_view = getattr(series.to_numpy().base, "size", 0) == size
    return isinstance(series.index, sys.modules["pandas"].RangeIndex) and (is_a_view or len(series) == 1)


def own_names(value: object) -> list[str] | None:
    """The columns of a polars frame or an Arrow table, if somebody named them."""
    names = column_names(value)
    return None if names is None or all(UNNAMED.fullmatch(name) for name in names) else names
