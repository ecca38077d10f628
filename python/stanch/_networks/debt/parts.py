"""What a network of debt is made of, and the checks of what users pass for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._base import checks as check
from ..._base.about import About
from ..._base.arrays import first, is_series
from ..._base.checks import NON_NEGATIVE
from ..._base.errors import InputError, warn
from ..._base.index import Index, is_labelled, is_positional, square
from ..._base.types import Floats, Labels, Matrix, MatrixLike, Names, Vector
from ..assets import Assets
from .models import Model, model_of

TIE = 1e-9  # of a bank's assets: an amount under this is rounding


@dataclass(frozen=True, eq=False)
class Parts:
    about: About
    exposures: Matrix
    assets: Assets
    external_liabilities: Floats
    model: Model

    @classmethod
    def checked(
        cls,
        *,
        exposures: MatrixLike,
        external_assets: Vector,
        external_liabilities: Vector | None = None,
        equity: Vector | None = None,
        model: Model | str,
        asset_shares: MatrixLike | None = None,
        labels: Names | None = None,
        asset_labels: Names | None = None,
        name: str = "",
        unit: str = "",
    ) -> Parts:
        """From the arguments of `DebtNetwork`."""
        if (external_liabilities is None) == (equity is None):
            raise InputError("give either external_liabilities (0 if there are none) or equity; each fixes the other")
        matrix, names = square("exposures", exposures, labels)
        _check_exposures(matrix, names)
        if is_labelled(exposures):
            _doubt_positions(external_assets=external_assets, external_liabilities=external_liabilities, equity=equity)
        banks = Index(names, "bank")
        assets = Assets.checked(banks, external_assets, asset_shares, asset_labels, name="external_assets")
        if equity is None:
            liabilities = banks.values("external_liabilities", external_liabilities, NON_NEGATIVE)
        else:
            liabilities = _liabilities_leaving(banks.values("equity", equity), matrix, assets.held(), names)
        return cls(About.of_labels(names, name, unit), matrix, assets, liabilities, model_of(model))


def _doubt_positions(**vectors: object) -> None:
    """A pivot table sorts its labels, so the columns of another frame are seldom in its order."""
    for name, vector in vectors.items():
        if is_series(vector) and is_positional(vector.index, len(vector)):
            warn(f"exposures has labels and {name} has none, so it is taken in the order of the rows; index it by bank")


def _check_exposures(exposures: Matrix, labels: Labels) -> None:
    if len(labels) == 0:
        raise InputError("exposures is empty; a network needs at least one bank")
    try:
        check.non_negative("exposures", exposures, labels, labels)
    except InputError as error:
        advice = ". A negative loan is one the other way: move it across the diagonal, or set it to 0"
        raise InputError(f"{error}{advice if exposures.min() < 0 else ''}") from None
    check.zero_diagonal("exposures", exposures, labels, "a bank does not lend to itself")


def _liabilities_leaving(equity: Floats, exposures: Matrix, external_assets: Floats, labels: Labels) -> Floats:
    assets = external_assets + exposures.sum(axis=1)
    borrowed = exposures.sum(axis=0)
    liabilities = assets - borrowed - equity
    if (bank := first(liabilities < -TIE * assets)) is not None:
        raise InputError(
            f"the equity of {labels[bank]} is {equity[bank]:g}, more than its assets of {assets[bank]:g} less the "
            f"{borrowed[bank]:g} that it owes to banks; raise its external assets, and check that the rows of "
            "exposures lend and the columns owe"
        )
    return np.asarray(np.maximum(liabilities, 0))
