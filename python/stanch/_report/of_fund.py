"""The report of a fund."""

from __future__ import annotations

from functools import partial

from .. import plot
from .._base.groups import Grouping, telling_levels
from .._base.results import about_of, columns_of, described
from .._base.words import percent
from .._risk.fund import wording
from .._risk.fund.findings import scope_of
from .._risk.fund.result import Fund
from . import terms
from .content import LISTED, ByGroup, Content, Drawing, Section, payments_sheet, spending
from .firm_table import Column, FirmTable, figure_or_blank


def of_fund(fund: Fund, groups: Grouping | None) -> Content:
    about = about_of(fund)
    by_group = ByGroup.of(fund, groups)
    sections = [_beside_alternatives(fund), _who_gets_what(fund), by_group.section(), _firms(fund)]
    return Content(
        title=about.title("Fund"),
        answer=[*wording.answer_lines(fund), *_cost_of_deciding_early(fund)],
        setting=_setting(fund),
        sections=sections if fund.cost or wording.has_failures(fund) else [],
        assumptions=[terms.of(about).where_payments_go],
        about=about,
        seed=fund.seed,
        sheets={
            **payments_sheet(fund.payments, about),
            "firms": described(columns_of(fund), about),
            **by_group.sheets,
        },
    )


def _cost_of_deciding_early(fund: Fund) -> list[str]:
    equal, assets, hindsight = (percent(fund.alternatives[name]) for name in ("equal", "assets", "hindsight"))
    sentence = (
        f"Split equally, the budget would avert {equal}, and split by assets {assets}. Spent once the shock is known, "
        f"it would avert {hindsight}."
    )
    return [sentence] if fund.budget and wording.has_failures(fund) else []


def _setting(fund: Fund) -> list[str]:
    tail = "" if fund.q == 1 else " The worst scenarios are those with the largest loss without help."
    return [
        *wording.setting_lines(fund),
        f"{terms.SCENARIO} {terms.IN_ADVANCE} {terms.of(about_of(fund)).fixed_payment}",
        *([] if fund.seed is None else [terms.DRAWS]),
        f"The aim is {terms.aim(fund.weights)}.{tail}",
    ]


def _beside_alternatives(fund: Fund) -> Section:
    introduction = [] if fund.in_sample else [f"{terms.HELD_OUT} {terms.INTERVAL}"]
    caption = "What the same budget averts, in the same scenarios."
    drawing = Drawing("alternatives", caption, partial(plot.alternatives, fund))
    return Section("In numbers", introduction, [wording.alternatives_listing(fund), drawing])


def _who_gets_what(fund: Fund) -> Section:
    about = about_of(fund)
    listings = [wording.groups_listing(fund, level, LISTED) for level in telling_levels(about)]
    introduction = ["A CSV file beside this page has every firm's payment, and a stress test takes it as it is."]
    return Section("Who gets what", introduction, [*listings, *spending(fund, about)])


def _firms(fund: Fund) -> Section:
    columns = [
        Column("Payment", fund.payments, figure_or_blank),
        Column(about_of(fund).value_noun.capitalize(), fund.market_values),
        Column("Fails", fund.failure_rate, percent),
        Column("Fails with the fund", fund.failure_rate_after, percent),
    ]
    no_buffer = scope_of(fund).no_buffer
    introduction = ["Percentages are chances of failing: shares of the scenarios that value the fund."]
    if fund.failure_rate[no_buffer].any():
        introduction.append(terms.NO_BUFFER)
    return Section("Firms", introduction, table=FirmTable(about_of(fund), columns, wording.paid_first(fund), no_buffer))
