"""The list of banks, and what each column of its balance sheets means."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from ..._base.about import assumption
from ..._base.labels import fold
from ..._base.types import Floats
from ..lists import FirmList
from ..records import SUM_TOLERANCE, Records, Schema
from ..sheet import Content, Sheet
from ..vocabulary import words

Item: TypeAlias = Literal[
    "equity", "total assets", "total liabilities", "external assets", "external liabilities", "lent", "borrowed"
]

EXPECTED = "bank, equity and total assets; or bank, external assets and external liabilities"
ADDS_UP = 2e-3  # of its assets: what the typical bank's books may be off by, through rounding
SAME_SUM = 0.02  # by which all that banks have lent to each other may differ from all that they have borrowed
FEWEST_TO_SUM = 3  # banks, before a last row that equals their sum is taken for it
NAMES_A_BANK = re.compile(r"\b(name|firm|institution|entity|company|label|bank|id|bankid|code|no|lei|bic|index|node)$")


def _of_liabilities(*names: str) -> tuple[str, ...]:
    """A heading loses the last s of its plural before it is looked up."""
    return tuple(name.format(word) for name in names for word in ("liabilitie", "liability"))


SCHEMA = Schema(
    names={
        "equity": (
            *("equity", "total equity", "book equity", "shareholders equity", "net worth", "capital", "total capital"),
            *("own fund", "buffer", "capital buffer", "tier 1 capital", "tier1 capital", "tier 1", "tier1", "cet1"),
            *("cet1 capital", "common equity tier 1", "common equity tier 1 capital", "equity capital"),
        ),
        "total assets": ("total asset", "assets total"),
        "total liabilities": (*_of_liabilities("total {}"), "liabilities total"),
        "external assets": ("external asset", "ext asset", "outside asset", "own asset"),
        "external liabilities": (*_of_liabilities("external {}", "ext {}", "outside {}"), "external debt"),
        "lent": (
            *("interbank asset", "interbank claim", "interbank lending", "interbank loan", "lent", "lending"),
            *("claim on bank", "claims on bank", "loans to bank", "due from bank"),
        ),
        "borrowed": (
            *_of_liabilities("interbank {}"),
            *("interbank debt", "interbank borrowing", "interbank deposit", "borrowed", "borrowing"),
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
    def of(cls, found: Records, named_elsewhere: set[str]) -> BalanceSheets:
        """Of several columns that could be the banks' labels, it takes the one that fits those `named_elsewhere`."""
        columns = {"firm": _label_column(found, named_elsewhere), **found.columns}
        records = Records(found.sheet, found.heading_rows[0], columns)
        _drop_row_of_sums(records, named_elsewhere)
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


def _label_column(records: Records, named_elsewhere: set[str]) -> int:
    sheet = records.sheet
    ranks = {}
    for column, heading in enumerate(map(words, sheet.row(records.heading_rows[0]))):
        contents = sheet.figures(records.rows, [column]).contents
        has_text = bool((contents == Content.TEXT).any())
        is_called_so = bool(NAMES_A_BANK.search(heading))
        could_be = has_text or is_called_so or (not heading and contents.any())
        if could_be and column not in records.columns.values():
            labels = set(map(fold, sheet.column(column, records.rows)))
            are_distinct = len(labels) == len(records.rows)
            ranks[column] = len(labels & named_elsewhere), is_called_so, are_distinct, has_text
    if not ranks:
        raise sheet.error("no column names the banks; add one with the heading 'bank'")
    return max(ranks, key=ranks.__getitem__)


def _drop_row_of_sums(records: Records, named_elsewhere: set[str]) -> None:
    """Whatever it is called, as long as it has no loan."""
    columns = [column for role, column in records.columns.items() if role != "firm"]
    values = records.sheet.numbers(records.rows, columns, strict=False)
    if len(values) <= FEWEST_TO_SUM or not np.allclose(values[:-1].sum(axis=0), values[-1], SUM_TOLERANCE, atol=0):
        return
    label = records.texts("firm")[-1]
    if fold(label) not in named_elsewhere:
        records.rows = records.rows[:-1]
        records.notes.append(assumption(f"{records.sheet.place()}: {label!r} is the sum of the others, and no bank."))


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
