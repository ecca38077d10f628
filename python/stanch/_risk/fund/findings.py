"""The figures of a fund."""

from __future__ import annotations

from dataclasses import dataclass

from ..._base.about import About
from ..._base.breakdown import Breakdown, Help, broken_down
from ..._base.groups import Grouping
from ..._base.results import Result
from ..._base.scope import Scope
from ..._base.types import Floats, Integers
from ..._base.words import plural
from .outcomes import Alternative, Outcome


@dataclass(frozen=True, eq=False, repr=False)
class FundFindings(Result):
    """`Fund` describes the fields, and adds the ways to show them."""

    payments: Floats
    budget: float
    bound: float
    in_sample: bool
    failure_rate: Floats
    failure_rate_after: Floats
    scenarios: int
    scenarios_choosing: int
    held_out: Integers | None
    q: float
    weights: str
    rules: str
    shocks: str
    seed: int | None
    market_values: Floats
    total_assets: float
    _outcomes: dict[Alternative, Outcome]
    _scope: Scope
    _about: About

    @property
    def cost(self) -> float:
        """The sum of the payments."""
        return float(self.payments.sum())

    @property
    def reduction(self) -> float:
        """The share of the loss without help that the payments avert: of its mean, or with `q` of its TVaR."""
        return self._outcomes["fund"].reduction

    @property
    def interval(self) -> tuple[float, float]:
        """The ends of a 95% interval for `reduction`. If that is `in_sample`, they flatter the payments as it does."""
        return self._outcomes["fund"].low, self._outcomes["fund"].high

    @property
    def alternatives(self) -> dict[str, float]:
        """The `reduction` by an "equal" split of the budget, one by "assets", and a new plan with "hindsight"."""
        return {name: outcome.reduction for name, outcome in self._outcomes.items() if name not in ("none", "fund")}

    def by(self, groups: Grouping) -> Breakdown:
        """Payments and mean failures by "region", by "sector", or by your own `{group: firms}`.

        >>> import stanch
        >>> fund = stanch.allocate(stanch.examples.business_group(), stanch.GaussianShocks(), 100, scenarios=100)
        >>> bool(fund.by({"All": "*"}).spent[0] <= 100.001)
        True
        """
        help = Help(self.failure_rate_after, self.payments)
        return broken_down(groups, self._about, self._scope, self.failure_rate, [setup_text(self)], help=help)


def outcomes_of(fund: FundFindings) -> dict[Alternative, Outcome]:
    return fund._outcomes  # noqa: SLF001


def scope_of(fund: FundFindings) -> Scope:
    return fund._scope  # noqa: SLF001


def setup_text(fund: FundFindings) -> str:
    seed = "" if fund.seed is None else f", seed {fund.seed}"
    if fund.in_sample:
        use = f"Chosen and valued on the same {plural(fund.scenarios, 'scenario')}"
    else:
        use = f"Chosen on {plural(fund.scenarios_choosing, 'scenario')} and valued on {plural(fund.scenarios, 'other')}"
    return f"{plural(len(fund.labels), 'firm')}. {use} ({fund.shocks}){seed}."
