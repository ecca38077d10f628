"""The lists of a user's own network: how each is recognised, and what it says."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._base.about import Note, assumption, doubtful
from .._base.arrays import first
from .._base.labels import fold
from .._base.types import Floats, Integers, SparseArray
from .._base.words import MOST_COMPARED, NOISE, plural, suggestion
from .._networks.equity.ownership import MOST_HELD
from .files import shown_first
from .records import Records, Schema
from .sheet import Sheet
from .vocabulary import words

Kind: TypeAlias = Literal["firms", "assets", "holdings"]

FIRM = ("firm", "label", "id", "name", "bank", "company", "entity", "node")
HOLDER = ("holder", "owner", "shareholder", "investor", "lender", "creditor", "from", "source")
ISSUER = ("issuer", "investee", "owned", "held", "borrower", "debtor", "to", "target", "company", "firm")
SHARE = ("share", "stake", "ownership", "fraction", "percent", "percentage", "weight")
LOANS = re.compile(
    r"\b(lend\w*|lent|borrow\w*|credit(or)?s?|debt\w*|loans?|interbank|"
    r"deposits?|bonds?|exposures?|liabilit\w+|claims?)\b"
)
LOANS_AS_EQUITY = (
    "suggests loans, but these are read as equity stakes. A holder then shares in every loss of the issuer, where a "
    "lender loses only once it defaults, so other firms may fail than would under debt. To read them as loans, name a "
    "model, such as model='eisenberg-noe' (on the command line, --model)."
)
AMOUNT = ("amount", "value", "exposure")
WHOLE_NUMBER = re.compile(r"(\d+)([.,]0{1,2})?")
ROUNDED_TO = range(3, 10)  # decimals of a share; 33% three times may well leave 1% to others
MOST_LAST_DIGITS = 3.5  # by which the rounded shares of many holders are taken to miss their sum
# A sheet is of the first kind that fits it.
SCHEMAS: dict[Kind, Schema] = {
    "firms": Schema(
        names={
            "firm": FIRM,
            "own assets": ("own asset", "price", "external asset", "asset value", "asset"),
            "threshold": ("threshold", "failure threshold"),
            "buffer": ("buffer", "capital"),
            "failure cost": ("failure cost", "bankruptcy cost", "default cost"),
        },
        needs=[{"firm"}, {"threshold", "buffer", "failure cost"}],
    ),
    "assets": Schema(
        names={"holder": (*HOLDER, *FIRM), "asset": ("asset",), "share": SHARE, "amount": AMOUNT, "price": ("price",)},
        needs=[{"holder"}, {"asset"}, {"share", "amount"}],
    ),
    "holdings": Schema(
        names={"holder": HOLDER, "issuer": ISSUER, "share": SHARE, "amount": AMOUNT},
        needs=[{"holder"}, {"issuer"}, {"share", "amount"}],
    ),
}
EXPECTED: dict[Kind, str] = {
    "firms": "firm, own assets, threshold (or buffer), failure cost",
    "holdings": "holder, issuer, share (or amount)",
    "assets": "firm, asset, amount",
}


def lists_in(sheets: list[Sheet]) -> dict[Kind, Records]:
    """A hidden sheet counts only where no other has its kind of list."""
    found: dict[Kind, Records] = {}
    for alike in shown_first(sheets):
        found = _one_of_each(alike, except_for=found) | found
    return found


def _one_of_each(sheets: list[Sheet], except_for: Container[Kind]) -> dict[Kind, Records]:
    found: dict[Kind, Records] = {}
    for sheet in sheets:
        for kind, schema in SCHEMAS.items():
            if records := Records.find(sheet, schema):
                if kind in found and kind not in except_for:
                    earlier = found[kind].sheet
                    raise sheet.error(
                        f"this is a second list of {kind}, after {earlier.name or earlier.file}; keep one"
                    )
                found[kind] = records
                break
    return found


class ListedAssets(NamedTuple):
    prices: Floats
    shares: SparseArray | None = None
    labels: list[str] | None = None

    def held(self) -> Floats:
        """The value of each firm's own assets."""
        return self.prices if self.shares is None else self.shares @ self.prices

    def with_own(self, own: Floats, firms: list[str]) -> ListedAssets:
        """These shared ones, and then one for each firm that has assets of its `own`."""
        from scipy import sparse

        shared = self.labels or []
        taken = set(map(fold, shared))
        owners = np.flatnonzero(own)
        labels = [f"{firms[firm]} (own)" if fold(firms[firm]) in taken else firms[firm] for firm in owners]
        whole = sparse.csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))), (len(firms), len(owners)))
        shares = sparse.hstack([self.shares, whole], format="csr")
        return ListedAssets(np.concatenate([self.prices, own[owners]]), shares, [*shared, *labels])


