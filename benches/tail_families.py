"""Networks whose tail probabilities are known exactly: separate units, whose counts of failures are convolved.

In most units, *banks* fail by their own assets alone. They reach other firms through shares too small to matter and
failure costs too large to survive, so who fails follows from which banks do.
"""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, stats

import stanch

TRACE = 1e-7  # the share that links two firms
RUIN = 1e10  # a bank's failure cost
FACTORS = np.arange(-12, 8, 0.05)  # where the common factor is integrated


@dataclass(frozen=True)
class Bank:
    """It has `assets` of price 1, and fails on losing `buffer`."""

    assets: int
    buffer: float

    def chance(self, shocks, factors):
        """Of failing, at each value of the common factor."""
        if isinstance(shocks, stanch.BernoulliShocks):
            return np.full(len(factors), stats.binom.sf(self.buffer // shocks.loss, self.assets, shocks.probability))
        common = self.assets * shocks.correlation**0.5 * factors
        own = (self.assets * (1 - shocks.correlation)) ** 0.5
        return stats.norm.cdf((-self.buffer / shocks.volatility - common) / own)


@dataclass(frozen=True)
class Cluster:
    """Some banks, and `members` without assets that fail once `quorum` of them have."""

    banks: tuple[Bank, ...]
    members: int = 0
    quorum: int = 1

    def parts(self):
        banks = len(self.banks)
        holdings = np.zeros((banks + self.members,) * 2)
        holdings[banks:, :banks] = TRACE
        shares = linalg.block_diag(*(np.ones((1, bank.assets)) for bank in self.banks), np.zeros((self.members, 0)))
        of_banks = [(bank.assets - bank.buffer) * (1 - TRACE * self.members) for bank in self.banks]
        of_members = [(0.5 - self.quorum) * TRACE * RUIN] * self.members
        return holdings, shares, of_banks + of_members, [RUIN] * banks + [0] * self.members

    def counts(self, shocks, factors):
        """`[count, factor]`: the chance of each number of failures."""
        chances = (bank.chance(shocks, factors) for bank in self.banks)
        of_banks = functools.reduce(convolved, (np.array([1 - chance, chance]) for chance in chances))
        return np.insert(of_banks, [self.quorum] * self.members, 0, axis=0)


@dataclass(frozen=True)
class Knot:
    """Firms that share assets and hold much of each other. All outcomes of Bernoulli shocks are enumerated."""

    seed: int
    firms: int = 5
    assets: int = 7

    def parts(self):
        rng = np.random.default_rng(self.seed)
        holdings = rng.random((self.firms,) * 2) * (1 - np.eye(self.firms))
        holdings *= 0.5 / holdings.sum(axis=0)
        shares = rng.dirichlet(np.full(self.firms, 0.4), self.assets).T
        values = 0.5 * np.linalg.solve(np.eye(self.firms) - holdings, shares.sum(axis=1))
        return holdings, shares, values * rng.uniform(0.6, 0.8, self.firms), 0.5 * values

    @functools.cached_property
    def outcomes(self):
        """For each set of lost assets: how many they are, and how many firms fail."""
        holdings, shares, thresholds, costs = self.parts()
        lost = np.array(list(itertools.product((0, 1), repeat=self.assets)))
        failed = np.zeros((len(lost), self.firms), dtype=bool)
        for _ in range(self.firms):
            inflows = (1 - lost) @ shares.T - failed * costs
            failed = thresholds > 0.5 * np.linalg.solve(np.eye(self.firms) - holdings, inflows.T).T
        return lost.sum(axis=1), failed.sum(axis=1)

    def counts(self, shocks, factors):
        lost, failures = self.outcomes
        chances = shocks.probability**lost * (1 - shocks.probability) ** (self.assets - lost)
        return np.bincount(failures, chances, self.firms + 1)[:, None]


def convolved(one, other):
    total = np.zeros((len(one) + len(other) - 1, one.shape[1]))
    for count, chances in enumerate(other):
        total[count : count + len(one)] += chances * one
    return total


def gaussian(correlation=0.0):
    return lambda severity: stanch.GaussianShocks(0, 0.2 * severity**0.2, correlation)


def bernoulli(severity):
    return stanch.BernoulliShocks(0.5 * severity)


@dataclass(frozen=True)
class Family:
    units: tuple[Cluster | Knot, ...]
    shocks_of: Callable  # a severity from 0 to 1
    levels: tuple[int, ...]  # of `at_least`

    @functools.cached_property
    def network(self):
        holdings, shares, thresholds, costs = zip(*(unit.parts() for unit in self.units), strict=True)
        return stanch.Network(
            linalg.block_diag(*holdings),
            1.0,
            np.concatenate(thresholds),
            np.concatenate(costs),
            asset_shares=linalg.block_diag(*shares),
        )

    def truth(self, shocks, at_least):
        factors = FACTORS if getattr(shocks, "correlation", 0) else np.zeros(1)
        counts = {unit: unit.counts(shocks, factors) for unit in set(self.units)}
        total = np.ones((1, len(factors)))
        for unit in self.units:
            total = convolved(total, counts[unit])
            total = np.vstack([total[:at_least], total[at_least:].sum(axis=0)])
        return np.average(total[-1], weights=stats.norm.pdf(factors))

    def shocks(self, at_least, probability):
        """Those under which the event has about that probability."""

        def excess(log_severity):
            return np.log(1e-300 + self.truth(self.shocks_of(np.exp(log_severity)), at_least) / probability)

        return self.shocks_of(np.exp(optimize.brentq(excess, -40, 0, xtol=1e-3)))


def families(size):
    """By name. Each has about `size` banks."""
    rng = np.random.default_rng(0)
    assets = rng.integers(1, 9, size).tolist()
    members = rng.geometric(0.35, size).tolist()
    found = {}
    for kind, shocks_of, bank, unequal in (
        ("Gaussian", gaussian(), Bank(5, 0.4), [Bank(k, rng.uniform(0.17, 0.23) * k**0.5) for k in assets]),
        ("Bernoulli", bernoulli, Bank(3, 1.5), [Bank(k + 2, rng.integers(1, 3) + 0.5) for k in assets]),
    ):
        hubs = tuple(Cluster((hub,), count) for hub, count in zip(unequal, members, strict=True))
        triples = [tuple(unequal[at : at + 3]) for at in range(0, size, 3)]
        clusters = tuple(Cluster(banks, 6, quorum=1 + at % 2) for at, banks in enumerate(triples))
        found |= {
            f"unlinked banks, {kind}": Family((Cluster((bank,)),) * size, shocks_of, (1, 3, size // 4)),
            f"unequal banks, {kind}": Family(tuple(Cluster((one,)) for one in unequal), shocks_of, (1, 3, size // 4)),
            f"equal hubs, {kind}": Family((Cluster((bank,), 2),) * size, shocks_of, (3, 9, size // 2)),
            f"unequal hubs, {kind}": Family(hubs, shocks_of, (1, 8, size // 2)),
            f"clusters, {kind}": Family(clusters, shocks_of, (1, 8, size // 2)),
            f"quorums, {kind}": Family((Cluster((bank,) * 3, 6, 2),) * (size // 3), shocks_of, (8, 16, size // 2)),
        }
        if kind == "Gaussian":
            for correlation in (0.05, 0.5):
                banks = tuple(Cluster((one,)) for one in unequal)
                found[f"one factor of {correlation}"] = Family(banks, gaussian(correlation), (1, 5, size // 2))
            found["hubs on one factor"] = Family(hubs, gaussian(0.1), (1, 8, size // 2))
    found["coupled clusters, Bernoulli"] = Family(tuple(map(Knot, range(size // 3))), bernoulli, (1, 5, size // 3))
    return found
