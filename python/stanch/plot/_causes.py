"""Figures of where failures fall, and of why one firm fails."""

from __future__ import annotations

import numpy as np

from .._base import checks as check
from .._base.arrays import largest_first
from .._base.breakdown import Breakdown, noun_of, shown_budget
from .._base.results import about_of
from .._base.types import Axes
from .._base.words import figure
from .._networks.explanation import Explanation, words_of
from ._style import BLUE, GREY, ORANGE, RED, legend, name_rows, prepared, remark, subtitle

MOST_GROUPS = 12
NAMED_SOURCES = 3  # of each kind
BAR = 0.4  # the height of one of a group's two bars


def breakdown(groups: Breakdown, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """The failures in each group, with and without help. It takes what `by` gives.

    >>> import stanch
    >>> hit = stanch.examples.business_group().cascade(-0.2)
    >>> ax = stanch.plot.breakdown(hit.by({"Finance": ["Bank", "Insurer"], "Industry": ["Steel"]}))
    """
    check.instance("groups", groups, Breakdown, "; result.by('region') gives one")
    about = about_of(groups)
    after = groups.defaults_after
    ax = prepared(ax, f"Failures, by {noun_of(groups)}", "Firms that fail")
    if groups.budgets is not None and after is not None:
        count = len(groups.budgets)
        position = shown_budget(groups) if budget is None else check.count("budget", budget, -count, count - 1)
        after = after[position]
        subtitle(ax, f"Budget: {about.money(groups.budgets[position])}. Means over the scenarios")
    shown = largest_first(groups.defaults)[: min(np.count_nonzero(groups.defaults), MOST_GROUPS)]
    if len(shown) == 0:
        return remark(ax, "No firm fails")
    places = np.arange(len(shown))
    if after is None:
        ax.barh(places, groups.defaults[shown], color=ORANGE)
    else:
        ax.barh(places - BAR / 2, groups.defaults[shown], BAR, color=ORANGE, label="No help")
        ax.barh(places + BAR / 2, after[shown], BAR, color=BLUE, label="With the plan")
        legend(ax)
    name_rows(ax, [about.caption(group) for group in shown])
    return ax


def waterfall(why: Explanation, ax: Axes | None = None) -> Axes:
    """How one firm's losses add up, against its buffer. It takes what `explain` gives.

    >>> import stanch
    >>> ax = stanch.plot.waterfall(stanch.examples.business_group().explain({"Offices": -0.6}, "Insurer"))
    """
    check.instance("why", why, Explanation, "; net.explain gives one")
    about = about_of(why)
    words = words_of(why)
    steps = [(words.own_assets, why.own_assets, GREY)]
    for amounts, one, others, colour in (
        (why.from_assets, words.one_source, words.other_sources, BLUE),
        (why.from_failures, "Failure of", "Other failures", ORANGE),
    ):
        sources = largest_first(np.abs(amounts))[: np.count_nonzero(amounts)]
        steps += [(f"{one} {about.caption(firm)}", amounts[firm], colour) for firm in sources[:NAMED_SOURCES]]
        if len(sources) > NAMED_SOURCES:
            steps.append((others, amounts[sources[NAMED_SOURCES:]].sum(), colour))
    names, losses, colours = zip(*steps, strict=True)

    lost = about.measured(f"{words.lost.capitalize()} lost")
    ax = prepared(ax, f"Why {why.firm} {'fails' if why.failed else 'survives'}", lost)
    subtitle(ax, f"Shock: {why.shock}")
    ends = np.cumsum(losses)
    ax.barh(np.arange(len(steps)), losses, left=ends - losses, color=colours)
    ax.barh(len(steps), why.loss, color=RED, label=f"All losses: {figure(why.loss)}")
    ax.axvline(why.buffer, color="black", linestyle="--", linewidth=1.2, label=f"Buffer: {figure(why.buffer)}")
    ax.use_sticky_edges = False
    name_rows(ax, [*names, "All losses"])
    legend(ax)
    return ax
