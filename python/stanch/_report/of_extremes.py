"""The reports of worst shocks, tail probabilities and systemic importance."""

from __future__ import annotations

from functools import partial

from .. import plot
from .._base.arrays import largest_first
from .._base.groups import Grouping
from .._base.results import about_of, columns_of, described, summary_of
from .._base.words import percent
from .._risk.importance import Importance, figures_of
from .._risk.tail.result import TailEstimate
from .._risk.worst.result import WorstCurve, WorstShock, setting_of
from . import terms
from .content import LISTED, ByGroup, Content, Drawing, Section, spending
from .firm_table import Column, FirmTable
from .of_one_shock import failed_firms, spreading


def of_worst_shocks(found: WorstShock | WorstCurve, groups: Grouping | None) -> Content:
    shock = found if isinstance(found, WorstShock) else max(found, key=lambda shock: shock.budget)
    about = about_of(shock)
    setting = setting_of(shock)
    summary = summary_of(shock, LISTED)
    by_group = ByGroup.of(shock.cascade, groups)
    falls = spending(shock, setting.assets) if shock.size else []
    sections = [
        Section("The shock", parts=[*summary.listings, *falls, spreading(shock.cascade)]),
        by_group.section(),
        failed_firms(shock.cascade),
    ]
    sheets = {
        "assets": described(columns_of(shock), setting.assets),
        "firms": described(columns_of(shock.cascade), about),
        **by_group.sheets,
    }
    if isinstance(found, WorstCurve):
        curve = Drawing("damage", "The other figures are of the largest size.", partial(plot.damage, found))
        sections.insert(0, Section("In numbers", parts=[*summary_of(found).listings, curve]))
        sheets["sizes"] = columns_of(found)
    allowed = f"{about.money(shock.budget)} ({percent(setting.of_assets(shock.budget), 2)} of assets)"
    opening = f"This is the most harmful shock found, by {setting.weighting}, within a total loss of {allowed}."
    return Content(
        title=summary.title,
        answer=[opening, *summary.lines],
        setting=summary.setting,
        sections=sections,
        assumptions=["The search is a heuristic. The damage shown is verified, but a worse shock may exist."],
        about=about,
        seed=shock.seed,
        sheets=sheets,
    )


def of_tail(estimate: TailEstimate) -> Content:
    summary = summary_of(estimate)
    verdict, method = summary.lines[:2], summary.lines[2:]
    sampling = (
        "An event this rare is seldom drawn by chance. So importance sampling draws from proposals, which make it more "
        "common, and weights each draw to make up for that. Splitting reaches it by ever rarer steps, as a check. "
        "Weighted draws are worth fewer equal ones, and that number decides the precision."
    )
    caption = "The chance of other amounts of damage. It is sharpest near the one that was asked for."
    sections = [
        Section("Other levels", parts=[Drawing("tail", caption, partial(plot.tail, estimate))]),
        Section("How it was estimated", [sampling, *method], summary.listings),
    ]
    return Content(
        title=summary.title,
        answer=[*verdict, *summary.setting],
        setting=[terms.DRAWS]
        if estimate.reason
        else [terms.DRAWS, f"A standard error is the usual size of an estimate's error. {terms.INTERVAL}"],
        sections=sections if estimate.samples else [],
        about=about_of(estimate),
        seed=estimate.seed,
        sheets={"levels": columns_of(estimate)},
    )


def of_importance(importance: Importance) -> Content:
    about = about_of(importance)
    summary = summary_of(importance, LISTED)
    order = largest_first(importance.damage)
    first = order[0]
    loss = about.money(importance.damage[first])
    finding = f"The failure of {about.full_caption(first)} would do most damage: other firms would lose {loss}."
    columns = [Column(heading, values) for heading, values in figures_of(importance).items()]
    return Content(
        title=summary.title,
        answer=[finding if importance.damage[first] else "No firm's failure would harm another.", *summary.lines],
        setting=[*summary.setting, terms.BUFFER],
        sections=[Section("Firms", parts=summary.listings, table=FirmTable(about, columns, order))],
        about=about,
        sheets={"firms": described(columns_of(importance), about)},
    )
