"""Closes each bank's books around its loans. Its equity and its total stay as stated, and the rest is external."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._base.about import Note, assumption, doubtful
from ..._base.arrays import ratio
from ..._base.types import Floats, Mask, Matrix
from ..._base.words import listed, percent, plural
from ..._networks.debt.models import EisenbergNoe, Model
from ..._networks.debt.parts import TIE
from .balance_sheets import BalanceSheets

NOTABLE = 0.01  # a mismatch under this share is taken for rounding
NO_EQUITY = 1e-4  # of the assets
MOST_OVERDRAWN = 0.1  # of the banks: if more have loans beyond their books, the files do not belong together


class Closed(NamedTuple):
    external_assets: Floats
    equity: Floats


@dataclass(frozen=True, eq=False)
class Accounts:
    """`lent` and `borrowed` are within the network. `shared` is what the list of assets gives each bank, if any."""

    sheets: BalanceSheets
    lent: Floats
    borrowed: Floats
    shared: Floats | None
    model: Model
    notes: list[Note]

    @classmethod
    def of(
        cls, sheets: BalanceSheets, exposures: Matrix, shared: Floats | None, model: Model, notes: list[Note]
    ) -> Accounts:
        return cls(sheets, exposures.sum(axis=1), exposures.sum(axis=0), shared, model, notes)

    def closed(self) -> Closed:
        assets = self._external_assets()
        liabilities = self._external_liabilities()
        equity = self._equity(assets, liabilities)
        if assets is None and liabilities is not None:
            assets = equity + liabilities + self.borrowed - self.lent
        self._note_loans_outside()
        return Closed(self._fitted(self._guessed_assets(equity) if assets is None else assets, equity), equity)

    def _external_assets(self) -> Floats | None:
        items = self.sheets.items
        if "total assets" in items:
            return items["total assets"] - self.lent
        external = items.get("external assets", self.shared)
        return None if external is None else external + (items.get("lent", self.lent) - self.lent)

    def _external_liabilities(self) -> Floats | None:
        items = self.sheets.items
        if "total liabilities" in items:
            return items["total liabilities"] - self.borrowed
        external = items.get("external liabilities")
        return None if external is None else external + (items.get("borrowed", self.borrowed) - self.borrowed)

    def _equity(self, assets: Floats | None, liabilities: Floats | None) -> Floats:
        stated = self.sheets.items.get("equity")
        if assets is None or liabilities is None:
            if stated is None:
                sides = {"assets": assets, "liabilities": liabilities}
                other = " and ".join(name for name, side in sides.items() if side is None)
                raise self.sheets.sheet.error(f"the banks' equity is missing; add that column, or their total {other}")
            return stated
        implied = assets + self.lent - liabilities - self.borrowed
        if stated is not None and (is_off := np.abs(implied - stated) > NOTABLE * (assets + self.lent)).any():
            mismatch = f"assets less liabilities miss the equity by over 1% of assets for {self._named(is_off)}"
            note = doubtful if is_off.mean() > MOST_OVERDRAWN else assumption
            self.notes.append(note(f"{self.sheets.sheet.place()}: {mismatch}. The equity is kept."))
        return self._derived(implied, assets + self.lent) if stated is None else stated

    def _derived(self, equity: Floats, assets: Floats) -> Floats:
        sheet = self.sheets.sheet
        if "total liabilities" in self.sheets.items and np.mean(np.abs(equity) <= NO_EQUITY * assets) > 0.5:
            raise sheet.error("the liabilities equal the assets, so they must include the equity; add a column of that")
        self.notes.append(assumption(f"{sheet.place()} has no column of equity, so that is assets less liabilities."))
        return equity

    def _guessed_assets(self, equity: Floats) -> Floats:
        """What a bank repays does not depend on them, except under Eisenberg-Noe."""
        sheet = self.sheets.sheet
        if isinstance(self.model, EisenbergNoe):
            raise sheet.error(
                "the banks' external assets are missing, and Eisenberg-Noe needs them; add a column of those or of "
                "total assets, or choose the model furfine or debtrank"
            )
        self.notes.append(
            doubtful(
                f"{sheet.place()} has no external assets, so each bank's are taken as its equity plus what it owes to "
                "banks. Who topples whom does not depend on that, but shocks, budgets and values in percent do; for "
                "those, add a column of total assets."
            )
        )
        return np.maximum(equity, 0) + self.borrowed

    def _note_loans_outside(self) -> None:
        stated = {"claims on": (self.sheets.lent, self.lent), "debts to": (self.sheets.borrowed, self.borrowed)}
        shares = {
            side: ratio(sums.sum(), totals.sum()) for side, (totals, sums) in stated.items() if totals is not None
        }
        if any(abs(share - 1) > NOTABLE for share in shares.values() if share):
            parts = " and ".join(f"{percent(share)} of the stated {side} banks" for side, share in shares.items())
            self.notes.append(assumption(f"The loans come to {parts}. The difference counts as external."))

    def _fitted(self, assets: Floats, equity: Floats) -> Floats:
        """Neither they nor the external liabilities can be negative."""
        least = np.maximum(equity + self.borrowed - self.lent, 0 if self.shared is None else self.shared)
        is_overdrawn = least - assets > np.maximum(NOTABLE * np.abs(assets), TIE * self.lent)
        if is_overdrawn.mean() > MOST_OVERDRAWN:
            raise self.sheets.sheet.error(
                f"the loans and assets that are listed are more than the balance sheet holds for "
                f"{self._named(is_overdrawn)}; check that all files have one unit of money, and which way the loans run"
            )
        if is_overdrawn.any():
            overdrawn = f"The loans are more than the balance sheet holds for {self._named(is_overdrawn)}"
            self.notes.append(doubtful(f"{overdrawn}. Their books are enlarged to fit, and their equity is kept."))
        return np.maximum(assets, least)

    def _named(self, banks: Mask) -> str:
        return f"{plural(banks.sum(), 'bank')} ({listed(np.array(self.sheets.banks.labels)[banks])})"
