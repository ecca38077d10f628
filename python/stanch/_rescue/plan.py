"""A bailout plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.about import About
from .._base.arrays import ratio
from .._base.results import Json, Result, described, records
from .._base.summary import Listing, Summary
from .._base.types import Array, Columns, Floats, Integers, Labels, Mask
from .._base.words import fail, figure, percent, plural, rest, rounded_up
from .options import Method, Mode

ROUNDING = 1e-11  # of a budget: what sums of payments may pass it by. That is far inside the tolerance for ties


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
        bound: No plan in this `mode` and within the budget saves more weight. None under uncertain thresholds.
        cost_bound: From `least_budget`: no plan in this mode reaches the share for less money. Else None.
        guarantee: What is proven about this plan, in words, and whether prevent mode does clearly better.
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
    method: Method
    mode: Mode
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
        means = np.where(self.payments > 0, "payment", "network")
        return np.where(self.saved, means, "")

    def _turns(self) -> Integers:
        """Each firm's place in `order`, from 1; 0 if it has none."""
        turns = np.zeros(len(self.payments), dtype=np.int64)
        turns[self.order] = np.arange(1, len(self.order) + 1)
        return turns

    def _columns(self) -> Columns:
        return {
            "firm": self.labels,
            "failed": self.failed,
            "shortfall": self.shortfall,
            "payment": self.payments,
            "saved": self.saved,
            "chance": self.chance,
            "order": self._turns(),
            "saved_by": self.saved_by,
        }

    def _json(self) -> Json:
        return {
            "method": self.method,
            "mode": self.mode,
            "budget": self.budget,
            "cost": self.cost,
            "value": self.value,
            "stderr": self.stderr,
            "bound": self.bound,
            "gap": self.gap,
            "cost_bound": self.cost_bound,
            "guarantee": self.guarantee,
            "weights": self._weighting,
            "seed": self.seed,
            "defaults": self.failed.sum(),
            "saved": self.saved.sum(),
            "firms": records(described(self._columns(), self._about), np.flatnonzero(self.failed)),
        }

    def _summary(self, rows: int) -> Summary:
        title = self._about.title("Rescue plan")
        failed = int(self.failed.sum())
        if failed == 0:
            return Summary(title, ["No firm fails, so nothing is paid."])
        lines = [
            f"Without help {plural(failed, 'firm')} {fail(failed)}. The plan saves {self._firms_saved()}.",
            f"It costs {self._spending()} (method {self.method}, {self.mode} mode).",
            f"Weight saved ({self._weighting_in_words()}): {self._weight_saved()}. {self.guarantee}",
        ]
        return Summary(title, lines, [self._listing(rows)])

    def _firms_saved(self) -> str:
        if self.seed is not None:
            return f"{figure(self.chance.sum())} on average, {self.saved.sum():,} in every sample"
        paid = (self.saved_by == "payment").sum()
        carried = (self.saved_by == "network").sum()
        return f"{paid + carried:,}: {paid:,} by payment and {carried:,} by the network"

    def _spending(self) -> str:
        money = self._about.money
        if self.cost_bound is None and np.isfinite(self.budget):
            return f"{money(self.cost)}, of a budget of {money(self.budget)}"
        return money(rounded_up(self.cost))  # it will be taken for the budget that is needed

    def _weighting_in_words(self) -> str:
        return "balanced, with all firms together as 1" if self._weighting == "balanced" else f"by {self._weighting}"

    def _weight_saved(self) -> str:
        value = figure(self.value)
        return value if self.seed is None else f"{value} ± {self.stderr:.2g}, seed {self.seed}"

    def _listing(self, rows: int) -> Listing:
        helped = np.flatnonzero((self.chance > 0) | (self.payments > 0))
        ranked = helped[np.lexsort((-self.shortfall[helped], -self.payments[helped]))]
        turns = self._turns()
        saved_by = self.saved_by
        cells = [
            [
                self._about.caption(firm),
                f"{turns[firm]:,}" if turns[firm] else "",
                figure(rounded_up(self.shortfall[firm])),
                figure(rounded_up(self.payments[firm])),
                saved_by[firm] or f"{percent(self.chance[firm])} chance",
            ]
            for firm in ranked[:rows]
        ]
        title = self._about.measured("Largest payments first, rounded up")
        headers = ["Firm", "Order", "Shortfall", "Payment", "Saved by"]
        return Listing(title, headers, cells, rest(len(helped), rows), words=(0, 4))


def over_network(plan: Plan, firms: Integers, about: About) -> Plan:
    """The same plan over all the firms that `about` names, among which its own stand at `firms`."""

    def padded(values: Array) -> Array:
        whole = np.zeros(len(about.labels), dtype=values.dtype)
        whole[firms] = values
        return whole

    return replace(
        plan,
        payments=within_budget(padded(plan.payments), plan.budget),
        order=firms[plan.order],
        failed=padded(plan.failed),
        shortfall=padded(plan.shortfall),
        chance=padded(plan.chance),
        _about=about,
    )


def within_budget(payments: Floats, budget: float) -> Floats:
    """Shave off what rounding alone put over the budget."""
    while budget < (cost := payments.sum()) <= budget * (1 + ROUNDING):
        payments = np.nextafter(payments * (budget / cost), 0)
    return payments
