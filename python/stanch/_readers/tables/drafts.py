"""A block of a panel with the best ledger that it has, before any check. Of several, the least faulty is read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._base.types import Mask
from ..vocabulary import Role
from . import subtotals
from .annexes import annexed
from .balance import balanced, sales_of, short
from .entries import Entry, entries_of
from .given import overruled
from .ledger import Books, Ledger
from .outputs import ledger_of
from .panel import Block, Line, Panel, Spare, others
from .request import Request
from .stacks import Source, Stack, imports_among, stacks_elsewhere, stacks_of
from .totals import IN_VALUE_ADDED

ALWAYS_SEARCHED = 500  # nodes; a larger block is searched for subtotals only if its columns do not close
MISS_DECIMALS = 5  # of the share of output by which columns miss; what differs by less is noise
NEARLY_ALL = 0.9  # of the rows balance, in a square table that has all its final demand
MOST_UNBALANCED = 0.02  # of the nodes, where position pairs them


class Fault(NamedTuple):
    """Less is better, and the first field weighs most. A block that ends too soon closes too, by unknown rows."""

    lacks_output: bool
    is_open: bool = True
    miss: float = 0.0
    unbalanced: int = 0
    unknown_rows: int = 0


@dataclass(frozen=True)
class Draft:
    """The flows are the first of the `stacks`. `dropped` are the subtotals that stood among the nodes."""

    panel: Panel
    block: Block
    stacks: Sequence[Stack]
    spare: Spare
    dropped: Sequence[Line]
    books: Books
    sales: Sequence[Entry]
    ledger: Ledger | None
    is_transposed: bool = False

    @property
    def closes(self) -> bool:
        return self.ledger is not None and self.ledger.closes

    @cached_property
    def balanced(self) -> Mask:
        """The nodes whose row sells their output. Output that is only the row's total must close the columns too."""
        if self.ledger is None or (self.ledger.output[0] in self.sales and not self.closes):
            return np.zeros(len(self.block), dtype=bool)
        output = self.ledger.closure.output
        # Final demand, taken for a node, has inputs and no output.
        buys_for_nothing: Mask = (output == 0) & (self.ledger.inputs > self.ledger.closure.slack)
        return balanced(self.panel, self.sales, output) & ~buys_for_nothing

    @property
    def rows_balance(self) -> bool:
        return bool(self.balanced.mean() >= NEARLY_ALL)

    @property
    def short(self) -> Mask:
        """The nodes whose row sells less than their column makes."""
        if self.ledger is None or not self.closes:
            return np.zeros(len(self.block), dtype=bool)
        return short(self.panel, self.sales, self.ledger.closure.output)

    @property
    def is_borne_out(self) -> bool:
        """Whether the nodes that only their position made are in balance."""
        unbalanced = ~self.balanced[self.block.by_position]
        return bool(unbalanced.sum() <= MOST_UNBALANCED * len(self.block))

    @property
    def fault(self) -> Fault:
        if self.ledger is None:
            return Fault(lacks_output=True)
        closure = self.ledger.closure
        miss = max(closure.share - closure.by_rounding, 0) if self.ledger.value_added else 0
        has_all_demand = 2 * self.balanced.sum() >= len(self.block)
        return Fault(
            lacks_output=False,
            is_open=not self.closes,
            miss=round(miss, MISS_DECIMALS),
            unbalanced=int((~self.balanced).sum()) if has_all_demand else 0,
            unknown_rows=self.ledger.unknown,
        )


def drafts_of(panel: Panel, whole: Block, neighbours: Sequence[Panel], request: Request) -> list[Draft]:
    """Without the subtotals that names and arithmetic find, and with fewer left out, in case one is an industry."""

    def draft(left_out: frozenset[int]) -> Draft:
        return _either_way_up(_draft(panel, whole, whole.without(left_out), neighbours, request))

    named = subtotals.by_name(whole)
    drafts = {named: draft(named)} if len(named) < len(whole) else {}
    if len(whole) > ALWAYS_SEARCHED and drafts and drafts[named].closes:
        return [drafts[named]]
    summed = subtotals.by_arithmetic(panel, whole)
    ways = dict.fromkeys([named | summed, summed, named, frozenset()])
    return [drafts.get(way) or draft(way) for way in ways if len(way) < len(whole)]


def _draft(panel: Panel, whole: Block, block: Block, neighbours: Sequence[Panel], request: Request) -> Draft:
    stacks = stacks_of(panel, block)
    main = stacks[0]
    dropped = others(whole.rows, block.rows)
    spare = Spare(_spare_rows(panel, whole, dropped, stacks), others(panel.columns, whole.columns))

    under: list[Entry] = []
    elsewhere: list[Entry] = []
    if request.imports is None:
        under = imports_among(main, stacks[1:])
        imported = [stack for stack in stacks_elsewhere(neighbours, block) if stack.source is Source.IMPORTED]
        elsewhere = imports_among(main, imported)
    own = entries_of(panel, _outside(panel, spare.rows, stacks), block.columns)
    entries = [*under[:1], *own, *annexed(panel, block.columns, neighbours)]
    books = Books.of(main.flows.sum(axis=0), panel.rounding, entries, [*under[1:], *elsewhere], overruled(request))

    sellers = main.area.rows if len(main.nodes) == len(block) else block.rows
    sales = sales_of(panel, sellers, main.flows.sum(axis=1), spare.columns)
    return Draft(panel, block, stacks, spare, dropped, books, sales, ledger_of(panel, books, sales))


def _spare_rows(panel: Panel, whole: Block, dropped: Sequence[Line], stacks: Sequence[Stack]) -> list[Line]:
    """Those in no stack, less the subtotals of the block where they come again."""
    in_stacks = [row for stack in stacks for row in stack.area.rows if row.given_role is None]
    subtotal_keys = {row.key for row in dropped if row.sector_key}
    return [row for row in others(panel.rows, whole.rows, in_stacks) if row.key not in subtotal_keys]


def _outside(panel: Panel, rows: Sequence[Line], stacks: Sequence[Stack]) -> list[Line]:
    """Without the subtotals inside a stack. Only a row that says what it is can be a cost there."""
    spans = [panel.span_of(stack.area.rows) for stack in stacks]
    return [row for row in rows if not any(row.at in span for span in spans) or row.certain_role is not Role.UNKNOWN]


def _either_way_up(draft: Draft) -> Draft:
    is_beside = any(column.certain_role in IN_VALUE_ADDED for column in draft.spare.columns)
    if draft.books.with_role(*IN_VALUE_ADDED) or not is_beside:
        return draft
    return min([*_sideways(draft), draft], key=lambda each: each.fault)


def _sideways(draft: Draft) -> Iterator[Draft]:
    """Value added and output stand beside the block: as figures of each industry, or because it is transposed."""
    flows = draft.stacks[0].flows
    entries = [Entry.of_column(draft.panel, draft.block.rows, column) for column in draft.spare.columns]
    for is_transposed in (False, True):
        inputs = flows.sum(axis=1 if is_transposed else 0)
        books = Books.of(inputs, draft.panel.rounding, entries, (), draft.books.overruled)
        ledger = ledger_of(draft.panel, books, [])
        if ledger is not None and ledger.closes:
            yield replace(draft, books=books, ledger=ledger, sales=[], is_transposed=is_transposed)
