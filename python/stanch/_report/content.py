"""What a report says about each kind of result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .. import plot
from .._display import About, Listing, figure, percent, plural, ratio
from .._plan import Plan
from .._stress_result import MEASURES, StressResult
from .._worst import WorstCurve, WorstShock

LISTED = 10
STYLISED = (
    "Thresholds, failure costs and shocks are stylised: they are assumptions of the model, not observations. "
    "Read the figures as a comparison of policies under those assumptions, and not as a forecast."
)
MODES = {
    "reverse": "Failures are undone one at a time, and no rescue leans on a later one (reverse mode).",
    "prevent": "Payments come first, and rescued firms may hold each other up (prevent mode).",
}


@dataclass(frozen=True)
class Drawing:
    name: str
    caption: str
    draw: Callable[..., Any]  # of ax=
    tall: bool = False


@dataclass(frozen=True)
class Content:
    title: str
    answer: list[str]
    figures: list[Drawing]
    firms: list[Listing]
    assumptions: list[str]
    sheets: dict[str, dict[str, Any]]
    about: About
    seed: int | None
    tables: list[Listing] = field(default_factory=list)


def of_stress_test(result: StressResult) -> Content:
    budget, about = result._headline, result._about
    figures = [Drawing("network", "Who holds whom.", partial(plot.network, result), tall=True)]
    tables: list[Listing] = []
    if result.defaults_before.any():
        figures = [*_stress_figures(result), *_spending(result, about), *figures]
        tables = [result._listing(measure, budget) for measure in MEASURES]
        tables += result._listings() if len(result._headlines or result.budgets) > 1 else []

    def ranked(title: str, rates: Any) -> Listing:
        top = np.lexsort((-result.market_values, -rates))[: min(LISTED, np.count_nonzero(rates))]
        rows = [
            [
                result.labels[i],
                percent(rates[i]),
                figure(result.market_values[i]),
                figure(result.mean_payment[budget, i]),
            ]
            for i in top
        ]
        return Listing(
            title, ["Firm", "Scenarios", "Market value", "Mean payment"], rows, about.unit and f"Money in {about.unit}."
        )

    firms = [
        ranked("Most often failed, without help", result.failure_rate),
        ranked("Most often paid", result.paid_rate[budget]),
        ranked("Most often saved by the network, without a payment", result.carried_rate[budget]),
    ]
    assumptions = [
        STYLISED,
        result._setup(),
        f"Plans are by method {result.method}, weighted by {result.weights}. {MODES[result.mode]}",
        "TVaR is the mean loss over the worst scenarios, ranked by their loss without help. The value of a failed "
        "firm is its market value before the shock. No plan can pass the best possible reduction; it may not be "
        "reachable.",
    ]
    sheets = {"scenarios": result._columns(), "firms": result._firm_columns()}
    return Content(
        about.title("Stress test"), _answer(result), figures, firms, assumptions, sheets, about, result.seed, tables
    )


def _answer(result: StressResult) -> list[str]:
    budget, firms = result._headline, plural(len(result.labels), "firm")
    if not result.defaults_before.any():
        where = "the one scenario" if result.scenarios == 1 else f"any of the {result.scenarios:,} scenarios"
        return [f"None of the {firms} fails in {where}, so no bailout is needed."]

    def share(q: float, policy: str, measure: str = "defaults") -> str:
        return percent(result.tvar(q, measure, policy=policy)[budget])

    def cut(policy: str, measure: str = "defaults") -> str:
        return percent(result.reduction(1, measure, policy=policy)[budget])

    many = result.scenarios > 1
    where = f"on average over {result.scenarios:,} scenarios" if many else "in the one scenario"
    sentences = [
        f"Without help, {share(1, 'none')} of the {firms} fail {where}. A budget of {result._budget_text(budget)} "
        f"brings that to {share(1, 'plan')}: it averts {cut('plan')} of the defaults, and saves "
        f"{cut('plan', 'value')} of the market value that would fail."
    ]
    if result.scenarios >= 10:
        sentences.append(
            f"In the worst tenth of scenarios, failures go from {share(0.1, 'none')} of firms to {share(0.1, 'plan')}."
        )
    rival = f" The paper's DiscountFrac averts {cut('discount')} and saves {cut('discount', 'value')}."
    sentences.append(
        f"No plan with this budget could avert more than {cut('bound')} of the defaults, or save more than "
        f"{cut('bound', 'value')} of the value.{rival * (result.method != 'discount')}"
    )
    if result.method == "auto" and result.weights == "count":
        sentences.append("These plans aim at the number of firms, which favours small ones.")
    return sentences


def _stress_figures(result: StressResult) -> list[Drawing]:
    drawings: list[tuple[str, str, Any]] = [
        ("defaults", "The share of firms that fail in a scenario.", plot.defaults),
        ("averted", "The share of all firms that the plan saves in a scenario.", plot.averted),
        ("tvar", "The mean share of firms that fail in the worst scenarios.", plot.tvar),
        ("saved", "How much of the damage each budget averts.", plot.saved),
        ("methods-by-count", "Fewer defaults, beside the most that any plan could avert.", plot.methods),
        ("methods-by-value", "Less value in failed firms, likewise.", partial(plot.methods, measure="value")),
        ("averted-and-value", "What is saved in a scenario, by number and by value.", plot.averted_and_value),
    ]
    return [Drawing(name, caption, partial(draw, result)) for name, caption, draw in drawings]


def _spending(result: Any, about: About) -> list[Drawing]:
    levels = [
        by
        for by, names in (("region", about.regions), ("sector", about.sectors))
        if names is not None and len(set(names)) > 1
    ]
    return [
        Drawing(f"by-{by}", "The largest amounts first.", partial(plot.spending, result, by=by))
        for by in levels or ["firm"]
    ]


def of_plan(plan: Plan) -> Content:
    summary, about = plan._summary(3 * LISTED), plan._about
    figures = _spending(plan, about) if plan.cost else []
    assumptions = [
        STYLISED,
        MODES[plan.mode],
        "A payment lowers its firm's threshold, and does not flow on to the firm's holders.",
    ]
    sheets = {"firms": plan._columns()}
    return Content(
        summary.title, list(summary.lines), figures, list(summary.listings), assumptions, sheets, about, plan.seed
    )


def of_shocks(found: WorstShock | WorstCurve) -> Content:
    shock = found if isinstance(found, WorstShock) else max(found, key=lambda shock: shock.budget)
    summary, about = shock._summary(LISTED), found._about
    figures = [Drawing("waves", "How the failures spread.", partial(plot.waves, shock))]
    figures += _spending(shock, shock._assets) if shock.size else []
    sheets, tables = {"assets": shock._columns(), "firms": shock.cascade._columns()}, []
    if isinstance(found, WorstCurve):
        figures.insert(0, Drawing("damage", "The other figures are of the largest size.", partial(plot.damage, found)))
        sheets["sizes"], tables = found._columns(), list(found._summary().listings)
    allowed = f"{about.money(shock.budget)} ({percent(ratio(shock.budget, shock._total), 2)} of assets)"
    answer = [
        f"This is the most harmful shock found, by {shock._weighting}, within a total loss of {allowed}.",
        *summary.lines,
    ]
    assumptions = [STYLISED, "The search is a heuristic. The damage shown is verified, but a worse shock may exist."]
    firms = [*summary.listings, *shock.cascade._summary(LISTED).listings[1:]]
    return Content(summary.title, answer, figures, firms, assumptions, sheets, about, shock.seed, tables)
