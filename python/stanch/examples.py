"""Networks and tables to try stanch on."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ._base import checks as check
from ._base.checks import NON_NEGATIVE
from ._base.memory import FLOAT_BYTES, require_memory
from ._base.types import Floats
from ._networks.debt.models import EisenbergNoe
from ._networks.debt.network import DebtNetwork
from ._networks.debt.reconstruction import reconstruct
from ._networks.equity.network import Network, assembled, parts_of
from ._readers.networks import read_network
from ._tables.table import Table

__all__ = ["banks", "business_group", "europe_2011", "synthetic_world"]

_MOST_GROUPS = 400  # regions, or sectors


def business_group() -> Network:
    """Eight made-up firms that hold each other and share three assets.

    It is read from the three CSV files in the package's folder `example_group`, which are a template for your own.

    >>> import stanch
    >>> stanch.examples.business_group().total_assets
    2240.0
    """
    parts = parts_of(read_network(Path(__file__).parent / "example_group"))
    about = replace(parts.about, name="a made-up business group", unit="€ million")
    return assembled(Network, replace(parts, about=about))


def banks(seed: int = 0) -> DebtNetwork:
    """Sixty made-up banks: a core of 6 that are party to most loans, 18 regional ones and 36 local ones.

    Equity is 4 to 9% of a bank's assets, and loans to banks 5 to 20%. A default costs 30% of the assets.

    >>> import stanch
    >>> stanch.examples.banks().labels[:2].tolist()
    ['Core 1', 'Core 2']
    """
    rng = np.random.default_rng(check.seed(seed))
    counts = {"Core": 6, "Regional": 18, "Local": 36}
    labels = [f"{tier} {number}" for tier, count in counts.items() for number in range(1, count + 1)]
    assets = np.repeat([400.0, 60, 12], list(counts.values())) * rng.lognormal(0, 0.35, len(labels))
    lent = assets * rng.uniform(0.05, 0.2, len(labels))
    borrowed = assets * rng.uniform(0.05, 0.2, len(labels))
    exposures = reconstruct(lent, borrowed, method="sampled", density=0.06, seed=seed, balance="rescale")
    return DebtNetwork(
        exposures,
        external_assets=assets - exposures.sum(axis=1),
        equity=assets * rng.uniform(0.04, 0.09, len(labels)),
        model=EisenbergNoe(asset_recovery=0.7, claim_recovery=0.7),
        labels=labels,
        name="made-up banks",
        unit="€ billion",
    )


def europe_2011(threshold: float = 0.93) -> Network:
    """Six European countries that hold each other's debt, after Elliott, Golub and Jackson (2014).

    A country's asset is its GDP of 2011, with Portugal's as 1. It fails under `threshold` times its market value
    of 2008, and then loses half of that. No shock is needed: from 0.935 up, Greece takes all the others with it.
    The figures are those of the replication in the repository pgaoisaac/financial_contagion.

    >>> import stanch
    >>> stanch.examples.europe_2011(0.935).cascade().waves[0]
    ['Greece']
    """
    countries = ["France", "Germany", "Greece", "Italy", "Portugal", "Spain"]
    debts = np.array(  # [debtor, creditor], in millions of US dollars
        [
            [0, 174862, 1960, 40311, 6679, 27015],
            [198304, 0, 2663, 227813, 2271, 54178],
            [39458, 32977, 0, 2302, 8077, 1001],
            [329550, 133954, 444, 0, 2108, 29938],
            [21817, 30208, 51, 3188, 0, 78005],
            [115162, 146096, 292, 26939, 21620, 0],
        ]
    )
    gdp_2008 = [11.98745, 15.27615, 1.468619, 9.65272, 1.058577, 6.698745]
    gdp_2011 = [11.61506276, 14.88284519, 1.267782427, 9.20083682, 1.0, 6.251046025]
    holdings = debts.T / (3 * debts.sum(axis=1))  # a third of each country is held abroad
    values_2008 = Network(holdings, gdp_2008, thresholds=0, failure_costs=0).market_values
    thresholds = check.number("threshold", threshold, NON_NEGATIVE) * values_2008
    return Network(
        holdings, gdp_2011, thresholds, thresholds / 2, labels=countries, name="Europe 2011", unit="× Portugal's GDP"
    )


def synthetic_world(seed: int = 0, *, regions: int = 44, sectors: int = 56) -> Table:
    """A made-up world table with the size and texture of WIOD. It describes no real economy.

    Sizes are heavy-tailed, most trade is domestic, a few industries are empty, and the last sector is `T`,
    households as employers, which `Network.from_table` drops.

    >>> import stanch
    >>> len(stanch.examples.synthetic_world(regions=3, sectors=4))
    12
    """
    rng = np.random.default_rng(check.seed(seed))
    regions = check.count("regions", regions, 1, _MOST_GROUPS)
    sectors = check.count("sectors", sectors, 2, _MOST_GROUPS)
    size = regions * sectors
    require_memory(3 * FLOAT_BYTES * size**2, "the table", "ask for fewer regions or sectors")
    economies = np.sort(rng.lognormal(0, 1.55, regions))[::-1]
    output = _output(rng, economies, sectors)
    margins = _margins(rng, regions, sectors)
    flows = _flows(rng, economies, output, margins)
    return Table(
        flows.reshape(size, size),
        (output * margins).ravel(),
        output.ravel(),
        regions=np.repeat([f"R{number:02}" for number in range(1, regions + 1)], sectors),
        sectors=np.tile([*(f"S{number:02}" for number in range(1, sectors)), "T"], regions),
        name="synthetic world",
        unit="$ million",
        notes=[f"The table is synthetic (generated from seed {seed}) and describes no real economy."],
    )


# The figures below shape a made-up table, and a seed's table depends on each of them and on the order of the draws.


def _output(rng: np.random.Generator, economies: Floats, sectors: int) -> Floats:
    """`[region, sector]`"""
    typical = np.outer(economies, rng.lognormal(0, 0.95, sectors))
    output: Floats = typical * rng.lognormal(0, 0.65, typical.shape)
    is_empty = rng.random(output.shape) < 0.04
    is_empty[:, 0] = False  # so that every region makes something
    output[is_empty] = 0
    output[:, -1] *= 0.03  # households as employers
    mean_output = 65_000
    output *= mean_output * output.size / output.sum()
    return output


def _margins(rng: np.random.Generator, regions: int, sectors: int) -> Floats:
    """`[region, sector]`: value added, as a share of output."""
    typical = rng.beta(5.5, 6.5, sectors)
    margins = np.clip(typical + rng.normal(0, 0.08, (regions, sectors)), 0.05, 0.92)
    margins[:, -1] = 1  # households buy no inputs
    return margins


def _flows(rng: np.random.Generator, economies: Floats, output: Floats, margins: Floats) -> Floats:
    """`[seller's region, seller's sector, buyer's region, buyer's sector]`"""
    regions, sectors = output.shape
    recipes = rng.lognormal(0, 1.3, (sectors, sectors)) + 12 * np.eye(sectors)  # [input, buyer]
    recipes[-1] = 0
    traded = rng.beta(0.8, 1.6, (sectors, 1))
    smallness = (economies / economies.mean()) ** -0.25
    openness = np.clip(0.25 * smallness, 0.08, 0.55)  # small economies import more
    closeness = rng.lognormal(0, 1.0, (regions, regions))

    flows = np.zeros((regions, sectors, regions, sectors))
    for buyer in range(regions):
        supply = output[:, :, None] * recipes * rng.lognormal(0, 0.6, (regions, sectors, sectors))
        pull = closeness[:, buyer] * (np.arange(regions) != buyer)
        foreign = supply * pull[:, None, None] * traded
        shares = openness[buyer] * foreign / np.maximum(foreign.sum(axis=(0, 1)), 1e-300)
        domestic = 1 - shares.sum(axis=(0, 1))
        shares[buyer] = domestic * supply[buyer] / supply[buyer].sum(axis=0)
        flows[:, :, buyer] = shares * output[buyer] * (1 - margins[buyer])
    return flows
