"""Generated inputs for the benchmarks."""

import numpy as np
from scipy import sparse

import stanch


def firm_level(firms, seed=0, held=(0.2, 0.7), holders=10):
    """The arguments of a network in which every firm has `holders` holders, drawn by a heavy-tailed size."""
    rng = np.random.default_rng(seed)
    sizes = rng.pareto(1.3, firms) + 1
    issuers = np.arange(firms, dtype=np.int32).repeat(holders)
    owners = np.searchsorted(np.cumsum(sizes) / sizes.sum(), rng.random(len(issuers))).clip(max=firms - 1)
    owners = np.where(owners == issuers, (owners + 1) % firms, owners).astype(np.int32)
    shares = rng.dirichlet(np.ones(holders), firms) * rng.uniform(*held, (firms, 1))
    holdings = sparse.csr_array((shares.ravel(), (owners, issuers)), shape=(firms, firms))
    values = stanch.Network(holdings, sizes, 0, 0, engine="sparse").market_values
    return holdings, sizes, values * rng.uniform(0.3, 0.85, firms), 0.08 * values


def linear_threshold(nodes, degree, seed=0):
    """Impacts as `[target, source]`: `degree` on each node, summing to 0.9."""
    rng = np.random.default_rng(seed)
    sources = np.array([rng.choice(nodes - 1, degree, replace=False) for _ in range(nodes)])
    targets = np.arange(nodes)[:, None]
    weights = rng.random(sources.shape) * rng.lognormal(0, 1, nodes)[sources + (sources >= targets)]
    cells = targets.repeat(degree), (sources + (sources >= targets)).ravel()
    return sparse.csr_array(((0.9 * weights / weights.sum(axis=1, keepdims=True)).ravel(), cells), shape=(nodes, nodes))


def lending_banks(banks, seed=0, loans=10):
    """Each makes `loans` loans at random, which are a fifth of its assets on average. Equity is 4 to 10% of those."""
    rng = np.random.default_rng(seed)
    lenders = np.arange(banks).repeat(loans)
    borrowers = (lenders + rng.integers(1, banks, len(lenders))) % banks
    exposures = sparse.csr_array((rng.lognormal(0, 0.7, len(lenders)), (lenders, borrowers)), shape=(banks, banks))
    lent = exposures.sum(axis=1)
    external = rng.uniform(2.5, 4.5, banks) * np.maximum(lent, exposures.sum(axis=0))
    return stanch.DebtNetwork(
        exposures, external, equity=rng.uniform(0.04, 0.1, banks) * (external + lent), model="eisenberg-noe"
    )
