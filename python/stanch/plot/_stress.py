"""Figures of a stress test."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._base import checks as check
from .._base.arrays import ratio
from .._base.types import Axes, Floats
from .._risk.stress.findings import Measure, Policy, checked_measure, is_sample, losses, masses_of, whole
from .._risk.stress.result import StressResult
from .._risk.stress.tvar import TAILS, tail_name
from ._style import (
    BAND,
    BLUE,
    GREEN,
    MARKERS,
    ORANGE,
    PURPLE,
    RED,
    as_amount,
    as_percent,
    chosen_budget,
    finish_curves,
    legend,
    noun_of,
    prepared,
    say_budget,
)

MOST_BINS = 40
RIGHT_MARGIN = 1.03


def defaults(result: StressResult, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """How many firms fail, with and without intervention.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50])
    >>> ax = stanch.plot.defaults(result)
    """
    budget = chosen_budget(result, budget)
    ax = prepared(ax, "Defaults with and without help", "Firms that fail (% of all)")
    say_budget(ax, result, budget)
    firms = whole(result, "defaults")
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
    say_budget(ax, result, budget)
    return _histograms(ax, result, {"Firms saved": _saved(result, "defaults")[:, budget]}, (BLUE,))


def averted_and_value(result: StressResult, ax: Axes | None = None, *, budget: int | None = None) -> Axes:
    """The defaults averted, beside the market value saved.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50])
    >>> ax = stanch.plot.averted_and_value(result)
    """
    budget = chosen_budget(result, budget)
    ax = prepared(ax, "Defaults averted and value saved", "Saved (% of the economy)")
    say_budget(ax, result, budget)
    shares = {
        noun_of(measure, result).capitalize(): _saved(result, measure)[:, budget] for measure in result.measures[:2]
    }
    return _histograms(ax, result, shares, (BLUE, RED))


def exceedance(
    result: StressResult, ax: Axes | None = None, *, measure: Measure = "defaults", budget: int | None = None
) -> Axes:
    """The chance of at least so many failures, with and without help.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50])
    >>> ax = stanch.plot.exceedance(result)
    """
    budget = chosen_budget(result, budget)
    noun = noun_of(checked_measure(result, measure), result)
    ax = prepared(ax, "The chance of a loss this large", f"Failing {noun}, at least", "Chance")
    say_budget(ax, result, budget)
    curves: dict[str, tuple[Policy, str, str]] = {
        "No help": ("none", ORANGE, "-"),
        "With the plan": ("plan", BLUE, "--"),
    }
    for name, (policy, colour, line) in curves.items():
        levels, at = np.unique(np.append(0, losses(result, measure, policy)[:, budget]), return_inverse=True)
        chances = np.bincount(at[1:], masses_of(result), len(levels))[::-1].cumsum()[::-1]
        ax.step(np.append(levels, levels[-1]), np.append(chances, 0), where="pre", color=colour, ls=line, label=name)
    ax.set(xlim=(0, RIGHT_MARGIN * ax.dataLim.x1 or 1), ylim=(0, RIGHT_MARGIN))
    as_amount(ax.xaxis, whole=measure == "defaults")
    as_percent(ax.yaxis)
    legend(ax)
    return ax


def tvar(result: StressResult, ax: Axes | None = None, *, measure: Measure = "defaults") -> Axes:
    """TVaR against the budget, for each share of worst cases.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50, 200])
    >>> ax = stanch.plot.tvar(result, measure="value")
    """
    check.instance("result", result, StressResult)
    noun = noun_of(checked_measure(result, measure), result)
    ax = prepared(ax, "Tail risk against budget", "Budget (% of assets)", f"TVaR (% of {noun} failing)")
    for q, colour, marker in zip(TAILS, (RED, ORANGE, GREEN, PURPLE, BLUE), MARKERS, strict=True):
        unaided = result.tvar(q, measure, policy="none")[0]
        budgets, values = _from_zero(result, unaided, result.tvar(q, measure))
        ax.plot(budgets, values, color=colour, marker=marker, markersize=4, label=tail_name(q))
    return finish_curves(ax, RIGHT_MARGIN)


def saved(result: StressResult, ax: Axes | None = None) -> Axes:
    """The share of the failing firms, and of their value, that each budget saves, with 95% intervals.

    >>> import stanch
    >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50, 200])
    >>> ax = stanch.plot.saved(result)
    """
    check.instance("result", result, StressResult)
    ax = prepared(ax, "What a budget saves", "Budget (% of assets)", "Saved (% of what would fail)")
    for measure, colour, marker in zip(result.measures, (BLUE, RED, GREEN), MARKERS, strict=False):
        budgets, values = _from_zero(result, 0, result.reduction(1, measure))
        ax.plot(budgets, values, color=colour, marker=marker, markersize=4, label=noun_of(measure, result).capitalize())
        if is_sample(result):
            low, high = (_from_zero(result, 0, end)[1] for end in result.interval(1, measure))
            ax.fill_between(budgets, low, high, color=colour, alpha=BAND, linewidth=0)
    return finish_curves(ax, RIGHT_MARGIN)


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
    firms = whole(result, "defaults")
    highest = max(float(values.max()) for values in shares.values())
    top = max(math.ceil(firms * highest), 1)
    width = math.ceil((top + 1) / MOST_BINS)
    edges = (np.arange(0, top + width + 1, width) - 0.5) / firms
    for (name, values), colour, line in zip(shares.items(), colours, ("-", "--"), strict=False):
        heights, _ = np.histogram(values, edges, weights=masses_of(result))
        ax.stairs(heights, edges, fill=True, color=colour, alpha=0.3)
        ax.stairs(heights, edges, color=colour, linewidth=1.4, linestyle=line, label=name)
    ax.set_ylabel("Scenarios (% of all)")
    ax.set_xticks([tick for tick in ax.get_xticks() if 0 <= tick <= min(1.0001, edges[-1])])
    ax.set_xlim(edges[0], edges[-1])
    as_percent(ax.xaxis, ax.yaxis)
    if len(shares) > 1:
        legend(ax)
    return ax
