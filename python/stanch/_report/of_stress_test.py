"""The reports of a stress test, and of a comparison of several."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import plot
from .._base.groups import Grouping
from .._base.results import about_of, columns_of, described, summary_of
from .._base.summary import Listing
from .._base.types import Axes, Floats
from .._base.words import figure, percent
from .._risk.stress import listings
from .._risk.stress.comparison import Comparison
from .._risk.stress.findings import (
    FIXED,
    Measure,
    Policy,
    asked_budgets,
    failure_rate_after,
    headline,
    is_a_distribution,
    is_sample,
    presentation_of,
    scope_of,
    setup_text,
)
from .._risk.stress.result import StressResult, firm_columns
from . import terms
from .content import LISTED, ByGroup, Content, Drawing, Section, payments_sheet, spending
from .firm_table import MOST_ROWS, Column, FirmTable

FEWEST_FOR_A_TENTH = 10  # scenarios


def of_stress_test(result: StressResult, groups: Grouping | None) -> Content:
    about = about_of(result)
    by_group = ByGroup.of(result, groups)
    network = Drawing("network", terms.of(about).links, partial(plot.network, result), square=True)
    sections = [Section("Figures", parts=[network])]
    if result.defaults_before.any():
        sections = [
            _in_numbers(result),
            Section("Figures", parts=[*_figures(result), network]),
            by_group.section(spending(result, about)),
            _firms(result),
        ]
    return Content(
        title=about.title("Stress test"),
        answer=_answer(result),
        setting=_setting(result),
        sections=sections,
        assumptions=[terms.of(about).where_payments_go],
        about=about,
        seed=result.seed,
        command=presentation_of(result).command,
        sheets={
            "scenarios": columns_of(result),
            "firms": described(firm_columns(result), about),
            **payments_sheet(result.payments, about),
            **by_group.sheets,
        },
    )


def _answer(result: StressResult) -> list[str]:
    if not result.defaults_before.any():
        where = "the one scenario" if result.scenarios == 1 else f"any of the {result.scenarios:,} scenarios"
        return [f"None of {listings.size_text(result)} fails in {where}, so no bailout is needed."]
    finding = Finding(result, headline(result))
    sentences = [
        finding.by_own_weights(),
        finding.of_the_worst_named(),
        finding.on_average(),
        finding.in_the_worst_tenth(),
        f"The {'payments' if result.method == FIXED else 'plans'} keep these rules: {result.rules}."
        if result.rules
        else "",
        finding.limit(),
    ]
    return [sentence for sentence in sentences if sentence]


@dataclass(frozen=True)
class Finding:
    """What a stress test found at one budget, a sentence or two at a time. One that does not apply is empty."""

    result: StressResult
    budget: int

    def _share(self, q: float, policy: Policy) -> str:
        return percent(self.result.tvar(q, policy=policy)[self.budget])

    def _cut(self, policy: Policy, measure: Measure = "defaults") -> str:
        return percent(self.result.reduction(1, measure, policy=policy)[self.budget])

    def by_own_weights(self) -> str:
        if "weight" not in self.result.measures:
            return ""
        budget = listings.budget_text(self.result, self.budget)
        averted = self._cut("plan", "weight")
        return f"In the weights given to the firms, a bailout of {budget} averts {averted} of the loss."

    def of_the_worst_named(self) -> str:
        result = self.result
        if result.scenario_names is None or result.scenarios == 1:
            return ""
        worst = result.defaults_before.argmax()
        return (
            f"The worst scenario is “{result.scenario_names[worst]}”. It fails {result.defaults_before[worst]:,} of "
            f"{listings.size_text(result)}, and {result.defaults_after[worst, self.budget]:,} with a bailout."
        )

    def on_average(self) -> str:
        result = self.result
        where = "in the one scenario" if result.scenarios == 1 else f"on average over {result.scenarios:,} scenarios"
        money = "A fixed allocation" if result.method == FIXED else "A bailout budget"
        text = (
            f"Without help, {self._share(1, 'none')} of {listings.size_text(result)} fail {where} of changes in the "
            f"prices of their assets. {money} of {listings.budget_text(result, self.budget)} brings that to "
            f"{self._share(1, 'plan')}: it averts {self._cut('plan')} of the failures, and saves "
            f"{self._cut('plan', 'value')} of the value of the firms that would fail."
        )
        if not is_sample(result):
            return text
        low, high = result.interval(1)
        interval = listings.interval_text(low[self.budget], high[self.budget])
        return f"{text} Allowing for the luck of the draw, it averts {interval} of the failures (95% interval)."

    def in_the_worst_tenth(self) -> str:
        if self.result.scenarios < FEWEST_FOR_A_TENTH or not is_a_distribution(self.result):
            return ""
        before, after = self._share(0.1, "none"), self._share(0.1, "plan")
        return f"In the worst tenth of scenarios, failures go from {before} of firms to {after}."

    def limit(self) -> str:
        limits = "this budget and these rules" if self.result.rules else "this budget"
        plan = "plan, even with hindsight" if self.result.method == FIXED else "plan of this kind"
        return (
            f"In these scenarios no {plan}, with {limits}, could avert more than {self._cut('bound')} of "
            f"the failures, or save more than {self._cut('bound', 'value')} of the value."
        )


def _setting(result: StressResult) -> list[str]:
    lines = [
        f"{setup_text(result)} {terms.SCENARIO} {_timing(result)}",
        *([] if result.seed is None else [terms.DRAWS]),
        *scope_of(result).focus_lines,
    ]
    kind = terms.of(about_of(result))
    if result.method == FIXED:
        return [*lines, kind.fixed_payment]
    aim = f"The aim is {terms.aim(result.weights)}. {terms.method(result.method)} {terms.MODES[result.mode]}"
    return [*lines, kind.payment, aim]


def _timing(result: StressResult) -> str:
    return terms.IN_ADVANCE if result.method == FIXED else terms.HINDSIGHT


def _in_numbers(result: StressResult) -> Section:
    tables = listings.scenario_listings(result, MOST_ROWS)
    tables += [listings.tail_listing(result, measure, headline(result)) for measure in result.measures]
    if len(asked_budgets(result)) > 1:
        tables += [listings.budget_listing(result, measure) for measure in result.measures]
    introduction = [
        f"The budget is {listings.budget_text(result, headline(result))}, where a table or figure names no other.",
        f"{terms.TVAR} {terms.INTERVAL}" if is_sample(result) else terms.TVAR,
        " ".join([terms.DISCOUNT, listings.caveat_on_discount(result), listings.advice_on_value(result)]).strip(),
    ]
    return Section("In numbers", introduction, tables)


def _figures(result: StressResult) -> list[Drawing]:
    def drawing(name: str, caption: str, draw: Callable[[StressResult, Axes], object]) -> Drawing:
        return Drawing(name, caption, partial(draw, result))

    bands = " Bands are 95% intervals." if is_sample(result) else ""
    saved = drawing("saved", f"How much of the damage each budget averts.{bands}", plot.saved)
    if not is_a_distribution(result):
        return [saved]
    return [
        drawing("exceedance", "The chance that at least so many firms fail, with and without help.", plot.exceedance),
        saved,
        drawing("defaults", "The share of firms that fail in a scenario.", plot.defaults),
        drawing("averted", "The share of all firms that the help saves in a scenario.", plot.averted),
        drawing("methods-by-count", "Fewer failures, beside the most that any plan could avert.", plot.methods),
        drawing("methods-by-value", "Less value in failed firms, likewise.", partial(plot.methods, measure="value")),
        drawing("tvar", "The mean share of firms that fail in the worst scenarios.", plot.tvar),
        drawing("averted-and-value", "What is saved in a scenario, by number and by value.", plot.averted_and_value),
    ]


def _firms(result: StressResult) -> Section:
    budget = headline(result)
    scope = scope_of(result)
    columns = [
        Column(about_of(result).value_noun.capitalize(), result.market_values),
        Column("Fails", result.failure_rate, percent),
        Column("Fails with help", failure_rate_after(result)[budget], percent),
        Column("Saved with a payment" if result.method == FIXED else "Is paid", result.paid_rate[budget], percent),
        Column("Mean payment", result.mean_payment[budget]),
    ]
    order = np.lexsort((-result.failure_rate * result.market_values, ~scope.counted))
    introduction = ["Percentages are shares of the scenarios."]
    if result.failure_rate[scope.no_buffer].any():
        introduction.append(f"{terms.NO_BUFFER} {listings.mean_failures_text(result)}")
    most_often = [
        _most_often(result, "failed, without help", result.failure_rate * scope.counted),
        _most_often(result, "saved with a payment" if result.method == FIXED else "paid", result.paid_rate[budget]),
        _most_often(result, "saved by the network, without a payment", result.carried_rate[budget] * scope.counted),
    ]
    return Section("Firms", introduction, most_often, FirmTable(about_of(result), columns, order, scope.no_buffer))


def _most_often(result: StressResult, what: str, rates: Floats) -> Listing:
    about = about_of(result)
    scope = scope_of(result)
    payments = result.mean_payment[headline(result)]
    ranked = np.lexsort((-result.market_values, -rates, scope.no_buffer))
    shown = ranked[rates[ranked] > 0][:LISTED]
    rows = [
        [scope.caption(firm, about), percent(rates[firm]), figure(result.market_values[firm]), figure(payments[firm])]
        for firm in shown
    ]
    note = scope.note(shown, about.unit_note)
    headers = ["Firm", "Scenarios", about.value_noun.capitalize(), "Mean payment"]
    return Listing(f"Most often {what}", headers, rows, note)


def of_comparison(compared: Comparison) -> Content:
    first = compared.results[0]
    kind = terms.of(about_of(compared))
    summary = summary_of(compared)
    timings = dict.fromkeys(map(_timing, compared.results))
    modes = [terms.MODES[mode] for mode in dict.fromkeys(result.mode for result in compared.results)]
    introduction = [
        "The reduction is the share of the losses without help that a policy averts. Scenarios are ranked by those.",
        f"{terms.INTERVAL} Where it spans 0, these scenarios cannot tell two policies apart.",
    ]
    figures = [
        Drawing("comparison", "Up and to the right is better.", partial(plot.comparison, compared)),
        Drawing("comparison-in-the-tail", "The same in the worst tenth.", partial(plot.comparison, compared, q=0.1)),
    ]
    return Content(
        title=summary.title,
        answer=[_verdict(compared, policy) for policy in range(len(compared.names))],
        setting=[" ".join([terms.SCENARIO, *timings]), " ".join([kind.payment, *modes]), *summary.lines],
        sections=[Section("In numbers", introduction, summary.listings), Section("Figures", parts=figures)],
        assumptions=[kind.where_payments_go],
        about=about_of(compared),
        seed=first.seed,
        sheets={"comparison": columns_of(compared)},
    )


def _verdict(compared: Comparison, policy: int) -> str:
    at = policy, int(compared.budgets[0].argmax())
    averted, saved = (percent(compared.reduction(1, measure)[at]) for measure in compared.measures[:2])
    verdict = (
        f"With a budget of {about_of(compared).money(compared.budgets[at])}, the policy “{compared.names[policy]}” "
        f"averts {averted} of the failures, and saves {saved} of the value of the firms that would fail."
    )
    if policy == 0 or not is_sample(compared.results[0]):
        return verdict

    def standing(measure: Measure) -> str:
        low, high = compared.interval(1, measure)
        return "clearly ahead" if low[at] > 0 else "clearly behind" if high[at] < 0 else "not clearly different"

    beside = f"it is {standing('defaults')} by count, and {standing('value')} by value"
    return f"{verdict} Beside “{compared.names[0]}” {beside}."
