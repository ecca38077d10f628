"""What each firm's failure does to the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.about import About
from .._base.arrays import largest_first
from .._base.checks import SHARE
from .._base.index import Index
from .._base.naming import Shock
from .._base.progress import Progress, watching
from .._base.results import Json, Result, described, records
from .._base.summary import Listing, Summary
from .._base.types import Array, Columns, Floats, Integers, Vector
from .._base.words import exact_percent, figure, plural, rest
from .._networks.base_network import BaseNetwork, economy_of


@dataclass(frozen=True, eq=False, repr=False)
class Importance(Result):
    """For each firm, what happens to the others if it alone fails.

    Attributes:
        damage: The market value that they lose, whether they fail or not.
        defaults: How many of them fail too.
        value_lost: Their unshocked market value.
        defaults_without_buffer: How many of those have no buffer, and so would fail at any loss.
    """

    damage: Floats
    defaults: Integers
    value_lost: Floats
    defaults_without_buffer: Integers
    _victims: Array  # those of the first firm, then those of the second, and so on
    _shock: Shock
    _loss: float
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
        return {
            "firm": self.labels,
            "defaults": self.defaults,
            "value_lost": self.value_lost,
            "damage": self.damage,
            "defaults_without_buffer": self.defaults_without_buffer,
        }

    def _json(self) -> Json:
        firms = records(described(self._columns(), self._about), largest_first(self.damage))
        return {"shock": self._shock.text, "loss": self._loss, "firms": firms}

    def _summary(self, rows: int) -> Summary:
        own_loss = f", and loses {exact_percent(self._loss)} of its own assets" if self._loss else ""
        toppled = self.defaults - self.defaults_without_buffer
        toppling = int(np.count_nonzero(toppled))
        setting = f"Each firm in turn fails and pays its failure cost{own_loss}. Shock before that: {self._shock.text}."
        lines = [f"{toppling:,} of {plural(len(self.defaults), 'firm')} would take others with them."]
        if self.defaults_without_buffer.any():
            lines.append("That leaves out the firms without a buffer, which fail at any loss and are counted apart.")
        by_damage = largest_first(self.damage)[: np.count_nonzero(self.damage)]
        by_defaults = np.lexsort((-self.value_lost, -toppled))[:toppling]
        listings = [self._listing("Most harmful failures", by_damage, rows)]
        if not np.isin(by_defaults[:rows], by_damage[:rows]).all():
            listings.append(self._listing("Failures that topple the most firms", by_defaults, rows))
        return Summary(self._about.title("Systemic importance"), lines, listings, [setting])

    def _listing(self, title: str, ranked: Integers, rows: int) -> Listing:
        figures = figures_of(self)
        cells = [
            [self._about.caption(firm), *(figure(each[firm]) for each in figures.values())] for firm in ranked[:rows]
        ]
        headers = ["Firm", *figures]
        return Listing(self._about.measured(title), headers, cells, rest(len(ranked), rows))


def figures_of(importance: Importance) -> Columns:
    """By their headings."""
    unbuffered = importance.defaults_without_buffer
    return {
        "Loss to others": importance.damage,
        "Others that fail": importance.defaults - unbuffered,
        **({"And with no buffer": unbuffered} if unbuffered.any() else {}),
        "Their value": importance.value_lost,
    }


def systemic_importance(
    net: BaseNetwork, *, returns: Vector = 0.0, loss: float = 0.0, threads: int | None = None, progress: Progress = None
) -> Importance:
    """For each firm, what the others lose if it alone fails, and which of them fail too.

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
    shock = economy.shock(returns)
    economy.require_room_to_search()
    with watching(threads, progress, "Failing each firm") as watch:
        victims = _core.systemic_importance(economy.core, shock.returns, loss, watch)
    causes = np.arange(len(economy)).repeat(victims.counts)
    value_lost = np.bincount(causes, economy.market_values[victims.firms], len(economy)).astype(float)
    unbuffered = np.bincount(causes[economy.scope.no_buffer[victims.firms]], minlength=len(economy))
    return Importance(
        damage=victims.damage,
        defaults=victims.counts,
        value_lost=value_lost,
        defaults_without_buffer=unbuffered,
        _victims=victims.firms,
        _shock=shock,
        _loss=loss,
        _about=economy.about,
    )
