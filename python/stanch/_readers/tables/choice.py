"""Picks the table that a user means among those of a file, or says why there is none or more than one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.about import Note
from ..._base.errors import InputError
from ..._base.words import listed
from ..sheet import Sheet
from ..vocabulary import Role
from . import kinds, picks
from .outcomes import Outcome
from .panel import Panel
from .reading import Reading
from .request import Request
from .sums import adds_up

COMPARED = 50  # outputs, by which a faulty table is known for another view of a sound one


def chosen(outcomes: Sequence[Outcome], request: Request, first_sheet: Sheet) -> tuple[Reading, list[Note]]:
    """With a note on the tables that were passed over, if any were."""
    outcomes = [each for each in outcomes if each.is_meant_as_a_table or not each.may_be_chance]
    tables = _tables(outcomes, request)
    if not tables:
        raise _likeliest_cause(outcomes, request, first_sheet)
    by_merit = sorted(tables, key=_merit, reverse=True)
    left = [each for at, each in enumerate(by_merit) if not any(_stands_for(better, each) for better in by_merit[:at])]
    if len(left) > 1:
        raise picks.several([each.panel for each in tables if each in left])
    (only,) = left
    if only.reading is None:
        raise _likeliest_cause(left, request, first_sheet)
    used = {area.panel for area in only.reading.areas} | {only.panel}
    passed_over = [each for each in outcomes if each.panel not in used and (each.reading or each.other_kind)]
    causes = [_with_cause(each, only) for each in passed_over]
    return only.reading, [Note(f"Not read: {listed(causes, 8)}.")] if causes else []


def _tables(outcomes: Sequence[Outcome], request: Request) -> list[Outcome]:
    """A table without a year counts only if none has the year that was asked for."""
    tables = [each for each in outcomes if each.is_meant_as_a_table] or [each for each in outcomes if each.reading]
    dated = [each for each in tables if request.year in each.panel.origin.possible_years]
    return dated or tables


def _merit(outcome: Outcome) -> tuple[bool, ...]:
    """Basic prices are preferred, then domestic flows, and then a table that needs no other part of the file."""
    if outcome.reading is None:
        return ()
    reading = outcome.reading
    is_whole = all(area.panel is reading.panel for area in reading.areas)
    return outcome.is_sound, not _has_margins(outcome), bool(reading.ledger.imports), is_whole


def _has_margins(outcome: Outcome) -> bool:
    origin = outcome.panel.origin
    return origin.is_called("purchasers_prices") and not origin.is_called("basic_prices")


def _stands_for(better: Outcome, other: Outcome) -> bool:
    """Whether the `other` is the same table again, or a lesser view of the same economy."""
    mine, theirs = better.reading, other.reading
    if mine is None or not better.panel.origin.may_share_year(other.panel.origin):
        return False
    if theirs is None or len(theirs.block) != len(mine.block):
        return better.is_sound and not other.is_sound and _repeats_output(other.panel, mine)
    rounding = max(mine.ledger.rounding, theirs.ledger.rounding)
    if not adds_up(mine.ledger.closure.output, theirs.ledger.closure.output, len(mine.block), rounding):
        return False
    is_more_domestic = bool(mine.ledger.imports) and not theirs.ledger.imports
    is_more_basic = _has_margins(other) and not _has_margins(better)
    is_lesser = better.is_sound and (not other.is_sound or is_more_domestic or is_more_basic)
    return is_lesser or adds_up(mine.flows, theirs.flows, 2, rounding)


def _repeats_output(panel: Panel, reading: Reading) -> bool:
    """Whether some row of it holds the output of that reading, as the other tables of one release do."""
    largest = np.sort(reading.ledger.closure.output)[-COMPARED:]
    rows = [row for row in panel.rows if row.role in (Role.OUTPUT, Role.TOTAL)]
    return any(np.isin(largest, values).all() for values in panel.take(rows, panel.columns))


def _with_cause(outcome: Outcome, read: Outcome) -> str:
    place = outcome.panel.origin.picks.apart_from(read.panel.origin.picks)
    return f"{place} ({outcome.other_kind or 'the same economy again'})"


def _likeliest_cause(outcomes: Sequence[Outcome], request: Request, first_sheet: Sheet) -> InputError:
    """The error of what comes nearest to a table."""

    def nearness(outcome: Outcome) -> tuple[bool, ...]:
        has_value_added = outcome.panel.has_row(Role.VALUE_ADDED, Role.COMPONENT)
        is_misfit = isinstance(outcome.error, kinds.NotAskedFor)
        return is_misfit, outcome.other_kind == kinds.USE_TABLE, has_value_added, bool(outcome.other_kind)

    for outcome in sorted(outcomes, key=nearness, reverse=True):
        if outcome.error is not None:
            return outcome.error
    panels = [outcome.panel for outcome in outcomes]
    if panels and not any(picks.is_left_open(panel, request) for panel in panels):
        return picks.none_left(panels, request)
    return kinds.NoTable(
        f"{first_sheet.place()}: no input-output table was found. A table has a square block of flows, with the same "
        "industries along a header row and down a label column, and under it rows such as 'Value added' and 'Output'"
    )
