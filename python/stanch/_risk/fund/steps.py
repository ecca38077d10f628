"""The steps of `allocate`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.arrays import ratio
from ..._base.errors import AccuracyError
from ..._base.progress import Report
from ..._base.scope import Scope
from ..._base.types import Floats, Mask
from ..._networks.base_network import BaseNetwork, economy_of
from ..._rescue.rules import Rules, within_budget
from ..scenarios import Scenarios
from ..stress.tvar import masses_in_tail
from .outcomes import Alternative, Losses, Outcome, outcome_of
from .samples import Samples


class Stage(NamedTuple):
    """The shares of the time that have passed before and after it, on a world table."""

    start: float
    end: float


RANKING_TO_CHOOSE = Stage(0.0, 0.05)
CHOOSING = Stage(0.05, 0.55)
RANKING_TO_VALUE = Stage(0.55, 0.6)
VALUING = Stage(0.6, 1.0)


class Choice(NamedTuple):
    payments: Floats
    bound: float  # in the scenarios that chose them


class Valuation(NamedTuple):
    outcomes: dict[Alternative, Outcome]
    failure_rate: Floats
    failure_rate_after: Floats
    bound: float


@dataclass(frozen=True, eq=False)
class Steps:
    net: BaseNetwork
    terms: _core.FundTerms
    rules: Rules
    scope: Scope
    q: float
    report: Report

    def choose(self, samples: Samples) -> Choice:
        scenarios = samples.choosing
        masses = self._aim(scenarios, RANKING_TO_CHOOSE)
        network = economy_of(self.net).core
        found = _core.choose_fund(
            network, self.terms, scenarios.core, masses, is_exhaustive=samples.are_the_same, watch=self._watch(CHOOSING)
        )
        payments = within_budget(self.rules.shaved(found.payments), self.terms.budget)
        if not (payments.sum() <= self.terms.budget and self.rules.allow(payments)):
            raise AccuracyError("the fund breaks its budget or its rules; please report this")
        return Choice(payments, found.bound)

    def value(self, payments: Floats, scenarios: Scenarios) -> Valuation:
        allocations = self._splits()
        allocations["fund"] = payments
        aim = self._aim(scenarios, RANKING_TO_VALUE)
        appraisal = self._appraise(scenarios, list(allocations.values()), aim, VALUING)
        self.report(1.0, 1.0)

        names: list[Alternative] = ["none", *allocations]
        damages = dict(zip(names, appraisal.damages, strict=True))
        losses = {name: Losses.of(damage.losses) for name, damage in damages.items()}
        planned = Losses.of(appraisal.with_hindsight)
        losses["hindsight"] = planned.or_better(losses["fund"])  # with hindsight one may still pay just that
        costs = {name: each.sum() for name, each in allocations.items()}
        costs |= {"none": 0.0, "hindsight": self.terms.budget if self.rules.payable.any() else 0.0}
        outcomes = {name: outcome_of(losses[name], losses["none"], self.q, scenarios, costs[name]) for name in losses}
        return Valuation(
            outcomes=outcomes,
            failure_rate=damages["none"].failures.clip(0, 1),
            failure_rate_after=damages["fund"].failures.clip(0, 1),
            bound=appraisal.bound,
        )

    def _aim(self, scenarios: Scenarios, stage: Stage) -> Floats:
        """How much each scenario counts."""
        if self.q == 1:
            return scenarios.masses
        (unaided,) = self._appraise(scenarios, [], None, stage).damages
        return masses_in_tail(unaided.losses.weight, self.q, scenarios.masses)

    def _splits(self) -> dict[Alternative, Floats]:
        """Among the firms in focus that may be paid, or if there are none, among all that may."""
        eligible = self.rules.payable
        in_focus = eligible & self.scope.counted
        among = in_focus if in_focus.any() else eligible
        return {
            "equal": _split(self.terms.budget, np.ones(len(among)), among),
            "assets": _split(self.terms.budget, economy_of(self.net).assets.held(), among),
        }

    def _appraise(
        self, scenarios: Scenarios, allocations: list[Floats], aim: Floats | None, stage: Stage
    ) -> _core.Appraisal:
        brief = _core.FundBrief(allocations=allocations, counted=self.scope.counted, aim=aim)
        network = economy_of(self.net).core
        return _core.appraise(
            network, self.terms, scenarios.core, scenarios.masses, brief=brief, watch=self._watch(stage)
        )

    def _watch(self, stage: Stage) -> _core.Watch:
        return _core.Watch(progress=lambda share: self.report(stage.start + share * (stage.end - stage.start), 1.0))


def _split(budget: float, sizes: Floats, among: Mask) -> Floats:
    """The budget, which may be infinite, in proportion to the `sizes`."""
    shares = ratio(sizes * among, float(sizes @ among))
    payments = np.zeros(len(shares))
    payments[shares > 0] = budget * shares[shares > 0]
    return payments
