"""The problem of saving failed firms with a limited budget. docs/model.md has the maths."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from . import _checks as check
from . import _core, _labels, _sampling, _weights
from ._checks import Floats, Integers, Matrix
from ._display import ROWS, About, Shown, Summary, figure, percent, plural, ratio
from ._errors import AccuracyError, InputError
from ._plan import Plan, within_budget
from ._progress import Progress, watching
from ._sampling import Estimate, Rules, Sampled, Uniform

METHODS = ("auto", "exact", "discount", "greedy-int", "greedy-frac", "largest-first", "first-wave")
GREEDY = ("greedy-int", "greedy-frac")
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
        shortfall: What each firm lacks if no other is saved. If that is uncertain: `Uniform(low, high)`, or your
            own draws as `[sample, firm]`.
        weights: What saving each firm is worth; 1 by default. Also `GroupWeights`, or any monotone submodular
            function of a Boolean mask of the saved firms, which is slow.
        labels: A name for each firm.
    """

    def __init__(self, impact: Any, shortfall: Any, *, weights: Any = None, labels: Any = None) -> None:
        impact, names = _labels.square("impact", impact, labels)
        check.non_negative("impact", impact, names, names)
        check.zero_diagonal("impact", impact, names, "a firm's effect on itself belongs in its shortfall")
        index = _labels.Index(names, "firm")
        self._about = About(names, "", "", *_labels.split(names))
        self._worth = _weights.resolve(weights, index, self._about)
        high, self._randomness = _sampling.resolve(shortfall, index)
        self._core = _core.Problem(check.for_core(impact.T), high, self.weights)
        self._firms: Integers = check.frozen(np.arange(len(names)))

    @classmethod
    def _of_network(
        cls, core: _core.Problem, firms: Integers, worth: _weights.Worth, uncertainty: float, about: About
    ) -> RescueProblem:
        problem, shortfall = cls.__new__(cls), core.shortfall()
        problem._firms, problem._about, problem._worth = check.frozen(firms), about.subset(firms), worth.subset(firms)
        problem._core = core.with_shortfall(shortfall * (1 + uncertainty)) if uncertainty else core
        problem._randomness = check.frozen(shortfall * (1 - uncertainty)) if uncertainty else None
        return problem

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name != "_sampled"}
        return state | {"impact": self.impact, "_core": (self._core.shortfall(), self._core.context())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: check.frozen(value) for name, value in state.items()})
        shortfall, context = state["_core"]
        self._core = _core.Problem(check.for_core(self.impact.T), shortfall, self.weights, context)

    def __len__(self) -> int:
        return len(self._firms)

    @property
    def firms(self) -> Integers:
        """Where the problem's firms stand in the network."""
        return self._firms

    @property
    def weights(self) -> Floats:
        return self._worth.each

    @property
    def shortfall(self) -> Any:
        """An array, a `Uniform`, or the draws."""
        if self._randomness is None:
            return self._core.shortfall()
        return self._randomness if self._randomness.ndim == 2 else Uniform(self._randomness, self._core.shortfall())

    @cached_property
    def _sampled(self) -> Sampled:
        return Sampled(self._core, self._randomness, self._worth)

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
        budget: float | None = None,
        *,
        method: str = "auto",
        mode: str = "reverse",
        per_cost: bool = True,
        max_firms: int | None = None,
        step: float | None = None,
        samples: int = 10_000,
        seed: int | None = None,
        time_limit: float | None = None,
        effort: float = EFFORT,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Plan:
        """The plan that saves the most weight for at most `budget`.

        Args:
            budget: An amount of money; it may be infinite, or left out if `max_firms` is given.
            method: "auto", "exact", "discount", "greedy-int", "greedy-frac", "largest-first" or "first-wave".
            mode: "reverse" undoes failures one at a time; "prevent" lets rescues hold each other up.
            per_cost: False gives the paper's algorithms as its appendix prints them, blind to cost.
            max_firms: The most firms that "auto" and the greedy methods may pay.
            step: Makes "greedy-frac" hand out the budget in steps of this size.
            samples: Under uncertain shortfalls, this many choose the plan and as many fresh ones value it. Of your
                own draws the first `samples` rows choose and the rest value; if there are no more, half and half.
            seed: Of the samples. Without one, `plan.seed` records it.
            time_limit: Seconds after which "exact" returns its best plan so far. Other methods never read the clock.
            effort: The length of the search of "auto"; the time is about proportional to it.
            threads: By default one a core. The result does not depend on it.
            progress: True for a bar, or a function of (done, total).
        """
        prevent, deadline = check_method(method, mode), _deadline(time_limit)
        effort, samples, seed = check.number("effort", effort, low=0), check.count("samples", samples), check.seed(seed)
        rules = _rules(method, budget, per_cost, max_firms, step)
        with watching(threads, progress, "Planning") as watch:
            if self._randomness is None and self._worth.additive and method not in GREEDY and max_firms is None:
                return self._solve_fixed(rules, method, mode, effort, deadline, watch)
            if prevent or method == "exact":
                raise InputError(
                    "mode 'prevent' and method 'exact' need fixed shortfalls, one weight a firm and no max_firms; "
                    "use mode 'reverse' with 'auto' or a greedy method"
                )
            return self._solve_sampled(rules, method, self._sampled.split(samples, seed), effort, watch)

    def _solve_fixed(self, rules: Rules, method: str, mode: str, effort: float, deadline: float, watch: Any) -> Plan:
        budget, prevent = rules.budget, mode == "prevent"
        exact = self._programme(prevent) if method == "exact" else None
        if rules.per_cost:
            planner = "auto" if method == "exact" else method
            found, bound = self._core.certified_plan(budget, (planner, prevent, effort), watch)
        else:
            found, bound = self._core.discount_as_printed(budget), self._core.bounds(budget, 0.0, prevent, watch)[0]
        plan = self._verified(*found, budget, method, mode)
        if exact and plan.value < bound * (1 - CLOSE):
            order, proven = exact.solve(plan.order, budget=budget, weight=0.0, deadline=deadline)
            if order is not None:
                rival = self._verified(*self._core.complete(order.tolist(), prevent, budget), budget, method, mode)
                plan = rival if rival.value > plan.value else plan
            bound = bound if proven is None else min(bound, self._attainable(proven))
        return _certified(plan, bound)

    def _solve_sampled(self, rules: Rules, method: str, samples: Any, effort: float, watch: Any) -> Plan:
        sampled, budget, (choosing, fresh) = self._sampled, rules.budget, samples
        guarantee = f"Nothing is proven: {method} is a heuristic."
        if method == "auto":
            (picks, payments), guarantee = sampled.best(rules, choosing, effort, watch)
        elif method in GREEDY:
            (picks, payments), guarantee = sampled.greedy(rules, choosing, watch), sampled.guarantee(rules)
        elif rules.per_cost:
            picks, payments = self._core.plan(budget, (method, False, effort), watch)
        else:
            picks, payments = self._core.discount_as_printed(budget)
        payments = within_budget(payments, budget)
        plan = self._verified(picks[np.isin(picks, self._core.saved(payments, False))], payments, budget, method)
        if self._randomness is None:
            return _certified(plan, self._set_bound(budget, plan.value, watch))
        value, stderr, chance = sampled.core.estimate(payments, fresh, watch)
        order = np.r_[picks, np.setdiff1d(np.flatnonzero(chance == 1), picks)].astype(np.int64)
        return replace(plan, order=order, chance=chance, value=value, stderr=stderr, guarantee=guarantee, seed=fresh[0])

    def _set_bound(self, budget: float, value: float, watch: _core.Watch) -> float:
        """A bound for weights of any kind: a submodular function is at most the sum of its values at single firms."""
        if self._worth.additive:
            return self._core.bounds(budget, 0.0, False, watch)[0]
        base, everything = (self._worth.of(np.arange(count)) for count in (0, len(self)))
        singles = np.maximum([self._worth.of([firm]) - base for firm in range(len(self))], 0.0)
        additive = _core.Problem(check.for_core(self.impact.T), self._core.shortfall(), singles, self._core.context())
        bound = min(base + additive.bounds(budget, 0.0, False, watch)[0], everything)
        if value > bound + 1e-6 * abs(bound):
            raise InputError("the weights function is not monotone and submodular: a set is worth more than its parts")
        return bound

    def expected_value(
        self,
        *,
        payments: Any = None,
        rescued: Any = None,
        samples: int = 10_000,
        seed: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Estimate:
        """σ̂: the mean weight saved in reverse mode, with its standard error and each firm's chance.

        Args:
            payments: For the problem's firms, as an array or by label.
            rescued: Firms that are saved outright: a mask, positions or labels.
            samples: How many to draw; of your own draws, the most to use.
            seed: The same seed gives the same shortfalls, so that two rescues can be compared sharply.
            threads: As in `solve`, like `progress`.
        """
        index, high = _labels.Index(self.labels, "failed firm"), self._core.shortfall()
        paid = index.values("payments", 0.0 if payments is None else payments, default=0.0, low=0)
        paid = paid if rescued is None else np.where(index.mask("rescued", rescued), high, paid)
        chosen = self._sampled.everything(check.count("samples", samples), check.seed(seed))
        with watching(threads, progress, "Sampling") as watch:
            return Estimate(*self._sampled.core.estimate(paid, chosen, watch), chosen[2], chosen[0], self._about)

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
        if self._randomness is not None:
            raise InputError("least_budget needs fixed shortfalls; to be safe, give the largest that each can be")
        weight = check.number("share", share, low=0, high=1) * self._worth.require_additive("least_budget").each.sum()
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

    def _verified(self, order: Any, payments: Floats, budget: float, method: str, mode: str = "reverse") -> Plan:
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
            value=self._worth.of(order),
            bound=None,
            guarantee="",
            budget=budget,
            method=method,
            mode=mode,
            _weighting=self._worth.name,
            _about=self._about,
        )

    def _columns(self) -> dict[str, Any]:
        return {"firm": self.labels, "shortfall": self._core.shortfall(), "weight": self.weights}

    def _summary(self, rows: int = ROWS) -> Summary:
        total = self._about.money(self._core.shortfall().sum())
        total = total if self._randomness is None else f"at most {total}"
        line = f"{plural(len(self), 'failed firm')}, short of {total} in all; weighted by {self._worth.name}."
        return Summary(self._about.title("Rescue problem"), [line])


