"""Figures of a stress test."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._base import checks as check
from .._base.arrays import ratio
from .._base.errors import InputError
from .._base.types import Axes, Floats
from .._risk.stress.result import Measure, Policy, StressResult, losses, whole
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
    prepared,
)

NOUNS: dict[Measure, str] = {"defaults": "firms", "value": "market value"}
METHOD_COLOURS = (BLUE, GREEN, PURPLE, RED, GREY)
MOST_BINS = 40
GROUP_WIDTH = 0.76  # of the bars of one tail, which stand 1 apart
RIGHT_MARGIN = 1.03


def defaults(result: StressResult, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """How many firms fail, with and without intervention.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50])
    >>> ax = stanch.plot.defaults(result)
    """
    budget = chosen_budget(result, budget)
    ax = prepared(ax, "Defaults with and without help", "Firms that fail (% of all)")
    firms = len(result.labels)
    shares = {"No help": result.defaults_before / firms, "With the plan": result.defaults_after[:, budget] / firms}
    return _histograms(ax, result, shares, (ORANGE, BLUE))


def averted(result: StressResult, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """How many defaults the plans avert.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50, 200])
    >>> ax = stanch.plot.averted(result, budget=0)
    """
    budget = chosen_budget(result, budget)
    ax = prepared(ax, "Defaults averted", "Firms saved (% of all)")
    return _histograms(ax, result, {"Firms saved": _saved(result, "defaults")[:, budget]}, (BLUE,))


def averted_and_value(result: StressResult, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """The defaults averted, beside the market value saved.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50])
    >>> ax = stanch.plot.averted_and_value(result)
    """
    budget = chosen_budget(result, budget)
    ax = prepared(ax, "Defaults averted and value saved", "Saved (% of the economy)")
    shares = {noun.capitalize(): _saved(result, measure)[:, budget] for measure, noun in NOUNS.items()}
    return _histograms(ax, result, shares, (BLUE, RED))


def tvar(result: StressResult, ax: Axes | None = None, *, measure: Measure = "defaults") -> Axes:
    """TVaR against the budget, for each share of worst cases.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50, 200])
    >>> ax = stanch.plot.tvar(result, measure="value")
    """
    check.instance("result", result, StressResult)
    noun = NOUNS[check.choice("measure", measure, NOUNS)]
    ax = prepared(ax, "Tail risk against budget", "Budget (% of assets)", f"TVaR (% of {noun} failing)")
    for q, colour, marker in zip(TAILS, (RED, ORANGE, GREEN, PURPLE, BLUE), MARKERS, strict=True):
        unaided = result.tvar(q, measure, policy="none")[0]
        budgets, values = _from_zero(result, unaided, result.tvar(q, measure))
        ax.plot(budgets, values, color=colour, marker=marker, markersize=4, label=tail_name(q))
    return finish_curves(ax, RIGHT_MARGIN)


def saved(result: StressResult, ax: Axes | None = None) -> Axes:
    """The share of the failing firms, and of their value, that each budget saves.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50, 200])
    >>> ax = stanch.plot.saved(result)
    """
    check.instance("result", result, StressResult)
    ax = prepared(ax, "What a budget saves", "Budget (% of assets)", "Saved (% of what would fail)")
    for measure, colour, marker in zip(NOUNS, (BLUE, RED), MARKERS, strict=False):
        budgets, values = _from_zero(result, 0, result.reduction(1, measure))
        ax.plot(budgets, values, color=colour, marker=marker, markersize=4, label=NOUNS[measure].capitalize())
    return finish_curves(ax, RIGHT_MARGIN)


def methods(
    result: StressResult | Sequence[StressResult],
    ax: Axes | None = None,
    *,
    measure: Measure = "defaults",
    budget: int | None = None,
) -> Axes:
    """The reduction of TVaR by each method, under the bound that no plan can pass.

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

    planned = [each for each in (first, *others) if each.method != "discount"]
    bars = {_method_name(each, first): reductions(each, "plan") for each in planned}
    colours = [METHOD_COLOURS[number % len(METHOD_COLOURS)] for number in range(len(bars))]
    bars["DiscountFrac"] = reductions(first, "discount")
    colours.append(ORANGE)
    bound = reductions(first, "bound")

    ax = prepared(ax, f"Methods compared, by {NOUNS[measure]}", "Scenarios", "Reduction of TVaR (%)")
    places = np.arange(len(TAILS))
    width = GROUP_WIDTH / len(bars)
    for number, (name, heights) in enumerate(bars.items()):
        centres = places - GROUP_WIDTH / 2 + (number + 0.5) * width
        ax.bar(centres, heights, 0.94 * width, color=colours[number], label=name)
    ax.hlines(bound, places - 0.42, places + 0.42, color="black", linewidth=1.6, label="No plan passes")
    ax.set_xticks(places, [tail_name(q) for q in TAILS], fontsize=9)
    ax.set_ylim(0, HEADROOM * max(bound) or 1)
    ax.grid(False, axis="x")
    as_percent(ax.yaxis)
    legend(ax)
    return ax


def _require_comparable(one: StressResult, other: StressResult) -> None:
    same_shocks = np.array_equal(one.defaults_before, other.defaults_before)
    if not (same_shocks and np.array_equal(one.budgets, other.budgets)):
        raise InputError("these results are of different shocks or budgets; run each method with the same seed")


def _method_name(result: StressResult, first: StressResult) -> str:
    return result.method if result.weights == first.weights else f"{result.method} (by {result.weights})"


def _saved(result: StressResult, measure: Measure) -> Floats:
    """`[scenario, budget]`, as a share of the whole economy."""
    return ratio(losses(result, measure, "none") - losses(result, measure, "plan"), whole(result, measure))


def _from_zero(result: StressResult, unaided: float, aided: Floats) -> tuple[Floats, Floats]:
    """The finite budgets as shares of assets, from 0 up, and the value at each."""
    finite = np.argsort(result.budgets)[: np.isfinite(result.budgets).sum()]
    budgets = ratio(result.budgets[finite], result.total_assets)
    return np.append(0, budgets), np.append(unaided, aided[finite])


def _histograms(ax: Axes, result: StressResult, shares: Mapping[str, Floats], colours: Sequence[str]) -> Axes:
    # Bins hold whole numbers of firms, or some would look fuller only because they span one count more.
    firms = len(result.labels)
    highest = max(float(values.max()) for values in shares.values())
    top = max(math.ceil(firms * highest), 1)
    width = math.ceil((top + 1) / MOST_BINS)
    edges = (np.arange(0, top + width + 1, width) - 0.5) / firms
    weights = np.full(result.scenarios, 1 / result.scenarios) if result.likelihoods is None else result.likelihoods
    for (name, values), colour, line in zip(shares.items(), colours, ("-", "--"), strict=False):
        heights, _ = np.histogram(values, edges, weights=weights)
        ax.stairs(heights, edges, fill=True, color=colour, alpha=0.3)
        ax.stairs(heights, edges, color=colour, linewidth=1.4, linestyle=line, label=name)
    ax.set_ylabel("Scenarios (% of all)")
    ax.set_xticks([tick for tick in ax.get_xticks() if 0 <= tick <= min(1.0001, edges[-1])])
    ax.set_xlim(edges[0], edges[-1])
    as_percent(ax.xaxis, ax.yaxis)
    if len(shares) > 1:
        legend(ax)
    return ax
