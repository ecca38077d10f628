"""The sentences and tables of a fund, which its summary and its report share."""

from __future__ import annotations

import numpy as np

from ..._base.about import Level
from ..._base.arrays import largest_first, ratio
from ..._base.results import about_of
from ..._base.summary import Listing
from ..._base.types import Integers
from ..._base.words import exact_percent, figure, mean_count, percent, plural, rest
from ..stress.listings import budget_in_words, interval_text
from .findings import FundFindings, outcomes_of, scope_of, setup_text
from .outcomes import NAMES, Outcome
from .samples import FEWEST_IN_THE_TAIL

LOSSES = {
    "count": "failures",
    "value": "{value} that fails",
    "balanced": "loss by count and value together",
    "failure_cost": "failure costs",
    "equity": "equity of the banks that fail",
}
OWN_LOSS = "weight that fails"
ALL_SPENT = 0.995  # of the budget: less is worth a word


def loss_name(fund: FundFindings) -> str:
    return LOSSES.get(fund.weights, OWN_LOSS).format(value=about_of(fund).value_noun)


def tail_text(fund: FundFindings) -> str:
    """The end of a sentence, or nothing."""
    return "" if fund.q == 1 else f" in the worst {exact_percent(fund.q)} of scenarios"


def _loss_text(fund: FundFindings) -> str:
    """What the reduction is a share of."""
    return f"the {loss_name(fund)}{tail_text(fund)}"


def has_failures(fund: FundFindings) -> bool:
    return outcomes_of(fund)["none"].defaults > 0


def setting_lines(fund: FundFindings) -> list[str]:
    rules = [f"Rules: {fund.rules}."] if fund.rules else []
    return [setup_text(fund), *scope_of(fund).focus_lines, *rules]


def answer_lines(fund: FundFindings) -> list[str]:
    if not has_failures(fund):
        whom = "firm" if scope_of(fund).focus is None else "firm in focus"
        which = "any scenario" if fund.in_sample or not fund.cost else "the scenarios that value the fund"
        return [f"No {whom} fails in {which}.", _spending_text(fund)]
    return [_spending_text(fund), _reduction_text(fund), _bound_text(fund)]


def _spending_text(fund: FundFindings) -> str:
    about = about_of(fund)
    budget = budget_in_words(fund.budget, fund.total_assets, about)
    if not fund.cost:
        return f"Budget: {budget}. Nobody is paid{_reason_for_nothing(fund)}."
    firms = plural(np.count_nonzero(fund.payments), "firm")
    if fund.cost >= ALL_SPENT * fund.budget:
        return f"Budget: {budget}, shared among {firms} before the shock."
    cost = about.money(fund.cost)
    return f"Budget: {budget}, of which {cost} goes to {firms} before the shock. The search found no use for the rest."


def _reason_for_nothing(fund: FundFindings) -> str:
    if not (fund.budget and has_failures(fund)):
        return ""
    advice = "" if fund.in_sample or not fund.bound else "; more scenarios may show one that does"
    return f", since no allowed payment saves a firm in the scenarios that chose the fund{advice}"


def _reduction_text(fund: FundFindings) -> str:
    averts = f"That averts {percent(fund.reduction)} of {_loss_text(fund)}"
    if not fund.cost:
        return f"{averts}."
    if fund.in_sample:
        return (
            f"{averts}. This figure is in-sample: the scenarios are too few to set some aside, so against any others "
            "the fund may well do worse."
        )
    is_thin = fund.q < 1 and fund.q * fund.scenarios < FEWEST_IN_THE_TAIL
    doubt = (
        f" Fewer than {FEWEST_IN_THE_TAIL} scenarios are in that tail, so all is rough; draw more." if is_thin else ""
    )
    return f"{averts} (95% interval: {interval_text(*fund.interval)}).{doubt}"


def _bound_text(fund: FundFindings) -> str:
    limits = "this budget and these rules" if fund.rules else "this budget"
    proof = "these scenarios" if fund.in_sample else "these scenarios, and holds for others up to sampling error"
    return f"No fixed payments with {limits} avert more than {percent(fund.bound)}. That is proven for {proof}."


def alternatives_listing(fund: FundFindings) -> Listing:
    headers = ["Policy", "Firms fail", "Their value", "Reduction", *([] if fund.in_sample else ["95% interval"])]

    def row(name: str, outcome: Outcome) -> list[str]:
        interval = interval_text(outcome.low, outcome.high, joint="–") if outcome.high else ""
        cells = [name, mean_count(outcome.defaults), figure(outcome.value_lost), percent(outcome.reduction), interval]
        return cells[: len(headers)]

    rows = [row(NAMES[name], outcome) for name, outcome in outcomes_of(fund).items()]
    notes = [
        f"Means over the same scenarios; the reduction is of {_loss_text(fund)}.",
        "Plans with hindsight spend the budget anew once they know the shock.",
        _caveat_on_splits(fund),
        about_of(fund).unit_note,
    ]
    return Listing("What deciding early costs", headers, rows, " ".join(filter(None, notes)))


def _caveat_on_splits(fund: FundFindings) -> str:
    whom = "firms" if scope_of(fund).focus is None else "firms in focus"
    if fund.rules:
        return f"The splits are among the {whom} that may be paid, and keep no other rule."
    return "" if scope_of(fund).focus is None else f"The splits are among the {whom}."


def paid_first(fund: FundFindings) -> Integers:
    """All firms: by their payments, and then by their chance of failing."""
    return np.lexsort((-fund.failure_rate, -fund.payments))


def firms_listing(fund: FundFindings, rows: int) -> Listing:
    about, scope = about_of(fund), scope_of(fund)
    paid = paid_first(fund)[: np.count_nonzero(fund.payments)]
    cells = [
        [
            scope.caption(firm, about),
            figure(fund.payments[firm]),
            percent(fund.failure_rate[firm]),
            percent(fund.failure_rate_after[firm]),
        ]
        for firm in paid[:rows]
    ]
    headers = ["Firm", about.measured("Payment"), "Chance of failing", "With the fund"]
    return Listing("Who gets most", headers, cells, scope.note(paid[:rows], rest(len(paid), rows)))


def groups_listing(fund: FundFindings, level: Level, rows: int) -> Listing:
    groups = fund.by(level)
    spent, after = groups.spent, groups.defaults_after
    assert spent is not None
    assert after is not None
    paid = largest_first(spent)[: np.count_nonzero(spent)]
    cells = [
        [
            about_of(groups).caption(group),
            figure(spent[group]),
            percent(ratio(spent[group], fund.cost)),
            mean_count(groups.defaults[group]),
            mean_count(after[group]),
        ]
        for group in paid[:rows]
    ]
    headers = [level.capitalize(), about_of(fund).measured("Paid"), "Share", "Firms fail", "With the fund"]
    return Listing(f"Payments by {level}", headers, cells, rest(len(paid), rows, level))
