"""Figures of a stress test."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import Floats
from .._display import ratio
from .._errors import InputError
from .._stress_result import TAILS, StressResult, tail_name
from ._style import BLUE, GREEN, GREY, MARKERS, ORANGE, PURPLE, RED, Axes, as_percent, chosen, legend, prepared

NOUNS = {"defaults": "firms", "value": "market value"}


def defaults(result: StressResult, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """How many firms fail, with and without intervention."""
    budget, ax = chosen(result, budget), prepared(ax, "Defaults with and without help", "Firms that fail (% of all)")
    counts = {"No help": result.defaults_before, "With the plan": result.defaults_after[:, budget]}
    return _histograms(ax, result, {name: x / len(result.labels) for name, x in counts.items()}, (ORANGE, BLUE))


def averted(result: StressResult, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """How many defaults the plans avert."""
    budget, ax = chosen(result, budget), prepared(ax, "Defaults averted", "Firms saved (% of all)")
    return _histograms(ax, result, {"Firms saved": _saved(result, "defaults")[:, budget]}, (BLUE,))


def averted_and_value(result: StressResult, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """The defaults averted, beside the market value saved."""
    budget, ax = chosen(result, budget), prepared(ax, "Defaults averted and value saved", "Saved (% of the economy)")
    shares = {noun.capitalize(): _saved(result, measure)[:, budget] for measure, noun in NOUNS.items()}
    return _histograms(ax, result, shares, (BLUE, RED))


def tvar(result: StressResult, ax: Axes | None = None, *, measure: str = "defaults") -> Axes:
    """TVaR against the budget, for each share of worst cases."""
    chosen(result, None)
    curves = [(q, result.tvar(q, measure, policy="none")[0], result.tvar(q, measure)) for q in TAILS]
    ax = prepared(ax, "Tail risk against budget", "Budget (% of assets)", f"TVaR (% of {NOUNS[measure]} failing)")
    for (q, unaided, aided), colour, marker in zip(curves, (RED, ORANGE, GREEN, PURPLE, BLUE), MARKERS, strict=True):
        ax.plot(*_from_zero(result, unaided, aided), color=colour, marker=marker, markersize=4, label=tail_name(q))
    return _finished(ax)


def saved(result: StressResult, ax: Axes | None = None) -> Axes:
    """The share of the failing firms, and of their value, that each budget saves."""
    chosen(result, None)
    ax = prepared(ax, "What a budget saves", "Budget (% of assets)", "Saved (% of what would fail)")
    for (measure, noun), colour, marker in zip(NOUNS.items(), (BLUE, RED), MARKERS, strict=False):
        points = _from_zero(result, 0, result.reduction(1, measure))
        ax.plot(*points, color=colour, marker=marker, markersize=4, label=noun.capitalize())
    return _finished(ax)


def methods(
    result: StressResult | Sequence[StressResult],
    ax: Axes | None = None,
    *,
    measure: str = "defaults",
    budget: int | None = None,
) -> Axes:
    """The reduction of TVaR by each method, under the bound that no plan can pass.

    Give one result, or several of the same shocks and budgets.
    """
    results = list(result) if isinstance(result, Sequence) else [result]
    first, budget = results[0], chosen(results[0], budget)
    for other in results[1:]:
        if not (
            np.array_equal(other.defaults_before, first.defaults_before)
            and np.array_equal(other.budgets, first.budgets)
        ):
            raise InputError("these results are of different shocks or budgets; run each method with the same seed")
    names = [x.method + f" (by {x.weights})" * (x.weights != first.weights) for x in results]
    bars = {name: (x, "plan") for name, x in zip(names, results, strict=True) if x.method != "discount"}
    bars["DiscountFrac"], places = (first, "discount"), np.arange(len(TAILS))
    bound = [first.reduction(q, measure, policy="bound")[budget] for q in TAILS]
    ax = prepared(ax, f"Methods compared, by {NOUNS[measure]}", "Scenarios", "Reduction of TVaR (%)")
    width, colours = 0.76 / len(bars), [*(BLUE, GREEN, PURPLE, RED, GREY) * len(bars)][: len(bars) - 1]
    for number, ((name, (source, policy)), colour) in enumerate(zip(bars.items(), [*colours, ORANGE], strict=True)):
        heights = [source.reduction(q, measure, policy=policy)[budget] for q in TAILS]
        ax.bar(places - 0.38 + (number + 0.5) * width, heights, 0.94 * width, color=colour, label=name)
    ax.hlines(bound, places - 0.42, places + 0.42, color="black", linewidth=1.6, label="No plan passes")
    ax.set_xticks(places, [tail_name(q) for q in TAILS], fontsize=9)
    ax.set_ylim(0, 1.06 * max(bound) or 1)
    ax.grid(False, axis="x")
    as_percent(ax.yaxis)
    legend(ax)
    return ax


def _saved(result: StressResult, measure: str) -> Floats:
    """`[scenario, budget]`, as a share of the whole economy."""
    return np.asarray(ratio(result._losses(measure, "none") - result._losses(measure, "plan"), result._whole(measure)))


def _from_zero(result: StressResult, unaided: float, aided: Floats) -> tuple[Floats, Floats]:
    order = np.argsort(result.budgets)[: np.isfinite(result.budgets).sum()]
    return np.r_[0, ratio(result.budgets[order], result.total_assets)], np.r_[unaided, aided[order]]


def _finished(ax: Axes) -> Axes:
    ax.set_ylim(0, 1.06 * ax.dataLim.y1 or 1)
    ax.set_xlim(0, 1.03 * ax.dataLim.x1 or 0.01)
    ax.locator_params(axis="x", nbins=5)
    as_percent(ax.xaxis, ax.yaxis)
    legend(ax)
    return ax


def _histograms(ax: Axes, result: StressResult, shares: dict[str, Any], colours: Sequence[str]) -> Axes:
    # Bins hold whole numbers of firms, or some would look fuller only because they span one count more.
    firms = len(result.labels)
    top = max(math.ceil(firms * max(float(values.max()) for values in shares.values())), 1)
    width = math.ceil((top + 1) / 40)
    edges = (np.arange(0, top + width + 1, width) - 0.5) / firms
    weights = np.full(result.scenarios, 1 / result.scenarios) if result.likelihoods is None else result.likelihoods
    for (name, values), colour, line in zip(shares.items(), colours, ("-", "--"), strict=False):
        heights = np.histogram(values, edges, weights=weights)[0]
        ax.stairs(heights, edges, fill=True, color=colour, alpha=0.3)
        ax.stairs(heights, edges, color=colour, linewidth=1.4, linestyle=line, label=name)
    ax.set_ylabel("Scenarios (% of all)")
    ax.set_xticks([tick for tick in ax.get_xticks() if 0 <= tick <= min(1.0001, edges[-1])])
    ax.set_xlim(edges[0], edges[-1])
    as_percent(ax.xaxis, ax.yaxis)
    if len(shares) > 1:
        legend(ax)
    return ax
