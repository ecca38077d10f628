"""The figure of a fund."""

from __future__ import annotations

from .._base import checks as check
from .._base.results import about_of
from .._base.types import Axes
from .._risk.fund.findings import outcomes_of
from .._risk.fund.outcomes import NAMES, Alternative
from .._risk.fund.result import Fund
from .._risk.fund.wording import loss_name, tail_text
from ._style import BLUE, GREY, ORANGE, as_percent, legend, name_rows, prepared, subtitle

COLOURS: dict[Alternative, str] = {"assets": GREY, "equal": GREY, "fund": BLUE, "hindsight": ORANGE}
RIGHT_MARGIN = 1.05


def alternatives(fund: Fund, ax: Axes | None = None) -> Axes:
    """What a fund averts, beside plain splits of its budget and plans with hindsight. Whiskers are 95% intervals.

    >>> import stanch
    >>> fund = stanch.allocate(stanch.examples.business_group(), stanch.GaussianShocks(-0.15), 100, scenarios=100)
    >>> ax = stanch.plot.alternatives(fund)
    """
    check.instance("fund", fund, Fund, "; stanch.allocate gives one")
    ax = prepared(ax, "What deciding early costs", f"Averted, of the {loss_name(fund)}")
    sample = "In-sample" if fund.in_sample else "Valued"
    subtitle(ax, f"Budget: {about_of(fund).money(fund.budget)}. {sample}{tail_text(fund) or ' in all scenarios'}")
    for row, (name, colour) in enumerate(COLOURS.items()):
        outcome = outcomes_of(fund)[name]
        ax.barh(row, outcome.reduction, color=colour)
        if not fund.in_sample:
            ax.hlines(row, outcome.low, outcome.high, color="black", linewidth=1)
    last_fixed = list(COLOURS).index("fund")
    ax.vlines(fund.bound, -0.4, last_fixed + 0.4, color="black", linestyle="--", label="No fixed payments pass")
    name_rows(ax, [NAMES[name] for name in COLOURS])
    ax.set_xlim(0, RIGHT_MARGIN * ax.dataLim.x1 or 1)
    as_percent(ax.xaxis)
    legend(ax)
    return ax
