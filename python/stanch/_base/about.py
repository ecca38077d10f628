"""What data is called, and what was assumed about it. Results carry this along from their network."""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from .arrays import frozen
from .errors import InputWarning, warn
from .labels import split
from .types import Integers, Labels, Mask
from .words import figure, shortened

Level: TypeAlias = Literal["region", "sector"]

LONGEST_DESCRIPTION = 30  # characters, beside a label


class NoteKind(enum.Enum):
    """The values stand in saved files."""

    ASSUMPTION = "assumption"  # a result may turn on it, so every command shows it
    DETAIL = "detail"  # `stanch info` and reports list it


@dataclass(frozen=True)
class Note:
    """One thing that was assumed or adjusted on the way from the data."""

    text: str
    kind: NoteKind = NoteKind.DETAIL
    was_warned_of: bool = field(default=False, compare=False)


def assumption(text: str) -> Note:
    return Note(text, NoteKind.ASSUMPTION)


def doubtful(text: str) -> Note:
    """An assumption under which the data may well be misread, so that Python warns of it too."""
    warn(text, InputWarning)
    return Note(text, NoteKind.ASSUMPTION, was_warned_of=True)


@dataclass(frozen=True, eq=False)
class About:
    labels: Labels = field(repr=False)
    name: str = ""
    unit: str = ""
    regions: Labels | None = field(default=None, repr=False)
    sectors: Labels | None = field(default=None, repr=False)
    notes: tuple[Note, ...] = ()
    sector_names: Labels | None = field(default=None, repr=False)
    debt_model: str = ""  # in words, if the firms are banks that have lent to each other

    def __post_init__(self) -> None:
        for names in (self.labels, self.regions, self.sectors, self.sector_names):
            frozen(names)

    @classmethod
    def of_labels(cls, labels: Labels, name: str = "", unit: str = "") -> About:
        """With regions and sectors, if the labels are such as `DEU:C29`."""
        regions, sectors = split(labels)
        return cls(labels, name, unit, regions, sectors)

    @property
    def levels(self) -> dict[Level, Labels | None]:
        return {"region": self.regions, "sector": self.sectors}

    @property
    def is_debt(self) -> bool:
        return bool(self.debt_model)

    @property
    def value_noun(self) -> str:
        """What a firm's value is."""
        return "asset value" if self.is_debt else "market value"

    @property
    def note_texts(self) -> tuple[str, ...]:
        return tuple(note.text for note in self.notes)

    @property
    def assumptions(self) -> list[str]:
        return [note.text for note in self.notes if note.kind is NoteKind.ASSUMPTION]

    def noted(self, *notes: Note) -> About:
        return replace(self, notes=(*self.notes, *notes))

    def title(self, what: str) -> str:
        title = f"{what}: {self.name}" if self.name else what
        return f"{title} ({self.debt_model})" if self.is_debt else title

    def money(self, value: float) -> str:
        return f"{figure(value)} {self.unit}" if self.unit and math.isfinite(value) else figure(value)

    def measured(self, what: str) -> str:
        """A heading with the unit."""
        return f"{what} ({self.unit})" if self.unit else what

    @property
    def unit_note(self) -> str:
        """For a table whose headings do not give the unit."""
        return f"Money in {self.unit}." if self.unit else ""

    def caption(self, firm: int) -> str:
        """Its label, with its sector's description."""
        return self._with_description(str(self.labels[firm]), firm)

    def full_caption(self, firm: int) -> str:
        """For a sentence, which has room for the whole description."""
        label = str(self.labels[firm])
        name = "" if self.sector_names is None else str(self.sector_names[firm])
        return label if name in label else f"{label} ({name})"

    def sector_caption(self, firm: int) -> str:
        return "" if self.sectors is None else self._with_description(str(self.sectors[firm]), firm)

    def _with_description(self, label: str, firm: int) -> str:
        name = "" if self.sector_names is None else str(self.sector_names[firm])
        return label if name in label else f"{label} {shortened(name, LONGEST_DESCRIPTION)}"

    def subset(self, firms: Integers | Mask) -> About:
        def kept(names: Labels | None) -> Labels | None:
            return None if names is None else names[firms]

        return replace(
            self,
            labels=self.labels[firms],
            regions=kept(self.regions),
            sectors=kept(self.sectors),
            sector_names=kept(self.sector_names),
        )
