"""The flags for banks: their model, and how to read their files."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import cast

from cyclopts import Parameter

from .._base.errors import InputError
from .._networks.debt.models import DebtRank, Furfine, Model, model_of
from .._networks.debt.network import DebtNetwork
from .._networks.debt.reconstruction import Balance, Reconstruction
from .._readers.banks.request import BankRequest, Direction, Insolvent, NegativeLoans
from .flags import flag, fraction, given_in


@Parameter(name="*", group="Banks")
@dataclass(frozen=True, kw_only=True)
class BankFlags:
    """With --model, TABLE and --firms are banks' loans and balance sheets.

    Attributes:
        model: eisenberg-noe, furfine or debtrank.
        recovery: Under furfine, the share of its debts that a failed bank repays; by default 0. Under eisenberg-noe,
            both of the next two.
        asset_recovery: The share of a failed bank's external assets that reaches its creditors. By default 100%.
        claim_recovery: Likewise of what other banks repay to it.
        direction: `rows-lend` or `rows-owe`, where the totals do not tell which way a matrix runs.
        negative_loans: `drop` them, or `reverse` them.
        insolvent: `keep` or `drop` the banks that fail before any shock.
        reconstruction: How to guess the loans from totals: max-entropy, min-density or sampled.
        density: The share of all pairs of banks that `sampled` gives a loan.
        reconstruction_seed: Gives another guess. By default 0.
        balance: Where totals do not balance: `rescale` them, or let a `bank` outside make up the difference.
    """

    model: str | None = None
    recovery: str | None = None
    asset_recovery: str | None = None
    claim_recovery: str | None = None
    direction: str | None = None
    negative_loans: str | None = None
    insolvent: str | None = None
    reconstruction: str | None = None
    density: str | None = None
    reconstruction_seed: int | None = None
    balance: str | None = None

    def request(self) -> BankRequest:
        """It checks the words."""
        return BankRequest(
            direction=cast(Direction | None, self.direction),
            negative_loans=cast(NegativeLoans | None, self.negative_loans),
            insolvent=cast(Insolvent | None, self.insolvent),
            reconstruction=cast(Reconstruction | None, self.reconstruction),
            density=None if self.density is None else fraction("--density", self.density),
            seed=self.reconstruction_seed,
            balance=cast(Balance | None, self.balance),
        )

    def model_for(self, known: DebtNetwork) -> Model:
        """That of an example or a saved network, with what the flags change."""
        if self.request().given:
            odd = next(name for name in given_in(self) if name != "model" and not name.endswith("recovery"))
            raise InputError(f"{flag(odd)} is for reading files, and {known.name or 'this'} is a network already")
        return self.with_recoveries(known.model if self.model is None else model_of(self.model))

    def with_recoveries(self, model: Model) -> Model:
        shares = {
            name: fraction(flag(name), getattr(self, name)) for name in given_in(self) if name.endswith("recovery")
        }
        if not shares:
            return model
        if isinstance(model, DebtRank) or (isinstance(model, Furfine) and shares.keys() != {"recovery"}):
            raise InputError(f"{flag([*shares][-1])} does not go with the model {model.name}")
        if "recovery" in shares and not isinstance(model, Furfine):
            shares = dict.fromkeys(["asset_recovery", "claim_recovery"], shares.pop("recovery")) | shares
        return type(model)(**asdict(model) | shares)

    def require_none(self, name: str) -> None:
        """For what is no network of debt."""
        if self.model is not None:
            raise InputError(f"--model is for banks, and {name} is no network of debt; try example:banks")
        if given := given_in(self):
            raise InputError(f"{flag(given[0])} is for banks; name their model too, such as --model eisenberg-noe")


BANKS = BankFlags()