def _rules(method: str, budget: float | None, per_cost: bool, max_firms: int | None, step: float | None) -> Rules:
    for option, given, methods in (
        ("per_cost=False", not per_cost, ("discount", *GREEDY)),
        ("max_firms", max_firms is not None, ("auto", *GREEDY)),
        ("step", step is not None, ("greedy-frac",)),
    ):
        if given and method not in methods:
            raise InputError(f"{option} is for method {' or '.join(map(repr, methods))}, not {method!r}")
    if budget is None and max_firms is None:
        raise InputError("give a budget, or max_firms")
    if step is not None and check.number("step", step, low=0) == 0:
        raise InputError("step is 0; it must be an amount of money above 0")
    return Rules(
        math.inf if budget is None else check.number("budget", budget, low=0, infinite=True),
        None if max_firms is None else check.count("max_firms", max_firms, 0),
        bool(per_cost),
        method == "greedy-frac",
        step,
    )


def _deadline(time_limit: float | None) -> float:
    limit = math.inf if time_limit is None else check.number("time_limit", time_limit, low=0, infinite=True)
    return time.monotonic() + limit


def _certified(plan: Plan, bound: float) -> Plan:
    if plan.value > bound + 1e-6 * abs(bound):
        raise AccuracyError(f"a plan worth {plan.value} passed its bound of {bound}; please report this problem")
    if plan.value >= bound * (1 - CLOSE):
        return replace(plan, bound=plan.value, guarantee="Optimal: no plan within this budget saves more.")
    gap = percent(ratio(bound - plan.value, bound), 2)
    guarantee = f"No plan within this budget saves more than {figure(bound)}: a gap of {gap}."
    return replace(plan, bound=float(bound), guarantee=guarantee)
