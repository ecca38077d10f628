"""What a stress test found, and the parts of its summary that reports and figures share."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from ..._base import checks as check
from ..._base import storage
from ..._base.about import About
from ..._base.arrays import ratio
from ..._base.checks import SHARE
from ..._base.results import Json, Result, about_of, frame, summary_of
from ..._base.summary import Listing, Summary
from ..._base.types import Array, Columns, DataFrame, FilePath, Floats, Integers
from ..._base.words import figure, percent, plural
from ..._networks.overview import Overview
from ..._rescue.options import Method, Mode
from .tvar import TAILS, tail_mean, tail_name

Measure: TypeAlias = Literal["defaults", "value"]
Policy: TypeAlias = Literal["plan", "discount", "bound", "none"]

SAVED_KIND = "stress result"
MEASURES: dict[Measure, str] = {"defaults": "count", "value": "value"}  # as headings call them
POLICIES: tuple[Policy, ...] = ("plan", "discount", "bound", "none")
ROUNDING = 1e-9  # reductions that differ by less are the same
TITLES: dict[Measure, str] = {
    "defaults": "TVaR by count: share of firms that fail",
    "value": "TVaR by value: share of market value that fails",
}


@dataclass(frozen=True, eq=False)
class Presentation:
    """What only the summary, the figures and the report need."""

    overview: Overview
    command: str = ""  # that repeats the run, if it came from the command line
    headlines: tuple[int, ...] = ()  # the budgets that were asked for, where others were added for a curve


@dataclass(frozen=True, eq=False, repr=False)
class StressResult(Result):
    """Losses with and without help, over many shocks. "Value lost" is the unshocked market value of failed firms.

    Attributes:
        budgets: `[budget]`, as given.
        defaults_before: `[scenario]`, without help. Likewise `value_lost_before`.
        defaults_after: `[scenario, budget]`, under the plans. Likewise `value_lost_after`.
        defaults_discount: `[scenario, budget]`, under the paper's DiscountFrac. Likewise `value_lost_discount`.
        defaults_bound: `[scenario, budget]`; no plan in this mode leaves fewer. Likewise `value_lost_bound`.
        spent: `[scenario, budget]`: what the plans cost.
        failure_rate: `[firm]`: the share of scenarios in which a firm fails without help.
        paid_rate: `[budget, firm]`: the share of scenarios in which it is saved with a payment.
        carried_rate: `[budget, firm]`: the share in which the network saves it without one.
        mean_payment: `[budget, firm]`, over all scenarios.
        likelihoods: `[scenario]`, summing to 1, if the scenarios are not equally likely. Else None.
        seed: The seed of the shocks, drawn if none was given. None if the returns were given.
        shocks: The shocks, in words.
        parameters: Those of the shocks' distribution, by name, and the firms' `weights` if they were your own.
    """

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
    method: Method
    mode: Mode
    weights: str
    effort: float
    shocks: str
    parameters: dict[str, Any]
    _about: About
    _presentation: Presentation

    @property
    def scenarios(self) -> int:
        return len(self.defaults_before)

    def tvar(self, q: float, measure: Measure = "defaults", *, policy: Policy = "plan") -> Floats:
        """The mean loss in the worst share `q` of scenarios, for each budget, as a fraction of the whole.

        Args:
            q: The share of worst cases kept, ranked by the loss without help; 1 gives the plain mean.
            measure: "defaults", as a fraction of all firms, or "value", of all market value.
            policy: "plan", "none" for no help, "discount" for DiscountFrac, or "bound" for the limit in this mode.

        >>> import stanch
        >>> net = stanch.Network([[0, 0], [0, 0]], prices=10, thresholds=7, failure_costs=0)
        >>> result = stanch.stress_test(net, [[0, 0], [-0.4, -0.5]], budgets=[1, 3])
        >>> result.tvar(0.5, policy="none"), result.tvar(0.5)
        (array([1., 1.]), array([0.5, 0. ]))
        """
        policy = check.choice("policy", policy, POLICIES)
        measure = check.choice("measure", measure, MEASURES)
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

    def save(self, path: FilePath) -> None:
        """Write the result to a file that `stanch.load` opens. An older file is replaced only by a whole new one.

        >>> import stanch
        >>> net = stanch.examples.business_group()
        >>> stanch.stress_test(net, stanch.GaussianShocks(), budgets=[50]).save("result.stanch")
        """
        public = {field.name: getattr(self, field.name) for field in fields(self) if not field.name.startswith("_")}
        private = {
            "about": self._about,
            "overview": vars(self._presentation.overview),
            "command": self._presentation.command,
            "headlines": self._presentation.headlines,
        }
        storage.write(path, SAVED_KIND, public | private)

    def firms_frame(self) -> DataFrame:
        """How each firm fared at each budget, as a pandas DataFrame.

        >>> import stanch
        >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50])
        >>> list(result.firms_frame())
        ['budget', 'market_value', 'failure_rate', 'paid_rate', 'carried_rate', 'mean_payment']
        """
        return frame(firm_columns(self))

    def _columns(self) -> Columns:
        count = len(self.budgets)
        likelihood = {} if self.likelihoods is None else {"likelihood": self.likelihoods.repeat(count)}
        return {
            "scenario": np.arange(self.scenarios).repeat(count),
            "budget": np.tile(self.budgets, self.scenarios),
            **likelihood,
            "defaults_before": self.defaults_before.repeat(count),
            "defaults_after": self.defaults_after.ravel(),
            "defaults_discount": self.defaults_discount.ravel(),
            "defaults_bound": self.defaults_bound.ravel(),
            "value_lost_before": self.value_lost_before.repeat(count),
            "value_lost_after": self.value_lost_after.ravel(),
            "value_lost_discount": self.value_lost_discount.ravel(),
            "value_lost_bound": self.value_lost_bound.ravel(),
            "spent": self.spent.ravel(),
        }

    def _json(self) -> Json:
        def row(q: float, measure: Measure) -> Json:
            return {
                "q": q,
                "tvar_before": self.tvar(q, measure, policy="none")[0],
                "tvar": self.tvar(q, measure),
                "reduction": self.reduction(q, measure),
                "discount_reduction": self.reduction(q, measure, policy="discount"),
                "best_possible_reduction": self.reduction(q, measure, policy="bound"),
            }

        return {
            "firms": len(self.labels),
            "scenarios": self.scenarios,
            "seed": self.seed,
            "shocks": self.shocks,
            "method": self.method,
            "mode": self.mode,
            "weights": self.weights,
            "effort": self.effort,
            "total_assets": self.total_assets,
            "budgets": self.budgets,
            "defaults": [row(q, "defaults") for q in TAILS],
            "value": [row(q, "value") for q in TAILS],
        }

    def _summary(self, rows: int) -> Summary:
        title = self._about.title("Stress test")
        lines = [setup_text(self), f"Method {self.method}, {self.mode} mode, weighted by {self.weights}."]
        if not self.defaults_before.any():
            return Summary(title, [*lines, "No firm fails in any scenario."])
        lines.append(f"Without help {figure(self.failure_rate.sum())} firms fail on average.")
        if len(asked_budgets(self)) == 1:
            lines.append(f"Budget: {budget_text(self, headline(self))}.")
            by_count, by_value = (tail_listing(self, measure, headline(self)) for measure in MEASURES)
        else:
            by_count, by_value = (budget_listing(self, measure) for measure in MEASURES)
        by_value = replace(by_value, note=advice_on_value(self))
        return Summary(title, lines, [by_count, by_value])


def restored(saved: storage.Fields) -> StressResult:
    """From what `save` wrote."""
    about = saved.pop("about")
    presentation = Presentation(Overview(**saved.pop("overview")), saved.pop("command"), tuple(saved.pop("headlines")))
    result = StressResult(**saved, _about=about, _presentation=presentation)
    _require_shapes(result)
    summary_of(result)  # a field of the wrong type stumbles here, and not in the user's hands
    return result


def _require_shapes(result: StressResult) -> None:
    scenarios, budgets, firms = result.scenarios, len(result.budgets), len(result.labels)
    by_policy = [losses(result, measure, policy) for measure in MEASURES for policy in POLICIES]
    by_firm = result.paid_rate, result.carried_rate, result.mean_payment
    expected: list[tuple[Array | None, tuple[int, ...]]] = [
        *((array, (scenarios, budgets)) for array in (*by_policy, result.spent)),
        *((array, (budgets, firms)) for array in by_firm),
        (result.failure_rate, (firms,)),
        (result.market_values, (firms,)),
        (result.likelihoods, (scenarios,)),
    ]
    if any(array.shape != shape or array.dtype.kind not in "fi" for array, shape in expected if array is not None):
        raise ValueError("its arrays do not fit each other")


def presentation_of(result: StressResult) -> Presentation:
    return result._presentation  # noqa: SLF001


def from_command(result: StressResult, command: str, budgets_asked: int) -> StressResult:
    """The result of `command`, which asked for the first so many of its budgets."""
    presentation = replace(presentation_of(result), command=command, headlines=tuple(range(budgets_asked)))
    return replace(result, _presentation=presentation)


def asked_budgets(result: StressResult) -> tuple[int, ...]:
    """Their positions."""
    return presentation_of(result).headlines or tuple(range(len(result.budgets)))


def headline(result: StressResult) -> int:
    """The position of the largest budget that was asked for."""
    return max(asked_budgets(result), key=lambda budget: result.budgets[budget])


def advice_on_value(result: StressResult) -> str:
    """Which weights to try, if the plans save less value than DiscountFrac's at a budget that was asked for."""
    asked = list(asked_budgets(result))
    leads = [result.reduction(q, "value") - result.reduction(q, "value", policy="discount") for q in TAILS]
    if np.min(leads, axis=0)[asked].min() > -ROUNDING:
        return ""
    loss = "These plans save less value than DiscountFrac's."
    method = "" if result.method == "auto" else ' with method "auto"'
    if result.weights == "balanced" and not method:
        return f'{loss} To aim at value alone, use weights="value" (--weights value).'
    return f'{loss} To aim at both count and value, use weights="balanced" (--weights balanced){method}.'


