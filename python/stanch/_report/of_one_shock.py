"""The reports of what follows one shock: a cascade, a plan and an explanation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from .. import plot
from .._base.groups import Grouping
from .._base.results import about_of, columns_of, described, summary_of
from .._base.summary import Summary
from .._base.words import fail, percent, plural
from .._networks.cascade import Cascade, figures_of
from .._networks.cascade import scope_of as scope_of_cascade
from .._networks.explanation import Explanation
from .._rescue.outcome import scope_of, weighting_of
from .._rescue.plan import Plan
from . import terms
from .content import LISTED, LISTED_ALONE, ByGroup, Content, Drawing, Section, spending
from .firm_table import Column, FirmTable, figure_or_blank, yes_or_blank


def of_cascade(hit: Cascade, groups: Grouping | None) -> Content:
    about = about_of(hit)
    summary = summary_of(hit, LISTED)
    by_group = ByGroup.of(hit, groups)
    equilibria = {
        "best": "In the best equilibrium, no firm fails unless the shock or other failures force it to.",
        "worst": "In the worst equilibrium, firms also fail that would all survive if none of them did.",
    }
    waves = Section("How it spreads", parts=[*summary.listings[:1], spreading(hit)])
    return Content(
        title=summary.title,
        answer=[*_finding(summary), *summary.setting],
        setting=[equilibria[hit.equilibrium]],
        sections=[waves, by_group.section(), failed_firms(hit)] if hit.failed.any() else [],
        about=about,
        sheets={"firms": described(columns_of(hit), about), **by_group.sheets},
    )


def _finding(summary: Summary) -> Sequence[str]:
    return [" ".join(summary.lines)]


def spreading(hit: Cascade) -> Drawing:
    caption = "The shock itself fails the first wave, and the failures before it each later one."
    return Drawing("waves", caption, partial(plot.waves, hit))


def failed_firms(hit: Cascade) -> Section:
    before = np.asarray(scope_of_cascade(hit).market_values)
    columns = [
        Column("Fails in wave", hit.wave, figure_or_blank),
        *(Column(heading, values) for heading, values in figures_of(hit).items()),
    ]
    order = np.lexsort((-before, hit.no_buffer, ~hit.failed))
    introduction = [terms.NO_BUFFER] if hit.no_buffer.any() else []
    return Section("Firms", introduction, table=FirmTable(about_of(hit), columns, order, hit.no_buffer))


def of_plan(plan: Plan, groups: Grouping | None) -> Content:
    about = about_of(plan)
    summary = summary_of(plan, LISTED_ALONE)
    by_group = ByGroup.of(plan, groups)
    aim = f"The aim is {terms.aim(weighting_of(plan))}; what a firm counts for in that is its weight."
    setting = [f"{terms.of(about).payment} {aim} {terms.method(plan.method)} {terms.MODES[plan.mode]}"]
    if plan.no_buffer.any():
        setting.append(terms.NO_BUFFER)
    sections = [
        Section("The plan", [terms.SHORTFALL, *summary.lines], summary.listings),
        by_group.section(spending(plan, about) if plan.cost else []),
        _planned_firms(plan),
    ]
    return Content(
        title=summary.title,
        answer=[*_outcome(plan), *summary.setting] if plan.failed.any() else [*summary.lines, *summary.setting],
        setting=setting,
        sections=sections if plan.failed.any() else [],
        assumptions=[terms.of(about).where_payments_go],
        about=about,
        seed=plan.seed,
        sheets={"firms": described(columns_of(plan), about), **by_group.sheets},
    )


def _outcome(plan: Plan) -> list[str]:
    counted = scope_of(plan).counted
    failed = int(plan.failed[counted].sum())
    saved = int(plan.saved[counted].sum())
    where = "" if plan.focus is None else " in focus"
    surely = "" if plan.seed is None else " for certain"
    sentences = [
        f"Without help {plural(failed, 'firm')}{where} {fail(failed)}. Payments of "
        f"{about_of(plan).money(plan.cost)} save {saved:,} of them{surely}, which leaves {failed - saved:,}."
    ]
    if plan.cost_bound is None and plan.gap is not None:
        margin = "do better" if plan.gap == 0 else f"be ahead by more than {percent(plan.gap, 2)} of what it saves"
        sentences.append(f"No plan of this kind, within the same limits, could {margin}.")
    return sentences


def _planned_firms(plan: Plan) -> Section:
    columns = [
        Column("Fails without help", plan.failed, yes_or_blank),
        Column("Shortfall", plan.shortfall, figure_or_blank),
        Column("Payment", plan.payments, figure_or_blank),
        Column("Still fails", plan.still_failing, yes_or_blank),
    ]
    order = np.lexsort((-plan.shortfall, -plan.payments, ~plan.failed, ~scope_of(plan).counted))
    return Section("Firms", table=FirmTable(about_of(plan), columns, order, plan.no_buffer))


def of_explanation(why: Explanation) -> Content:
    summary = summary_of(why, LISTED_ALONE)
    parts, sources = summary.listings
    caption = "Each bar begins where the one before it ends. The firm fails if together they pass its buffer."
    waterfall = Drawing("waterfall", caption, partial(plot.waterfall, why))
    counted = "Only firms that fail in earlier waves count as causes of a failure."
    return Content(
        title=summary.title,
        answer=[*_finding(summary), terms.BUFFER, *summary.setting],
        setting=[counted] if why.failed else [],
        sections=[Section("Why", parts=[waterfall, parts, sources])],
        about=about_of(why),
        sheets={"sources": columns_of(why)},
    )
