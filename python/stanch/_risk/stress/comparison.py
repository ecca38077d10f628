"""Policies side by side, on the same scenarios."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..._base import checks as check
from ..._base.about import About
from ..._base.errors import InputError
from ..._base.labels import distinct
from ..._base.results import Json, Result, about_of, records
from ..._base.summary import Listing, Summary
from ..._base.types import Columns, Floats, Labels
from ..._base.words import figure, percent
from .findings import (
    Measure,
    asked_budgets,
    estimate_of,
    is_a_distribution,
    is_sample,
    masses_of,
    origin_of,
    policy_text,
    scope_of,
    setup_text,
)
from .interval import LEVEL, Interval, checked_level
from .listings import HEADINGS
from .result import StressResult
from .tvar import TAILS, tail_name

SHOWN_TAILS = (1.0, 0.1)
ROUNDING = 1e-9  # the same losses, summed on another machine, agree to this


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Stress tests of the same scenarios. Arrays are `[policy, budget]`, and differences are from the first policy.

    Attributes:
        names: Those of the policies.
        results: Their stress tests.
    """

    names: Labels
    results: tuple[StressResult, ...]
    _about: About

    @property
    def budgets(self) -> Floats:
        return np.array([result.budgets[list(asked_budgets(result))] for result in self.results])

    @property
    def measures(self) -> tuple[Measure, ...]:
        """Those that all results share. "weight" is one only if all had the same weights of your own."""
        first = self.results[0].parameters.get("weights", 0)
        are_shared = all(
            "weight" in result.measures and np.array_equal(result.parameters["weights"], first)
            for result in self.results
        )
        return ("defaults", "value", "weight") if are_shared else ("defaults", "value")

    def reduction(self, q: float, measure: Measure = "defaults") -> Floats:
        """Each policy's `StressResult.reduction`.

        >>> import stanch
        >>> net, shocks = stanch.examples.business_group(), stanch.GaussianShocks(-0.15)
        >>> runs = {by: stanch.stress_test(net, shocks, budgets=50, seed=1, weights=by) for by in ("count", "value")}
        >>> stanch.compare(runs).reduction(1).shape
        (2, 1)
        """
        measure = check.choice("measure", measure, self.measures)
        return np.array([result.reduction(q, measure)[list(asked_budgets(result))] for result in self.results])

    def difference(self, q: float, measure: Measure = "defaults", *, against: str | None = None) -> Floats:
        """Each policy's reduction less that of the first, or of the one that `against` names.

        >>> import stanch
        >>> net, shocks = stanch.examples.business_group(), stanch.GaussianShocks(-0.15)
        >>> runs = {money: stanch.stress_test(net, shocks, budgets=money, seed=1) for money in (20, 100)}
        >>> stanch.compare(runs).difference(1).round(1).tolist()
        [[0.0], [0.3]]
        """
        reductions = self.reduction(q, measure)
        differences: Floats = reductions - reductions[self._position(against)]
        return differences

    def interval(
        self, q: float, measure: Measure = "defaults", level: float = LEVEL, *, against: str | None = None
    ) -> tuple[Floats, Floats]:
        """The low and high ends of a confidence interval for `difference`. Being paired, it is narrow.

        >>> import stanch
        >>> net, shocks = stanch.examples.business_group(), stanch.GaussianShocks(-0.15)
        >>> runs = {money: stanch.stress_test(net, shocks, budgets=money, seed=1) for money in (20, 21)}
        >>> low, high = stanch.compare(runs).interval(1)
        >>> bool(low[1, 0] > 0)
        True
        """
        measure = check.choice("measure", measure, self.measures)
        level = checked_level(level)
        estimates = [estimate_of(result, q, measure, asked_budgets(result)) for result in self.results]
        baseline = self._position(against)
        ends = np.array([estimate.less(estimates[baseline]).interval_of_difference(level) for estimate in estimates])
        ends[[_is_the_same_policy(result, self.results[baseline]) for result in self.results]] = 0
        return Interval(low=ends[:, 0], high=ends[:, 1])

    def _position(self, name: str | None) -> int:
        names = self.names.tolist()
        return 0 if name is None else int(names.index(check.choice("policy", str(name), names)))

    def _columns(self) -> Columns:
        def block(measure: Measure, q: float) -> Columns:
            own = [np.array(result.interval(q, measure))[:, asked_budgets(result)] for result in self.results]
            low, high = np.array(own).transpose(1, 0, 2)
            difference_low, difference_high = self.interval(q, measure)
            columns = {
                "policy": self.names[:, None],
                "budget": self.budgets,
                "measure": np.array(measure),
                "q": np.array(q),
                "reduction": self.reduction(q, measure),
                "low": low,
                "high": high,
                "difference": self.difference(q, measure),
                "difference_low": difference_low,
                "difference_high": difference_high,
            }
            return {name: np.broadcast_to(values, low.shape).ravel() for name, values in columns.items()}

        blocks = [block(measure, q) for measure, q in product(self.measures, TAILS)]
        return {name: np.concatenate([each[name] for each in blocks]) for name in blocks[0]}

    def _json(self) -> Json:
        first = self.results[0]
        setting = {"scenarios": first.scenarios, "seed": first.seed, "shocks": first.shocks, "policies": self.names}
        return {**setting, "reductions": records(self._columns())}

    def _summary(self, rows: int) -> Summary:
        first = self.results[0]
        lines = [setup_text(first), *scope_of(first).focus_lines, *map(self._policy_text, range(len(self.names)))]
        listings = [
            self._listing(measure, q)
            for measure, q in product(self.measures, SHOWN_TAILS if is_a_distribution(first) else (1.0,))
        ]
        return Summary(self._about.title("Comparison"), lines, listings)

    def _policy_text(self, policy: int) -> str:
        result = self.results[policy]
        rules = f"; {result.rules}" if result.rules else ""
        return f"{self.names[policy]}: {policy_text(result)}{rules}."

    def _listing(self, measure: Measure, q: float) -> Listing:
        budgets, reductions, differences = self.budgets, self.reduction(q, measure), self.difference(q, measure)
        low, high = self.interval(q, measure)
        headers = ["Policy", self._about.measured("Budget"), "Reduction", "Lead", "Its 95% interval"]
        width = len(headers) if is_sample(self.results[0]) else len(headers) - 1
        cells = []
        for budget, policy in product(range(budgets.shape[1]), range(len(self.names))):
            at = policy, budget
            lead = [_points(differences[at]), f"{_points(low[at])} to {_points(high[at])}"] if policy else ["", ""]
            cells.append([str(self.names[policy]), figure(budgets[at]), percent(reductions[at]), *lead][:width])
        tail = "all scenarios" if q == 1 else f"the {tail_name(q)} of scenarios"
        note = f"The lead is over {self.names[0]}, in percentage points."
        return Listing(f"Reduction of losses by {HEADINGS[measure]}, in {tail}", headers[:width], cells, note)


