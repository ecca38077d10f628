"""A bailout plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._checks import Floats, Integers, Labels, Mask
from ._display import ROWS, About, Listing, Result, Summary, figure, percent, plural, ratio, records, rest


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Result):
    """Who is paid what, who is saved by it, and how far from the best that can be.

    Arrays have one entry for each firm of the problem; from `Network.rescue`, for each firm of the network.

    Attributes:
        payments: The money that each firm gets.
        order: The indices of the saved firms. In reverse mode each leans only on those before it. Under uncertain
            thresholds: the picked firms in turn, then any others that are always saved.
        failed: Who fails without help.
        shortfall: What each firm lacks if no other is saved; its upper end if it is uncertain.
        chance: Each firm's chance of being saved: 0 or 1 under fixed thresholds.
        value: The weight saved; under uncertain thresholds its mean over fresh samples.
        stderr: The standard error of `value`.
        bound: No plan within the budget saves more weight. None under uncertain thresholds.
        cost_bound: From `least_budget`: no plan reaches the share asked for with less money. Else None.
        guarantee: What is proven about this plan, in words.
        seed: The seed of the samples, or None if none were drawn.
    """

    payments: Floats
    order: Integers
    failed: Mask
    shortfall: Floats
    chance: Floats
    value: float
    bound: float | None
    guarantee: str
    budget: float
    method: str
    mode: str
    _weighting: str
    _about: About
    stderr: float = 0.0
    cost_bound: float | None = None
    seed: int | None = None

    @property
    def saved(self) -> Mask:
        """The firms that would fail and do not; under uncertain thresholds, those saved in every sample."""
        return self.chance >= 1

    @property
    def cost(self) -> float:
        return float(self.payments.sum())

    @property
    def gap(self) -> float | None:
        """The share of `bound` that the plan may fall short by."""
        return None if self.bound is None else float(ratio(self.bound - self.value, self.bound))

    @property
    def saved_by(self) -> Labels:
        """For each firm "payment", "network" if other rescues alone carry it, or "" if it is not saved."""
        return np.where(self.saved, np.where(self.payments > 0, "payment", "network"), "")

    def _spread(self, firms: Integers, about: About) -> Plan:
        """The same plan over all the firms of a network."""
        arrays: dict[str, Any] = {}
        for name in ("payments", "failed", "shortfall", "chance"):
            arrays[name] = np.zeros(len(about.labels), dtype=getattr(self, name).dtype)
            arrays[name][firms] = getattr(self, name)
        arrays["payments"] = within_budget(arrays["payments"], self.budget)
        return replace(self, order=firms[self.order], _about=about, **arrays)

    def _columns(self) -> dict[str, Any]:
        turn = np.zeros(len(self.payments), dtype=np.int64)
        turn[self.order] = np.arange(1, len(self.order) + 1)
        return {
            "firm": self.labels,
            "failed": self.failed,
            "shortfall": self.shortfall,
            "payment": self.payments,
            "saved": self.saved,
            "chance": self.chance,
            "order": turn,
            "saved_by": self.saved_by,
        }

    def _json(self) -> dict[str, Any]:
        names = ("method", "mode", "budget", "cost", "value", "stderr", "bound", "gap", "cost_bound", "guarantee")
        return {
            **{name: getattr(self, name) for name in names},
            "weights": self._weighting,
            "seed": self.seed,
            "defaults": self.failed.sum(),
            "saved": self.saved.sum(),
            "firms": records(self._columns(), np.flatnonzero(self.failed)),
        }

    def _summary(self, rows: int = ROWS) -> Summary:
        about, failed, how = self._about, int(self.failed.sum()), self.saved_by
        if failed == 0:
            return Summary(about.title("Rescue plan"), ["No firm fails, so nothing is paid."])
        spent = f"It costs {about.money(self.cost)}"
        if self.cost_bound is None and np.isfinite(self.budget):
            spent += f", of a budget of {about.money(self.budget)}"
        if self.seed is None:
            paid, carried = (how == "payment").sum(), (how == "network").sum()
            outcome = f"The plan saves {paid + carried:,}: {paid:,} by payment and {carried:,} by the network."
            worth = f"Weight saved (by {self._weighting}): {figure(self.value)}."
        else:
            outcome = f"The plan saves {figure(self.chance.sum())} on average, {self.saved.sum():,} in every sample."
            worth = f"Weight saved (by {self._weighting}): {figure(self.value)} ± {self.stderr:.2g}, seed {self.seed}."
        lines = [
            f"Without help {plural(failed, 'firm')} fail{'s' * (failed == 1)}. {outcome}",
            f"{spent} (method {self.method}, {self.mode} mode).",
            f"{worth} {self.guarantee}",
        ]
        helped = np.flatnonzero((self.chance > 0) | (self.payments > 0))
        shown = helped[np.lexsort((-self.shortfall[helped], -self.payments[helped]))[:rows]]
        turn = self._columns()["order"]
        cells = [
            [
                self.labels[i],
                f"{turn[i]:,}" if turn[i] else "",
                figure(self.shortfall[i]),
                figure(self.payments[i]),
                how[i] or f"{percent(self.chance[i])} chance",
            ]
            for i in shown
        ]
        headers = ["Firm", "Order", "Shortfall", "Payment", "Saved by"]
        listing = Listing(about.measured("Largest payments first"), headers, cells, rest(len(helped), rows), (0, 4))
        return Summary(about.title("Rescue plan"), lines, [listing])


def within_budget(payments: Floats, budget: float) -> Floats:
    """Shave off what rounding alone put over the budget. That is far inside the tolerance for ties."""
    while budget < (cost := payments.sum()) <= budget * (1 + 1e-11):
        payments = np.nextafter(payments * (budget / cost), 0)
    return payments
