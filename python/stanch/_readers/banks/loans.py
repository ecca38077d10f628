"""Loans as a file has them, before it is settled which way they run."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._base.about import Note, NoteKind, assumption
from ..._base.arrays import Entries, first
from ..._base.words import figure, listed, plural
from ..lists import FirmList
from ..records import Records, Schema
from ..sheet import Cell, Sheet
from ..vocabulary import words
from .request import Direction, NegativeLoans, how_to_say

EXPECTED = "lender, borrower, amount"
LENDS = re.compile(r"lend|creditor")
OWES = re.compile(r"borrow|debtor")
PERIOD = re.compile(r"\b(date|year|period|quarter|month|time|as of)\b")
OWN_DATE = re.compile(r"matur|due|start|\bend|issue|origin|trade")  # such dates differ between the loans of one day


def _parties(*names: str) -> tuple[str, ...]:
    return tuple(name + suffix for name in names for suffix in ("", " id", "id", " bank", " name", " code", " lei"))


def _amounts(*names: str) -> tuple[str, ...]:
    return tuple(name + suffix for name in names for suffix in ("", " amount", " outstanding", " eur", " usd", " gbp"))


SCHEMA = Schema(
    names={
        "lender": _parties("lender", "creditor", "lending bank", "holder", "source", "from", "reporting bank"),
        "borrower": _parties("borrower", "debtor", "borrowing bank", "issuer", "target", "to", "counterparty"),
        "amount": (
            *_amounts("amount", "exposure", "claim", "principal", "outstanding", "balance", "ead", "notional"),
            *("loan amount", "value", "volume", "weight", "loan"),
        ),
    },
    needs=[{"lender"}, {"borrower"}],
)


@dataclass(frozen=True, eq=False)
class Loans:
    """Of a list, the rows are its first party, and the columns its second.

    Attributes:
        entries: Among the banks of the list of banks. Amounts may be negative, and pairs may repeat.
        cell_of: Where an entry stands in the sheet.
        said: The direction, if the headings give it.
        list_headings: Those of the two parties, if this is a list.
    """

    sheet: Sheet
    entries: Entries
    cell_of: Callable[[int], Cell]
    said: Direction | None
    list_headings: tuple[str, str] | None = None

    def checked(self, negative: NegativeLoans | None, notes: list[Note]) -> Entries:
        """Without negative amounts."""
        rows, columns, amounts = self.entries
        if (entry := first((rows == columns) & (amounts != 0))) is not None:
            raise self.sheet.error("a bank cannot lend to itself; remove this amount", self.cell_of(entry))
        is_negative = amounts < 0
        if (entry := first(is_negative)) is None:
            return self.entries
        count = plural(is_negative.sum(), "negative loan")
        if negative is None:
            raise self.sheet.error(
                f"this loan is {amounts[entry]:g}, and the file has {count} in all. Correct that; or to drop them, "
                f"or count them as loans the other way, say {how_to_say('negative_loans', 'drop', 'reverse')}",
                self.cell_of(entry),
            )
        fate = "left out" if negative == "drop" else "counted the other way"
        notes.append(assumption(f"{self.sheet.place()}: {count} of {figure(-amounts[is_negative].sum())} {fate}."))
        if negative == "drop":
            return Entries(rows, columns, np.maximum(amounts, 0))
        return Entries(np.where(is_negative, columns, rows), np.where(is_negative, rows, columns), np.abs(amounts))


def _require_one_date(records: Records) -> None:
    sheet, top = records.sheet, records.heading_rows[0]
    for column, heading in enumerate(map(words, sheet.row(top))):
        is_period = PERIOD.search(heading) and not OWN_DATE.search(heading)
        if is_period and len(dates := dict.fromkeys(sheet.column(column, records.rows))) > 1:
            raise sheet.error(
                f"the loans are of several dates ({listed(dates)}); keep those of one, or if all are outstanding "
                "together, remove this column",
                Cell(top, column),
            )


def listed_loans(records: Records, banks: FirmList) -> Loans:
    _require_one_date(records)
    amounts = records.numbers("amount", blank_is_zero=True)
    entries = Entries(banks.find(records, "lender"), banks.find(records, "borrower"), amounts)
    if any(note.kind is NoteKind.ASSUMPTION for note in records.unused_columns()):
        records.notes.append(assumption(f"{records.sheet.place()}: the loans are under {records.heading('amount')!r}."))
    headings = records.heading("lender"), records.heading("borrower")
    is_said = LENDS.search(words(headings[0])) or OWES.search(words(headings[1])) or "holder" in words(headings[0])
    return Loans(
        records.sheet,
        entries,
        lambda record: records.cell(record, "amount"),
        "rows-lend" if is_said else None,
        headings,
    )
