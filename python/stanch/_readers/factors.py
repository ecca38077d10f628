"""Files that describe `FactorShocks`: loadings, a covariance matrix, or a history of returns."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias, get_args

import numpy as np

from .._base import checks as check
from .._base.errors import InputError
from .._base.types import FilePath, Vector
from .._base.words import listed, percent
from .._risk.factors import FactorShocks
from .files import Options
from .grids import Grid, grid_in, only_sheet
from .records import column_name
from .sheet import Decimal
from .values import notes_of_file, warn_of_assumptions

Kind: TypeAlias = Literal["loadings", "covariance", "history"]

DRIFT_WORDS = ("drift", "mean", "mean return")
RESIDUAL_WORDS = ("residual", "residual volatility", "idiosyncratic", "idiosyncratic volatility", "specific")
DATE = re.compile(r"(19|20)\d\d([-/ ]?[qm]?\d\d?\b.*)?|\d\d?[./]\d\d?[./]\d{4}", re.IGNORECASE)


def read_factors(
    path: FilePath,
    kind: Kind,
    *,
    drift: Vector | None = None,
    factors: int = 3,
    degrees_of_freedom: float | None = None,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
) -> FactorShocks:
    """Read a factor model from a CSV file or workbook. Labels may be patterns.

    Args:
        path: The file.
        kind: "loadings" has a row for each label, a column for each factor, and any for `drift` and `residual`.
            "covariance" has the same labels down and across. "history" has a row for each period and a column for each
            label, or the other way round.
        drift: Unless the file gives it. By default 0.
        factors: How many to fit to a history.
        degrees_of_freedom: As in `FactorShocks`.
        sheet: As in `read_table`, like `decimal` and `encoding`.

    >>> import pathlib, stanch
    >>> _ = pathlib.Path("model.csv").write_text("label,cycle,rents,residual\\n*,8%,0,2%\\nOffices,8%,15%,2%\\n")
    >>> stanch.read_factors("model.csv", "loadings", drift=-0.05)
    FactorShocks(2 factors for 2 rows of loadings)
    """
    kinds: tuple[Kind, ...] = get_args(Kind)
    kind = check.choice("kind", kind, kinds)
    grid = grid_in(only_sheet(path, Options.checked(sheet=sheet, decimal=decimal, encoding=encoding)))
    warn_of_assumptions([*notes_of_file(grid.sheet), *grid.notes])
    has_drift = kind == "history" or (kind == "loadings" and _column(grid, DRIFT_WORDS) is not None)
    if has_drift and drift is not None:
        raise InputError(f"{grid.sheet.place()} gives the drift itself, so give no other")
    drift = 0.0 if drift is None else drift
    if kind == "history":
        return _of_history(grid, factors, degrees_of_freedom)
    if kind == "covariance":
        return _of_covariance(grid, drift, degrees_of_freedom)
    return _of_loadings(grid, drift, degrees_of_freedom)


def _column(grid: Grid, words: tuple[str, ...]) -> dict[str, float] | None:
    """By the rows' labels. A blank is 0."""
    found = [at for at, heading in enumerate(grid.columns) if column_name(heading) in words]
    return dict(zip(grid.rows, np.nan_to_num(grid.values[:, found[0]]).tolist(), strict=True)) if found else None


def _of_loadings(grid: Grid, drift: Vector, freedom: float | None) -> FactorShocks:
    factors = [
        at for at, heading in enumerate(grid.columns) if column_name(heading) not in DRIFT_WORDS + RESIDUAL_WORDS
    ]
    return FactorShocks(
        drift=_column(grid, DRIFT_WORDS) or drift,
        loadings=np.nan_to_num(grid.values[:, factors]),
        residual=_column(grid, RESIDUAL_WORDS) or 0.0,
        degrees_of_freedom=freedom,
        labels=grid.rows,
    )


def _of_covariance(grid: Grid, drift: Vector, freedom: float | None) -> FactorShocks:
    if odd := sorted(set(grid.rows) ^ set(grid.columns)):
        raise grid.sheet.error(f"a covariance matrix has the same labels down and across, unlike {listed(odd)}")
    places = {label: column for column, label in enumerate(grid.columns)}
    values = grid.values[:, [places[label] for label in grid.rows]]
    return FactorShocks.from_covariance(drift, values, degrees_of_freedom=freedom, labels=grid.rows)


def _of_history(grid: Grid, factors: int, freedom: float | None) -> FactorShocks:
    is_across = all(map(DATE.fullmatch, grid.columns)) and not all(map(DATE.fullmatch, grid.rows))
    is_blank = np.isnan(grid.values)
    has_no_return = is_blank.all(axis=0 if is_across else 1, keepdims=True)
    if len(gaps := np.argwhere(is_blank & ~has_no_return)):
        raise grid.error("the return is missing; fill it in, or drop that period", *gaps[0])
    if len(ruins := np.argwhere(grid.values < -1)):
        fault = f"the return is {percent(grid.values[tuple(ruins[0])], 0)}"
        raise grid.error(f"{fault}; if the numbers are percentages, say so with (%) in a title over them", *ruins[0])
    if (grid.values[~is_blank] > 1).all():
        raise grid.sheet.error("these numbers look like prices; give returns, such as -0.03 or -3%")
    returns, labels = (grid.values.T, grid.rows) if is_across else (grid.values, grid.columns)
    return FactorShocks.from_history(returns, factors=factors, degrees_of_freedom=freedom, labels=labels)
