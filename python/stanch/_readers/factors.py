"""Files that describe `FactorShocks`: loadings, a covariance matrix, or a history of returns."""

from __future__ import annotations

import numpy as np

from .._base.errors import InputError
from .._base.types import FilePath, Vector
from .._base.words import listed
from .._risk.factors import FactorShocks
from .files import Options
from .grids import Grid, grid_in, only_sheet
from .records import column_name
from .values import notes_of_file, warn_of_assumptions

DRIFT_WORDS = ("drift", "mean", "mean return")
RESIDUAL_WORDS = ("residual", "residual volatility", "idiosyncratic", "idiosyncratic volatility", "specific")


def from_loadings(path: FilePath, options: Options, drift: float | None, freedom: float | None) -> FactorShocks:
    """A row for each label, and a column for each factor, besides any for the drift and the residual."""
    grid = _grid(path, options)
    values = np.nan_to_num(grid.values)
    headings = [column_name(name) for name in grid.columns]

    def column(words: tuple[str, ...]) -> Vector | None:
        found = [at for at, heading in enumerate(headings) if heading in words]
        return dict(zip(grid.rows, values[:, found[0]].tolist(), strict=True)) if found else None

    own_drift = column(DRIFT_WORDS)
    if own_drift is not None and drift is not None:
        raise InputError(f"{grid.sheet.place()} has a column of drifts; drop that or --drift")
    factors = [at for at, heading in enumerate(headings) if heading not in DRIFT_WORDS + RESIDUAL_WORDS]
    residual = column(RESIDUAL_WORDS) or 0.0
    return FactorShocks(
        own_drift or drift or 0.0, values[:, factors], residual, degrees_of_freedom=freedom, labels=grid.rows
    )


def from_covariance(path: FilePath, options: Options, drift: float | None, freedom: float | None) -> FactorShocks:
    """The same labels down and across, in any order. One half may be blank."""
    grid = _grid(path, options)
    if odd := sorted(set(grid.rows) ^ set(grid.columns)):
        raise grid.sheet.error(f"a covariance matrix has the same labels down and across, unlike {listed(odd)}")
    places = {label: column for column, label in enumerate(grid.columns)}
    values = grid.values[:, [places[label] for label in grid.rows]]
    mirrored = np.where(np.isnan(values), values.T, values)
    return FactorShocks.from_covariance(drift or 0.0, mirrored, degrees_of_freedom=freedom, labels=grid.rows)


def from_history(path: FilePath, options: Options, factors: int, freedom: float | None) -> FactorShocks:
    """A row for each period, with its date or without, and a column for each label."""
    grid = _grid(path, options)
    returns = grid.filled()
    if (returns > 0).all() and np.median(returns) > 1:
        raise grid.sheet.error("these numbers look like prices; give returns, such as -0.03 or -3%")
    return FactorShocks.from_history(returns, factors=factors, degrees_of_freedom=freedom, labels=grid.columns)


def _grid(path: FilePath, options: Options) -> Grid:
    grid = grid_in(only_sheet(path, options))
    warn_of_assumptions([*notes_of_file(grid.sheet), *grid.notes])
    return grid
