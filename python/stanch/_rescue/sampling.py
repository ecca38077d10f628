"""Plans by Monte Carlo: for uncertain shortfalls, weights that do not add up, and the paper's greedy methods."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._base.limits import MOST_STEPS, require_end, require_samples
from .._base.memory import require_memory
from .._base.types import Floats
from . import guarantees
from .case import Case
from .estimate import Estimate
from .options import GREEDY_METHODS, MODES, Method, Strategy, Terms
from .plan import Plan
from .rules import within_budget
from .shortfalls import Randomness
from .verification import verified

BYTES_A_SAMPLE = 16  # its value, and the copy made while the values are gathered
BYTES_A_KEPT_CELL = 9  # what a firm lacks in a sample, and its place in the list of the saved
PADDING = 64  # the most cells that the core adds to a sample

# These share out the effort of "auto", and bear on its time and on how good its plan is.
EVALUATIONS = 1e5  # candidates in samples that each greedy method may try, for one unit of effort
FUNCTION_COST = 1000  # a call of the user's function, in evaluations
FEWEST_ROUNDS = 20  # that a greedy method is expected to take
FEWEST_SAMPLES = 100  # with fewer, a greedy method would follow noise
FEWEST_STEPS = 50  # in which a budget is handed out
TOP_EFFORT = 4  # the plan for the largest shortfalls gets the effort over this
MILDER_EFFORT = 10  # likewise each plan for milder ones
MILDER_LEVELS = (0.9, 0.7)  # the quantiles of the shortfalls that those assume


class Split(NamedTuple):
    choosing: _core.Samples
    fresh: _core.Samples  # they value the plan, and had no part in choosing it


class Chosen(NamedTuple):
    picks: _core.Picks
    guarantee: str


def expected_value(case: Case, payments: Floats, count: int, seed: int, watch: _core.Watch) -> Estimate:
    samples = _first_samples(case, count, seed)
    found = case.uncertain.estimate(payments, samples, watch)
    return Estimate(found.mean, found.standard_error, found.chances, samples.stop, seed, case.about)


def best_plan(case: Case, strategy: Strategy, terms: Terms, watch: _core.Watch) -> Plan:
    """The most weight for the budget, on average over the samples."""
    if (strategy.mode == "prevent" and not case.is_cash) or strategy.method == "exact":
        raise InputError(
            "mode 'prevent' and method 'exact' need fixed shortfalls and one weight a firm; "
            "use mode 'reverse' with 'auto' or a greedy method"
        )
    choosing, fresh = _split(case, terms.samples, terms.seed)
    picks, guarantee = Search(case, terms, choosing, watch).run(strategy)
    payments = within_budget(picks.payments, terms.money)
    surely_saved = picks.order[np.isin(picks.order, case.core.saved(payments, strategy.core_mode))]
    plan = verified(case, _core.Picks(order=surely_saved, payments=payments), terms.money, strategy)
    if case.randomness is None:
        return guarantees.with_bound(plan, _bound(case, plan, watch))

    found = case.uncertain.estimate(payments, fresh, watch)
    unpicked = np.setdiff1d(np.flatnonzero(found.chances == 1), picks.order)
    return replace(
        plan,
        order=np.concatenate([picks.order, unpicked]).astype(np.int64),
        chance=found.chances,
        value=found.mean,
        stderr=found.standard_error,
        guarantee=guarantee,
        seed=terms.seed,
    )


def _first_samples(case: Case, count: int, seed: int) -> _core.Samples:
    if case.randomness is None:
        return _core.Samples(seed=seed, start=0, stop=1)
    if isinstance(case.randomness, _core.DrawnShortfalls):
        count = min(count, len(case.randomness.draws))
    require_samples(count, BYTES_A_SAMPLE)
    return _core.Samples(seed=seed, start=0, stop=count)


def _split(case: Case, count: int, seed: int) -> Split:
    if isinstance(case.randomness, _core.DrawnShortfalls):
        rows = len(case.randomness.draws)
        if rows < 2:
            raise InputError("shortfall has one row of draws; a plan needs some to choose it and others to value it")
        cut = count if count < rows else rows // 2
        return Split(_core.Samples(seed=seed, start=0, stop=cut), _core.Samples(seed=seed, start=cut, stop=rows))
    fresh = _first_samples(case, count, seed)
    if case.randomness is None:
        return Split(fresh, fresh)
    return Split(_core.Samples(seed=seed, start=count, stop=2 * count), fresh)


def _bound(case: Case, plan: Plan, watch: _core.Watch) -> float:
    """A bound for weights of any kind: a submodular function is at most the sum of its values at single firms."""

    def most(problem: _core.Problem) -> float:
        return problem.certificate(plan.budget, MODES[plan.mode], watch).most(plan.budget)

    if case.worth.is_additive:
        return most(case.core)
    firms = np.arange(len(case))
    of_nobody = case.worth.of(firms[:0])
    of_everybody = case.worth.of(firms)
    singles = np.array([case.worth.of(np.array([firm])) - of_nobody for firm in firms])
    bound = min(of_nobody + most(case.core.with_weights(np.maximum(singles, 0.0))), of_everybody)
    if guarantees.passes(plan.value, bound):
        raise InputError("the weights function is not monotone and submodular: a set is worth more than its parts")
    return bound


@dataclass(frozen=True)
class Search:
    """Chooses payments on some samples."""

    case: Case
    terms: Terms
    samples: _core.Samples
    watch: _core.Watch

    def run(self, strategy: Strategy) -> Chosen:
        if strategy.method == "auto":
            return self._best_of_all(strategy.effort)
        if strategy.method in GREEDY_METHODS:
            picks = self._greedy(self._payment(strategy.method), self._count)
            return Chosen(picks, guarantees.of_greedy(self.case, strategy.method, self.terms))
        picks = self.case.core.plan(self.terms.money, strategy.planner(per_cost=self.terms.per_cost), self.watch)
        return Chosen(picks, guarantees.of_heuristic(strategy.method))

    @property
    def _count(self) -> int:
        return self.samples.stop - self.samples.start

    def _payment(self, method: Method) -> _core.Payment | _core.EqualSteps:
        if self.terms.step is not None:
            payable = min(self.terms.money, self.case.core.shortfall().sum())
            require_end(payable / self.terms.step, MOST_STEPS, "the number of steps", "raise `step`")
            return _core.EqualSteps(size=self.terms.step)
        return _core.Payment.REMAINDER if method == "greedy-frac" else _core.Payment.FULL

    def _greedy(self, payment: _core.Payment | _core.EqualSteps, count: int) -> _core.Picks:
        """On the first `count` of the samples."""
        cells = count * (len(self.case) + PADDING)
        require_memory(BYTES_A_KEPT_CELL * cells, f"keeping {count:,} samples between rounds", "lower `samples`")
        may_be_lazy = guarantees.is_submodular(self.case) and not self.case.worth.is_function
        rules = _core.GreedyRules(
            budget=self.terms.money,
            max_firms=self.case.max_firms,
            payment=payment,
            pick_by=_core.PickBy.GAIN_PER_COST if self.terms.per_cost else _core.PickBy.GAIN,
            evaluation=_core.Evaluation.LAZY if may_be_lazy else _core.Evaluation.FULL,
        )
        samples = _core.Samples(seed=self.samples.seed, start=self.samples.start, stop=self.samples.start + count)
        return self.case.uncertain.greedy(rules, samples, self.watch)

    def _best_of_all(self, effort: float) -> Chosen:
        """The best of the methods that `effort` affords."""
        plans = list(self._fixed_plans(effort))
        firms_paid = max((int(np.count_nonzero(plan.payments)) for plan in plans), default=self.case.max_firms or 0)
        rounds = firms_paid + 1
        affordable = self._affordable_samples(effort, rounds)
        fewest = min(FEWEST_SAMPLES, self._count)
        greedy_is_needed = not plans or not self.case.worth.is_additive
        guarantee = guarantees.GREEDY_TOO_COSTLY
        if affordable >= fewest or greedy_is_needed:
            plans += [self._greedy(payment, max(affordable, fewest)) for payment in self._payments(rounds)]
            guarantee = guarantees.of_greedy(self.case, "greedy-int", self.terms)
        values = [self.case.uncertain.estimate(plan.payments, self.samples, self.watch).mean for plan in plans]
        return Chosen(plans[int(np.argmax(values))], guarantee)

    def _affordable_samples(self, effort: float, rounds: int) -> int:
        evaluations = max(rounds, FEWEST_ROUNDS) * max(len(self.case), 1)
        if self.case.worth.is_function:
            evaluations *= FUNCTION_COST
        return min(int(EVALUATIONS * effort / evaluations), self._count)

    def _payments(self, rounds: int) -> Iterator[_core.Payment | _core.EqualSteps]:
        yield _core.Payment.FULL
        yield _core.Payment.REMAINDER
        if self.case.randomness is not None and 0 < self.terms.money < math.inf:
            yield _core.EqualSteps(size=self.terms.money / max(2 * rounds, FEWEST_STEPS))

    def _fixed_plans(self, effort: float) -> Iterator[_core.Picks]:
        """Plans that take each shortfall to be at its top, or somewhat under it."""

        def plan(problem: _core.Problem, method: Method, effort: float) -> _core.Picks:
            return problem.plan(self.terms.money, Strategy(method, "reverse", effort).planner(), self.watch)

        if self.case.max_firms is not None:
            return
        problem = self.case.core
        yield plan(problem, "discount", 0.0)
        yield plan(problem, "auto", effort / TOP_EFFORT)
        if self.case.randomness is None:
            return
        for level in MILDER_LEVELS:
            milder = _quantile(self.case.randomness, problem.shortfall(), level)
            yield plan(problem.with_shortfall(np.maximum(milder, 0)), "auto", effort / MILDER_EFFORT)


def _quantile(randomness: Randomness, largest: Floats, level: float) -> Floats:
    if isinstance(randomness, _core.DrawnShortfalls):
        return np.asarray(np.quantile(randomness.draws, level, axis=0))
    return randomness.low + level * (largest - randomness.low)
