"""The sentences and tables of a stress test, which its summary and its report share."""

from __future__ import annotations

import numpy as np

from ..._base.about import About
from ..._base.arrays import ratio
from ..._base.results import about_of
from ..._base.summary import Listing
from ..._base.types import Labels
from ..._base.words import figure, mean_count, percent, plural, rest
from ..._rescue.weights import OWN_WEIGHTS
from ..._rescue.wording import caveats_on_focus
from ..named import shock_listing
from .findings import (
    FIXED,
    Findings,
    Measure,
    Policy,
    asked_budgets,
    headline,
    is_a_distribution,
    is_sample,
    losses,
    policy_text,
    scope_of,
    setup_text,
)
from .tvar import TAILS, tail_name

ROUNDING = 1e-9  # reductions that differ by less are the same
WITH_HINDSIGHT = "Unlike these payments, DiscountFrac and the best possible plan know each shock."
HEADINGS: dict[Measure, str] = {"defaults": "count", "value": "value", "weight": "your weights"}
SHARES: dict[Measure, str] = {
    "defaults": "share of firms that fail",
    "value": "share of {value} that fails",
    "weight": "share of the weight that fails",
}


def setting_lines(result: Findings) -> list[str]:
    """What was run."""
    policy = policy_text(result)
    lines = [setup_text(result), f"{policy[0].upper()}{policy[1:]}.", *scope_of(result).focus_lines]
    if result.rules:
        lines.append(f"Rules: {result.rules}.")
    if caveat := caveat_on_discount(result):
        lines.append(caveat)
    return lines if result.method == FIXED else lines + caveats_on_focus(result.method, result.focus)


def caveat_on_discount(result: Findings) -> str:
    """Why DiscountFrac is no fair rival, if it is none."""
    has_focus = result.focus is not None and result.method != "discount"
    ignored = [name for name, is_given in (("the focus", has_focus), ("the rules", result.rules)) if is_given]
    caveats = [
        f"DiscountFrac, which is shown for comparison, ignores {' and '.join(ignored)}." if ignored else "",
        WITH_HINDSIGHT if result.method == FIXED else "",
    ]
    return " ".join(filter(None, caveats))


def mean_failures_text(result: Findings) -> str:
    scope = scope_of(result)
    rates = result.failure_rate * scope.counted
    text = f"Without help {mean_count(rates.sum())} firms fail on average"
    if unbuffered := rates[scope.no_buffer].sum():
        return f"{text}; {mean_count(unbuffered)} of them have no buffer, and fail at any loss."
    return f"{text}."


def advice_on_value(result: Findings) -> str:
    """Which weights to try, if the plans save less value than DiscountFrac's at a budget that was asked for."""
    if result.method == FIXED:
        return ""
    asked = list(asked_budgets(result))
    leads = [result.reduction(q, "value") - result.reduction(q, "value", policy="discount") for q in TAILS]
    if result.rules or result.weights == OWN_WEIGHTS or np.min(leads, axis=0)[asked].min() > -ROUNDING:
        return ""
    loss = "These plans save less value than DiscountFrac's."
    method = "" if result.method == "auto" else ' with method "auto"'
    if result.weights == "balanced" and not method:
        return f'{loss} To aim at value alone, use weights="value" (--weights value).'
    return f'{loss} To aim at both count and value, use weights="balanced" (--weights balanced){method}.'


def budget_text(result: Findings, budget: int) -> str:
    return budget_in_words(result.budgets[budget], result.total_assets, about_of(result))


def budget_in_words(amount: float, total_assets: float, about: About) -> str:
    share = f" ({ratio(100 * amount, total_assets):.3g}% of assets)" if np.isfinite(amount) else ""
    return about.money(amount) + share


def interval_text(low: float, high: float, joint: str = " to ") -> str:
    return f"{percent(low).removesuffix('%')}{joint}{percent(high)}"


def _tails(result: Findings) -> tuple[float, ...]:
    return TAILS if is_a_distribution(result) else (1.0,)


def tail_listing(result: Findings, measure: Measure, budget: int) -> Listing:
    """One budget, tail by tail."""

    def reduction(q: float, policy: Policy) -> str:
        return percent(result.reduction(q, measure, policy=policy)[budget])

    def row(q: float) -> dict[str, str]:
        cells = {
            "Scenarios": tail_name(q),
            "No help": percent(result.tvar(q, measure, policy="none")[budget]),
            "Payments" if result.method == FIXED else "Plan": percent(result.tvar(q, measure)[budget]),
            "Reduction": reduction(q, "plan"),
        }
        if is_sample(result):
            low, high = result.interval(q, measure)
            cells["95% interval"] = interval_text(low[budget], high[budget], joint="–")
        if result.method != "discount":
            cells["DiscountFrac"] = reduction(q, "discount")
        return cells | {"Best possible": reduction(q, "bound")}

    rows = [row(q) for q in _tails(result)]
    title = f"TVaR by {HEADINGS[measure]}: {SHARES[measure].format(value=about_of(result).value_noun)}"
    if result.method != FIXED:
        title += f", in {result.mode} mode"
    return Listing(title, list(rows[0]), [list(cells.values()) for cells in rows])


def budget_listing(result: Findings, measure: Measure) -> Listing:
    """All budgets at a glance."""

    def column(q: float) -> list[str]:
        planned = result.reduction(q, measure)
        discount = result.reduction(q, measure, policy="discount")
        low, high = result.interval(q, measure)
        margins = np.ceil(100 * np.maximum(planned - low, high - planned) - ROUNDING) + 0.0
        spreads = [f"±{margin:.0f}" if is_sample(result) else "" for margin in margins]
        return [f"{100 * planned[at]:.0f}{spreads[at]}% ({percent(discount[at], 0)})" for at in asked_budgets(result)]

    budgets = [figure(result.budgets[budget]) for budget in asked_budgets(result)]
    rows = list(zip(budgets, *map(column, _tails(result)), strict=True))
    title = f"Reduction of TVaR by {HEADINGS[measure]}, beside DiscountFrac's (in brackets)"
    note = "The 95% interval is within ± so many points." if is_sample(result) else ""
    return Listing(title, [about_of(result).measured("Budget"), *map(tail_name, _tails(result))], rows, note, words=())


def scenario_listings(result: Findings, rows: int) -> list[Listing]:
    """What each named scenario is, and its outcome at the headline budget."""
    names = result.scenario_names
    if names is None or result.scenario_shocks is None:
        return []
    return [shock_listing(names, result.scenario_shocks, result.likelihoods, rows), _outcomes(result, names, rows)]


def _outcomes(result: Findings, names: Labels, rows: int) -> Listing:
    budget = headline(result)
    policies: tuple[Policy, ...] = ("none", "plan")
    columns = [losses(result, measure, policy)[:, budget] for measure in result.measures for policy in policies]
    columns.append(result.spent[:, budget])
    cells = [[str(name), *(figure(column[row]) for column in columns)] for row, name in enumerate(names[:rows])]
    lost = {"defaults": "Fail", "value": "Their value", "weight": "Their weight"}
    headers = [f"{lost[measure]}{ending}" for measure in result.measures for ending in ("", " with help")]
    title = f"Each scenario, with a budget of {about_of(result).money(result.budgets[budget])}"
    return Listing(title, ["Scenario", *headers, "Paid"], cells, rest(len(names), rows, "scenario"))


def size_text(result: Findings) -> str:
    """The firms that it speaks of."""
    scope = scope_of(result)
    return f"the {plural(scope.counted.sum(), 'firm')}{'' if scope.focus is None else ' in focus'}"
