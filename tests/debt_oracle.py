"""Networks of debt in plain NumPy, sharing no code with stanch: clearing by iteration, and bailouts by brute force."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog

import stanch

TIE = 1e-9
MODELS = [
    stanch.EisenbergNoe(),
    stanch.EisenbergNoe(0.9, 0.6),
    stanch.EisenbergNoe(0.5, 1.0),
    stanch.Furfine(),
    stanch.Furfine(0.6),
]


@dataclass(frozen=True)
class Banks:
    """With one shock."""

    exposures: np.ndarray
    external: np.ndarray
    liabilities: np.ndarray
    model: object
    returns: np.ndarray

    @classmethod
    def random(cls, rng, size, model, *, scale=1.0, density=0.5, interbank=1.0):
        exposures = rng.lognormal(0, 0.8, (size, size)) * (rng.random((size, size)) < density)
        np.fill_diagonal(exposures, 0)
        borrowed = exposures.sum(axis=0)
        external = 1.2 * borrowed + rng.lognormal(0, 0.6, size) * max(borrowed.mean(), 1) / interbank
        assets = external + exposures.sum(axis=1)
        liabilities = assets * (1 - rng.uniform(0.02, 0.12, size)) - borrowed
        returns = np.minimum(rng.normal(-0.12, 0.15, size), 0.1).clip(-1)
        return cls(scale * exposures, scale * external, scale * np.maximum(liabilities, 0), model, returns)

    def network(self, form=np.asarray):
        return stanch.DebtNetwork(form(self.exposures), self.external, self.liabilities, model=self.model)

    def under(self, returns):
        return replace(self, returns=returns)

    @property
    def debts(self):
        return self.liabilities + self.exposures.sum(axis=0)

    @property
    def assets(self):
        return self.external + self.exposures.sum(axis=1)

    def own(self, payments=0.0):
        return self.external * (1 + self.returns) + payments

    def equity(self, shares, payments=0.0):
        return self.own(payments) + self.exposures @ shares - self.debts

    def fails(self, equity):
        return equity < -TIE * np.maximum(self.debts, self.assets)

    def repaid(self, shares, payments, failed):
        """The share that each bank repays, if the others repay `shares`."""
        model = self.model
        if isinstance(model, stanch.DebtRank):
            return (self.equity(shares, payments) / (self.assets - self.debts)).clip(0, 1)
        if isinstance(model, stanch.Furfine):
            return np.where(failed, model.recovery, 1.0)
        recovered = model.asset_recovery * self.own(payments) + model.claim_recovery * self.exposures @ shares
        return np.where(failed, np.minimum(recovered / np.maximum(self.debts, 1e-300), 1), 1.0)

    def shares(self, payments=0.0, *, start=1.0, failed=None):
        """From 1 for the best equilibrium, or from 0 for the worst. With `failed`, just those banks are in default."""
        shares = np.full(len(self.external), start)
        while True:
            in_default = self.fails(self.equity(shares, payments)) if failed is None else failed
            last, shares = shares, self.repaid(shares, payments, in_default)
            if np.abs(shares - last).max() < 1e-15:
                return shares

    def failed(self, payments=0.0):
        return self.fails(self.equity(self.shares(payments), payments))

    def waves(self):
        """By the fictitious default algorithm."""
        wave = np.zeros(len(self.external), dtype=int)
        while (new := self.fails(self.equity(self.shares(failed=wave > 0))) & (wave == 0)).any():
            wave[new] = wave.max() + 1
        return wave

    def rescues(self):
        """Each set of the banks that fail, as a mask, with the least payments that save it."""
        failed = self.failed()
        for chosen in itertools.product([False, True], repeat=failed.sum()):
            saved = np.zeros_like(failed)
            saved[failed] = chosen
            equity = self.equity(self.shares(failed=failed & ~saved))
            yield saved, np.where(saved & self.fails(equity), -equity, 0)

    def most_saved(self, budget, weights):
        return max(weights @ saved for saved, payments in self.rescues() if payments.sum() <= budget)

    def least_cost(self, saved, caps, groups=(), payable=None):
        """Of saving a set under rules, where banks that still fail may get money too. `groups` are (mask, budget)."""
        size, unit = len(saved), self.assets.mean()
        still_failing = self.failed() & ~saved
        claims, cash = self.exposures / unit, np.eye(size)
        own, debts = self.own() / unit, self.debts / unit
        rows = [np.c_[-cash, -claims][saved], *(np.r_[mask, np.zeros(size)][None] for mask, _ in groups)]
        limits = [(own - debts)[saved], [budget / unit for _, budget in groups]]
        shares = np.ones((size, 2))
        if isinstance(self.model, stanch.Furfine):
            shares[still_failing] = self.model.recovery
        else:
            of_own, of_claims = self.model.asset_recovery, self.model.claim_recovery
            shares[still_failing, 0] = 0
            rows.append(np.c_[-of_own * cash, np.diag(debts) - of_claims * claims][still_failing])
            limits.append(of_own * own[still_failing])
        most = caps / unit if payable is None else np.where(payable, caps / unit, 0)
        bounds = [*((0, cap) for cap in most), *shares]
        found = linprog(np.r_[np.ones(size), np.zeros(size)], np.vstack(rows), np.concatenate(limits), bounds=bounds)
        return found.fun * unit if found.success else np.inf

    def most_saved_under(self, budget, weights, caps, groups=(), max_firms=None):
        failed = self.failed()
        payees = [None]
        if max_firms is not None and max_firms < failed.sum():
            some = itertools.combinations(np.flatnonzero(failed), max_firms)
            payees = [np.isin(np.arange(len(failed)), chosen) for chosen in some]
        affordable = [saved for saved, payments in self.rescues() if payments.sum() <= budget]
        for saved in sorted(affordable, key=lambda saved: -weights @ saved):
            if not saved.any() or any(self.least_cost(saved, caps, groups, each) <= budget for each in payees):
                return weights @ saved
