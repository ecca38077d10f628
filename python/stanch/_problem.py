"""The problem of saving failed firms with a limited budget. docs/model.md has the maths."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from . import _checks as check
from . import _core, _labels
from ._checks import Floats, Integers, Matrix
from ._display import ROWS, About, Shown, Summary, figure, percent, plural, ratio
from ._errors import AccuracyError, InputError
from ._plan import Plan, within_budget
from ._progress import Progress, watching

METHODS = ("auto", "exact", "discount", "greedy-int", "greedy-frac", "largest-first", "first-wave")
EFFORT = 1000.0
CLOSE = 1e-7  # a plan this near its bound is optimal; the solvers' own tolerances are of this size


def check_method(method: str, mode: str) -> bool:
    """Whether the mode is "prevent"."""
    check.choice("method", method, METHODS)
    prevent = check.choice("mode", mode, ("reverse", "prevent")) == "prevent"
    if prevent and method not in ("auto", "exact"):
        raise InputError(f"method {method!r} plans in mode 'reverse' only; for mode 'prevent' use 'auto' or 'exact'")
    return prevent


class RescueProblem(Shown):
    """Failed firms, what each lacks, and what saving one adds to the others.

    Args:
        impact: `impact[u, v]` is what saving v adds to u; dense or SciPy sparse, with a zero diagonal.
        shortfall: What each firm lacks if no other is saved.
        weights: What saving each firm is worth; 1 by default.
        labels: A name for each firm.
    """

    def __init__(self, impact: Any, shortfall: Any, *, weights: Any = None, labels: Any = None) -> None:
        impact = check.matrix("impact", impact)
        names = _labels.labels("labels", labels, impact.shape[0])
        check.non_negative("impact", impact, names, names)
        check.zero_diagonal("impact", impact, names, "a firm's effect on itself belongs in its shortfall")
        index = _labels.Index(names, "firm")
        counted = weights is None or (isinstance(weights, str) and weights == "count")
        self._weights = check.frozen(index.values("weights", 1.0 if counted else weights, default=0.0, low=0))
        self._weighting = "count" if counted else "own weights"
        self._core = _core.Problem(check.for_core(impact.T), index.values("shortfall", shortfall, low=0), self._weights)
        self._firms: Integers = check.frozen(np.arange(len(names)))
        self._about = About(names)

    @classmethod
    def _of_network(
        cls, core: _core.Problem, firms: Integers, weights: Floats, weighting: str, about: About
    ) -> RescueProblem:
        problem = cls.__new__(cls)
        problem._core, problem._firms, problem._about = core, check.frozen(firms), about.subset(firms)
        problem._weights, problem._weighting = check.frozen(weights[firms]), weighting
        return problem

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"impact": self.impact, "_core": (self._core.shortfall(), self._core.context())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: check.frozen(value) for name, value in state.items()})
        shortfall, context = state["_core"]
        self._core = _core.Problem(check.for_core(self.impact.T), shortfall, self._weights, context)

    def __len__(self) -> int:
        return len(self._firms)

    @property
    def firms(self) -> Integers:
        """Where the problem's firms stand in the network."""
        return self._firms

    @property
    def weights(self) -> Floats:
        return self._weights

    @property
    def shortfall(self) -> Floats:
        return self._core.shortfall()

    @cached_property
    def impact(self) -> Matrix:
        """`impact[u, v]` is what saving v adds to u."""
        starts, indices, values = self._core.by_source()
        if indices is None:
            return check.frozen(values.reshape(len(self), len(self)).T)
        from scipy import sparse

        parts = values, indices.astype(np.int64), starts.astype(np.int64)
        return check.frozen(sparse.csc_array(parts, shape=(len(self), len(self))).tocsr())

    def solve(
        self,
        budget: float,
        *,
        method: str = "auto",
        mode: str = "reverse",
        per_cost: bool = True,
        time_limit: float | None = None,
        effort: float = EFFORT,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Plan:
        """The plan that saves the most weight for at most `budget`.

        Args:
            budget: An amount of money; it may be infinite.
            method: "auto", "exact", "discount", "greedy-int", "greedy-frac", "largest-first" or "first-wave".
            mode: "reverse" undoes failures one at a time; "prevent" lets rescues hold each other up.
            per_cost: False gives the paper's algorithms as its appendix prints them, blind to cost.
            time_limit: Seconds after which "exact" returns its best plan so far. Other methods never read the clock.
            effort: The length of the search of "auto"; the time is about proportional to it.
            threads: By default one a core. The result does not depend on it.
            progress: True for a bar, or a function of (done, total).
        """
        prevent, deadline = check_method(method, mode), _deadline(time_limit)
        budget, effort = check.number("budget", budget, low=0, infinite=True), check.number("effort", effort, low=0)
        if not per_cost and method not in ("discount", "greedy-int", "greedy-frac"):
            raise InputError(f"per_cost=False is for 'discount', 'greedy-int' and 'greedy-frac', not {method!r}")
        exact = self._programme(prevent) if method == "exact" else None
        with watching(threads, progress, "Planning") as watch:
            if per_cost:
                found, bound = self._core.plan(budget, ("auto" if exact else method, prevent, effort), watch)
            else:
                found = np.zeros(0, np.uint32), self._core.discount_as_printed(budget)
                bound = self._core.bounds(budget, 0.0, prevent, watch)[0]
            plan = self._verified(*found, budget, method, mode)
            if exact and plan.value < bound * (1 - CLOSE):
                order, proven = exact.solve(plan.order, budget=budget, weight=0.0, deadline=deadline)
                if order is not None:
                    rival = self._verified(*self._core.complete(order.tolist(), prevent, budget), budget, method, mode)
                    plan = rival if rival.value > plan.value else plan
                bound = bound if proven is None else min(bound, self._attainable(proven))
        return _certified(plan, bound)

    def least_budget(
        self,
        share: float = 1.0,
        *,
        method: str = "auto",
        mode: str = "reverse",
        time_limit: float | None = None,
        effort: float = EFFORT,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Plan:
        """The cheapest plan found that saves `share` of the weight: `plan.cost` is the budget needed.

        No plan does it for less than `plan.cost_bound`. `method` is "auto" or "exact"; the rest is as in `solve`.
        """
        prevent, deadline = check_method(check.choice("method", method, ("auto", "exact")), mode), _deadline(time_limit)
        weight = check.number("share", share, low=0, high=1) * self.weights.sum()
        exact = self._programme(prevent) if method == "exact" else None
        with watching(threads, progress, "Planning") as watch:
            found = self._core.least_budget(weight, prevent, check.number("effort", effort, low=0), watch)
            plan = self._verified(*found, math.inf, method, mode)
            least = self._core.bounds(plan.cost, weight, prevent, watch)[1]
            if exact and least < plan.cost * (1 - CLOSE):
                order, proven = exact.solve(plan.order, budget=None, weight=weight, deadline=deadline)
                if order is not None:
                    rival = self._verified(*self._core.price(order.tolist(), prevent), math.inf, method, mode)
                    plan = rival if rival.cost < plan.cost and rival.value >= weight * (1 - 1e-12) else plan
                least = max(least, proven or 0.0)
            bound = self._core.bounds(plan.cost, weight, prevent, watch)[0]
        least = plan.cost if least >= plan.cost * (1 - CLOSE) else least
        claim = f"o plan saves {percent(share)} of the weight for less"
        guarantee = f"Optimal: n{claim}." if least == plan.cost else f"N{claim} than {self._about.money(least)}."
        return replace(_certified(plan, bound), budget=plan.cost, cost_bound=least, guarantee=guarantee)

    def _programme(self, prevent: bool) -> Any:
        from . import _exact

        _exact.require_tractable(len(self))
        return _exact.Programme(self._core, self.impact, self.weights, prevent) if len(self) else None

    def _attainable(self, bound: float) -> float:
        """Whole weights add up to a whole number."""
        return math.floor(bound * (1 + CLOSE)) if (self.weights % 1 == 0).all() and bound < 1e6 else bound

    def _verified(self, order: Any, payments: Floats, budget: float, method: str, mode: str) -> Plan:
        """The plan that a solver's payments really give, by our own cascade."""
        payments = within_budget(payments, budget)
        saved = self._core.saved(payments, mode == "prevent")
        if payments.sum() > budget or not np.isin(order, saved).all():
            raise AccuracyError(f"the plan of method {method!r} failed its re-check; please report this problem")
        order = np.r_[order, saved[~np.isin(saved, order)]].astype(np.int64)
        chance = np.zeros(len(self))
        chance[order] = 1
        return Plan(
            payments=payments,
            order=order,
            failed=np.ones(len(self), dtype=bool),
            shortfall=self._core.shortfall(),
            chance=chance,
            value=float((self.weights * chance).sum()),
            bound=None,
            guarantee="",
            budget=budget,
            method=method,
            mode=mode,
            _weighting=self._weighting,
            _about=self._about,
        )

    def _columns(self) -> dict[str, Any]:
        return {"firm": self.labels, "shortfall": self._core.shortfall(), "weight": self.weights}

    def _summary(self, rows: int = ROWS) -> Summary:
        total = self._about.money(self._core.shortfall().sum())
        line = f"{plural(len(self), 'failed firm')}, short of {total} in all; weighted by {self._weighting}."
        return Summary(self._about.title("Rescue problem"), [line])


def _deadline(time_limit: float | None) -> float:
    limit = math.inf if time_limit is None else check.number("time_limit", time_limit, low=0, infinite=True)
    return time.monotonic() + limit


def _certified(plan: Plan, bound: float) -> Plan:
    if plan.value > bound * (1 + 1e-6):
        raise AccuracyError(f"a plan worth {plan.value} passed its bound of {bound}; please report this problem")
    if plan.value >= bound * (1 - CLOSE):
        return replace(plan, bound=plan.value, guarantee="Optimal: no plan within this budget saves more.")
    gap = percent(ratio(bound - plan.value, bound), 2)
    guarantee = f"No plan within this budget saves more than {figure(bound)}: a gap of {gap}."
    return replace(plan, bound=float(bound), guarantee=guarantee)
