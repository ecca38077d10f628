"""Figures of single shocks, and of extreme ones."""

from __future__ import annotations

import numpy as np

from .._base import checks as check
from .._base.results import about_of
from .._base.types import Axes
from .._networks.cascade import Cascade
from .._risk.tail.result import FEWEST_FOR_A_LEVEL, TailEstimate, evidence_of
from .._risk.worst.result import WorstCurve, WorstShock, setting_of
from ._style import BLUE, ORANGE, RED, as_amount, finish_curves, legend, prepared, remark

MOST_LABELLED_BARS = 10
# A tail is drawn at these quantiles of the sampled damages, and no further than this factor under the estimate.
TAIL_QUANTILES = np.linspace(0, 0.99, 1500)
TAIL_DEPTH = 1e3
Z95 = 1.96  # standard errors to either side of a 95% interval


def waves(cascade: Cascade | WorstShock, ax: Axes | None = None) -> Axes:
    """How many firms fail in each wave of one cascade.

    >>> import stanch
    >>> ax = stanch.plot.waves(stanch.examples.europe_2011(0.935).cascade())
    """
    if isinstance(cascade, WorstShock):
        cascade = cascade.cascade
    check.instance("cascade", cascade, Cascade)
    ax = prepared(ax, "Waves of failure", "Wave", "Failures (number of firms)")
    counts = np.bincount(cascade.wave)[1:]
    if len(counts) == 0:
        return remark(ax, "No firm fails")
    numbers = np.arange(1, len(counts) + 1)
    bars = ax.bar(numbers, counts, color=ORANGE)
    as_amount(ax.xaxis, whole=True)
    as_amount(ax.yaxis, whole=True)
    if len(counts) <= MOST_LABELLED_BARS:
        ax.bar_label(bars, [f"{count:,}" for count in counts], fontsize=9, padding=2)
        ax.set_xticks(numbers)
    ax.set(xlim=(0.4, max(len(counts), 3) + 0.6), ylim=(0, 1.12 * counts.max()))
    ax.grid(False, axis="x")
    return ax


def tail(estimate: TailEstimate, ax: Axes | None = None) -> Axes:
    """The probability of reaching each level of damage, with its 95% interval.

    >>> import stanch
    >>> net = stanch.examples.business_group()
    >>> ax = stanch.plot.tail(stanch.tail_probability(net, stanch.GaussianShocks(0, 0.05), at_least=5, seed=1))
    """
    check.instance("estimate", estimate, TailEstimate)
    evidence = evidence_of(estimate)
    by_count = evidence.weighting == "count"
    unit = "number of firms" if by_count else f"by {evidence.weighting}"
    ax = prepared(ax, "Tail probability", f"Failures, at least ({unit})", "Probability (log scale)")
    if estimate.mean == 0:
        return remark(ax, "The event cannot happen" if estimate.reason else "No sample reached the event")
    levels = np.unique(np.quantile(evidence.damages, TAIL_QUANTILES, method="lower"))
    curve = evidence.curve(levels)
    is_known = (curve.effective_samples >= FEWEST_FOR_A_LEVEL) | (levels <= estimate.at_least)
    levels = levels[is_known & (curve.probability >= estimate.mean / TAIL_DEPTH)]
    mean, stderr, _ = evidence.curve(levels)
    floor = mean.min() / 10
    low = np.maximum(mean - Z95 * stderr, floor)
    high = np.minimum(mean + Z95 * stderr, 1)
    ax.fill_between(levels, low, high, step="pre", color=BLUE, alpha=0.25, linewidth=0, label="95% interval")
    ax.step(levels, mean, where="pre", color=BLUE, label="Estimate")
    asked = f"Asked for: {estimate.mean:.2g}{', not to be trusted' if estimate.warning else ''}"
    ax.plot(estimate.at_least, estimate.mean, "o", color=RED, label=asked)
    ax.vlines(estimate.at_least, *np.maximum(estimate.interval, floor), color=RED)
    ax.set(yscale="log", ylim=(floor, 2))
    as_amount(ax.xaxis, whole=by_count)
    legend(ax)
    return ax


def damage(curve: WorstCurve | WorstShock, ax: Axes | None = None) -> Axes:
    """What the worst shock found fails, against its size.

    >>> import stanch
    >>> ax = stanch.plot.damage(stanch.worst_shock(stanch.examples.business_group(), [50, 100, 200]))
    """
    if not isinstance(curve, WorstShock):
        check.instance("curve", curve, WorstCurve)
    shocks = [curve] if isinstance(curve, WorstShock) else sorted(curve, key=lambda shock: shock.budget)
    setting = setting_of(shocks[0])
    sizes = [min(setting.of_assets(shock.budget), 1) for shock in shocks]
    firms = [shock.cascade.failed.mean() for shock in shocks]
    values = [setting.of_value(shock.cascade.value_lost) for shock in shocks]
    ax = prepared(ax, "Damage of the worst shock found", "Size allowed (% of assets)", "Fails (% of all)")
    ax.plot(sizes, firms, "o-", color=BLUE, label="Firms")
    ax.plot(sizes, values, "s--", color=RED, label=about_of(shocks[0]).value_noun.capitalize())
    return finish_curves(ax, right_margin=1.04)
