"""From the sheets of some files to a network of debt."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._base.about import Note, assumption, doubtful
from ..._base.arrays import dense_if_small, transposed
from ..._base.errors import InputError
from ..._base.labels import fold
from ..._base.types import Floats, Labels, Mask, Matrix
from ..._base.words import listed, plural
from ..._networks.debt.models import DebtRank, Model
from ..._networks.debt.network import DebtNetwork, assembled
from ..._networks.debt.parts import TIE, Parts
from ..._networks.debt.reconstruction import Totals, balanced, guessed
from ..grids import has_numbers
from ..lists import SCHEMAS, ListedAssets, reading_notes
from ..records import Records
from ..sheet import Sheet
from . import balance_sheets, loans
from .accounts import Accounts
from .balance_sheets import BalanceSheets
from .direction import settled
from .loans import Loans, listed_loans
from .matrices import labels_around, matrix_loans
from .money import Money, require_one_unit
from .request import FOR_TOTALS, BankRequest, how_to_say

KEEP_ONE = "keep one, or on the command line pick it with --sheet"
SEED = 0  # of a random reconstruction, so that the same files give the same network


@dataclass(frozen=True, eq=False)
class Found:
    """What the sheets hold. The loans are a list, a matrix, or not there."""

    banks: Records
    assets: Records | None
    loans: Records | Sheet | None

    @classmethod
    def among(cls, sheets: list[Sheet], name: str, asked: list[Sheet]) -> Found:
        """Of several sheets of one kind, one that was `asked` for is taken."""
        kinds: dict[str, list[Records]] = {"loans": [], "assets": [], "banks": []}
        others = []
        for sheet in sheets:
            if records := Records.find(sheet, loans.SCHEMA):
                kinds["loans"].append(records)
            elif records := Records.find(sheet, balance_sheets.SCHEMA):
                kinds["banks"].append(records)
            elif records := Records.find(sheet, SCHEMAS["assets"]):
                kinds["assets"].append(records)
            elif has_numbers(sheet) and not sheet.is_hidden:
                others.append(sheet)
        banks, assets, loan_list = (_only(kind, kinds[kind], asked) for kind in ("banks", "assets", "loans"))
        if banks is None:
            raise InputError(
                f"{name} has no balance sheets, so the banks' capital is missing; add a list with the columns "
                f"{balance_sheets.EXPECTED}, and give its file with firms= (on the command line, --firms)"
            )
        matrices = [sheet for sheet in others if sheet in asked] or ([] if loan_list else others)
        if len(matrices) > 1:
            raise InputError(f"any of {listed(sheet.place() for sheet in matrices)} could be the loans; {KEEP_ONE}")
        if not matrices and loan_list is not None and "amount" not in loan_list:
            raise loan_list.sheet.error("no column of this list of loans is known as their amount; call it 'amount'")
        return cls(banks, assets, next(iter(matrices), loan_list))

    def named_by_loans(self) -> set[str]:
        if isinstance(self.loans, Records):
            return set(map(fold, {*self.loans.texts("lender"), *self.loans.texts("borrower")}))
        return set() if self.loans is None else set(map(fold, labels_around(self.loans)))

    def money(self) -> list[Money]:
        lists = [records for records in (self.loans, self.assets) if isinstance(records, Records)]
        amounts = [Money(records, "amount") for records in lists if "amount" in records]
        return [*(Money(self.banks, role) for role in self.banks.columns), *amounts]


def _only(kind: str, lists: list[Records], asked: list[Sheet]) -> Records | None:
    """A hidden sheet counts only where no other has its kind of list."""
    shown = [records for records in lists if not records.sheet.is_hidden] or lists
    first = [records for records in lists if records.sheet in asked] or shown
    if len(first) > 1:
        raise InputError(f"{first[0].sheet.place()} and {first[1].sheet.place()} are both lists of {kind}; {KEEP_ONE}")
    return next(iter(first), None)


def banks_of(sheets: list[Sheet], name: str, model: Model, request: BankRequest, asked: list[Sheet]) -> DebtNetwork:
    found = Found.among(sheets, name, asked)
    require_one_unit(found.money())
    books = BalanceSheets.of(found.banks, found.named_by_loans())
    banks = books.banks
    notes = banks.notes
    exposures = _exposures(found.loans, books, request, notes)
    shared = None if found.assets is None else banks.shared_assets(found.assets)
    external, equity = Accounts.of(books, exposures, None if shared is None else shared.held(), model, notes).closed()

    labels = np.array(banks.labels)
    kept = _kept(labels, equity, external + exposures.sum(axis=1), model, request, notes)
    if not kept.all():
        external = external + exposures @ ~kept
        exposures = exposures[np.ix_(kept, kept)]
    assets = ListedAssets(external[kept]) if shared is None else _with_the_rest(shared, external, labels, kept)
    parts = Parts.checked(
        exposures=dense_if_small(exposures),
        external_assets=assets.prices,
        equity=equity[kept],
        model=model,
        asset_shares=None if assets.shares is None else dense_if_small(assets.shares),
        labels=labels[kept],
        asset_labels=assets.labels,
        name=name,
    )
    lists = [records for records in (banks.records, found.assets, found.loans) if isinstance(records, Records)]
    matrices = [found.loans] if isinstance(found.loans, Sheet) else []
    about = parts.about.noted(*dict.fromkeys([*reading_notes(sheets, lists, matrices), *notes]))
    return assembled(replace(parts, about=about))


def _exposures(source: Records | Sheet | None, books: BalanceSheets, request: BankRequest, notes: list[Note]) -> Matrix:
    if source is None:
        return _reconstructed(books, request, notes)
    if isinstance(source, Records):
        return _directed(listed_loans(source, books.banks), books, request, notes)
    return _directed(matrix_loans(source, books.banks, notes), books, request, notes)


def _directed(given: Loans, books: BalanceSheets, request: BankRequest, notes: list[Note]) -> Matrix:
    if odd := [name for name in request.given if name in FOR_TOTALS]:
        raise given.sheet.error(
            f"{odd[0]} is for totals alone, and here are the loans; to guess them, leave this file out"
        )
    rows, columns, amounts = given.checked(request.negative_loans, notes)
    matrix = books.banks.matrix(amounts, rows, columns, len(books.banks), "loans")
    if not amounts.any():
        notes.append(assumption(f"{given.sheet.place()} has no loan, so no bank passes a loss on."))
    return matrix if settled(given, matrix, books, request.direction, notes) == "rows-lend" else transposed(matrix)


def _reconstructed(books: BalanceSheets, request: BankRequest, notes: list[Note]) -> Matrix:
    """A balancing bank stands for the world outside, so its loans count as external."""
    if books.lent is None or books.borrowed is None:
        raise books.sheet.error(
            f"the loans between the banks are missing; give a list with the columns {loans.EXPECTED} or a matrix, with "
            "this file as firms= (on the command line, --firms). To have them guessed, add the columns interbank "
            "assets and interbank liabilities"
        )
    method = request.reconstruction or ("max-entropy" if request.density is None else "sampled")
    seed = SEED if request.seed is None else request.seed
    totals = balanced(Totals(books.lent, books.borrowed, np.array(books.banks.labels)), request.balance)
    size = len(books.banks)
    exposures = guessed(totals, method, request.density, seed)[:size, :size]
    how = method if method == "max-entropy" else f"{method}, seed {seed}"
    notes.append(
        doubtful(f"No loans are listed, so they are guessed from each bank's totals ({how}); try several guesses.")
    )
    return exposures


def _kept(
    labels: Labels, equity: Floats, assets: Floats, model: Model, request: BankRequest, notes: list[Note]
) -> Mask:
    """All banks, or if that was asked, those that are not insolvent."""
    is_insolvent = equity <= TIE * assets if isinstance(model, DebtRank) else equity < -TIE * assets
    everybody = np.ones(len(labels), dtype=bool)
    if not is_insolvent.any():
        return everybody
    finding = f"Insolvent before any shock: {plural(is_insolvent.sum(), 'bank')} ({listed(labels[is_insolvent])})."
    if request.insolvent == "drop":
        if is_insolvent.all():
            raise InputError(f"{finding} That is all of them; check the sign and the unit of the equity")
        notes.append(assumption(f"{finding} They are left out, and loans to them count as external assets."))
        return ~is_insolvent
    if not isinstance(model, DebtRank):
        note = doubtful if request.insolvent is None else assumption
        notes.append(note(f"{finding} They are kept; to leave them out, say {how_to_say('insolvent', 'drop')}."))
    return everybody


def _with_the_rest(shared: ListedAssets, external: Floats, labels: Labels, kept: Mask) -> ListedAssets:
    """Of the banks that are `kept`: the shared assets, and for each one that is the rest of its `external` ones."""
    assert shared.shares is not None
    rest = external - shared.held()
    rest[rest <= TIE * external] = 0
    of_the_kept = shared._replace(shares=shared.shares[kept])
    return of_the_kept.with_own(rest[kept], labels[kept].tolist())
