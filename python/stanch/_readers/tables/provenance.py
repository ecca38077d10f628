"""The notes that say which cells became what, and how well the columns close."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._base.about import Note, assumption, doubtful
from ..._base.arrays import ratio
from ..._base.words import listed, percent, plural
from ..._tables.closure import LEAST_MISS
from ..vocabulary import Role
from . import audits
from .balance import WITH_DEMAND
from .entries import Area, Entry, titles_of
from .ledger import Ledger
from .reading import Reading
from .request import Request, option

MOST_ENTRIES = 10  # that a note spells out


def notes_on(reading: Reading, labels: Sequence[str], request: Request) -> Iterator[Note]:
    yield from _on_flows(reading)
    yield from _on_accounts(reading, labels)
    yield from _on_unknown_rows(reading, request)
    yield from _on_value_added(reading)
    yield from _other_doubts(reading)
    years = reading.panel.origin.possible_years
    if request.year is not None and years and request.year not in years:
        yield doubtful(f"The year {request.year} was asked for, but the titles name {listed(dict.fromkeys(years))}.")


def _on_flows(reading: Reading) -> Iterator[Note]:
    origin = reading.panel.origin
    which = replace(origin.picks, block="").apart_from()
    yield Note(f"Read as {origin.layout} ({which})." if which else f"Read as {origin.layout}.")
    yield from origin.sheet.reading_notes()
    yield from origin.notes
    yield Note(f"Flows: {_cells(reading, reading.area)}.")
    yield from reading.notes
    if reading.dropped:
        yield Note(f"Left out of them, as sums or parts of other nodes: {listed(reading.dropped, 8)}.")


def _on_accounts(reading: Reading, labels: Sequence[str]) -> Iterator[Note]:
    ledger = reading.ledger
    parts = {
        "Imports, which count among each industry's inputs": ledger.imports,
        "Taxes on products and other inputs, which are left out": ledger.other,
        "Value added": ledger.value_added,
        "Output": ledger.output,
    }
    for what, entries in parts.items():
        if entries:
            yield Note(f"{what}: {_sum(reading, entries)}.")
    if not ledger.imports and not reading.block.rows[0].region:
        yield Note("No imports are set apart, so the flows may include imported inputs.")
    if ledger.value_added:
        yield Note(_closing(ledger, labels))
    used = {entry.line for entry in (*ledger.costs, *ledger.output)}
    if unused := [entry.title for entry in reading.entries if entry.line and entry.line not in used and entry.title]:
        yield Note(f"Rows not used: {listed(map(repr, unused), 8)}.")


def _cells(reading: Reading, area: Area) -> str:
    """With the sheet, if it is another than that which was read."""
    elsewhere = replace(area.panel.origin.picks, block="").apart_from(reading.panel.origin.picks)
    return f"{elsewhere}, {area}" if elsewhere else str(area)


def _sum(reading: Reading, entries: Sequence[Entry]) -> str:
    def term(entry: Entry) -> str:
        sign = "-" if entry.is_subtracted else "+"
        if not entry.area.has_addresses and entry.area.panel is reading.panel:
            return f"{sign} {entry.line or entry.title}"
        return f"{sign} {_cells(reading, entry.area)} ({entry.title})"

    terms = " ".join(map(term, entries[:MOST_ENTRIES])).removeprefix("+ ")
    return f"{terms} and {len(entries) - MOST_ENTRIES:,} more" if len(entries) > MOST_ENTRIES else terms


def _closing(ledger: Ledger, labels: Sequence[str]) -> str:
    closure = ledger.closure
    shares = ratio(closure.misses, closure.output)
    worst = int(np.argmax(shares))
    if max(shares[worst], closure.share) < LEAST_MISS:
        return "The columns close exactly."
    return (
        f"The columns close to {percent(closure.share, 2)} of output in all, and to {percent(shares[worst], 2)} at "
        f"worst ({labels[worst]})."
    )


def _on_unknown_rows(reading: Reading, request: Request) -> Iterator[Note]:
    if request.imports is not None and request.value_added is not None:
        return
    ledger = reading.ledger
    unknown = audits.unexplained(ledger, reading.entries)
    can_only_be_value_added = len(unknown) == 1 and not ledger.value_added
    note = doubtful if audits.matter(ledger, unknown) and not can_only_be_value_added else assumption
    added = [entry for entry in unknown if entry in ledger.value_added or not ledger.value_added]
    neither = [entry for entry in unknown if entry not in added]
    for kind, entries in (("value added", added), ("neither imports nor value added", neither)):
        if entries:
            yield note(
                f"Rows of unknown meaning are taken to be {kind}: {titles_of(entries)}. If that is wrong, name the "
                f"rows with {option('imports')} and {option('value_added')}."
            )


def _on_value_added(reading: Reading) -> Iterator[Note]:
    """Where it is no published total."""
    ledger = reading.ledger
    if any(entry.role is Role.VALUE_ADDED for entry in ledger.value_added):
        return
    for entry in ledger.costs:
        if entry.role is Role.TAXES:
            kind = "on production, and so part of value added" if entry in ledger.value_added else "on products"
            yield assumption(f"The row {entry.title!r} is taken to be {kind}.")
    components = [entry for entry in reading.entries if entry.role is Role.COMPONENT]
    if components and not ledger.value_added:
        left = (ledger.closure.output - ledger.closure.costs).sum()
        note = doubtful if max(entry.values.sum() for entry in components) > left else assumption
        yield note(f"Not used, as they do not make up what inputs leave of output: {titles_of(components)}.")


def _other_doubts(reading: Reading) -> Iterator[Note]:
    ledger = reading.ledger
    if marks := sum(area.placeholders for area in reading.areas):
        yield assumption(f"A mark such as '..' is read as 0 in {plural(marks, 'cell')}, since the columns then close.")
    if reading.short:
        yield assumption(
            f"Sales fall short of output in {plural(len(reading.short), 'row')} ({listed(reading.short)}). If the "
            f"rows are products and the columns industries, this is a use table, which needs {option('supply')}."
        )
    if ledger.output[0].title == WITH_DEMAND and not ledger.closes:
        yield doubtful(
            "No row of output was found, so that is taken as each row's sum. If the file is cut short, it lacks its "
            "imports too."
        )
