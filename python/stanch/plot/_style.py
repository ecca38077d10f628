"""What the figures share."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from .._base import checks as check
from .._base.results import Shown, about_of
from .._base.types import Axes
from .._base.words import figure, shortened, visible
from .._risk.stress.findings import Measure, headline, presentation_of
from .._risk.stress.listings import budget_text
from .._risk.stress.result import StressResult

if TYPE_CHECKING:
    from matplotlib.axis import Axis

WIDTH = 5.4  # inches, like the heights
HEIGHT = 3.7
LONGEST_NAME = 30  # of a bar
LONGEST_SUBTITLE = 68
BAND = 0.2  # the opacity of an interval
HEADROOM = 1.06  # of an axis, over its highest value
# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
GREY = "#555555"
MARKERS = "osD^v"
# How the descriptions of dozens of sectors begin. Cut to length, they would all read the same.
LEAD_IN = re.compile(
    r"\b(manufacture of|activities of|fabrica(ción|ção|tion) de|herstellung von|fabbricazione di|vervaardiging van) ",
    re.IGNORECASE,
)


def literal(text: object, longest: int = 80) -> str:
    """Text that Matplotlib will not read as mathematics, cut to length."""
    shown = visible(str(text))
    if len(shown) > longest:
        shown = LEAD_IN.sub("", shown, count=1)
    return shortened(shown, longest).replace("$", r"\$")


def prepared(ax: Axes | None, title: str, x: str = "", y: str = "", height: float = HEIGHT) -> Axes:
    """The given axes or new ones, with a title and labels."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(WIDTH, height), layout="constrained")
    ax.set_title(literal(title), loc="left", fontsize=11, fontweight="bold")
    ax.set(xlabel=literal(x), ylabel=literal(y), axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e6e6e6", linewidth=0.7)
    return ax


def subtitle(ax: Axes, text: str) -> None:
    """A line under the title."""
    ax.set_title(ax.get_title(loc="left"), loc="left", fontsize=11, fontweight="bold", pad=18)
    line = literal(text, LONGEST_SUBTITLE)
    ax.annotate(line, (0, 1), (0, 5), "axes fraction", "offset points", fontsize=8.5, color=GREY)


def say_budget(ax: Axes, result: StressResult, budget: int) -> None:
    focus = presentation_of(result).focus_name
    subtitle(ax, f"Budget: {budget_text(result, budget)}" + (f". Focus: {focus}" if focus else ""))


def name_rows(ax: Axes, names: list[str]) -> None:
    """For horizontal bars of amounts, the first at the top."""
    ax.set_yticks(range(len(names)), [literal(name, LONGEST_NAME) for name in names], fontsize=9)
    ax.set_ylim(max(len(names), 4) - 0.4, -0.6)
    ax.grid(False, axis="y")
    as_amount(ax.xaxis)


def as_percent(*axes: Axis) -> None:
    for axis in axes:
        axis.set_major_formatter(lambda share, _: f"{100 * share + 0.0:.6g}%")


def as_amount(axis: Axis, *, whole: bool = False) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(4, integer=whole, min_n_ticks=1))
    axis.set_major_formatter(lambda value, _: figure(value))


def legend(ax: Axes) -> None:
    """Under the axes, where it can cover nothing."""
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.19), ncols=3, frameon=False, fontsize=9, columnspacing=1.2)


def finish_curves(ax: Axes, right_margin: float) -> Axes:
    """For curves of one share against another, which start at 0."""
    ax.set_ylim(0, HEADROOM * ax.dataLim.y1 or 1)
    ax.set_xlim(0, right_margin * ax.dataLim.x1 or 0.01)
    ax.locator_params(axis="x", nbins=5)
    as_percent(ax.xaxis, ax.yaxis)
    legend(ax)
    return ax


def remark(ax: Axes, text: str) -> Axes:
    """In place of data, where there is none."""
    ax.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
    return ax


def chosen_budget(result: StressResult, budget: int | None) -> int:
    check.instance("result", result, StressResult)
    if budget is None:
        return headline(result)
    count = len(result.budgets)
    return check.count("budget", budget, -count, count - 1) % count


def noun_of(measure: Measure, shown: Shown) -> str:
    return {"defaults": "firms", "value": about_of(shown).value_noun, "weight": "weight"}[measure]
