"""What the figures share."""

from __future__ import annotations

from typing import Any, TypeAlias

from .. import _checks as check
from .._display import figure, visible
from .._stress_result import StressResult

Axes: TypeAlias = Any  # matplotlib.axes.Axes, which is imported only when something is drawn
SIZE = (5.4, 3.7)
# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#555555"
MARKERS = "osD^v"


def literal(text: object, longest: int = 80) -> str:
    """Text that Matplotlib will not read as mathematics, cut to length."""
    text = visible(str(text))
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def prepared(ax: Axes | None, title: str, x: str = "", y: str = "", size: tuple[float, float] = SIZE) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.set_title(literal(title), loc="left", fontsize=11, fontweight="bold")
    ax.set(xlabel=literal(x), ylabel=literal(y), axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e6e6e6", linewidth=0.7)
    return ax


def as_percent(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_formatter(lambda share, _: f"{100 * share + 0.0:.6g}%")


def as_amount(axis: Any, *, whole: bool = False) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(4, integer=whole, min_n_ticks=1))
    axis.set_major_formatter(lambda value, _: figure(value))


def legend(ax: Axes, columns: int = 3) -> None:
    """Under the axes, where it can cover nothing."""
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.19), ncols=columns, frameon=False, fontsize=9, columnspacing=1.2
    )


def remark(ax: Axes, text: str) -> Axes:
    """In place of data, where there is none."""
    ax.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
    return ax


def chosen(result: StressResult, budget: int | None) -> int:
    check.instance("result", result, StressResult)
    count = len(result.budgets)
    return result._headline if budget is None else check.count("budget", budget, -count, count - 1) % count
