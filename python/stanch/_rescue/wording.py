"""A plan in sentences and tables."""

from __future__ import annotations

import numpy as np

from .._base.arrays import largest_first
from .._base.results import about_of
from .._base.summary import Listing, Summary
from .._base.types import Integers, Mask
from .._base.words import fail, figure, listed, percent, plural, rest, rounded_up
from .options import BLIND_METHODS, Method
from .outcome import Outcome, scope_of, setting_of, turns_of, weighting_of


def summary(plan: Outcome, rows: int) -> Summary:
    title = about_of(plan).title("Rescue plan")
    setting = [*setting_of(plan), *scope_of(plan).focus_lines]
    failed = plan.failed & scope_of(plan).counted
    count = int(failed.sum())
    if count == 0 and not plan.cost:
        whom = "firm in focus" if plan.failed.any() else "firm"
        return Summary(title, [f"No {whom} fails, so nothing is paid."], setting=setting)
    lines = [
        f"Without help {plural(count, 'firm')} {fail(count)}. The plan saves {_firms_saved(plan)}.",
        *scope_of(plan).apart(failed),
        f"It costs {_spending(plan)} (method {plan.method}, {plan.mode} mode).",
        f"Weight saved ({_weighting_in_words(plan)}): {_weight_saved(plan)}. {plan.guarantee}",
        _who_still_fails(plan),
    ]
    if (outside := plan.payments[~scope_of(plan).counted]).any():
        whom = plural(np.count_nonzero(outside), "firm")
        lines.append(f"Of the money, {about_of(plan).money(outside.sum())} goes to {whom} outside the focus.")
    lines += caveats_on_focus(plan.method, plan.focus)
    return Summary(title, lines, [_listing(plan, rows), _still_failing_listing(plan, rows)], setting)


def caveats_on_focus(method: Method, focus: Mask | None) -> list[str]:
    if focus is None or method not in BLIND_METHODS:
        return []
    return [f"Method {method} ignores weights, so it does not aim at the focus."]


def _firms_saved(plan: Outcome) -> str:
    counted = scope_of(plan).counted
    if plan.seed is not None:
        return f"{figure(plan.chance[counted].sum())} on average, {plan.saved[counted].sum():,} in every sample"
    paid = (plan.saved_by[counted] == "payment").sum()
    carried = (plan.saved_by[counted] == "network").sum()
    return f"{paid + carried:,}: {paid:,} by payment and {carried:,} by the network"


def _left(plan: Outcome) -> Integers:
    """The firms that it speaks of and that still fail: the largest first, and those without a buffer last."""
    left = np.flatnonzero(plan.still_failing & scope_of(plan).counted)
    values = scope_of(plan).market_values
    sizes = plan.shortfall if values is None else values
    left = left[largest_first(sizes[left])]
    return left[np.argsort(plan.no_buffer[left], kind="stable")]


def _who_still_fails(plan: Outcome) -> str:
    left = _left(plan)
    if len(left) == 0:
        return "None still fails."
    verb = f"still {fail(len(left))}" if plan.seed is None else "may still fail"
    return f"{plural(len(left), 'firm')} {verb}: {listed(plan.labels[left])}."


def _still_failing_listing(plan: Outcome, rows: int) -> Listing:
    left = _left(plan)
    values = scope_of(plan).market_values
    cells = [
        [
            scope_of(plan).caption(firm, about_of(plan)),
            figure(rounded_up(plan.shortfall[firm])),
            *([] if values is None else [figure(values[firm])]),
        ]
        for firm in left[:rows]
    ]
    headers = ["Firm", "Shortfall"] if values is None else ["Firm", "Shortfall", "Value before"]
    note = scope_of(plan).note(left[:rows], rest(len(left), rows))
    return Listing(about_of(plan).measured("Still failing, the largest first"), headers, cells, note)


def _spending(plan: Outcome) -> str:
    money = about_of(plan).money
    if plan.cost_bound is None and np.isfinite(plan.budget):
        return f"{money(plan.cost)}, of a budget of {money(plan.budget)}"
    return money(rounded_up(plan.cost))  # it will be taken for the budget that is needed


def _weighting_in_words(plan: Outcome) -> str:
    return "balanced, with all firms together as 1" if weighting_of(plan) == "balanced" else f"by {weighting_of(plan)}"


def _weight_saved(plan: Outcome) -> str:
    value = figure(plan.value)
    return value if plan.seed is None else f"{value} ± {plan.stderr:.2g}, seed {plan.seed}"


def _listing(plan: Outcome, rows: int) -> Listing:
    helped = np.flatnonzero((plan.chance > 0) | (plan.payments > 0))
    ranked = helped[np.lexsort((-plan.shortfall[helped], -plan.payments[helped]))]
    turns = turns_of(plan)
    saved_by = plan.saved_by
    cells = [
        [
            scope_of(plan).caption(firm, about_of(plan)),
            f"{turns[firm]:,}" if turns[firm] else "",
            figure(rounded_up(plan.shortfall[firm])),
            figure(rounded_up(plan.payments[firm])),
            saved_by[firm] or ("not saved" if plan.seed is None else f"{percent(plan.chance[firm])} chance"),
        ]
        for firm in ranked[:rows]
    ]
    title = about_of(plan).measured("Largest payments first, rounded up")
    headers = ["Firm", "Order", "Shortfall", "Payment", "Saved by"]
    return Listing(title, headers, cells, scope_of(plan).note(ranked[:rows], rest(len(helped), rows)), words=(0, 4))
