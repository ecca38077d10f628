"""A bailout plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.about import About
from .._base.arrays import largest_first, ratio
from .._base.breakdown import Breakdown, Help, broken_down
from .._base.groups import Grouping
from .._base.naming import Shock
from .._base.results import Json, Result, described, records
from .._base.scope import Scope
from .._base.summary import Listing, Summary
from .._base.types import Array, Columns, Floats, Integers, Labels, Mask
from .._base.words import fail, figure, listed, percent, plural, rest, rounded_up
from .options import BLIND_METHODS, Method, Mode
from .rules import within_budget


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
        rules: The rules that it keeps, in words; "" if there are none.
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
    rules: str
    _weighting: str
    _scope: Scope
    _shock: Shock | None
    _about: About
    stderr: float = 0.0
    cost_bound: float | None = None
    seed: int | None = None

    @property
    def saved(self) -> Mask:
        """The firms that would fail and do not; under uncertain thresholds, those saved in every sample."""
        return self.chance >= 1

    @property
    def still_failing(self) -> Mask:
        """The firms that fail in spite of the plan; under uncertain thresholds, in any sample."""
        return self.failed & ~self.saved

    @property
    def no_buffer(self) -> Mask:
        """The firms that any loss fails."""
        return self._scope.no_buffer

    @property
    def focus(self) -> Mask | None:
        """The firms that the plan aims at, unless it aims at all."""
        return self._scope.focus

    @property
    def shock(self) -> str | None:
        """In words. None for a problem without a network."""
        return None if self._shock is None else self._shock.text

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

    def by(self, groups: Grouping) -> Breakdown:
        """Failures, value lost and money spent by "region", by "sector", or by your own `{group: firms}`.

        >>> import stanch
        >>> plan = stanch.examples.business_group().rescue(-0.25, 150)
        >>> plan.by({"Finance": ["Bank", "Insurer", "Pension fund"]}).defaults_after
        array([2.])
        """
        help = Help(still_failing=self.failed - self.chance, payments=self.payments)
        return broken_down(groups, self._about, self._scope, self.failed, self._setting(), help=help)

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
            "no_buffer": self.no_buffer,
        }

    def _json(self) -> Json:
        counted = self._scope.counted
        return {
            "shock": self.shock,
            "focus": self._scope.focus_name or None,
            "rules": self.rules,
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
            "defaults": self.failed[counted].sum(),
            "defaults_without_buffer": (self.failed & self.no_buffer)[counted].sum(),
            "saved": self.saved[counted].sum(),
            "still_failing": self.labels[self.still_failing & counted],
            "firms": records(described(self._columns(), self._about), np.flatnonzero(self.failed)),
        }

    def _setting(self) -> list[str]:
        shock = [] if self._shock is None else [self._shock.line]
        return [*shock, f"Rules: {self.rules}."] if self.rules else shock

    def _summary(self, rows: int) -> Summary:
        title = self._about.title("Rescue plan")
        setting = [*self._setting(), *self._scope.focus_lines]
        failed = self.failed & self._scope.counted
        count = int(failed.sum())
        if count == 0 and not self.cost:
            whom = "firm in focus" if self.failed.any() else "firm"
            return Summary(title, [f"No {whom} fails, so nothing is paid."], setting=setting)
        lines = [
            f"Without help {plural(count, 'firm')} {fail(count)}. The plan saves {self._firms_saved()}.",
            *self._scope.apart(failed),
            f"It costs {self._spending()} (method {self.method}, {self.mode} mode).",
            f"Weight saved ({self._weighting_in_words()}): {self._weight_saved()}. {self.guarantee}",
            self._who_still_fails(),
        ]
        if (outside := self.payments[~self._scope.counted]).any():
            whom = plural(np.count_nonzero(outside), "firm")
            lines.append(f"Of the money, {self._about.money(outside.sum())} goes to {whom} outside the focus.")
        if self.focus is not None and self.method in BLIND_METHODS:
            lines.append(f"Method {self.method} ignores weights, so it does not aim at the focus.")
        return Summary(title, lines, [self._listing(rows), self._still_failing_listing(rows)], setting)

    def _firms_saved(self) -> str:
        counted = self._scope.counted
        if self.seed is not None:
            return f"{figure(self.chance[counted].sum())} on average, {self.saved[counted].sum():,} in every sample"
        paid = (self.saved_by[counted] == "payment").sum()
        carried = (self.saved_by[counted] == "network").sum()
        return f"{paid + carried:,}: {paid:,} by payment and {carried:,} by the network"

    def _left(self) -> Integers:
        """The firms that it speaks of and that still fail: the largest first, and those without a buffer last."""
        left = np.flatnonzero(self.still_failing & self._scope.counted)
        sizes = self.shortfall if self._scope.market_values is None else self._scope.market_values
        left = left[largest_first(sizes[left])]
        return left[np.argsort(self.no_buffer[left], kind="stable")]

    def _who_still_fails(self) -> str:
        left = self._left()
        if len(left) == 0:
            return "None still fails."
        verb = f"still {fail(len(left))}" if self.seed is None else "may still fail"
        return f"{plural(len(left), 'firm')} {verb}: {listed(self.labels[left])}."

    def _still_failing_listing(self, rows: int) -> Listing:
        left = self._left()
        values = self._scope.market_values
        cells = [
            [
                self._scope.caption(firm, self._about),
                figure(rounded_up(self.shortfall[firm])),
                *([] if values is None else [figure(values[firm])]),
            ]
            for firm in left[:rows]
        ]
        headers = ["Firm", "Shortfall"] if values is None else ["Firm", "Shortfall", "Value before"]
        note = self._scope.note(left[:rows], rest(len(left), rows))
        return Listing(self._about.measured("Still failing, the largest first"), headers, cells, note)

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
                self._scope.caption(firm, self._about),
                f"{turns[firm]:,}" if turns[firm] else "",
                figure(rounded_up(self.shortfall[firm])),
                figure(rounded_up(self.payments[firm])),
                saved_by[firm] or f"{percent(self.chance[firm])} chance",
            ]
            for firm in ranked[:rows]
        ]
        title = self._about.measured("Largest payments first, rounded up")
        headers = ["Firm", "Order", "Shortfall", "Payment", "Saved by"]
        return Listing(title, headers, cells, self._scope.note(ranked[:rows], rest(len(helped), rows)), words=(0, 4))


def over_network(plan: Plan, firms: Integers, about: About, scope: Scope) -> Plan:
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
        _scope=scope,
        _about=about,
    )


def weighting_of(plan: Plan) -> str:
    return plan._weighting  # noqa: SLF001


def scope_of(plan: Plan) -> Scope:
    return plan._scope  # noqa: SLF001