class FirmList:
    """The list of firms, against which the other lists are read."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.labels = records.labels("firm")
        self.notes: list[Note] = []
        if not self.labels:
            raise records.sheet.error("the list of firms has a header and no firm")
        self._positions: dict[str, int] = {}
        for position, label in enumerate(self.labels):
            if (earlier := self._positions.setdefault(fold(label), position)) != position:
                message = f"the firm {label!r} is also in {records.cell(earlier, 'firm')}; keep one of them"
                raise records.error(message, position, "firm")

    def __len__(self) -> int:
        return len(self.labels)

    def column(self, role: str, *, signed: bool = False) -> Floats:
        if role not in self.records:
            raise self.records.sheet.error(f"there is no column {role!r}; a list of firms has {EXPECTED['firms']}")
        return self.records.numbers(role) if signed else self.records.amounts(role)

    def assets(self, records: Records | None) -> ListedAssets:
        """Those of the list, and then one for each firm that has assets of its own."""
        if records is None:
            return ListedAssets(self.column("own assets"))
        shared = self.shared_assets(records)
        own = self.column("own assets") if "own assets" in self.records else np.zeros(len(self))
        return shared.with_own(own, self.labels)

    def shared_assets(self, records: Records) -> ListedAssets:
        self._note_if_empty(records, "assets", "the firms have only their own")
        holders = self.find(records, "holder")
        names = records.labels("asset")
        spellings: dict[str, str] = {}
        for name in names:
            spellings.setdefault(fold(name), name)
        numbers = {key: number for number, key in enumerate(spellings)}
        assets = np.array([numbers[fold(name)] for name in names], dtype=np.int64)
        prices, shares = _prices_and_shares(records, assets, len(spellings))
        return ListedAssets(prices, self.matrix(shares, holders, assets, len(prices), "assets"), [*spellings.values()])

    def holdings(self, records: Records | None, own_assets: Floats) -> SparseArray:
        if records is None:
            self.notes.append(assumption("No list of holdings was found, so no firm holds another."))
            nobody = np.zeros(0, np.int64)
            return self.matrix(np.zeros(0), nobody, nobody, len(self), "holdings")
        role = "share" if "share" in records else "amount"
        self._note_if_empty(records, "holdings", "no firm holds another")
        self._note_if_loans(records, role)
        holders = self.find(records, "holder")
        issuers = self.find(records, "issuer")
        values = records.amounts(role)
        if role == "share":
            values = _unrounded(values, issuers)
        if (record := first((holders == issuers) & (values > 0))) is not None:
            raise records.error("a firm cannot hold itself; remove the row", record, "issuer")

        # A firm's book value is its own assets and its stakes in others.
        wholes = np.ones(len(self)) if role == "share" else own_assets + np.bincount(holders, values, len(self))
        held = np.bincount(issuers, values, len(self))
        if (firm := first(held > wholes * MOST_HELD)) is not None:
            limit = f"its book value of {wholes[firm]:g}" if role == "amount" else "1 (write percentages with a % sign)"
            total = f"the {role}s held in {self.labels[firm]!r} add up to {held[firm]:g}"
            last_record = int(np.flatnonzero(issuers == firm)[-1])
            raise records.error(f"{total}; they cannot pass {limit}", last_record, role)
        shares = values / np.where(wholes > 0, wholes, 1)[issuers]
        return self.matrix(shares, holders, issuers, len(self), "holdings")

    def _note_if_empty(self, records: Records, kind: Kind, outcome: str) -> None:
        if len(records.rows) == 0:
            self.notes.append(assumption(f"The list of {kind} has a header and no row, so {outcome}."))

    def _note_if_loans(self, records: Records, role: str) -> None:
        headings = [records.heading(each) for each in ("holder", "issuer", role)]
        said = words(" ".join([*headings, records.sheet.name, records.sheet.file]))
        if (word := LOANS.search(said)) and "equity" not in said:
            self.notes.append(doubtful(f"{records.sheet.place()}: the word {word[0]!r} {LOANS_AS_EQUITY}"))

    def position(self, label: str) -> int | None:
        """A label that is a number may be written in any way, as 1 and 1.00 are."""
        position = self._positions.get(fold(label))
        return self._by_number.get(_as_number(label)) if position is None else position

    @cached_property
    def _by_number(self) -> dict[str | None, int]:
        numbers = [_as_number(label) for label in self.labels]
        counts = Counter(numbers)
        return {number: at for at, number in enumerate(numbers) if number is not None and counts[number] == 1}

    def no_such(self, label: str) -> str:
        hint = suggestion(label, self.labels[:MOST_COMPARED])
        return f"{label!r} is not in the list of firms{hint}; add it there, or correct it"

    def find(self, records: Records, role: str) -> Integers:
        """The firm that each record names."""
        labels = records.labels(role)
        known = {label: self.position(label) for label in set(labels)}
        if None in known.values():
            record = next(record for record, label in enumerate(labels) if known[label] is None)
            raise records.error(self.no_such(labels[record]), record, role)
        return np.fromiter(map(known.__getitem__, labels), np.int64, len(labels))

    def matrix(self, values: Floats, rows: Integers, columns: Integers, width: int, kind: str) -> SparseArray:
        """With a row for each firm. `kind` is what a note calls the list."""
        from scipy import sparse

        matrix = sparse.csr_array((values, (rows, columns)), shape=(len(self), width))
        if repeated := len(values) - matrix.nnz:
            self.notes.append(Note(f"{plural(repeated, 'repeated row')} of {kind} added to the earlier ones."))
        return matrix


def _as_number(label: str) -> str | None:
    """A whole number without the zeros after its decimal mark."""
    found = WHOLE_NUMBER.fullmatch(label.strip())
    return found and found[1]


def unused(sheets: list[Sheet], used: Iterable[Sheet]) -> list[Sheet]:
    """Among those that are shown."""
    used = list(used)
    return [sheet for sheet in sheets if sheet not in used and not sheet.is_hidden]


def reading_notes(sheets: list[Sheet], lists: Collection[Records], others: Collection[Sheet] = ()) -> Iterator[Note]:
    """On the `lists` and the `others` that were read, and on the rest of the `sheets`."""
    for records in lists:
        yield from (*records.sheet.reading_notes(), *records.notes, *records.unused_columns())
    for sheet in others:
        yield from sheet.reading_notes()
    if places := [sheet.place() for sheet in unused(sheets, [*(records.sheet for records in lists), *others])]:
        yield assumption(f"Not used, since no list is read from it: {'; '.join(places)}.")


def _unrounded(shares: Floats, issuers: Integers) -> Floats:
    """Scales to 1 the shares of an issuer that miss it only by their rounding, as three of 33.3% do."""
    total = np.bincount(issuers, shares)
    holders = np.bincount(issuers, shares > 0)
    is_whole = np.zeros(len(total), dtype=bool)
    for decimals in ROUNDED_TO:
        has_more_digits = np.bincount(issuers, np.abs(shares - shares.round(decimals)) > NOISE) > 0
        most_missed = np.minimum(holders / 2, MOST_LAST_DIGITS) * 10.0**-decimals
        is_whole |= ~has_more_digits & (np.abs(total - 1) < most_missed - NOISE)
    return shares / np.where(is_whole, total, 1)[issuers]


def _prices_and_shares(records: Records, assets: Integers, count: int) -> tuple[Floats, Floats]:
    """The price of each of `count` assets, and the share that each record holds of the one it names."""
    if "amount" in records:
        amounts = records.amounts("amount")
        prices = np.bincount(assets, amounts, count).astype(float)
        return prices, amounts / np.where(prices > 0, prices, 1)[assets]
    shares = records.amounts("share")
    if "price" not in records:
        raise records.sheet.error("shares of assets need a column 'price'; add it, or give amounts")
    quoted = records.amounts("price")
    prices = np.zeros(count)
    np.maximum.at(prices, assets, quoted)
    if (record := first((quoted > 0) & (quoted != prices[assets]))) is not None:
        raise records.error(f"{records.labels('asset')[record]!r} has two prices; keep one", record, "price")
    return prices, shares
