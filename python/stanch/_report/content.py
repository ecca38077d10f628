"""What a report is made of, and the parts that several kinds share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from .. import plot
from .._base.about import About
from .._base.breakdown import Breakdown, noun_of
from .._base.groups import Grouping, telling_levels
from .._base.results import about_of, columns_of, summary_of
from .._base.summary import Listing
from .._base.types import Axes, Columns, Floats
from .._networks.cascade import Cascade
from .._rescue.plan import Plan
from .._risk.fund.result import Fund
from .._risk.stress.result import StressResult
from .._risk.worst.result import WorstShock
from .firm_table import FirmTable

LISTED = 10  # firms in a listing that stands beside others
LISTED_ALONE = 30


@dataclass(frozen=True)
class Drawing:
    name: str
    caption: str
    draw: Callable[[Axes], object]
    square: bool = False


@dataclass(frozen=True)
class Section:
    """It is left out if it has nothing to show."""

    title: str
    introduction: Sequence[str] = ()  # it explains the terms that are new here
    parts: Sequence[Listing | Drawing] = ()
    table: FirmTable | None = None


@dataclass(frozen=True, kw_only=True)
class Content:
    title: str
    answer: Sequence[str]
    setting: Sequence[str]  # what was run, and the terms of the answer
    sections: Sequence[Section]
    assumptions: Sequence[str] = ()
    about: About
    seed: int | None = None
    command: str = ""
    sheets: dict[str, Columns] = field(default_factory=dict)  # the CSV files, by name

    @property
    def figures(self) -> list[Drawing]:
        return [part for section in self.sections for part in section.parts if isinstance(part, Drawing)]


@dataclass(frozen=True)
class ByGroup:
    """A result by each level that tells its firms apart, and by the user's own groups."""

    breakdowns: list[Breakdown]

    @classmethod
    def of(cls, result: Cascade | Plan | StressResult | Fund, own: Grouping | None) -> ByGroup:
        groupings: list[Grouping] = [*telling_levels(about_of(result))]
        if own is not None and not (isinstance(own, str) and own in groupings):
            groupings.insert(0, own)
        return cls([result.by(grouping) for grouping in groupings])

    def section(self, further: Sequence[Drawing] = ()) -> Section:
        parts: list[Listing | Drawing] = [each for found in self.breakdowns for each in summary_of(found).listings]
        for breakdown in self.breakdowns:
            noun = noun_of(breakdown)
            caption = f"The {noun}s in which most firms fail."
            parts.append(Drawing(f"failures-by-{noun}", caption, partial(plot.breakdown, breakdown)))
        return Section("Where", parts=[*parts, *further])

    @property
    def sheets(self) -> dict[str, Columns]:
        return {f"{noun_of(breakdown)}s": columns_of(breakdown) for breakdown in self.breakdowns}


def payments_sheet(payments: Floats | None, about: About) -> dict[str, Columns]:
    """With no other column, so that it reads back as it is."""
    return {} if payments is None else {"payments": {"firm": about.labels, "payment": payments}}


def spending(result: StressResult | Plan | Fund | WorstShock, about: About) -> list[Drawing]:
    """One for each level that tells the firms apart, or else one by firm."""
    caption = "The largest amounts first."
    levels = telling_levels(about)
    if not levels:
        return [Drawing("by-firm", caption, partial(plot.spending, result, by="firm"))]
    return [Drawing(f"by-{level}", caption, partial(plot.spending, result, by=level)) for level in levels]
