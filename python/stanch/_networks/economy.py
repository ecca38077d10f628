"""A network of any kind, as the analyses see it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.about import About
from .._base.arrays import frozen
from .._base.checks import NON_NEGATIVE, RETURN
from .._base.errors import InputError
from .._base.index import Index
from .._base.memory import FLOAT_BYTES, require_memory
from .._base.naming import Shock
from .._base.scope import Scope
from .._base.types import Firms, Floats, Matrix, Vector
from .._rescue.weights import Weights, Worth, balanced, resolve_weights
from .assets import Assets
from .overview import Overview, overview

ONE_RETURN = replace(RETURN, advice=": returns are fractions, so -0.3 is a fall of 30%")
SEARCH_COPIES = 3  # of a dense [firm, firm] matrix: the engine's two, and that of a search for shocks


@dataclass(frozen=True, eq=False)
class Economy:
    """What each kind of network builds and hands to `BaseNetwork`.

    Attributes:
        core: Runs its cascades, and poses its rescue problems.
        about: Its firms' labels, its name and its notes.
        assets: What shocks fall on.
        holdings: `[holder, issuer]`: the share of the issuer's book value that the holder has a claim on. Among
            banks, what the one has lent to the other.
        own_weights: What a word stands for in `weights=`, besides "count", "value" and "balanced".
        fingerprint: All that decides its results, as arrays, text and numbers. A checkpoint compares it.
        is_dense: Whether a search for shocks writes out a dense matrix of all firms.
        no_bailouts: Why none can be planned, or "" if they can.
    """

    core: _core.Network
    about: About
    assets: Assets
    holdings: Matrix
    own_weights: Mapping[str, Floats]
    fingerprint: Sequence[object]
    is_dense: bool
    no_bailouts: str = ""

    def __len__(self) -> int:
        return len(self.about.labels)

    @cached_property
    def firms(self) -> Index:
        return Index(self.about.labels, "firm", self.about.sector_names)

    @cached_property
    def asset_index(self) -> Index:
        return Index(self.assets.labels, self.assets.noun, self.about_assets.sector_names)

    @cached_property
    def scope(self) -> Scope:
        return Scope(self.market_values, self.core.without_buffer())

    @cached_property
    def book_values(self) -> Floats:
        return frozen(self.core.book_values())

    @cached_property
    def retained(self) -> Floats:
        return frozen(self.core.retained())

    @cached_property
    def market_values(self) -> Floats:
        return frozen(self.retained * self.book_values)

    @cached_property
    def about_assets(self) -> About:
        named_like_firms = np.array_equal(self.assets.labels, self.about.labels)
        return self.about if named_like_firms else About.of_labels(self.assets.labels)

    @cached_property
    def overview(self) -> Overview:
        units = np.ones(len(self)) if self.about.is_debt else self.book_values
        return overview(self.about, self.holdings, units, self.market_values)

    def shock(self, returns: Vector) -> Shock:
        return Shock(self.asset_index.values("returns", returns, ONE_RETURN, default=0.0), self.about_assets)

    def focused(self, focus: Firms | None) -> Scope:
        return self.scope.focused(focus, self.firms, self.about)

    def worth(self, weights: Weights) -> Worth:
        named = {"value": self.market_values, "balanced": balanced(self.market_values), **self.own_weights}
        return resolve_weights(weights, self.firms, self.about, named)

    def require_bailouts(self) -> None:
        if self.no_bailouts:
            raise InputError(self.no_bailouts)

    def spread(self, uncertainty: float | None) -> float:
        """The share by which shortfalls or buffers may be off."""
        spread = 0.0 if uncertainty is None else check.number("uncertainty", uncertainty, NON_NEGATIVE)
        if spread and not self.core.is_linear():
            raise InputError(
                "uncertainty needs each failure to pass on a fixed loss, as under Furfine; for "
                f"{self.about.debt_model}, put the uncertainty into the shocks of a stress test"
            )
        return spread

    def require_room_to_search(self) -> None:
        if self.is_dense:
            shared_assets = 0 if self.assets.shares is None else len(self.assets)
            cells = len(self) * (SEARCH_COPIES * len(self) + shared_assets)
            require_memory(FLOAT_BYTES * cells, "this search", 'build the network with engine="sparse"')
