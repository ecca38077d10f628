"""Figures of extreme shocks."""

from __future__ import annotations

import numpy as np

from .. import _checks as check
from .._display import ratio
from .._tail import TailEstimate
from .._worst import WorstCurve, WorstShock
from ._style import BLUE, RED, Axes, as_amount, as_percent, legend, prepared, remark


def tail(estimate: TailEstimate, ax: Axes | None = None) -> Axes:
    """The probability of reaching each level of damage, with its 95% interval."""
    check.instance("estimate", estimate, TailEstimate)
    unit = "number of firms" if estimate._weighting == "count" else f"by {estimate._weighting}"
    ax = prepared(ax, "Tail probability", f"Failures, at least ({unit})", "Probability (log scale)")
    if estimate.mean == 0:
        return remark(ax, "The event cannot happen" if estimate.reason else "No sample reached the event")
    damages = estimate._damages
    levels = np.unique(np.quantile(damages, np.linspace(0, 0.99, 1500), method="lower"))
    mean, stderr = estimate.curve(levels)
    levels, mean, stderr = (values[mean >= estimate.mean / 1e3] for values in (levels, mean, stderr))
    band = np.maximum(mean - 1.96 * stderr, mean.min() / 10), np.minimum(mean + 1.96 * stderr, 1)
    ax.fill_between(levels, *band, step="pre", color=BLUE, alpha=0.25, linewidth=0, label="95% interval")
    ax.step(levels, mean, where="pre", color=BLUE, label="Estimate")
    ax.plot(estimate.at_least, estimate.mean, "o", color=RED, label=f"Asked for: {estimate.mean:.2g}")
    ax.set(yscale="log", ylim=(mean.min() / 10, 2))
    as_amount(ax.xaxis, whole=estimate._weighting == "count")
    legend(ax)
    return ax


def damage(curve: WorstCurve | WorstShock, ax: Axes | None = None) -> Axes:
    """What the worst shock found fails, against its size."""
    curve = WorstCurve((curve,), curve._about) if isinstance(curve, WorstShock) else curve
    check.instance("curve", curve, WorstCurve)
    ax = prepared(ax, "Damage of the worst shock found", "Size allowed (% of assets)", "Fails (% of all)")
    shocks = sorted(curve, key=lambda shock: shock.budget)
    sizes = [min(ratio(shock.budget, shock._total), 1) for shock in shocks]
    ax.plot(sizes, [shock.cascade.failed.mean() for shock in shocks], "o-", color=BLUE, label="Firms")
    values = [ratio(shock.cascade.value_lost, shock.cascade._unshocked.sum()) for shock in shocks]
    ax.plot(sizes, values, "s--", color=RED, label="Market value")
    ax.set(xlim=(0, 1.04 * sizes[-1] or 0.01), ylim=(0, 1.06 * ax.dataLim.y1 or 1))
    ax.locator_params(axis="x", nbins=5)
    as_percent(ax.xaxis, ax.yaxis)
    legend(ax)
    return ax
