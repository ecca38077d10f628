"""What is known of a panel besides its numbers and labels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..._base.about import Note
from ..sheet import Sheet
from ..vocabulary import Topic, mentions, words
from ..years import years_in


@dataclass(frozen=True)
class Picks:
    """The arguments of `read_table` that set a table apart from others in its file. Those that it lacks are empty."""

    sheet: str = ""
    region: str = ""
    year: int | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    block: str = ""

    def by_name(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if value}

    def apart_from(self, other: Picks | None = None) -> str:
        """In words, without what it shares with the `other`."""
        shared = (other or Picks()).by_name()
        own = {name: value for name, value in self.by_name().items() if shared.get(name) != value}
        words = [f"{name} {value!r}" for name, value in own.items() if name != "where"]
        conditions = [f"{name} {value!r}" for name, value in self.where.items() if "where" in own]
        return ", ".join([*words, *conditions])


@dataclass(frozen=True)
class Origin:
    """Where a panel comes from.

    Attributes:
        layout: What a note calls the kind of file.
        titles: The text above the panel.
        year: The year that its column or its name states.
        region: That of all its nodes, where their labels do not say it.
        corner: The cell in which its numbers begin.
        is_ordered: Whether lines stand in a meaningful order, as they do not in a file of one row a cell.
        is_official: Whether its layout is known to be that of a square table which states its output.
    """

    sheet: Sheet
    picks: Picks
    layout: str = "an input-output table"
    titles: Sequence[str] = ()
    year: int | None = None
    unit: str = ""
    region: str = ""
    corner: str = ""
    is_ordered: bool = True
    is_official: bool = False
    notes: Sequence[Note] = ()

    @property
    def headings(self) -> list[str]:
        return [*self.titles, words(self.sheet.name)]

    @property
    def possible_years(self) -> list[int]:
        """Titles also name other years, such as those of a revision or a classification."""
        return [self.year] if self.year else years_in(" ".join(self.titles))

    def is_called(self, topic: Topic) -> bool:
        return mentions(topic, *self.headings)

    def may_share_year(self, other: Origin) -> bool:
        return self.year == other.year or None in (self.year, other.year)
