"""The outside assets of a network of any kind, on which shocks fall."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import checks as check
from .._base.arrays import first, frozen
from .._base.checks import NON_NEGATIVE
from .._base.errors import InputError
from .._base.index import Index, is_labelled
from .._base.labels import distinct
from .._base.types import Floats, Labels, Matrix, MatrixLike, Names, Vector

MOST_HELD = 1 + 1e-5  # of an asset: shares that were rounded may add up to a little over 1


@dataclass(frozen=True, eq=False)
class Assets:
    labels: Labels
    prices: Floats
    shares: Matrix | None  # [firm, asset]; None if each firm holds one asset of its own

    def __post_init__(self) -> None:
        for part in (self.labels, self.prices, self.shares):
            frozen(part)

    def __reduce__(self) -> tuple[object, ...]:
        return Assets, (self.labels, self.prices, self.shares)

    @classmethod
    def checked(
        cls, firms: Index, prices: Vector, shares: MatrixLike | None, labels: Names | None, name: str = "prices"
    ) -> Assets:
        """`name` is that of the argument with the prices."""
        matrix = None
        if shares is None:
            names = firms.labels if labels is None else distinct("asset_labels", labels, len(firms))
        else:
            matrix, names = _aligned(firms, shares, labels)
            _check_shares(matrix, firms.labels, names)
        return cls(names, Index(names, "asset").values(name, prices, NON_NEGATIVE), matrix)

    def __len__(self) -> int:
        return len(self.prices)

    @property
    def noun(self) -> str:
        """What a message calls one of them."""
        return "firm" if self.shares is None else "asset"

    def held(self) -> Floats:
        """The unshocked value of each firm's own assets."""
        return self.prices if self.shares is None else self.shares @ self.prices

    def total(self) -> float:
        """The unshocked value of all that the firms hold."""
        return float(self.prices.sum() if self.shares is None else (self.shares * self.prices).sum())

    def losses(self, returns: Floats) -> Floats:
        """What each firm's own assets lose."""
        losses: Floats = 0.0 - self.prices * returns
        return losses if self.shares is None else self.shares @ losses


def _aligned(firms: Index, shares: MatrixLike, labels: Names | None) -> tuple[Matrix, Labels]:
    """The shares and the assets' labels. A frame is matched to the firms and to those labels."""
    matrix = check.matrix("asset_shares", shares, square=False)
    if not is_labelled(shares):
        names = distinct("asset_labels", labels, matrix.shape[1])
        order = Index(names, "asset").named_order("asset_shares", shares)
        return matrix if order is None else matrix[:, order], names
    names = distinct("asset_labels", shares.columns if labels is None else labels, matrix.shape[1])
    columns = Index(names, "asset").order("asset_shares", shares.columns)
    rows = firms.order("asset_shares", shares.index)
    return matrix[np.ix_(rows, columns)], names


def _check_shares(shares: Matrix, firms: Labels, assets: Labels) -> None:
    if shares.shape[0] != len(firms) or len(assets) == 0:
        raise InputError(f"asset_shares has shape {shares.shape}; give {len(firms)} rows, and a column for each asset")
    check.non_negative("asset_shares", shares, firms, assets)
    held = shares.sum(axis=0)
    if (asset := first(held > MOST_HELD)) is not None:
        raise InputError(
            f"column {asset} of asset_shares (asset {assets[asset]}) sums to {held[asset]:g}; the shares of an "
            "asset sum to 1 at most, so divide amounts by the asset's price"
        )
