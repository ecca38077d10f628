"""The list of banks, and what each column of its balance sheets means."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from ..._base.about import assumption
from ..._base.types import Floats
from ..lists import FIRM, FirmList
from ..records import Records, Schema
from ..sheet import Cell, Content, Sheet

Item: TypeAlias = Literal[
    "equity", "total assets", "total liabilities", "external assets", "external liabilities", "lent", "borrowed"
]

EXPECTED = "bank, equity and total assets; or bank, external assets and external liabilities"
ADDS_UP = 2e-3  # of its assets: what the typical bank's books may be off by, through rounding
SAME_SUM = 0.02  # by which all that banks have lent to each other may differ from all that they have borrowed


def _of_liabilities(*names: str) -> tuple[str, ...]:
    """A heading loses the last s of its plural before it is looked up."""
    return tuple(name.format(word) for name in names for word in ("liabilitie", "liability", "debt"))


SCHEMA = Schema(
    names={
        "firm": ("bank", "bank name", "bank id", *FIRM, "institution", "index", "code", "lei", "country"),
        "equity": (
            *("equity", "total equity", "book equity", "shareholders equity", "net worth", "capital", "total capital"),
            *("own fund", "buffer", "capital buffer", "tier 1 capital", "tier1 capital", "tier 1", "tier1", "cet1"),
        ),
        "total assets": ("total asset", "assets total"),
        "total liabilities": (*_of_liabilities("total {}"), "liabilities total"),
        "external assets": ("external asset", "ext asset", "outside asset", "own asset"),
        "external liabilities": _of_liabilities("external {}", "ext {}", "outside {}"),
        "lent": (
            *("interbank asset", "interbank claim", "interbank lending", "interbank loan", "lent", "lending"),
            *("claim on bank", "claims on bank", "loans to bank", "due from bank"),
        ),
        "borrowed": (
            *_of_liabilities("interbank {}"),
            *("interbank borrowing", "interbank deposit", "borrowed", "borrowing"),
            *("liability to bank", "liabilities to bank", "deposits from bank", "due to bank"),
        ),
        "assets": ("asset",),
        "liabilities": _of_liabilities("{}"),
    },
    needs=[{"equity", "total assets", "external assets", "lent", "liabilities"}],
)


@dataclass(frozen=True, eq=False)
class BalanceSheets:
    banks: FirmList
    items: dict[Item, Floats]  # those that the file has

    @classmethod
    def of(cls, records: Records) -> BalanceSheets:
        banks = FirmList(records)
        items: dict[Item, Floats] = {}
        for item in get_args(Item):
            if item in records:
                items[item] = records.numbers(item) if item == "equity" else _amounts(records, item)
        return cls(banks, _bare_items(banks, items) | items)

    @property
    def sheet(self) -> Sheet:
        return self.banks.records.sheet

    @property
    def lent(self) -> Floats | None:
        """To all banks, in the network or not, if the file tells."""
        return self._interbank("lent", "total assets", "external assets")

    @property
    def borrowed(self) -> Floats | None:
        return self._interbank("borrowed", "total liabilities", "external liabilities")

    def _interbank(self, own: Item, total: Item, external: Item) -> Floats | None:
        items = self.items
        if own not in items and total in items and external in items:
            return np.maximum(items[total] - items[external], 0)
        return items.get(own)


def balance_sheets_in(sheet: Sheet) -> Records | None:
    """Where no heading says so, the labels are those of a first column that has none, or that holds text."""
    records = Records.find(sheet, SCHEMA)
    if records is None or "firm" in records:
        return records
    top = records.heading_rows[0]
    for column in range(min(records.columns.values())):
        contents = sheet.figures(records.rows, [column]).contents
        if contents.any() and (not sheet.text(Cell(top, column)) or (contents == Content.TEXT).any()):
            return Records(sheet, top, {"firm": column, **records.columns})
    return None


def _amounts(records: Records, role: str) -> Floats:
    """A blank stands for no loans to banks, but never for no assets at all."""
    if role not in ("lent", "borrowed", "external liabilities"):
        records.numbers(role)
    return records.amounts(role)


def _bare_items(banks: FirmList, known: dict[Item, Floats]) -> dict[Item, Floats]:
    """Columns that are called just assets and liabilities are the totals, or else the interbank part of those."""
    records = banks.records
    totals: dict[str, Item] = {"assets": "total assets", "liabilities": "total liabilities"}
    bare = {role: _amounts(records, role) for role in totals if role in records and totals[role] not in known}
    if not bare:
        return {}
    meanings = totals
    if len(bare) == 2 and not _are_totals(bare["assets"], bare["liabilities"], known.get("equity")):
        if "lent" in known or not np.isclose(bare["assets"].sum(), bare["liabilities"].sum(), rtol=SAME_SUM, atol=0):
            raise records.sheet.error(
                f"{records.heading('assets')!r} less {records.heading('liabilities')!r} is not the equity, so it "
                "is open what they are; call them 'total', 'external' or 'interbank' assets and liabilities"
            )
        meanings = {"assets": "lent", "liabilities": "borrowed"}
    spelt = {"lent": "what each bank has lent to banks", "borrowed": "what it has borrowed from them"}
    reading = " and ".join(f"{records.heading(role)!r} as {spelt.get(meanings[role], meanings[role])}" for role in bare)
    banks.notes.append(assumption(f"{records.sheet.place()}: read {reading}."))
    return {meanings[role]: values for role, values in bare.items()}


def _are_totals(assets: Floats, liabilities: Floats, equity: Floats | None) -> bool:
    if equity is None:
        return bool(assets.sum() - liabilities.sum() > ADDS_UP * assets.sum())
    return bool(np.mean(np.abs(assets - liabilities - equity) <= ADDS_UP * assets) >= 0.5)
