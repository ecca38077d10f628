"""What an equity network is made of, and the checks of what users pass for it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..._base import checks as check
from ..._base.about import About
from ..._base.checks import NON_NEGATIVE
from ..._base.errors import InputError
from ..._base.index import Index, square
from ..._base.types import Floats, Labels, Mask, Matrix, MatrixLike, Names, Vector
from ..assets import Assets
from .ownership import with_outside_holders

Engine: TypeAlias = Literal["auto", "dense", "sparse"]


@dataclass(frozen=True, eq=False)
class Buffers:
    """In place of thresholds: the market value that each firm can lose."""

    amounts: Floats


@dataclass(frozen=True, eq=False)
class Parts:
    about: About
    holdings: Matrix
    assets: Assets
    thresholds: Floats | Buffers
    failure_costs: Floats
    engine: Engine
    wholly_owned: Mask | None = None  # the firms whose threshold or buffer is still that of the whole firm

    @classmethod
    def checked(
        cls,
        *,
        holdings: MatrixLike,
        prices: Vector,
        thresholds: Vector | None,
        failure_costs: Vector,
        buffers: Vector | None = None,
        asset_shares: MatrixLike | None = None,
        labels: Names | None = None,
        asset_labels: Names | None = None,
        name: str = "",
        unit: str = "",
        engine: Engine = "auto",
    ) -> Parts:
        """From the arguments of `Network`."""
        if (thresholds is None) == (buffers is None):
            raise InputError("give either thresholds, or thresholds=None and buffers")
        matrix, names = square("holdings", holdings, labels)
        _check_holdings(matrix, names)
        ownership = with_outside_holders(matrix, names)
        firms = Index(names, "firm")
        return cls(
            about=About.of_labels(names, name, unit).noted(*ownership.notes),
            holdings=ownership.holdings,
            assets=Assets.checked(firms, prices, asset_shares, asset_labels),
            thresholds=_limits(firms, thresholds, buffers),
            failure_costs=firms.values("failure_costs", failure_costs, NON_NEGATIVE),
            engine=engine,
            wholly_owned=ownership.is_whole,
        )


def _limits(firms: Index, thresholds: Vector | None, buffers: Vector | None) -> Floats | Buffers:
    if buffers is None:
        return firms.values("thresholds", thresholds)
    return Buffers(firms.values("buffers", buffers))


def _check_holdings(holdings: Matrix, labels: Labels) -> None:
    if len(labels) == 0:
        raise InputError("holdings is empty; a network needs at least one firm")
    check.non_negative("holdings", holdings, labels, labels)
    check.zero_diagonal("holdings", holdings, labels, "a firm does not hold itself")
