"""Planning by Monte Carlo: uncertain shortfalls, and the paper's greedy methods."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from . import _checks as check
from . import _core, _labels
from ._checks import Floats
from ._display import ROWS, About, Listing, Result, Summary, figure, percent, plural, rest
from ._errors import InputError
from ._weights import Worth

Samples: TypeAlias = tuple[int, int, int]  # the seed, and the range of samples
Found: TypeAlias = tuple[Any, Floats]  # the picked firms in order, and the payments
EVALUATIONS = 1e5  # candidates in samples that `auto` may try with each greedy method, for one unit of effort
FEWEST_SAMPLES = 100


@dataclass(frozen=True, eq=False)
class Uniform:
    """Shortfalls uniform between `low` and `high`, independently for each firm. A negative draw counts as 0."""

    low: Any
    high: Any

    def __post_init__(self) -> None:
        if not any(isinstance(end, dict) or check.is_pandas(end, "Series") for end in (self.low, self.high)):
            low, high = (check.within(name, check.floats(name, getattr(self, name))) for name in ("low", "high"))
            if low.ndim and high.ndim and low.shape != high.shape:
                raise InputError(f"low has shape {low.shape} and high {high.shape}; give one of each for each firm")
            low, high = np.broadcast_arrays(low, high)
            _require_order(low, high, None)


def _require_order(low: Floats, high: Floats, labels: Any) -> None:
    for cell in map(tuple, np.argwhere(low > high)[:1]):
        raise InputError(
            f"{check.cell_name('low', cell, labels)} is {low[cell]:g}, above high ({high[cell]:g}); swap them"
        )


def resolve(shortfall: Any, index: _labels.Index) -> tuple[Floats, Floats | None]:
    """The largest shortfalls, and what makes them random: lower ends, or draws as `[sample, firm]`."""
    if isinstance(shortfall, Uniform):
        low, high = index.values("low", shortfall.low), index.values("high", shortfall.high)
        _require_order(low, high, index.labels)
        return np.maximum(high, 0), check.frozen(low)
    if (
        isinstance(shortfall, dict)
        or check.is_pandas(shortfall, "Series")
        or check.floats("shortfall", shortfall).ndim < 2
    ):
        return index.values("shortfall", shortfall, low=0), None
    draws = index.columns("shortfall", shortfall, "[sample, firm]")
    return np.maximum(draws.max(axis=0), 0), check.frozen(draws)


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result):
    """σ̂: the weight that a rescue saves, on average over random shortfalls.

    Attributes:
        mean: The estimate.
        stderr: Its standard error.
        chance: For each firm, the share of samples in which it is saved.
    """

    mean: float
    stderr: float
    chance: Floats
    samples: int
    seed: int
    _about: About

    def _columns(self) -> dict[str, Any]:
        return {"firm": self.labels, "chance": self.chance}

    def _summary(self, rows: int = ROWS) -> Summary:
        line = f"{figure(self.mean)} ± {self.stderr:.2g}, from {plural(self.samples, 'sample')} with seed {self.seed}."
        likeliest = np.argsort(-self.chance, kind="stable")[:rows]
        cells = [[self.labels[firm], percent(self.chance[firm])] for firm in likeliest]
        listing = Listing("Likeliest to be saved", ["Firm", "Chance"], cells, rest(len(self.chance), rows))
        return Summary(self._about.title("Expected weight saved"), [line], [listing])


@dataclass(frozen=True)
class Rules:
    """One greedy method, as the core reads it."""

    budget: float
    max_firms: int | None
    per_cost: bool
    fractional: bool = False
    step: float | None = None
    lazy: bool = False


class Sampled:
    """A problem, seen through samples of its shortfalls."""

    def __init__(self, problem: _core.Problem, randomness: Floats | None, worth: Worth) -> None:
        self.problem, self.randomness, self.worth, self.high = problem, randomness, worth, problem.shortfall()
        self.core = _core.Uncertain(problem, randomness, worth.for_core())
        self.has_draws = randomness is not None and randomness.ndim == 2
        # Assumption 1 of the paper: the distribution of each shortfall is concave.
        self.submodular = randomness is not None and not self.has_draws and bool((randomness <= 0).all())

    def everything(self, samples: int, seed: int) -> Samples:
        """The samples of a plain estimate."""
        if self.randomness is None:
            return seed, 0, 1
        check.memory(16 * samples, f"{samples:,} samples", "ask for fewer")
        return seed, 0, min(samples, len(self.randomness)) if self.has_draws else samples

    def split(self, samples: int, seed: int) -> tuple[Samples, Samples]:
        """The samples that choose a plan, and the fresh ones that value it."""
        if self.randomness is None:
            return (seed, 0, 1), (seed, 0, 1)
        if not self.has_draws:
            return (seed, samples, 2 * samples), self.everything(samples, seed)
        rows = len(self.randomness)
        if rows < 2:
            raise InputError("shortfall has one row of draws; a plan needs some to choose it and others to value it")
        cut = samples if samples < rows else rows // 2
        return (seed, 0, cut), (seed, cut, rows)

    def greedy(self, rules: Rules, samples: Samples, watch: _core.Watch) -> Found:
        cells = (samples[2] - samples[1]) * (len(self.high) + 64)
        check.memory(9 * cells, f"keeping {samples[2] - samples[1]:,} samples between rounds", "lower `samples`")
        lazy = self.submodular and self.worth.function is None
        return self.core.greedy(replace(rules, lazy=lazy), samples, watch)

    def best(self, rules: Rules, samples: Samples, effort: float, watch: _core.Watch) -> tuple[Found, str]:
        """The best on `samples` of the methods that `effort` affords, and what is proven of it."""
        plans = list(self._fixed_plans(rules, effort, watch))
        rounds = max((np.count_nonzero(payments) for _, payments in plans), default=rules.max_firms or 0) + 1
        variants = [rules, replace(rules, fractional=True)]
        if self.randomness is not None and 0 < rules.budget < math.inf:
            variants.append(replace(rules, fractional=True, step=rules.budget / max(2 * rounds, 50)))
        seed, start, stop = samples
        work = max(rounds, 20) * max(len(self.high), 1) * (1000 if self.worth.function else 1)
        affordable = min(int(EVALUATIONS * effort / work), stop - start)
        guarantee = "Nothing is proven: the greedy methods were too costly to run; raise `effort`, or name one."
        if affordable >= min(FEWEST_SAMPLES, stop - start) or not plans or not self.worth.additive:
            few = seed, start, min(start + max(affordable, FEWEST_SAMPLES), stop)
            plans += [self.greedy(variant, few, watch) for variant in variants]
            guarantee = self.guarantee(rules)
        values = [self.core.estimate(payments, samples, watch)[0] for _, payments in plans]
        return plans[int(np.argmax(values))], guarantee

    def _fixed_plans(self, rules: Rules, effort: float, watch: _core.Watch) -> Iterator[Found]:
        """Plans that take each shortfall to be at its top, or somewhat under it."""
        if rules.max_firms is not None:
            return
        yield self.problem.plan(rules.budget, ("discount", False, 0.0), watch)
        yield self.problem.plan(rules.budget, ("auto", False, effort / 4), watch)
        if self.randomness is None:
            return
        for level in (0.9, 0.7):
            if self.has_draws:
                assumed = np.quantile(self.randomness, level, axis=0)
            else:
                assumed = self.randomness + level * (self.high - self.randomness)
            milder = self.problem.with_shortfall(np.maximum(assumed, 0))
            yield milder.plan(rules.budget, ("auto", False, effort / 10), watch)

    def guarantee(self, rules: Rules) -> str:
        """What the paper's Corollary 2 and its relatives prove about this greedy method here."""
        if self.has_draws:
            return "Nothing is proven: draws do not show that their distribution is concave (Assumption 1)."
        if not self.submodular:
            return "Nothing is proven: that needs each shortfall's range to start at 0 or below (Assumption 1)."
        counted = rules.max_firms is not None and rules.max_firms < len(self.high)
        priced = rules.budget < self.high.sum()
        if counted and (priced or rules.step is not None):
            return "Nothing is proven under a limit on the number of firms together with a budget or a step."
        if rules.step is not None:
            claim = "1 − 1/e (63%) of the best plan in such steps"
        elif rules.fractional:
            return "Nothing is proven for whole payments: the paper's guarantee is for small equal steps (`step`)."
        elif len(np.unique(self.high)) <= 1 or not (
            priced or (rules.per_cost and math.isfinite(rules.budget) and counted)
        ):
            claim = "1 − 1/e (63%) of the best set of firms paid in full"
        elif rules.per_cost and not counted:
            claim = "(1 − 1/e)/2 (32%) of the best set of firms paid in full"
        else:
            return "Nothing is proven: the picks do not follow the limit that binds (see `per_cost`)."
        condition = ", if the weights function is monotone and submodular" if self.worth.function else ""
        return f"It saves at least {claim}, up to sampling error{condition}."