def losses(result: StressResult, measure: Measure, policy: Policy) -> Array:
    """`[scenario, budget]`"""
    by_count = measure == "defaults"
    match policy:
        case "plan":
            return result.defaults_after if by_count else result.value_lost_after
        case "discount":
            return result.defaults_discount if by_count else result.value_lost_discount
        case "bound":
            return result.defaults_bound if by_count else result.value_lost_bound
        case "none":
            unaided = result.defaults_before if by_count else result.value_lost_before
            return np.repeat(unaided[:, None], len(result.budgets), axis=1)


def whole(result: StressResult, measure: Measure) -> float:
    """What would be lost if all firms failed."""
    return len(result.labels) if measure == "defaults" else float(result.market_values.sum())


def firm_columns(result: StressResult) -> Columns:
    count = len(result.budgets)
    return {
        "firm": np.tile(result.labels, count),
        "budget": result.budgets.repeat(len(result.labels)),
        "market_value": np.tile(result.market_values, count),
        "failure_rate": np.tile(result.failure_rate, count),
        "paid_rate": result.paid_rate.ravel(),
        "carried_rate": result.carried_rate.ravel(),
        "mean_payment": result.mean_payment.ravel(),
    }


def setup_text(result: StressResult) -> str:
    seed = "" if result.seed is None else f", seed {result.seed}"
    return f"{plural(len(result.labels), 'firm')}, {plural(result.scenarios, 'scenario')} ({result.shocks}){seed}."


