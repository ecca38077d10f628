"""A user's own network: a list of firms, a list of who holds whom, and perhaps a list of who holds which asset."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .. import _checks as check
from .._checks import Floats, Integers
from .._display import plural
from .._errors import InputError
from .._labels import fold
from .._network import Network
from .._paths import as_path
from .files import NOT_DATA, Options, open_sheets
from .records import Records
from .sheet import Sheet, a1

PathLike: TypeAlias = str | os.PathLike[str]
DENSE_UP_TO = 3000  # firms; the holdings of a larger network come back as a sparse array

FIRM = ("firm", "label", "id", "name", "bank", "company", "entity", "node")
HOLDER = ("holder", "owner", "shareholder", "investor", "lender", "creditor", "from", "source")
SHARE = ("share", "stake", "ownership", "fraction", "percent", "percentage", "weight")
AMOUNT = ("amount", "value", "exposure")
COLUMNS = {
    "firms": {
        "firm": FIRM,
        "own assets": ("own asset", "price", "external asset", "asset value", "asset"),
        "threshold": ("threshold", "failure threshold"),
        "buffer": ("buffer", "capital"),
        "failure cost": ("failure cost", "bankruptcy cost", "default cost"),
    },
    "holdings": {
        "holder": HOLDER,
        "issuer": ("issuer", "investee", "owned", "held", "borrower", "debtor", "to", "target", "company", "firm"),
        "share": SHARE,
        "amount": AMOUNT,
    },
    "assets": {"holder": (*HOLDER, *FIRM), "asset": ("asset",), "share": SHARE, "amount": AMOUNT, "price": ("price",)},
}
RECOGNISED = {
    "firms": lambda roles: "firm" in roles and bool(roles & {"threshold", "buffer", "failure cost"}),
    "assets": lambda roles: {"holder", "asset"} <= roles and bool(roles & {"share", "amount"}),
    "holdings": lambda roles: {"holder", "issuer"} <= roles and bool(roles & {"share", "amount"}),
}
EXPECTED = {
    "firms": "firm, own assets, threshold (or buffer), failure cost",
    "holdings": "holder, issuer, share (or amount)",
    "assets": "firm, asset, amount",
}


def read_network(
    path: PathLike,
    *,
    firms: PathLike | None = None,
    assets: PathLike | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    engine: str = "auto",
) -> Network:
    """Read your own network from lists in CSV or xlsx. Each list is recognised by its column names.

    - firms: `firm, own assets, threshold, failure cost`; or `buffer`, the market value that it can lose
    - holdings: `holder, issuer, share`; or `amount`, the book value of the stake
    - assets, if firms share any: `firm, asset, amount`; or `share` and `price`

    Args:
        path: A workbook with a sheet for each list, a folder with a file for each, or the file of holdings.
        firms: The list of firms, if it is in a file of its own.
        assets: Likewise the list of assets.
        decimal: As in `read_table`, like `encoding`.
        engine: As in `Network`.
    """
    options = Options(decimal=decimal, encoding=encoding)
    return network_of(as_path(path), sheets_in(path, options), {"firms": firms, "assets": assets}, options, engine)


def sheets_in(path: PathLike, options: Options) -> list[Sheet]:
    """The sheets of a file, or of the CSV files and workbooks in a folder."""
    folder = as_path(path)
    if not folder.is_dir():
        return open_sheets(path, options)
    files = [file for file in sorted(folder.glob("*")) if not NOT_DATA.search(file.name)]
    files = [file for file in files if file.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xlsb")]
    return [sheet for file in files for sheet in open_sheets(file, options)]


def lists_in(sheets: list[Sheet]) -> dict[str, Records]:
    found: dict[str, Records] = {}
    for sheet in sheets:
        for kind, enough in RECOGNISED.items():
            if records := Records.find(sheet, COLUMNS[kind], enough):
                if (first := found.setdefault(kind, records).sheet) is not sheet:
                    raise sheet.error(f"this is a second list of {kind}, after {first.name or first.file}; keep one")
                break
    return found


def network_of(path: Path, sheets: list[Sheet], extra: dict[str, Any], options: Options, engine: str) -> Network:
    lists = lists_in(sheets)
    # Shared assets alone make a network, but not if a list of holdings was meant and went unrecognised.
    spare = [sheet for sheet in sheets if all(sheet is not records.sheet for records in lists.values())]
    meant = not lists or any(Records.find(x, COLUMNS["holdings"], lambda roles: "holder" in roles) for x in spare)
    for kind, file in extra.items():
        if file is not None:
            sheets = [*sheets, *(more := open_sheets(file, options))]
            if kind not in (found := lists_in(more)):
                raise more[0].error(f"no list of {kind} was found; it needs the columns {EXPECTED[kind]}")
            lists[kind] = found[kind]
    for kind in ("firms", *(() if "assets" in lists and not meant else ("holdings",))):
        if kind not in lists:
            where = "folder " * path.is_dir() + path.absolute().name
            way = "; or give its file with firms= (on the command line, --firms)" * (kind == "firms")
            raise InputError(f"{where} has no list of {kind}; add one with the columns {EXPECTED[kind]}{way}")

    firms = _Firms(lists["firms"])
    prices, shares, asset_labels = firms.assets(lists.get("assets"))
    holdings = firms.holdings(lists.get("holdings"), prices if shares is None else shares @ prices)
    if len(firms.labels) <= DENSE_UP_TO:
        holdings, shares = holdings.toarray(), None if shares is None else shares.toarray()
    limit = "threshold" if "threshold" in firms.records else "buffer"
    limits = firms.column(limit, signed=True)
    network = Network(
        holdings,
        prices,
        limits if limit == "threshold" else None,
        firms.column("failure cost"),
        buffers=limits if limit == "buffer" else None,
        asset_shares=shares,
        labels=firms.labels,
        asset_labels=asset_labels,
        name=path.absolute().name,
        engine=engine,
    )
    notes = dict.fromkeys([*(note for sheet in sheets for note in sheet.notes), *firms.notes])
    network._about = replace(network._about, notes=tuple(notes))
    return network


class _Firms:
    """The list of firms, against which the other lists are read."""

    def __init__(self, records: Records) -> None:
        self.records, self.labels, self.notes = records, records.labels("firm"), list[str]()
        if not self.labels:
            raise records.sheet.error("the list of firms has a header and no firm")
        self.positions: dict[str, int] = {}
        for position, label in enumerate(self.labels):
            if (first := self.positions.setdefault(fold(label), position)) != position:
                message = f"the firm {label!r} is also in {a1(*records.cell(first, 'firm'))}; keep one of them"
                raise records.sheet.error(message, records.cell(position, "firm"))

    def column(self, role: str, *, signed: bool = False) -> Floats:
        if role not in self.records:
            raise self.records.sheet.error(f"there is no column {role!r}; a list of firms has {EXPECTED['firms']}")
        return self.records.numbers(role) if signed else _amounts(self.records, role)

    def find(self, records: Records, role: str) -> Integers:
        labels = records.labels(role)
        known = {label: self.positions.get(fold(label), -1) for label in set(labels)}
        positions = np.fromiter(map(known.__getitem__, labels), np.int64, len(labels))
        for record in np.flatnonzero(positions < 0)[:1]:
            hint = check.suggestion(labels[record], self.labels[:20_000])
            message = f"{labels[record]!r} is not in the list of firms{hint}; add it there, or correct it"
            raise records.sheet.error(message, records.cell(record, role))
        return positions

    def matrix(self, values: Floats, rows: Integers, columns: Integers, width: int, what: str) -> Any:
        from scipy import sparse

        matrix = sparse.csr_array((values, (rows, columns)), shape=(len(self.labels), width))
        if repeated := len(values) - matrix.nnz:
            self.notes.append(f"{plural(repeated, 'repeated row')} of {what} added to the earlier ones.")
        return matrix

    def assets(self, records: Records | None) -> tuple[Floats, Any, list[str] | None]:
        """The prices, the asset shares, and the assets' labels."""
        if records is None:
            return self.column("own assets"), None, None
        holders, names = self.find(records, "holder"), records.labels("asset")
        spelling: dict[str, tuple[int, str]] = {}
        assets = np.array([spelling.setdefault(fold(name), (len(spelling), name))[0] for name in names], dtype=np.int64)
        labels, held = (
            [name for _, name in spelling.values()],
            _amounts(records, "amount" if "amount" in records else "share"),
        )
        prices = np.bincount(assets, held, len(labels)).astype(float)
        if "amount" in records:
            held = held / np.where(prices > 0, prices, 1)[assets]
        elif "price" in records:
            quoted = _amounts(records, "price")
            prices[:] = 0
            np.maximum.at(prices, assets, quoted)
            for record in np.flatnonzero((quoted > 0) & (quoted != prices[assets]))[:1]:
                raise records.sheet.error(f"{names[record]!r} has two prices; keep one", records.cell(record, "price"))
        else:
            raise records.sheet.error("shares of assets need a column 'price'; add it, or give amounts")
        own = self.column("own assets") if "own assets" in self.records else np.zeros(len(self.labels))
        owners = np.flatnonzero(own)
        labels += [self.labels[firm] + " (own)" * (fold(self.labels[firm]) in spelling) for firm in owners]
        cells = np.r_[holders, owners], np.r_[assets, len(prices) + np.arange(len(owners))]
        return (
            np.r_[prices, own[owners]],
            self.matrix(np.r_[held, np.ones(len(owners))], *cells, len(labels), "assets"),
            labels,
        )

    def holdings(self, records: Records | None, assets: Floats) -> Any:
        size = len(self.labels)
        if records is None:
            self.notes.append("No list of holdings was found, so no firm holds another.")
            return self.matrix(np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64), size, "holdings")
        role = "share" if "share" in records else "amount"
        holders, issuers, values = self.find(records, "holder"), self.find(records, "issuer"), _amounts(records, role)
        for record in np.flatnonzero((holders == issuers) & (values > 0))[:1]:
            raise records.sheet.error("a firm cannot hold itself; remove the row", records.cell(record, "issuer"))
        # A firm's book value is its own assets and its stakes in others.
        wholes = np.ones(size) if role == "share" else assets + np.bincount(holders, values, size)
        held = np.bincount(issuers, values, size)
        for firm in np.flatnonzero((held > 0) & (held >= wholes * (1 - 1e-12)))[:1]:
            record = int(np.flatnonzero(issuers == firm)[-1])
            limit = f"its book value of {wholes[firm]:g}" if role == "amount" else "1 (write percentages with a % sign)"
            message = (
                f"the {role}s held in {self.labels[firm]!r} add up to {held[firm]:g}; they must stay under {limit}"
            )
            raise records.sheet.error(message, records.cell(record, role))
        return self.matrix(values / np.where(wholes > 0, wholes, 1)[issuers], holders, issuers, size, "holdings")


def _amounts(records: Records, role: str) -> Floats:
    values = records.numbers(role, blank=0.0)
    for record in np.flatnonzero(values < 0)[:1]:
        raise records.sheet.error(
            f"the {role} is {values[record]:g}; it cannot be negative", records.cell(record, role)
        )
    return values
