"""What each firm's failure does to the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.about import About
from .._base.checks import SHARE
from .._base.index import Index
from .._base.progress import Progress, watching
from .._base.results import Result
from .._base.summary import Listing, Summary
from .._base.types import Array, Columns, Floats, Integers, Vector
from .._base.words import figure, plural, rest
from .._networks.base_network import BaseNetwork, economy_of


@dataclass(frozen=True, eq=False, repr=False)
class Importance(Result):
    """For each firm, the other firms that fail if it alone does.

    Attributes:
        defaults: How many they are.
        value_lost: Their unshocked market value.
    """

    defaults: Integers
    value_lost: Floats
    _victims: Array  # those of the first firm, then those of the second, and so on
    _about: About

    def victims(self, firm: str | int) -> list[str]:
        """Their labels, in the order in which they fall.

        >>> import stanch
        >>> stanch.systemic_importance(stanch.examples.business_group(), loss=1).victims("Steel")
        ['Holding']
        """
        position = Index(self.labels, "firm").one("firm", firm)
        start = self.defaults[:position].sum()
        victims = self._victims[start : start + self.defaults[position]]
        return [str(label) for label in self.labels[victims]]

    def _columns(self) -> Columns:
        return {"firm": self.labels, "defaults": self.defaults, "value_lost": self.value_lost}

    def _summary(self, rows: int) -> Summary:
        harmful = int(np.count_nonzero(self.defaults))
        ranked = np.lexsort((-self.value_lost, -self.defaults))[: min(rows, harmful)]
        cells = [
            [self._about.caption(firm), f"{self.defaults[firm]:,}", figure(self.value_lost[firm])] for firm in ranked
        ]
        headers = ["Firm", "Others that fail", self._about.measured("Their value")]
        line = f"{harmful:,} of {plural(len(self.defaults), 'firm')} would take others with them."
        listing = Listing("Most harmful failures", headers, cells, rest(harmful, rows))
        return Summary(self._about.title("Systemic importance"), [line], [listing])


def systemic_importance(
    net: BaseNetwork, *, returns: Vector = 0.0, loss: float = 0.0, threads: int | None = None, progress: Progress = None
) -> Importance:
    """For each firm, what else fails if it alone does.

    Args:
        net: The network.
        returns: A shock that comes first. Firms that it fails count neither as causes nor as victims.
        loss: The failing firm pays its failure cost, and also loses this share of its own assets.
        threads: By default one a core.
        progress: True for a bar, or a function of (done, total).

    >>> import stanch
    >>> stanch.systemic_importance(stanch.examples.business_group(), loss=1).defaults
    array([0, 3, 1, 1, 1, 3, 0, 0])
    """
    economy = economy_of(net)
    loss = check.number("loss", loss, SHARE)
    economy.require_room_to_search()
    with watching(threads, progress, "Failing each firm") as watch:
        victims = _core.systemic_importance(economy.core, economy.assets.returns(returns), loss, watch)
    causes = np.arange(len(economy)).repeat(victims.counts)
    value_lost = np.bincount(causes, economy.market_values[victims.firms], len(economy)).astype(float)
    return Importance(victims.counts, value_lost, victims.firms, economy.about)
