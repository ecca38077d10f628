"""A bailout plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.about import About
from .._base.results import Json, described, records
from .._base.scope import Scope
from .._base.summary import Summary
from .._base.types import Array, Columns, Integers
from . import wording
from .outcome import Outcome, turns_of
from .rules import within_budget


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Outcome):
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

    def _columns(self) -> Columns:
        return {
            "firm": self.labels,
            "failed": self.failed,
            "shortfall": self.shortfall,
            "payment": self.payments,
            "saved": self.saved,
            "chance": self.chance,
            "order": turns_of(self),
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

    def _summary(self, rows: int) -> Summary:
        return wording.summary(self, rows)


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
