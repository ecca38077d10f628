"""What an equity network is made of, and the checks of what users pass for it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..._base import checks as check
from ..._base.about import About
from ..._base.arrays import first
from ..._base.checks import NON_NEGATIVE
from ..._base.errors import InputError
from ..._base.index import Index, square
from ..._base.types import Floats, Labels, Matrix, MatrixLike, Names, Vector
from ..assets import Assets

Engine: TypeAlias = Literal["auto", "dense", "sparse"]

WHOLLY_HELD = 1 - 1e-12  # shares that were meant to sum to 1 often miss it by rounding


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
        firms = Index(names, "firm")
        return cls(
            about=About.of_labels(names, name, unit),
            holdings=matrix,
            assets=Assets.checked(firms, prices, asset_shares, asset_labels),
            thresholds=_limits(firms, thresholds, buffers),
            failure_costs=firms.values("failure_costs", failure_costs, NON_NEGATIVE),
            engine=engine,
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
    held = holdings.sum(axis=0)
    if (firm := first(held >= WHOLLY_HELD)) is not None:
        raise InputError(
            f"column {firm} of holdings (firm {labels[firm]}) sums to {held[firm]:g}; other firms must hold less "
            "than all of a firm, so scale its shares down to a sum under 1"
        )
