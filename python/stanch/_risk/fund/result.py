"""What `allocate` gives: its findings, as text, a frame and JSON."""

from __future__ import annotations

from dataclasses import asdict, dataclass

import numpy as np

from ..._base.groups import telling_levels
from ..._base.results import Json, described, records
from ..._base.summary import Summary
from ..._base.types import Columns
from . import wording
from .findings import FundFindings


@dataclass(frozen=True, eq=False, repr=False)
class Fund(FundFindings):
    """Payments that are fixed before the shock, and what they are worth.

    `reduction`, `interval`, `alternatives` and the failure rates come from full cascades in the scenarios that value
    the fund.

    Attributes:
        payments: `[firm]`: the money that each gets. `stress_test` and `cascade` take it as `payments`.
        bound: No fixed payments within the budget and the rules have a larger `reduction`. That is proven for the
            scenarios that chose the fund and for those that value it, and holds for their distribution up to sampling
            error. Where firms are strongly coupled, it can be far out of reach.
        in_sample: Whether the same scenarios chose the payments and value them, which flatters the `reduction`.
        failure_rate: `[firm]`: its chance of failing without help, over all scenarios whatever `q` is.
        failure_rate_after: `[firm]`: the same with the payments.
        scenarios: How many value the fund.
        scenarios_choosing: How many chose it.
        held_out: Where given scenarios were split, the positions of those that value it. Else None.
        rules: Those that the payments keep, in words.
        shocks: The shocks, in words.
        seed: The seed of the shocks, drawn if none was given. None if the returns were given.
    """

    def _columns(self) -> Columns:
        return {
            "firm": self.labels,
            "payment": self.payments,
            "failure_rate": self.failure_rate,
            "failure_rate_after": self.failure_rate_after,
            "market_value": self.market_values,
            "no_buffer": self._scope.no_buffer,
        }

    def _json(self) -> Json:
        low, high = self.interval
        at_risk = np.flatnonzero((self.payments > 0) | (self.failure_rate > 0))
        return {
            "shocks": self.shocks,
            "seed": self.seed,
            "scenarios": self.scenarios,
            "scenarios_choosing": self.scenarios_choosing,
            "in_sample": self.in_sample,
            "weights": self.weights,
            "q": self.q,
            "focus": self._scope.focus_name or None,
            "rules": self.rules,
            "budget": self.budget,
            "cost": self.cost,
            "reduction": self.reduction,
            "reduction_low": low,
            "reduction_high": high,
            "bound": self.bound,
            "policies": {name: asdict(outcome) for name, outcome in self._outcomes.items()},
            "firms": records(described(self._columns(), self._about), at_risk),
        }

    def _summary(self, rows: int) -> Summary:
        listings = [wording.alternatives_listing(self)] if wording.has_failures(self) else []
        listings += [wording.groups_listing(self, level, rows // 2) for level in telling_levels(self._about)]
        listings.append(wording.firms_listing(self, rows))
        return Summary(self._about.title("Fund"), wording.answer_lines(self), listings, wording.setting_lines(self))
