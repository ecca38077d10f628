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
    return Accounts(flows, output, _value_added(_rows(system), value_added), name, _unit(system))


def _sales(flows: DataFrame, demand: DataFrame | None) -> Series:
    if demand is None:
        raise InputError("system has neither output x nor final demand Y; set one of them")
    return flows.sum(axis=1) + demand.sum(axis=1)


def _rows(system: IOSystem) -> list[Row]:
    frames = [extension.F for extension in system.get_extensions(data=True) if extension.F is not None]
    rows = []
    for frame in frames:
        for key, values in frame.iterrows():
            levels = key if isinstance(key, tuple) else (key,)
            rows.append(Row([str(level) for level in levels], values))
    return rows


def _value_added(rows: list[Row], given: Vector | str | list[str] | None) -> Vector | None:
    if given is None:
        found = (row.values for row in rows if any(VALUE_ADDED.fullmatch(fold(name)) for name in row.names))
        return next(found, None)
    if isinstance(given, str):
        return _sum_of(rows, [given])
    if isinstance(given, list) and all(isinstance(name, str) for name in given):
        return _sum_of(rows, [str(name) for name in given])
    return given  # type: ignore[return-value]  # it is no list of names


def _sum_of(rows: list[Row], names: list[str]) -> Vector:
    known = {name: row.values for row in reversed(rows) for name in row.names}
    for name in names:
        if name not in known:
            raise InputError(f"value_added: no extension has a row {name!r}{suggestion(name, known)}")
    total: Vector = sum(known[name] for name in names)
    return total


def _unit(system: IOSystem) -> str:
    """The unit, if all industries have the same."""
    stated = getattr(system, "unit", None)
    units = set() if stated is None else set(np.ravel(stated))
    return str(units.pop()) if len(units) == 1 else ""
