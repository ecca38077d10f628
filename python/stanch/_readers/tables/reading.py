"""A panel read as a table, with everything checked that could make that a misreading."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..._base.about import Note
from ..._base.types import Floats
from . import audits, cells, kinds, partners
from .drafts import Draft, drafts_of
from .entries import Area, Entry
from .ledger import Ledger
from .outputs import no_output
from .pairing import blocks_by_label
from .panel import Block, Line, Panel
from .positions import blocks_by_position
from .request import Request
from .stacks import Source, Stack, imports_left_by, imports_of, said_by_titles, stacks_elsewhere

MOST_NODES = 50_000
TRANSPOSED = Note("Its rows buy and its columns sell, so it was transposed.")
LESS_IMPORTS = Note("Those are total flows, so the block of imports was taken from them.")


@dataclass(frozen=True)
class Reading:
    """A table, as it was found.

    Attributes:
        area: The cells that the flows come from.
        entries: All that the ledger was drawn from.
        dropped: The subtotals that stood among the nodes.
        short: The rows that sell less than their output.
        notes: What was done to the cells to make the flows.
    """

    panel: Panel
    block: Block
    flows: Floats
    area: Area
    ledger: Ledger
    entries: Sequence[Entry]
    dropped: Sequence[Line] = ()
    short: Sequence[Line] = ()
    notes: Sequence[Note] = ()

    @property
    def areas(self) -> list[Area]:
        return [self.area, *(entry.area for entry in (*self.ledger.costs, *self.ledger.output))]


def reading_of(panel: Panel, neighbours: Sequence[Panel], request: Request) -> Reading | None:
    """None if it has no square block. `neighbours` are the file's other panels of that year and region."""
    draft = _best_draft(panel, neighbours, request)
    if draft is None:
        return None
    block, main, ledger = draft.block, draft.stacks[0], draft.ledger
    kinds.refuse_ratios(panel, main.flows, ledger, rows_balance=draft.rows_balance)
    kinds.refuse_imports(panel, ledger)
    if not draft.rows_balance:
        kinds.refuse_use_table(panel, draft.short)
    partners.require_for_rows(panel, block, draft.spare)
    partners.require_for_columns(panel, block, draft.spare, ledger)
    if ledger is None:
        raise no_output(panel)

    short = list(itertools.compress(block.rows, draft.short))
    reading = Reading(panel, block, main.flows, main.area, ledger, draft.books.entries, draft.dropped, short)
    may_be_total = not ledger.imports and (ledger.closes or not ledger.value_added)
    if draft.is_transposed:
        reading = replace(reading, flows=main.flows.T, notes=[TRANSPOSED])
    elif may_be_total and request.imports is None:
        reading = _with_imports_apart(reading, main, [*draft.stacks[1:], *stacks_elsewhere(neighbours, block)])
    cells.require_numbers(reading.areas, closes=ledger.closes)
    cells.require_output(ledger, block.rows)
    audits.require_meanings(panel, ledger, reading.entries, panel.span_of(block.rows), request)
    return reading


def _best_draft(panel: Panel, neighbours: Sequence[Panel], request: Request) -> Draft | None:
    blocks = blocks_by_label(panel) or blocks_by_position(panel)
    if (size := max(map(len, blocks), default=0)) > MOST_NODES:
        raise panel.error(f"the table has {size:,} nodes, over the limit of {MOST_NODES:,}; aggregate it first")
    drafts = (draft for block in blocks for draft in drafts_of(panel, block, neighbours, request))
    return min((draft for draft in drafts if draft.is_borne_out), key=lambda draft: draft.fault, default=None)


def _with_imports_apart(reading: Reading, own: Stack, others: Sequence[Stack]) -> Reading:
    """Of flows that have no imports under them, if the file has the domestic or the imported ones elsewhere."""
    imported = [stack for stack in others if stack.source is Source.IMPORTED]
    parts = [stack for stack in others if stack.source is not Source.BOTH and stack.is_part_of(own)]
    part = min(parts, key=lambda stack: stack.source.value, default=None)
    # Columns that close without imports hold them already, whatever the title says.
    if imported and not reading.ledger.closes and said_by_titles(reading.panel) is Source.DOMESTIC:
        imports = imports_of(imported[0])
    elif part is None:
        return reading
    elif part.source is Source.DOMESTIC:
        imports = imports_left_by(part, own)
        reading = replace(reading, flows=part.flows, area=part.area)
    else:
        imports = imports_of(part)
        reading = replace(reading, flows=own.flows - part.flows, notes=[LESS_IMPORTS])
    return replace(reading, ledger=replace(reading.ledger, inputs=reading.flows.sum(axis=0), imports=[imports]))
