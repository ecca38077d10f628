"""`DebtNetwork`: `parts` checks what it is made of, `building` builds it, and `BaseNetwork` runs it."""

from __future__ import annotations

from dataclasses import asdict, replace

import numpy as np

from ..._base import storage
from ..._base.arrays import frozen, ratio
from ..._base.summary import Summary
from ..._base.types import Columns, FilePath, Floats, Matrix, MatrixLike, Names, Vector
from ..._base.words import listed, percent, plural
from ..base_network import BaseNetwork
from ..cascade import Equilibrium, Trial
from .building import build
from .cascade import DebtCascade
from .models import MODELS, EisenbergNoe, Model, ModelName, model_of
from .parts import TIE, Parts

SAVED_KIND = "network of debt"
CLEARING = EisenbergNoe()


class DebtNetwork(BaseNetwork):
    """Banks that hold external assets and have lent to each other. One fails when its assets fall under its debts.

    Every analysis takes it. A bank's value there is its total assets before any shock, and payments are cash, so plans
    are in prevent mode. Vectors and matrices may have all the forms that `Network` takes.

    Args:
        exposures: `exposures[i, j]` is what bank i has lent to bank j. The diagonal is zero.
        external_assets: All that each bank holds besides those loans; shocks fall on it. With `asset_shares`, the
            price of each asset.
        external_liabilities: All that each bank owes besides those loans. It ranks equally with them.
        equity: Instead of `external_liabilities`: each bank's assets less its debts, before any shock.
        model: `EisenbergNoe`, `Furfine` or `DebtRank`; or by name, "eisenberg-noe", "furfine" or "debtrank".
        asset_shares: As in `Network`, like `labels`, `asset_labels`, `name` and `unit`.

    >>> import stanch
    >>> banks = stanch.DebtNetwork([[0, 4], [0, 0]], external_assets=[6, 10], equity=1, labels=["a", "b"])
    >>> banks.cascade({"b": -0.5}).waves
    [['b'], ['a']]
    """

    def __init__(
        self,
        exposures: MatrixLike,
        external_assets: Vector,
        external_liabilities: Vector | None = None,
        *,
        equity: Vector | None = None,
        model: Model | ModelName = CLEARING,
        asset_shares: MatrixLike | None = None,
        labels: Names | None = None,
        asset_labels: Names | None = None,
        name: str = "",
        unit: str = "",
    ) -> None:
        parts = Parts.checked(
            exposures=exposures,
            external_assets=external_assets,
            external_liabilities=external_liabilities,
            equity=equity,
            model=model,
            asset_shares=asset_shares,
            labels=labels,
            asset_labels=asset_labels,
            name=name,
            unit=unit,
        )
        self._build(parts)

    def _build(self, parts: Parts) -> None:
        economy, self._banks = build(parts)
        self._parts = parts
        self._liabilities = frozen(economy.core.book_thresholds())
        super().__init__(economy)

    def __getstate__(self) -> Parts:
        return self._parts

    def __setstate__(self, parts: Parts) -> None:
        self._build(parts)

    @property
    def exposures(self) -> Matrix:
        return self._parts.exposures

    @property
    def external_assets(self) -> Floats:
        """Of each bank, also where banks share assets."""
        return self._parts.assets.held()

    @property
    def external_liabilities(self) -> Floats:
        return self._parts.external_liabilities

    @property
    def lent(self) -> Floats:
        """By each bank to the others."""
        return np.asarray(self.exposures.sum(axis=1))

    @property
    def borrowed(self) -> Floats:
        """By each bank from the others."""
        return np.asarray(self.exposures.sum(axis=0))

    @property
    def equity(self) -> Floats:
        """Before any shock, with all claims at their face value."""
        return self.book_values - self._liabilities

    @property
    def model(self) -> Model:
        return self._parts.model

    def with_model(self, model: Model | ModelName) -> DebtNetwork:
        """The same banks under another model.

        >>> import stanch
        >>> stanch.examples.banks().with_model("furfine").model
        Furfine(recovery=0.0)
        """
        return assembled(replace(self._parts, model=model_of(model)))

    def cascade(
        self, returns: Vector = 0.0, *, payments: Vector | None = None, equilibrium: Equilibrium = "best"
    ) -> DebtCascade:
        """Who fails when the external assets change by `returns`, with each bank's equity and unpaid debt.

        Args:
            returns: One number for all assets, an array, or `{label: return}`, where `"Core*"` is a pattern.
            payments: Cash for each bank, added after the shock. In the same forms as `returns`.
            equilibrium: In the "best" the most is repaid; the "worst" has every self-fulfilling default too.

        >>> import stanch
        >>> banks = stanch.DebtNetwork([[0, 4], [0, 0]], external_assets=[6, 10], equity=1)
        >>> banks.cascade([0, -0.5], payments=[0, 2]).unpaid
        array([0., 2.])
        """
        trial = Trial.checked(self._economy, returns, payments, equilibrium)
        cleared = self._banks.clear(trial.shock.returns, trial.payments, trial.core_equilibrium)
        cash = 0.0 if trial.payments is None else trial.payments
        return DebtCascade(
            **vars(trial.outcome(cleared.wave, cleared.assets)),
            equity=cleared.assets + cash - self._liabilities,
            unpaid=cleared.unpaid,
            _unshocked_equity=self.equity,
        )

    def save(self, path: FilePath) -> None:
        """Write the network to a file that `stanch.load` opens. An older file is replaced only by a whole new one.

        >>> import stanch
        >>> stanch.examples.banks().save("banks.stanch")
        """
        fields = {
            "about": self._about,
            "model": self.model.name,
            "parameters": asdict(self.model),
            "exposures": self.exposures,
            "external_assets": self.prices,
            "external_liabilities": self.external_liabilities,
            "asset_shares": self.asset_shares,
            "asset_labels": self.asset_labels,
        }
        storage.write(path, SAVED_KIND, fields)

    def _columns(self) -> Columns:
        return {
            "firm": self.labels,
            "assets": self.book_values,
            "equity": self.equity,
            "external_assets": self.external_assets,
            "external_liabilities": self.external_liabilities,
            "lent": self.lent,
            "borrowed": self.borrowed,
        }

    def _summary(self, rows: int) -> Summary:
        money = self._about.money
        equity = self.equity.sum()
        loans = plural((self.exposures > 0).sum(), "loan")
        lines = [
            f"{plural(len(self), 'bank')} with external assets of {money(self.total_assets)}, and {loans} between "
            f"them of {money(self.lent.sum())}.",
            f"Equity adds up to {money(equity)}, or {percent(ratio(equity, self.book_values.sum()))} of their assets.",
        ]
        if (insolvent := self.equity < -TIE * self._liabilities).any():
            lines.append(f"Insolvent before any shock: {listed(self.labels[insolvent])}.")
        return Summary(self._about.title("Network of debt"), [*lines, *self._about.assumptions])


def assembled(parts: Parts) -> DebtNetwork:
    """A network from parts that are checked already."""
    network = DebtNetwork.__new__(DebtNetwork)
    network._build(parts)  # noqa: SLF001
    return network


def in_unit(network: DebtNetwork, unit: str) -> DebtNetwork:
    parts = network._parts  # noqa: SLF001
    return assembled(replace(parts, about=replace(parts.about, unit=unit)))


def restored(fields: storage.Fields) -> DebtNetwork:
    """From what `save` wrote. It is checked like any user's input."""
    about = fields.pop("about")
    model = MODELS[fields.pop("model")](**fields.pop("parameters"))
    return assembled(replace(Parts.checked(**fields, model=model, labels=about.labels), about=about))
