"""What a report says about each kind of result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias

import numpy as np

from .. import plot
from .._base.about import About
from .._base.errors import InputError
from .._base.results import about_of, columns_of, described, summary_of
from .._base.summary import Listing
from .._base.types import Axes, Columns, Floats
from .._base.words import figure, percent, plural
from .._rescue.options import Mode
from .._rescue.plan import Plan
from .._risk.stress import result as stress
from .._risk.stress.result import Measure, Policy, StressResult
from .._risk.worst.result import WorstCurve, WorstShock, setting_of

Reportable: TypeAlias = StressResult | Plan | WorstShock | WorstCurve

LISTED = 10  # firms in a listing that stands beside others
LISTED_ALONE = 30
STYLISED = (
    "Thresholds, failure costs and shocks are stylised: they are assumptions of the model, not observations. "
    "Read the figures as a comparison of policies under those assumptions, and not as a forecast."
)
MODES: dict[Mode, str] = {
    "reverse": "Failures are undone one at a time, and no rescue leans on a later one (reverse mode).",
    "prevent": "Payments come first, and rescued firms may hold each other up (prevent mode).",
}
TVAR = (
    "TVaR is the mean loss over the worst scenarios, ranked by their loss without help. The value of a failed "
    "firm is its market value before the shock. No plan in this mode can pass the best possible reduction; it may "
    "not be reachable."
)


@dataclass(frozen=True)
class Drawing:
    name: str
    caption: str
    draw: Callable[[Axes], object]
    square: bool = False


@dataclass(frozen=True, kw_only=True)
class Content:
    title: str
    answer: list[str]
    tables: list[Listing] = field(default_factory=list)
    figures: list[Drawing]
    firms: list[Listing]
    assumptions: list[str]
    adjustments: tuple[str, ...]
    seed: int | None
    command: str = ""
    sheets: dict[str, Columns]  # the CSV files, by name


def content_of(result: Reportable) -> Content:
    if isinstance(result, StressResult):
        return _of_stress_test(result)
    if isinstance(result, Plan):
        return _of_plan(result)
    if isinstance(result, WorstShock | WorstCurve):
        return _of_shocks(result)
    raise InputError(f"a report is of a stress test, a plan or a worst shock, not a {type(result).__name__}")


def _of_stress_test(result: StressResult) -> Content:
    about = about_of(result)
    budget = stress.headline(result)
    figures = []
    tables = []
    if result.defaults_before.any():
        figures = [*_stress_figures(result), *_spending(result, about)]
        tables = [stress.tail_listing(result, measure, budget) for measure in stress.MEASURES]
        if len(stress.asked_budgets(result)) > 1:
            tables += [stress.budget_listing(result, measure) for measure in stress.MEASURES]
    figures.append(Drawing("network", "Who holds whom.", partial(plot.network, result), square=True))
    method = f"Plans are by method {result.method}, weighted by {result.weights}. {MODES[result.mode]}"
    return Content(
        title=about.title("Stress test"),
        answer=_answer(result),
        tables=tables,
        figures=figures,
        firms=[
            _most_often(result, "failed, without help", result.failure_rate),
            _most_often(result, "paid", result.paid_rate[budget]),
            _most_often(result, "saved by the network, without a payment", result.carried_rate[budget]),
        ],
        assumptions=[STYLISED, stress.setup_text(result), method, TVAR],
        adjustments=about.note_texts,
        seed=result.seed,
        command=stress.presentation_of(result).command,
        sheets={"scenarios": columns_of(result), "firms": described(stress.firm_columns(result), about_of(result))},
    )


def _most_often(result: StressResult, what: str, rates: Floats) -> Listing:
    about = about_of(result)
    payments = result.mean_payment[stress.headline(result)]
    ranked = np.lexsort((-result.market_values, -rates))[: np.count_nonzero(rates)]
    rows = [
        [about.caption(firm), percent(rates[firm]), figure(result.market_values[firm]), figure(payments[firm])]
        for firm in ranked[:LISTED]
    ]
    note = f"Money in {about.unit}." if about.unit else ""
    return Listing(f"Most often {what}", ["Firm", "Scenarios", "Market value", "Mean payment"], rows, note)


def _answer(result: StressResult) -> list[str]:
    budget = stress.headline(result)
    firms = plural(len(result.labels), "firm")
    is_single = result.scenarios == 1
    if not result.defaults_before.any():
        where = "the one scenario" if is_single else f"any of the {result.scenarios:,} scenarios"
        return [f"None of the {firms} fails in {where}, so no bailout is needed."]

    def share(q: float, policy: Policy) -> str:
        return percent(result.tvar(q, policy=policy)[budget])

    def cut(policy: Policy, measure: Measure = "defaults") -> str:
        return percent(result.reduction(1, measure, policy=policy)[budget])

    where = "in the one scenario" if is_single else f"on average over {result.scenarios:,} scenarios"
    sentences = [
        f"Without help, {share(1, 'none')} of the {firms} fail {where}. A budget of "
        f"{stress.budget_text(result, budget)} brings that to {share(1, 'plan')}: it averts {cut('plan')} of the "
        f"defaults, and saves {cut('plan', 'value')} of the market value that would fail."
    ]
    if result.scenarios >= 10:
        sentences.append(
            f"In the worst tenth of scenarios, failures go from {share(0.1, 'none')} of firms to {share(0.1, 'plan')}."
        )
    limit = (
        f"No plan in {result.mode} mode with this budget could avert more than {cut('bound')} of the defaults, or "
        f"save more than {cut('bound', 'value')} of the value."
    )
    if result.method != "discount":
        limit += f" The paper's DiscountFrac averts {cut('discount')} and saves {cut('discount', 'value')}."
    sentences.append(limit)
    if advice := stress.advice_on_value(result):
        sentences.append(advice)
    return sentences


def _stress_figures(result: StressResult) -> list[Drawing]:
    def drawing(name: str, caption: str, draw: Callable[[StressResult, Axes], object]) -> Drawing:
        return Drawing(name, caption, partial(draw, result))

    return [
        drawing("defaults", "The share of firms that fail in a scenario.", plot.defaults),
        drawing("averted", "The share of all firms that the plan saves in a scenario.", plot.averted),
        drawing("tvar", "The mean share of firms that fail in the worst scenarios.", plot.tvar),
        drawing("saved", "How much of the damage each budget averts.", plot.saved),
        drawing("methods-by-count", "Fewer defaults, beside the most that this mode could avert.", plot.methods),
        drawing("methods-by-value", "Less value in failed firms, likewise.", partial(plot.methods, measure="value")),
        drawing("averted-and-value", "What is saved in a scenario, by number and by value.", plot.averted_and_value),
    ]


def _spending(result: StressResult | Plan | WorstShock, about: About) -> list[Drawing]:
    """One for each level that tells the firms apart, or else one by firm."""
    caption = "The largest amounts first."
    levels = [level for level, names in about.levels.items() if names is not None and len(set(names)) > 1]
    if not levels:
        return [Drawing("by-firm", caption, partial(plot.spending, result, by="firm"))]
    return [Drawing(f"by-{level}", caption, partial(plot.spending, result, by=level)) for level in levels]


def _of_plan(plan: Plan) -> Content:
    about = about_of(plan)
    summary = summary_of(plan, LISTED_ALONE)
    payments = "A payment lowers its firm's threshold, and does not flow on to the firm's holders."
    return Content(
        title=summary.title,
        answer=list(summary.lines),
        figures=_spending(plan, about) if plan.cost else [],
        firms=list(summary.listings),
        assumptions=[STYLISED, MODES[plan.mode], payments],
        adjustments=about.note_texts,
        seed=plan.seed,
        sheets={"firms": described(columns_of(plan), about_of(plan))},
    )


def _of_shocks(found: WorstShock | WorstCurve) -> Content:
    shock = found if isinstance(found, WorstShock) else max(found, key=lambda shock: shock.budget)
    about = about_of(shock)
    setting = setting_of(shock)
    summary = summary_of(shock, LISTED)
    figures = [Drawing("waves", "How the failures spread.", partial(plot.waves, shock))]
    if shock.size:
        figures += _spending(shock, setting.assets)
    sheets = {
        "assets": described(columns_of(shock), setting.assets),
        "firms": described(columns_of(shock.cascade), about_of(shock.cascade)),
    }
    tables = []
    if isinstance(found, WorstCurve):
        figures.insert(0, Drawing("damage", "The other figures are of the largest size.", partial(plot.damage, found)))
        sheets["sizes"] = columns_of(found)
        tables = list(summary_of(found).listings)
    allowed = f"{about.money(shock.budget)} ({percent(setting.of_assets(shock.budget), 2)} of assets)"
    opening = f"This is the most harmful shock found, by {setting.weighting}, within a total loss of {allowed}."
    failed_firms = summary_of(shock.cascade, LISTED).listings[1:]  # after the waves, which are drawn
    return Content(
        title=summary.title,
        answer=[opening, *summary.lines],
        tables=tables,
        figures=figures,
        firms=[*summary.listings, *failed_firms],
        assumptions=[STYLISED, "The search is a heuristic. The damage shown is verified, but a worse shock may exist."],
        adjustments=about.note_texts,
        seed=shock.seed,
        sheets=sheets,
    )
