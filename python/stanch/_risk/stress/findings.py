"""The figures of a stress test, and what is computed from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Final, Literal, TypeAlias, get_args

import numpy as np

from ..._base import checks as check
from ..._base.about import About
from ..._base.arrays import ratio
from ..._base.breakdown import Breakdown, Help, broken_down
from ..._base.checks import SHARE
from ..._base.errors import InputError
from ..._base.groups import Grouping
from ..._base.results import Result
from ..._base.scope import Scope
from ..._base.types import Array, Floats, Integers, Labels, Mask
from ..._base.words import plural
from ..._networks.overview import Overview
from ..._rescue.options import Method, Mode
from ..scenarios import probabilities
from .interval import LEVEL, Estimate, Interval, checked_level
from .tvar import tail_mean

Measure: TypeAlias = Literal["defaults", "value", "weight"]
Policy: TypeAlias = Literal["plan", "discount", "bound", "none"]

FIXED: Final = "fixed"  # in place of a method, where payments were given
MOST_HANDMADE = 30  # more named scenarios than these are rather a history
ROUNDING = 1e-12  # of a sum of likelihoods
# The arrays of losses are named by one of each, such as `value_lost_after`.
PREFIXES: dict[Measure, str] = {"defaults": "defaults", "value": "value_lost", "weight": "weight_lost"}
SUFFIXES: dict[Policy, str] = {"none": "before", "plan": "after", "discount": "discount", "bound": "bound"}


@dataclass(frozen=True, eq=False)
class Presentation:
    """What only the summary, the figures and the report need."""

    overview: Overview
    command: str = ""  # that repeats the run, if it came from the command line
    headlines: tuple[int, ...] = ()  # the budgets that were asked for, where others were added for a curve
    focus_name: str = ""


@dataclass(frozen=True, eq=False)
class Origin:
    """What intervals and comparisons need to know of the scenarios."""

    digest: str = ""  # the same for the same scenarios, if both were drawn or both given
    families: Integers | None = None  # scenarios of one family were not drawn independently


@dataclass(frozen=True, eq=False, repr=False)
class Findings(Result):
    """`StressResult` describes the fields, and adds the ways to show and keep them."""

    budgets: Floats
    defaults_before: Integers
    value_lost_before: Floats
    defaults_after: Integers
    value_lost_after: Floats
    defaults_discount: Integers
    value_lost_discount: Floats
    defaults_bound: Integers
    value_lost_bound: Floats
    spent: Floats
    failure_rate: Floats
    paid_rate: Floats
    carried_rate: Floats
    mean_payment: Floats
    likelihoods: Floats | None
    market_values: Floats
    total_assets: float
    seed: int | None
    method: Method | Literal["fixed"]
    mode: Mode
    weights: str
    effort: float
    shocks: str
    parameters: dict[str, Any]
    _about: About
    _presentation: Presentation
    # A file of format 1 has none of these.
    weight_lost_before: Floats | None = None
    weight_lost_after: Floats | None = None
    weight_lost_discount: Floats | None = None
    weight_lost_bound: Floats | None = None
    scenario_names: Labels | None = None
    scenario_shocks: Labels | None = None
    rules: str = ""
    focus: Mask | None = None
    no_buffer: Mask | None = None
    _origin: Origin = field(default_factory=Origin)

    @property
    def scenarios(self) -> int:
        return len(self.defaults_before)

    @property
    def payments(self) -> Floats | None:
        """`[firm]`: the fixed payments that were valued. None where each scenario had a plan of its own."""
        return self.mean_payment[0] if self.method == FIXED else None

    @property
    def measures(self) -> tuple[Measure, ...]:
        """What losses are measured in: "defaults" and "value", and under your own weights "weight" too."""
        return ("defaults", "value") if self.weight_lost_before is None else ("defaults", "value", "weight")

    def tvar(self, q: float, measure: Measure = "defaults", *, policy: Policy = "plan") -> Floats:
        """The mean loss in the worst share `q` of scenarios, for each budget, as a fraction of the whole.

        Args:
            q: The share of worst cases kept, ranked by the loss without help; 1 gives the plain mean.
            measure: "defaults", as a fraction of all firms, "value", of all market value, or "weight", of all of your
                own weights. With a focus, "all" is all in it.
            policy: "plan", "none" for no help, "discount" for DiscountFrac, or "bound" for the limit in this mode.

        >>> import stanch
        >>> net = stanch.Network([[0, 0], [0, 0]], prices=10, thresholds=7, failure_costs=0)
        >>> result = stanch.stress_test(net, [[0, 0], [-0.4, -0.5]], budgets=[1, 3])
        >>> result.tvar(0.5, policy="none"), result.tvar(0.5)
        (array([1., 1.]), array([0.5, 0. ]))
        """
        policy = check.choice("policy", policy, SUFFIXES)
        measure = checked_measure(self, measure)
        unaided = losses(self, measure, "none")[:, 0]
        mean = tail_mean(losses(self, measure, policy), unaided, check.number("q", q, SHARE), self.likelihoods)
        return ratio(mean, whole(self, measure))

    def reduction(self, q: float, measure: Measure = "defaults", *, policy: Policy = "plan") -> Floats:
        """The fraction by which each budget lowers `tvar`. With `policy="bound"`, the most in this mode.

        >>> import stanch
        >>> net = stanch.Network([[0, 0], [0, 0]], prices=10, thresholds=7, failure_costs=0)
        >>> stanch.stress_test(net, [[0, 0], [-0.4, -0.5]], budgets=[1, 3]).reduction(1)
        array([0.5, 1. ])
        """
        unaided = self.tvar(q, measure, policy="none")
        averted = unaided - self.tvar(q, measure, policy=policy)
        return np.maximum(ratio(averted, unaided), 0.0)

    def interval(self, q: float, measure: Measure = "defaults", level: float = LEVEL) -> tuple[Floats, Floats]:
        """The low and high ends of a confidence interval for `reduction`, for each budget.

        It allows for the luck of the sample, and so takes given scenarios to be independent draws too. It says nothing
        of errors in the model or the data.

        >>> import stanch
        >>> net = stanch.examples.business_group()
        >>> result = stanch.stress_test(net, stanch.GaussianShocks(-0.15), budgets=[100], seed=1)
        >>> low, high = result.interval(1)
        >>> bool(low < result.reduction(1) < high < low + 0.03)
        True
        """
        estimate = estimate_of(self, q, measure, range(len(self.budgets)))
        low, high = estimate.interval_of_share(checked_level(level))
        saves_all = np.isinf(self.budgets) & (estimate.value == 1) & (not self.rules)
        saves_none = (self.budgets == 0) & (estimate.value == 0)
        return Interval(np.where(saves_all, 1.0, low), np.where(saves_none, 0.0, high))

    def by(self, groups: Grouping) -> Breakdown:
        """Mean failures, value lost and money spent by "region", by "sector", or by your own `{group: firms}`.

        >>> import stanch
        >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50, 100])
        >>> result.by({"Finance": ["Bank", "Insurer"], "All": "*"}).spent.shape
        (2, 2)
        """
        help = Help(failure_rate_after(self), self.mean_payment, self.budgets, headline(self))
        return broken_down(groups, self._about, scope_of(self), self.failure_rate, [setup_text(self)], help=help)


def presentation_of(result: Findings) -> Presentation:
    return result._presentation  # noqa: SLF001


def origin_of(result: Findings) -> Origin:
    return result._origin  # noqa: SLF001


def scope_of(result: Findings) -> Scope:
    no_buffer = np.zeros(len(result.labels), dtype=bool) if result.no_buffer is None else result.no_buffer
    return Scope(result.market_values, no_buffer, result.focus, presentation_of(result).focus_name)


def asked_budgets(result: Findings) -> tuple[int, ...]:
    """Their positions."""
    return presentation_of(result).headlines or tuple(range(len(result.budgets)))


def policy_text(result: Findings) -> str:
    """How its plans came about, in a few words."""
    if result.payments is not None:
        return f"fixed payments to {plural(np.count_nonzero(result.payments), 'firm')}"
    return f"method {result.method}, {result.mode} mode, weighted by {result.weights}"


def headline(result: Findings) -> int:
    """The position of the largest budget that was asked for."""
    return max(asked_budgets(result), key=lambda budget: result.budgets[budget])


def is_sample(result: Findings) -> bool:
    """Whether intervals are worth showing. Scenarios that somebody chose and named are no sample."""
    return result.scenario_names is None and result.scenarios > 1


def is_a_distribution(result: Findings) -> bool:
    """Whether chances and tails mean something. Of a few named scenarios without probabilities they do not."""
    return result.scenario_names is None or result.likelihoods is not None or result.scenarios > MOST_HANDMADE


def checked_measure(result: Findings, measure: object) -> Measure:
    if measure == "weight" and "weight" not in result.measures:
        raise InputError("this result has no measure 'weight'; run the stress test afresh with weights of your own")
    known: tuple[Measure, ...] = get_args(Measure)
    return check.choice("measure", measure, known)


def losses(result: Findings, measure: Measure, policy: Policy) -> Array:
    """`[scenario, budget]`"""
    values: Array = getattr(result, f"{PREFIXES[measure]}_{SUFFIXES[policy]}")
    return np.repeat(values[:, None], len(result.budgets), axis=1) if policy == "none" else values


def whole(result: Findings, measure: Measure) -> float:
    """What would be lost if all firms failed."""
    each = {"defaults": 1.0, "value": result.market_values, "weight": result.parameters.get("weights", 0.0)}[measure]
    return float((scope_of(result).counted * each).sum())


def masses_of(result: Findings) -> Floats:
    """The probability of each scenario."""
    return probabilities(result.scenarios, result.likelihoods)


def estimate_of(result: Findings, q: float, measure: Measure, budgets: Sequence[int]) -> Estimate:
    """Of the reduction, at the `budgets` of these positions."""
    measure = checked_measure(result, measure)
    unaided = losses(result, measure, "none")[:, 0]
    aided = losses(result, measure, "plan")[:, list(budgets)]
    q = check.number("q", q, SHARE)
    return Estimate.of_reduction(unaided, aided, q, masses_of(result), origin_of(result).families)


def failure_rate_after(result: Findings) -> Floats:
    """`[budget, firm]`: the share of scenarios in which a firm fails in spite of the plan."""
    left = result.failure_rate - result.paid_rate - result.carried_rate
    return np.where(left > ROUNDING * result.failure_rate, left, 0.0)


def setup_text(result: Findings) -> str:
    seed = "" if result.seed is None else f", seed {result.seed}"
    return f"{plural(len(result.labels), 'firm')}, {plural(result.scenarios, 'scenario')} ({result.shocks}){seed}."
