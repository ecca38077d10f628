"""Returns from a model of several factors: `max(-1, drift + s·(loadings·z + residual·ε))`.

`z` has a standard normal for each factor, and `ε` one for each asset. `s` is 1, or for Student's t with ν degrees of
freedom `√((ν − 2) / χ²)`, one for all assets. Either way the covariance is `loadings·loadingsᵀ + diag(residual²)`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.arrays import first, frozen, is_frame, is_series, is_sparse
from .._base.checks import NON_NEGATIVE, RETURN
from .._base.errors import InputError, warn
from .._base.index import Index, is_labelled, own_names, square
from .._base.labels import distinct, fold
from .._base.types import Floats, Labels, MatrixLike, Names, Numbers, Vector
from .._base.words import figure, percent, plural
from .fitting import Fit, of_covariance, of_history
from .shocks import Distribution, Shocks, own_copy, spelt

WILD = 1.0  # a drift or volatility over this is more likely a percentage, or a beta
NO_FACTORS = {"drift", "residual"}  # as names of columns
FEWEST_DEGREES = 2  # of freedom: with no more than these, Student's t has no variance


@dataclass(frozen=True, eq=False, repr=False)
class FactorShocks(Shocks):
    """Returns that move with a few common factors, such as a region's cycle or the price of oil.

    Args:
        drift: The mean return: one for all assets, by label, or an array in the order of the rows of `loadings`.
        loadings: `[asset, factor]`: the return that one standard deviation of a factor brings. A frame, or
            `{label: its loadings}`, is matched by label or pattern, and assets that it leaves out get 0.
        residual: The standard deviation of each asset's own noise, in the forms of `drift`.
        degrees_of_freedom: Over 2. It makes the returns Student's t, with the same covariance and heavier tails.
        labels: The label or pattern of each row of `loadings`, if that has none.

    >>> import stanch
    >>> shocks = stanch.FactorShocks(-0.05, {"*": [0.1, 0], "Offices": [0.1, 0.2]}, 0.02, degrees_of_freedom=4)
    >>> shocks.sample(stanch.examples.business_group(), 100, seed=1).shape
    (100, 10)
    """

    drift: Vector
    loadings: MatrixLike | Mapping[Any, Numbers]
    residual: Vector
    _: KW_ONLY
    degrees_of_freedom: float | None = None
    labels: Names | None = None

    def __post_init__(self) -> None:
        loadings, labels = _checked_loadings(self.loadings, self.labels)
        object.__setattr__(self, "loadings", loadings)
        object.__setattr__(self, "labels", labels)
        object.__setattr__(self, "drift", own_copy("drift", self.drift, RETURN))
        object.__setattr__(self, "residual", own_copy("residual", self.residual, NON_NEGATIVE))
        object.__setattr__(self, "degrees_of_freedom", _checked_degrees(self.degrees_of_freedom))

    @classmethod
    def from_covariance(
        cls,
        drift: Vector,
        covariance: MatrixLike,
        *,
        degrees_of_freedom: float | None = None,
        labels: Names | None = None,
    ) -> Self:
        """Returns with exactly this covariance. A frame is matched by label or pattern. One half may be NaN.

        It takes a factor for each dimension of the matrix, so for thousands of assets loadings are much quicker.

        >>> import stanch
        >>> shocks = stanch.FactorShocks.from_covariance(0, [[0.04, 0.01], [0.01, 0.09]])
        >>> (shocks.loadings @ shocks.loadings.T).round(2).tolist()
        [[0.04, 0.01], [0.01, 0.09]]
        """
        has_labels = labels is not None or is_labelled(covariance) or own_names(covariance) is not None
        matrix, names = square("covariance", covariance, labels)
        dense = matrix.toarray() if is_sparse(matrix) else matrix
        dense = check.within("covariance", np.where(np.isnan(dense), dense.T, dense), axes=[names, names])
        return cls._of(drift, of_covariance(dense, names), degrees_of_freedom, names if has_labels else None)

    @classmethod
    def from_history(
        cls,
        returns: MatrixLike,
        *,
        factors: int = 3,
        degrees_of_freedom: float | None = None,
        labels: Names | None = None,
    ) -> Self:
        """Fit so many `factors` to past returns, as `[period, asset]`. A frame's columns are labels or patterns.

        Each asset keeps its mean and its variance, so a shock is as long as one period of the history.

        >>> import numpy as np, stanch
        >>> history = np.random.default_rng(1).normal(0, 0.1, (60, 10))
        >>> stanch.FactorShocks.from_history(history, factors=2).loadings.shape
        (10, 2)
        """
        history = check.floats("returns", returns)
        if history.ndim == 2:
            history = history[~np.isnan(history).all(axis=1)]  # such as the first period, which has no return
        if history.ndim != 2 or len(history) < 2 or history.shape[1] == 0:
            raise InputError(f"returns has shape {history.shape}; give it as [period, asset], with two periods or more")
        given = _column_labels(returns) if labels is None else labels
        names = None if given is None else distinct("labels", given, history.shape[1])
        check.within("returns", history, RETURN, [None, names])
        fit = of_history(history, check.count("factors", factors))
        return cls._of(_by_label(history.mean(axis=0), names), fit, degrees_of_freedom, names)

    @classmethod
    def _of(cls, drift: Vector, fit: Fit, degrees_of_freedom: float | None, labels: Labels | None) -> Self:
        residual = _by_label(fit.residual, labels)
        return cls(drift, fit.loadings, residual, degrees_of_freedom=degrees_of_freedom, labels=labels)

    def __repr__(self) -> str:
        rows, factors = np.shape(np.asarray(self.loadings))
        tails = "" if self.degrees_of_freedom is None else f", degrees_of_freedom={self.degrees_of_freedom:g}"
        return f"FactorShocks({plural(factors, 'factor')} for {plural(rows, 'row')} of loadings{tails})"

    def _over(self, assets: Index) -> Distribution:
        loadings = self._loadings_over(assets)
        drift = assets.values("drift", self._by_row("drift", self.drift), default=0.0)
        residual = assets.values("residual", self._by_row("residual", self.residual), default=0.0)
        volatility = np.sqrt(np.einsum("af,af->a", loadings, loadings) + residual**2)
        if (wild := first(np.maximum(drift, volatility) > WILD)) is not None:
            warn(
                f"{assets.labels[wild]} has a drift of {percent(drift[wild], 0)} and a volatility of "
                f"{percent(volatility[wild], 0)}; returns are fractions, and a loading is a beta times its factor's "
                "standard deviation"
            )
        freedom = self.degrees_of_freedom
        parameters: dict[str, Floats | float] = {"drift": drift, "loadings": loadings, "residual": residual}
        tails = "Gaussian"
        if freedom is not None:
            parameters["degrees_of_freedom"] = freedom
            tails = f"Student's t with {figure(freedom)} degrees of freedom"
        calm = np.count_nonzero(volatility == 0)
        spread = spelt(volatility) + (f", none for {plural(calm, 'asset')}" if 0 < calm < len(assets) else "")
        return Distribution(
            _core.FactorShocks(drift=drift, loadings=loadings, residual=residual, degrees_of_freedom=freedom),
            parameters,
            f"{plural(loadings.shape[1], 'factor')}, {tails}, drift {spelt(drift)}, volatility {spread}",
        )

    def _by_row(self, name: str, values: Vector) -> Vector:
        if not (isinstance(self.labels, np.ndarray) and isinstance(values, np.ndarray)):
            return values
        return _by_label(check.vector(name, values, self.labels, what="row of loadings"), self.labels)

    def _loadings_over(self, assets: Index) -> Floats:
        loadings = np.asarray(self.loadings, dtype=float)
        if self.labels is None:
            if len(loadings) != len(assets):
                raise InputError(
                    f"loadings has {plural(len(loadings), 'row')}; give one for each {assets.what}, {len(assets):,} "
                    "in all, or label them"
                )
            return loadings
        aligned = np.zeros((len(assets), loadings.shape[1]))
        for label, row in zip(self.labels, loadings, strict=True):
            aligned[assets.find("loadings", label)] = row
        return aligned


def _by_label(values: Floats, labels: Labels | None) -> Vector:
    return values if labels is None else dict(zip(labels.tolist(), values.tolist(), strict=True))


def _column_labels(frame: object) -> Names | None:
    if not is_frame(frame):
        return own_names(frame)
    return None if list(frame.columns) == list(range(frame.shape[1])) else list(frame.columns)


def _checked_loadings(given: object, labels: Names | None) -> tuple[Floats, Labels | None]:
    """As `[row, factor]`, with the rows' labels if there are any."""
    if is_frame(given) and (others := sorted(NO_FACTORS & set(map(fold, given.columns)))):
        raise InputError(
            f"loadings has a column {others[0]!r}, which is no factor; pass it as the argument of that name"
        )
    if isinstance(given, Mapping):
        labels, given = list(given), list(given.values())
    elif labels is None and (is_frame(given) or is_series(given)) and list(given.index) != list(range(len(given))):
        labels = given.index
    loadings = check.floats("loadings", given.toarray() if is_sparse(given) else given)
    if loadings.ndim == 1:
        loadings = loadings[:, None]
    if loadings.ndim != 2 or len(loadings) == 0:
        raise InputError(f"loadings has shape {loadings.shape}; give it as [asset, factor]")
    names = None if labels is None else distinct("the labels of loadings", labels, len(loadings))
    return frozen(check.within("loadings", loadings, axes=[names, None])), names


def _checked_degrees(degrees: float | None) -> float | None:
    if degrees is None or (degrees := check.limit("degrees_of_freedom", degrees)) == np.inf:
        return None
    if degrees <= FEWEST_DEGREES:
        raise InputError(f"degrees_of_freedom is {degrees:g}; it must be over 2, or the returns have no variance")
    return degrees
