"""The accounts of a pymrio `IOSystem`. The system is left as it was."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._base.errors import InputError
from .._base.labels import fold
from .._base.types import DataFrame, Series, Vector
from .._base.words import suggestion

VALUE_ADDED = re.compile(r"(total |gross )?value added( at basic prices)?|va|valu|va\+taxsub")
TOTAL = re.compile(f"total|sum|{VALUE_ADDED.pattern}")
SUM_TOLERANCE = 1e-4  # a total may be the sum of its parts before they were rounded


class Extension(Protocol):
    F: DataFrame | None


class IOSystem(Protocol):
    """A pymrio `IOSystem`."""

    def get_extensions(self, *, data: bool) -> Iterable[Extension]: ...


@dataclass(frozen=True)
class Accounts:
    flows: DataFrame
    output: Series
    value_added: Vector | None
    name: str
    unit: str


@dataclass(frozen=True)
class Row:
    """One row of an extension, with a name for each level of its index."""

    extension: int
    names: list[str]
    values: Series


def accounts_of(system: IOSystem, value_added: Vector | str | list[str] | None) -> Accounts:
    flows = getattr(system, "Z", None)
    coefficients = getattr(system, "A", None)
    output = getattr(system, "x", None)
    if flows is None and (coefficients is None or output is None):
        raise InputError("system has no flows Z; give a pymrio IOSystem, after its calc_all() if it holds only A")
    if output is None:
        output = _sales(flows, getattr(system, "Y", None))
    if output.ndim == 2:
        output = output.iloc[:, 0]
    if flows is None:
        flows = coefficients * output
    name = str(getattr(system, "name", None) or "pymrio system")
    left = output - flows.sum(axis=0)
    return Accounts(flows, output, _value_added(_rows(system), value_added, left), name, _unit(system))


def _sales(flows: DataFrame, demand: DataFrame | None) -> Series:
    if demand is None:
        raise InputError("system has neither output x nor final demand Y; set one of them")
    return flows.sum(axis=1) + demand.sum(axis=1)


def _rows(system: IOSystem) -> list[Row]:
    frames = [extension.F for extension in system.get_extensions(data=True) if extension.F is not None]
    rows = []
    for extension, frame in enumerate(frames):
        for key, values in frame.iterrows():
            levels = key if isinstance(key, tuple) else (key,)
            rows.append(Row(extension, [str(level) for level in levels], values))
    return rows


def _value_added(rows: list[Row], given: Vector | str | list[str] | None, left: Series) -> Vector | None:
    """`left` is output less inputs."""
    if given is None:
        found = [row for row in rows if any(VALUE_ADDED.fullmatch(fold(name)) for name in row.names)]
        return _total(found, left) if found else None
    if isinstance(given, str):
        return _sum_of(rows, [given], left)
    if isinstance(given, list) and all(isinstance(name, str) for name in given):
        return _sum_of(rows, [str(name) for name in given], left)
    return given  # type: ignore[return-value]  # it is no list of names


def _sum_of(rows: list[Row], names: list[str], left: Series) -> Vector:
    known = {name for row in rows for name in row.names}
    for name in names:
        if name not in known:
            raise InputError(f"value_added: no extension has a row {name!r}{suggestion(name, known)}")
    total: Vector = sum(_total([row for row in rows if name in row.names], left) for name in names)
    return total


def _total(rows: list[Row], left: Series) -> Series:
    """Of rows that go by one name, in the first extension that has any: their sum, or the row that is that sum."""
    parts = [row for row in rows if row.extension == rows[0].extension]
    called_total = [row for row in parts if TOTAL.fullmatch(fold(row.names[-1]))]
    if len({row.names[-1] for row in called_total}) == len(called_total) > 0:
        return called_total[0].values
    everything = sum(row.values for row in parts)
    # A row that equals all the others together is their total, or a part that happens to be half.
    halves = [row.values for row in parts if np.allclose(2 * row.values, everything, rtol=SUM_TOLERANCE)]
    return min([everything, *halves], key=lambda total: (total - left).abs().sum())


def _unit(system: IOSystem) -> str:
    """The unit, if all industries have the same."""
    stated = getattr(system, "unit", None)
    units = set() if stated is None else set(np.ravel(stated))
    return str(units.pop()) if len(units) == 1 else ""
