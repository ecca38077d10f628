"""What each firm's failure does to the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.about import About
from .._base.arrays import largest_first, ratio
from .._base.checks import SHARE
from .._base.index import Index
from .._base.naming import Shock
from .._base.progress import Progress, watching
from .._base.results import Json, Result, described, records
from .._base.summary import Listing, Summary
from .._base.types import Array, Columns, Floats, Integers, Vector
from .._base.words import exact_percent, figure, plural, rest
from .._networks.base_network import BaseNetwork, economy_of
from .._rescue.weights import FirmWeights

STRESS_TABLE = ("original_stress", "additional_stress", "original_losses", "additional_losses")
NO_HARM = (
    "Under Eisenberg-Noe a bank that has lost just its equity still repays in full, unless default has costs. To see "
    "harm there, give a larger `loss`, or recoveries under 1."
)


@dataclass(frozen=True, eq=False, repr=False)
class Importance(Result):
    """For each firm, what happens to the others if it alone fails.

    Attributes:
        damage: The market value that they lose, whether they fail or not.
        defaults: How many of them fail too.
        value_lost: Their unshocked market value.
        defaults_without_buffer: How many of those have no buffer, and so would fail at any loss.
        original_stress: This and the next three are DebtRank's usual table, and None unless the firms are banks. A
            bank's stress is the share of its equity that it has lost, up to all; the system's is their mean by weight.
            Here it is that of the failing bank itself.
        additional_stress: What the others add to that.
        original_losses: The loss that fails the bank.
        additional_losses: What all banks then lose on their claims, itself included.
    """

    damage: Floats
    defaults: Integers
    value_lost: Floats
    defaults_without_buffer: Integers
    _victims: Array  # those of the first firm, then those of the second, and so on
    _shock: Shock
    _loss: float
    _about: About
    original_stress: Floats | None = None
    additional_stress: Floats | None = None
    original_losses: Floats | None = None
    additional_losses: Floats | None = None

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
            **{name: getattr(self, name) for name in STRESS_TABLE if self._about.is_debt},
        }

    def _json(self) -> Json:
        firms = records(described(self._columns(), self._about), largest_first(self.damage))
        return {"shock": self._shock.text, "loss": self._loss, "firms": firms}

    def _summary(self, rows: int) -> Summary:
        toppled = self.defaults - self.defaults_without_buffer
        toppling = int(np.count_nonzero(toppled))
        lines = [f"{toppling:,} of {plural(len(self.defaults), 'firm')} would take others with them."]
        if self.defaults_without_buffer.any():
            lines.append("That leaves out the firms without a buffer, which fail at any loss and are counted apart.")
        if self._about.is_debt and not self.damage.any():
            lines.append(NO_HARM)
        harm = self.damage if self.additional_stress is None else self.additional_stress
        by_damage = largest_first(harm)[: np.count_nonzero(harm)]
        by_defaults = np.lexsort((-self.value_lost, -toppled))[:toppling]
        listings = [self._listing("Most harmful failures", by_damage, rows)]
        if not np.isin(by_defaults[:rows], by_damage[:rows]).all():
            listings.append(self._listing("Failures that topple the most firms", by_defaults, rows))
        return Summary(self._about.title("Systemic importance"), lines, listings, [self._setting()])

    def _setting(self) -> str:
        share = exact_percent(self._loss)
        if self._about.is_debt:
            or_more = f", or {share} of its external assets if that is more" if self._loss else ""
            fate = f"loses its equity{or_more}, and fails"
        else:
            fate = "fails and pays its failure cost" + (f", and loses {share} of its own assets" if self._loss else "")
        return f"Each firm in turn {fate}. Shock before that: {self._shock.text}."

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
    stress = {"Own stress": importance.original_stress, "Added stress": importance.additional_stress}
    return {
        **{heading: figures for heading, figures in stress.items() if figures is not None},
        "Loss to others": importance.damage,
        "Others that fail": importance.defaults - unbuffered,
        **({"And with no buffer": unbuffered} if unbuffered.any() else {}),
        "Their value": importance.value_lost,
    }


def systemic_importance(
    net: BaseNetwork,
    *,
    returns: Vector = 0.0,
    loss: float = 0.0,
    weights: FirmWeights = "value",
    threads: int | None = None,
    progress: Progress = None,
) -> Importance:
    """For each firm, what the others lose if it alone fails, and which of them fail too.

    Args:
        net: The network.
        returns: A shock that comes first. Firms that it fails count neither as causes nor as victims.
        loss: The failing firm pays its failure cost, and also loses this share of its own assets. A bank loses its
            equity, or this share of its external assets if that is more.
        weights: What each bank's stress counts for: as in `Network.rescue_problem`. They are scaled to sum to 1.
        threads: By default one a core.
        progress: True for a bar, or a function of (done, total).

    >>> import stanch
    >>> stanch.systemic_importance(stanch.examples.business_group(), loss=1).defaults
    array([0, 3, 1, 1, 1, 3, 0, 0])
    """
    economy = economy_of(net)
    loss = check.number("loss", loss, SHARE)
    shock = economy.shock(returns)
    worth = economy.worth(weights).require_additive("systemic importance").each
    economy.require_room_to_search()
    with watching(threads, progress, "Failing each firm") as watch:
        victims = _core.systemic_importance(economy.core, shock.returns, loss, ratio(worth, worth.sum()), watch)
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
        **({} if victims.stress is None else {name: getattr(victims.stress, name) for name in STRESS_TABLE}),
    )