def _points(difference: float) -> str:
    return f"+{percent(difference)[:-1]}" if difference > 0 else percent(difference)[:-1]


def compare(results: Mapping[object, StressResult]) -> Comparison:
    """Set stress tests side by side, with the difference of each from the first and how sure that is.

    They must be of the same network, focus and scenarios, so give each the same `seed`. They may differ in all else,
    but need equally many budgets, which are paired in order.

    >>> import stanch
    >>> net, shocks = stanch.examples.business_group(), stanch.GaussianShocks(-0.15)
    >>> runs = {mode: stanch.stress_test(net, shocks, budgets=50, seed=1, mode=mode) for mode in ("reverse", "prevent")}
    >>> stanch.compare(runs).names.tolist()
    ['reverse', 'prevent']
    """
    if not isinstance(results, Mapping) or len(results) < 2:
        raise InputError("compare takes two stress tests or more, as {name: result}")
    names = distinct("results", results, len(results))
    for name, result in results.items():
        check.instance(f"results[{name!r}]", result, StressResult)
    first, *others = results.values()
    for name, other in zip(names[1:], others, strict=True):
        if obstacle := _obstacle(first, other):
            raise InputError(f"{str(names[0])!r} and {str(name)!r} {obstacle}")
    return Comparison(names, (first, *others), about_of(first))


def _is_the_same_policy(one: StressResult, other: StressResult) -> bool:
    names = ("method", "mode", "weights", "effort", "rules", "budgets", "spent", "value_lost_after", "mean_payment")
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)


def _obstacle(one: StressResult, other: StressResult) -> str:
    """Why two results cannot be paired, as the end of a sentence; else nothing."""
    if not np.array_equal(one.labels, other.labels):
        return "are of different networks, and so not of the same scenarios"
    if not np.array_equal(scope_of(one).counted, scope_of(other).counted):
        return "count different firms; give both the same focus"
    if not _share_scenarios(one, other):
        return "are not of the same scenarios; run both on the same network and shocks, with the same seed and number"
    if len(asked_budgets(one)) != len(asked_budgets(other)):
        return "do not have equally many budgets"
    return ""


def _share_scenarios(one: StressResult, other: StressResult) -> bool:
    """Returns that were given may be the very ones that a seed draws, so across those only the losses can tell."""
    if one.scenarios != other.scenarios:
        return False
    are_both_drawn = one.seed is not None and other.seed is not None
    are_both_given = one.seed is None and other.seed is None
    digests = {origin_of(result).digest for result in (one, other)} - {""}
    if (are_both_drawn and one.seed != other.seed) or ((are_both_drawn or are_both_given) and len(digests) > 1):
        return False
    return bool(
        np.array_equal(one.defaults_before, other.defaults_before)
        and np.allclose(one.value_lost_before, other.value_lost_before, rtol=ROUNDING, atol=0)
        and np.allclose(masses_of(one), masses_of(other), rtol=ROUNDING, atol=0)
    )