def budget_text(result: StressResult, budget: int) -> str:
    amount = result.budgets[budget]
    share = f" ({ratio(100 * amount, result.total_assets):.3g}% of assets)" if np.isfinite(amount) else ""
    return about_of(result).money(amount) + share


def tail_listing(result: StressResult, measure: Measure, budget: int) -> Listing:
    """One budget, tail by tail."""
    reductions: dict[str, Policy] = {"Reduction": "plan", "DiscountFrac": "discount", "Best possible": "bound"}
    if result.method == "discount":
        del reductions["DiscountFrac"]
    rows = [
        [
            tail_name(q),
            percent(result.tvar(q, measure, policy="none")[budget]),
            percent(result.tvar(q, measure)[budget]),
            *(percent(result.reduction(q, measure, policy=policy)[budget]) for policy in reductions.values()),
        ]
        for q in TAILS
    ]
    title = f"{TITLES[measure]}, in {result.mode} mode"
    return Listing(title, ["Scenarios", "No help", "With plan", *reductions], rows)


def budget_listing(result: StressResult, measure: Measure) -> Listing:
    """All budgets at a glance."""

    def cell(q: float, budget: int) -> str:
        planned = result.reduction(q, measure)[budget]
        discount = result.reduction(q, measure, policy="discount")[budget]
        return f"{percent(planned, 0)} ({percent(discount, 0)})"

    rows = [[figure(result.budgets[budget]), *(cell(q, budget) for q in TAILS)] for budget in asked_budgets(result)]
    title = f"Reduction of TVaR by {MEASURES[measure]}, beside DiscountFrac's (in brackets)"
    return Listing(title, [about_of(result).measured("Budget"), *map(tail_name, TAILS)], rows, words=())
