"""Tries each panel of some sheets, and keeps what came of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ..._base.errors import InputError
from ..sheet import Sheet
from ..vocabulary import Role
from .annexes import is_annex
from .given import with_given_roles
from .kinds import NotAskedFor, OtherKind, without_a_block
from .labels import is_number
from .panel import Panel
from .picks import is_left_open
from .reading import Reading
from .request import Request
from .sources import is_domestic_or_imported, panels_by_position, panels_of
from .sources.frames import ROWS_A_COLUMN

Reader: TypeAlias = Callable[[Panel, Sequence[Panel], Request], Reading | None]  # of a panel and its neighbours

LAST_ROWS = 40  # of a panel, where its accounts stand
ROWS_A_NUMBERED_COLUMN = 4  # of a table whose headers are bare numbers, at most


@dataclass(frozen=True, eq=False)
class Outcome:
    """A reading or an error; or neither, if the panel has no square block or was not asked for."""

    panel: Panel
    reading: Reading | None = None
    error: InputError | None = None

    @property
    def sheet(self) -> Sheet:
        return self.panel.origin.sheet

    @property
    def is_blank(self) -> bool:
        return self.reading is None and self.error is None

    @property
    def is_sound(self) -> bool:
        return self.reading is not None and self.reading.ledger.closes

    @property
    def sound_nodes(self) -> int:
        return len(self.reading.block) if self.reading and self.is_sound else 0

    @property
    def other_kind(self) -> str:
        return self.error.what if isinstance(self.error, OtherKind) else ""

    @property
    def is_meant_as_a_table(self) -> bool:
        """Even if it is faulty. Notes and lists of codes can repeat a label by chance."""
        if self.reading is not None:
            ledger = self.reading.ledger
            return bool(ledger.value_added) or ledger.output[0].role is Role.OUTPUT
        if self.error is None or isinstance(self.error, OtherKind | NotAskedFor):
            return False
        return self.panel.origin.is_official or self.panel.has_row(Role.OUTPUT)

    @property
    def may_be_chance(self) -> bool:
        """In a long list of amounts, some rows and columns share a number, and in a very long one even a name."""
        rows = self.panel.rows
        has_accounts = any(row.role is not Role.UNKNOWN for row in rows[-LAST_ROWS:])
        are_numbers = all(is_number(column.label) for column in self.panel.columns[1:])
        most_a_column = ROWS_A_NUMBERED_COLUMN if are_numbers else ROWS_A_COLUMN
        return len(rows) > most_a_column * len(self.panel.columns) and not has_accounts

    @property
    def settles_its_sheet(self) -> bool:
        """Labels that pair most lines are believed, whatever the sums say."""
        rows, columns = self.panel.rows, self.panel.columns
        shared = {row.key for row in rows if row.sector_key} & {column.key for column in columns}
        is_labelled = 2 * len(shared) > min(len(rows), len(columns))
        is_believed = is_labelled and (self.is_sound or self.is_meant_as_a_table or self.is_blank)
        return is_believed or not self.panel.origin.is_ordered


def outcomes_of(sheets: list[Sheet], request: Request, read: Reader) -> list[Outcome]:
    """By labels; and on a sheet where they pair few lines or lead to no table, by position too."""
    labelled = panels_of(sheets, request)
    helpers = _helpers(sheets, labelled, request)
    by_label = _tried(labelled, helpers, request, read)

    settled = {outcome.sheet for outcome in by_label if outcome.settles_its_sheet}
    unsettled = [sheet for sheet in sheets if sheet not in settled and request.leaves_open(sheet)]
    by_position = _tried(panels_by_position(unsettled), helpers, request, read)

    annexes = {panel.origin.sheet for panel in helpers if is_annex(panel)}
    decided = {each.sheet for each in by_label if each.reading or each.is_meant_as_a_table or each.other_kind}
    tried = {each.sheet for each in by_label if not each.is_blank}

    def is_better(outcome: Outcome) -> bool:
        spoken_for = annexes | (decided if outcome.other_kind else tried)
        most_nodes = max((each.sound_nodes for each in by_label if each.sheet is outcome.sheet), default=0)
        return outcome.sound_nodes > most_nodes or outcome.sheet not in spoken_for

    better = list(filter(is_better, by_position))
    replaced = {outcome.sheet for outcome in better}
    return [*(outcome for outcome in by_label if outcome.sheet not in replaced), *better]


def _helpers(sheets: Sequence[Sheet], labelled: Sequence[Panel], request: Request) -> list[Panel]:
    """What has no block by its labels, and may complete a table: its value added, or a use table's imports."""
    with_a_block = {panel.origin.sheet for panel in labelled}
    short = [sheet for sheet in sheets if sheet not in with_a_block and len(sheet.rows) <= LAST_ROWS]
    uses = [] if request.supply is None else list(filter(is_domestic_or_imported, sheets))
    return [*filter(is_annex, panels_by_position(short)), *panels_by_position(uses)]


def _tried(panels: Sequence[Panel], helpers: Sequence[Panel], request: Request, read: Reader) -> list[Outcome]:
    def outcome(panel: Panel) -> Outcome:
        if not is_left_open(panel, request):
            return Outcome(panel)
        neighbours = [other for other in (*panels, *helpers) if other is not panel and _same_economy(panel, other)]
        try:
            reading = read(with_given_roles(panel, request), neighbours, request)
        except InputError as error:
            return Outcome(panel, error=error)
        return Outcome(panel, reading) if reading else Outcome(panel, error=without_a_block(panel))

    return list(map(outcome, panels))


def _same_economy(one: Panel, other: Panel) -> bool:
    mine, theirs = one.origin, other.origin
    is_same_unit = mine.unit == theirs.unit or not (mine.unit and theirs.unit)
    return mine.may_share_year(theirs) and mine.picks.region == theirs.picks.region and is_same_unit
