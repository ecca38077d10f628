"""The outcome of one shock among banks."""

from __future__ import annotations

from dataclasses import dataclass

from ..._base.results import Json
from ..._base.types import Columns, Floats
from ..._base.words import figure
from ..cascade import Cascade


@dataclass(frozen=True, eq=False, repr=False)
class DebtCascade(Cascade):
    """A `Cascade` of banks. Their `book_values` and `market_values` are both their assets, without any payment.

    Attributes:
        equity: After the shock, any payment and the losses on claims, and before a bank's own costs of default. It is
            negative for a bank that fails.
        unpaid: What each bank does not repay, to banks and to other creditors. Under DebtRank, what its debts have lost
            in value.
    """

    equity: Floats
    unpaid: Floats
    _unshocked_equity: Floats

    def _columns(self) -> Columns:
        return {**super()._columns(), "equity": self.equity, "unpaid": self.unpaid}

    def _json(self) -> Json:
        return {**super()._json(), "equity": self.equity.sum(), "unpaid": self.unpaid.sum()}

    def _change(self) -> str:
        money = self._about.money
        change = f"Total equity goes from {figure(self._unshocked_equity.sum())} to {money(self.equity.sum())}"
        return f"{change}, and creditors lose {money(self.unpaid.sum())}."

    def _figures(self) -> dict[str, Floats]:
        return {
            "Assets before": self._unshocked,
            "Equity before": self._unshocked_equity,
            "Equity after": self.equity,
            "Unpaid": self.unpaid,
        }
