"""The notes that say which cells became what, and how well the columns close."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._base.about import Note, assumption, doubtful
from ..._base.arrays import ratio
from ..._base.words import listed, percent, plural
from ..vocabulary import Role
from . import audits
from .balance import WITH_DEMAND
from .entries import Area, Entry, titles_of
from .ledger import Ledger
from .reading import Reading
from .request import Request, option

MOST_ENTRIES = 10  # that a note spells out


def notes_on(reading: Reading, labels: Sequence[str], request: Request) -> Iterator[Note]:
    origin = reading.panel.origin
    ledger = reading.ledger
    which = replace(origin.picks, block="").apart_from()
    yield Note(f"Read as {origin.layout}{f' ({which})' if which else ''}.")
    yield from origin.sheet.reading_notes()
    yield from origin.notes
    yield Note(f"Flows: {_cells(reading, reading.area)}.")
    yield from reading.notes
    if reading.dropped:
        yield Note(f"Left out of them, as sums or parts of other nodes: {listed(reading.dropped, 8)}.")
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
    if unused := [entry.title for entry in reading.entries if entry.line not in used and entry.line and entry.title]:
        yield Note(f"Rows not used: {listed(unused, 8)}.")
    yield from _doubts(reading, request)


def _cells(reading: Reading, area: Area) -> str:
    """With the sheet, if it is another than that which was read."""
    elsewhere = replace(area.panel.origin.picks, block="").apart_from(reading.panel.origin.picks)
    return f"{elsewhere}, {area}" if elsewhere else str(area)


def _sum(reading: Reading, entries: Sequence[Entry]) -> str:
    def term(entry: Entry) -> str:
        if not entry.area.has_addresses and entry.area.panel is reading.panel:
            return str(entry.line or entry.title)
        return f"{_cells(reading, entry.area)} ({entry.title})"

    terms = " ".join(f"{'-' if entry.is_subtracted else '+'} {term(entry)}" for entry in entries[:MOST_ENTRIES])
    more = f" and {len(entries) - MOST_ENTRIES:,} more" if len(entries) > MOST_ENTRIES else ""
    return terms.removeprefix("+ ") + more


def _closing(ledger: Ledger, labels: Sequence[str]) -> str:
    closure = ledger.closure
    shares = ratio(closure.misses, closure.output)
    worst = int(np.argmax(shares))
    if shares[worst] < 1e-9 and closure.share < 1e-9:
        return "The columns close exactly."
    return (
        f"The columns close to {percent(closure.share, 2)} of output in all, and to {percent(shares[worst], 2)} at "
        f"worst ({labels[worst]})."
    )


def _doubts(reading: Reading, request: Request) -> Iterator[Note]:
    ledger = reading.ledger
    if marks := sum(area.placeholders for area in reading.areas):
        yield assumption(f"A mark such as '..' is read as 0 in {plural(marks, 'cell')}, since the columns then close.")
    unknown = audits.unexplained(ledger, reading.entries)
    is_said = request.imports is not None and request.value_added is not None
    if unknown and not is_said:
        added = [entry for entry in unknown if entry in ledger.value_added or not ledger.value_added]
        kinds = {
            "value added": added,
            "neither imports nor value added": [each for each in unknown if each not in added],
        }
        matters = audits.matter(ledger, unknown)
        for kind, entries in kinds.items():
            if entries:
                yield (doubtful if matters and (ledger.value_added or unknown[1:]) else assumption)(
                    f"Rows of unknown meaning are taken to be {kind}: {titles_of(entries)}. If that is wrong, name "
                    f"the rows with {option('imports')} and {option('value_added')}."
                )
    for entry in ledger.costs:
        if entry.role is Role.TAXES and not any(each.role is Role.VALUE_ADDED for each in ledger.value_added):
            kind = "on production, and so part of value added" if entry in ledger.value_added else "on products"
            yield assumption(f"{entry.title!r} is taken to be {kind}.")
    components = [entry for entry in reading.entries if entry.role is Role.COMPONENT]
    if components and not ledger.value_added:
        left = (ledger.closure.output - ledger.closure.costs).sum()
        yield (doubtful if max(entry.values.sum() for entry in components) > left else assumption)(
            f"The rows {titles_of(components)} do not make up what inputs leave of output, so they are not used."
        )
    if ledger.output[0].title == WITH_DEMAND and not ledger.closes:
        yield doubtful(
            "The file has no output, so that is taken as each row's sum. If the file is cut short, it lacks its "
            "imports too."
        )
