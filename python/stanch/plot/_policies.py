"""Figures that set policies side by side."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from .._base import checks as check
from .._base.errors import InputError
from .._base.results import about_of
from .._base.types import Axes
from .._base.words import listed
from .._risk.stress.comparison import Comparison
from .._risk.stress.findings import Measure, Policy, asked_budgets, is_sample
from .._risk.stress.result import StressResult
from .._risk.stress.tvar import TAILS, tail_name
from ._style import (
    BLUE,
    GREEN,
    GREY,
    HEADROOM,
    MARKERS,
    ORANGE,
    PURPLE,
    RED,
    as_percent,
    chosen_budget,
    finish_curves,
    legend,
    literal,
    noun_of,
    prepared,
    say_budget,
    subtitle,
)

METHOD_COLOURS = (BLUE, GREEN, PURPLE, RED, GREY)
GROUP_WIDTH = 0.76  # of the bars of one tail, which stand 1 apart
LONGEST_POLICY = 20


def comparison(compared: Comparison, ax: Axes | None = None, *, q: float = 1.0) -> Axes:
    """What each policy averts by count against what it saves by value, in the worst share `q` of scenarios.

    A line joins a policy's budgets, and whiskers are 95% intervals.

    >>> import stanch
    >>> net, shocks = stanch.examples.business_group(), stanch.GaussianShocks(-0.15)
    >>> runs = {by: stanch.stress_test(net, shocks, budgets=50, seed=1, weights=by) for by in ("count", "value")}
    >>> ax = stanch.plot.comparison(stanch.compare(runs))
    """
    check.instance("compared", compared, Comparison, "; stanch.compare gives one")
    counts, values = compared.reduction(q), compared.reduction(q, "value")
    saved = f"{noun_of('value', compared).capitalize()} saved"
    ax = prepared(ax, f"Count against value, in {tail_name(q)} scenarios", "Failures averted", saved)
    budgets = [about_of(compared).money(budget) for budget in np.unique(compared.budgets)]
    subtitle(ax, f"Budget: {budgets[0]}" if len(budgets) == 1 else f"Budgets: {listed(budgets)}")
    looks = zip(cycle((*METHOD_COLOURS, ORANGE)), cycle(MARKERS))
    for policy, (result, (colour, marker)) in enumerate(zip(compared.results, looks, strict=False)):
        order = np.argsort(compared.budgets[policy])
        x, y = counts[policy, order], values[policy, order]
        name = f" {literal(compared.names[policy], LONGEST_POLICY)}"  # a legend leaves out names that begin with _
        ax.plot(x, y, color=colour, marker=marker, markersize=5, label=name)
        if is_sample(result):
            asked = np.array(asked_budgets(result))[order]
            ax.hlines(y, *np.array(result.interval(q))[:, asked], color=colour, linewidth=1)
            ax.vlines(x, *np.array(result.interval(q, "value"))[:, asked], color=colour, linewidth=1)
    return finish_curves(ax, HEADROOM)


def methods(
    result: StressResult | Sequence[StressResult],
    ax: Axes | None = None,
    *,
    measure: Measure = "defaults",
    budget: int | None = None,
) -> Axes:
    """The reduction of TVaR by each method, under the bound that no plan can pass. Whiskers are 95% intervals.

    Give one result, or several of the same shocks and budgets.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50])
    >>> ax = stanch.plot.methods(result)
    """
    first, *others = result if isinstance(result, Sequence) else [result]
    position = chosen_budget(first, budget)
    for other in others:
        _require_comparable(other, first)

    def reductions(source: StressResult, policy: Policy) -> list[float]:
        return [source.reduction(q, measure, policy=policy)[position] for q in TAILS]

    planned = {_method_name(each, first): each for each in (first, *others) if each.method != "discount"}
    bars = {name: reductions(each, "plan") for name, each in planned.items()}
    colours = [METHOD_COLOURS[number % len(METHOD_COLOURS)] for number in range(len(bars))]
    bars["DiscountFrac"] = reductions(first, "discount")
    colours.append(ORANGE)
    bound = reductions(first, "bound")

    ax = prepared(ax, f"Methods compared, by {noun_of(measure, first)}", "Scenarios", "Reduction of TVaR (%)")
    say_budget(ax, first, position)
    places = np.arange(len(TAILS))
    width = GROUP_WIDTH / len(bars)
    for number, (name, heights) in enumerate(bars.items()):
        centres = places - GROUP_WIDTH / 2 + (number + 0.5) * width
        ax.bar(centres, heights, 0.94 * width, color=colours[number], label=name)
        if name in planned and is_sample(first):
            low, high = np.array([planned[name].interval(q, measure) for q in TAILS])[:, :, position].T
            ax.vlines(centres, low, high, color="black", linewidth=1)
    ax.hlines(
        bound,
        places - 0.42,
        places + 0.42,
        color="black",
        linewidth=1.6,
        label="No plan under the rules passes" if first.rules else "No plan passes",
    )
    ax.set_xticks(places, [tail_name(q) for q in TAILS], fontsize=9)
    ax.set_ylim(0, HEADROOM * ax.dataLim.y1 or 1)
    ax.grid(False, axis="x")
    as_percent(ax.yaxis)
    legend(ax)
    return ax


def _require_comparable(one: StressResult, other: StressResult) -> None:
    same_shocks = np.array_equal(one.defaults_before, other.defaults_before)
    if not (same_shocks and np.array_equal(one.budgets, other.budgets)):
        raise InputError("these results are of different shocks or budgets; run each method with the same seed")


def _method_name(result: StressResult, first: StressResult) -> str:
    if result.payments is not None:
        return "fixed payments"
    return result.method if result.weights == first.weights else f"{result.method} (by {result.weights})"
