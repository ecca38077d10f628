"""The figures of a plan, and what follows from them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.about import About
from .._base.arrays import ratio
from .._base.breakdown import Breakdown, Help, broken_down
from .._base.groups import Grouping
from .._base.naming import Shock
from .._base.results import Result
from .._base.scope import Scope
from .._base.types import Floats, Integers, Labels, Mask
from .options import Method, Mode


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Result):
    """`Plan` describes the fields, and adds the ways to show them."""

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
        return broken_down(groups, self._about, self._scope, self.failed, setting_of(self), help=help)


def turns_of(plan: Outcome) -> Integers:
    """Each firm's place in `order`, from 1; 0 if it has none."""
    turns = np.zeros(len(plan.payments), dtype=np.int64)
    turns[plan.order] = np.arange(1, len(plan.order) + 1)
    return turns


def setting_of(plan: Outcome) -> list[str]:
    """What was run."""
    shock = [] if plan.shock is None else [f"Shock: {plan.shock}."]
    return [*shock, f"Rules: {plan.rules}."] if plan.rules else shock


def weighting_of(plan: Outcome) -> str:
    return plan._weighting  # noqa: SLF001


def scope_of(plan: Outcome) -> Scope:
    return plan._scope  # noqa: SLF001
