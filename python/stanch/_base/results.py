"""The base classes of all that users get back, and the functions through which other packages read them.

A subclass has `_about`, and fills in `_summary`, `_columns` and, if a command prints it, `_json`.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import is_dataclass, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .about import About
from .arrays import frozen
from .errors import optional
from .summary import ROWS, Summary
from .types import Columns, DataFrame, Labels

Json: TypeAlias = dict[str, object]  # NumPy's arrays and numbers may stand in it


class Shown:
    """Prints readably in a terminal and in a notebook, and converts to a frame."""

    _about: About

    @property
    def labels(self) -> Labels:
        """The name of each firm."""
        return self._about.labels

    @property
    def sector_names(self) -> Labels | None:
        """The description of each firm's sector, where the table had such."""
        return self._about.sector_names

    def to_frame(self) -> DataFrame:
        """The result as a pandas DataFrame.

        >>> import stanch
        >>> hit = stanch.examples.business_group().cascade(-0.15)
        >>> print(hit.to_frame().loc["Bank", "wave"])
        1
        """
        return frame(self._columns())

    def _summary(self, rows: int) -> Summary:
        """`rows` is the most that a listing of firms may have."""
        raise NotImplementedError

    def _columns(self) -> Columns:
        """The columns of `to_frame`; the first is the index."""
        raise NotImplementedError

    def _json(self) -> Json:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary(ROWS).text()

    def _repr_html_(self) -> str:
        return self._summary(ROWS).html()

    def __rich__(self) -> Summary:
        return self._summary(ROWS)


class Dataset(Shown):
    """A table or a network."""

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def name(self) -> str:
        return self._about.name

    @property
    def unit(self) -> str:
        return self._about.unit

    @property
    def notes(self) -> tuple[str, ...]:
        """Every assumption and adjustment made on the way from the data to here."""
        return self._about.note_texts


class Result(Shown):
    """The base of the frozen dataclasses that computations return. Their arrays are read-only too."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            frozen(value)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()


Kind = TypeVar("Kind", bound=Shown)


def about_of(shown: Shown) -> About:
    return shown._about  # noqa: SLF001


def summary_of(shown: Shown, rows: int = ROWS) -> Summary:
    return shown._summary(rows)  # noqa: SLF001


def columns_of(shown: Shown) -> Columns:
    return shown._columns()  # noqa: SLF001


def json_of(shown: Shown) -> Json:
    return shown._json()  # noqa: SLF001


def with_unit(shown: Kind, unit: str) -> Kind:
    """A copy that names this unit of money, as do all results and records in it. Not for a network."""
    renamed: Kind = _with_unit(shown, unit)
    return renamed


def _with_unit(part: Any, unit: str) -> Any:
    if isinstance(part, About):
        return replace(part, unit=unit)
    if type(part) is tuple:
        return tuple(_with_unit(item, unit) for item in part)
    if not (isinstance(part, Shown) or is_dataclass(part)):
        return part
    other = copy.copy(part)
    vars(other).update({name: _with_unit(value, unit) for name, value in vars(part).items()})
    return other


def frame(columns: Columns) -> DataFrame:
    pandas = optional("pandas", "to_frame()")
    return pandas.DataFrame(columns).set_index(next(iter(columns)))


def described(columns: Columns, about: About) -> Columns:
    """With the sectors' descriptions last, for columns that go through all firms once or several times."""
    if about.sector_names is None:
        return columns
    return {**columns, "sector_name": np.resize(about.sector_names, len(next(iter(columns.values()))))}


def records(columns: Columns, rows: Iterable[int] | None = None) -> list[Json]:
    """Of these rows, or of all."""
    if rows is None:
        rows = range(len(next(iter(columns.values()))))
    return [{name: values[row] for name, values in columns.items()} for row in rows]
