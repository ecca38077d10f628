"""Networks and tables to try stanch on."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from . import _checks as check
from ._network import Network
from ._readers.networks import read_network
from ._table import Table

__all__ = ["business_group", "europe_2011", "synthetic_world"]


def business_group() -> Network:
    """Eight made-up firms that hold each other and share three assets.

    It is read from the three CSV files in the package's folder `example_group`, which are a template for your own.
    """
    network = read_network(Path(__file__).parent / "example_group")
    network._about = replace(network._about, name="a made-up business group", unit="€ million")
    return network


def europe_2011(threshold: float = 0.93) -> Network:
    """Six European countries that hold each other's debt, after Elliott, Golub and Jackson (2014).

    A country's asset is its GDP of 2011, with Portugal's as 1. It fails under `threshold` times its market value
    of 2008, and then loses half of that. No shock is needed: from 0.935 up, Greece takes all the others with it.
    The figures are those of the replication in the repository pgaoisaac/financial_contagion.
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
    thresholds = check.number("threshold", threshold, low=0) * Network(holdings, gdp_2008, 0, 0).market_values
    return Network(
        holdings, gdp_2011, thresholds, thresholds / 2, labels=countries, name="Europe 2011", unit="× Portugal's GDP"
    )


def synthetic_world(seed: int = 0, *, regions: int = 44, sectors: int = 56) -> Table:
    """A made-up world table with the size and texture of WIOD. It describes no real economy.

    Sizes are heavy-tailed, most trade is domestic, a few industries are empty, and the last sector is `T`,
    households as employers, which `Network.from_table` drops.
    """
    rng = np.random.default_rng(check.seed(seed))
    regions, sectors = check.count("regions", regions, 1, 400), check.count("sectors", sectors, 2, 400)
    size = regions * sectors
    check.memory(24 * size**2, "the table", "ask for fewer regions or sectors")
    economy = np.sort(rng.lognormal(0, 1.55, regions))[::-1]
    output = np.outer(economy, rng.lognormal(0, 0.95, sectors)) * rng.lognormal(0, 0.65, (regions, sectors))
    output[(rng.random(output.shape) < 0.04) & (np.arange(sectors) > 0)] = 0
    output[:, -1] *= 0.03
    output *= 65_000 * size / output.sum()

    margin = np.clip(rng.beta(5.5, 6.5, sectors) + rng.normal(0, 0.08, output.shape), 0.05, 0.92)
    margin[:, -1] = 1
    recipes = rng.lognormal(0, 1.3, (sectors, sectors)) + 12 * np.eye(sectors)  # [input, buyer]
    recipes[-1] = 0
    traded = rng.beta(0.8, 1.6, sectors)
    openness = np.clip(0.25 * (economy / economy.mean()) ** -0.25, 0.08, 0.55)
    closeness = rng.lognormal(0, 1.0, (regions, regions))

    flows = np.zeros((regions, sectors, regions, sectors))
    for buyer in range(regions):
        supply = output[:, :, None] * recipes * rng.lognormal(0, 0.6, (regions, sectors, sectors))
        foreign = supply * (closeness[:, buyer] * (np.arange(regions) != buyer))[:, None, None] * traded[:, None]
        shares = openness[buyer] * foreign / np.maximum(foreign.sum(axis=(0, 1)), 1e-300)
        shares[buyer] = (1 - shares.sum(axis=(0, 1))) * supply[buyer] / supply[buyer].sum(axis=0)
        flows[:, :, buyer] = shares * output[buyer] * (1 - margin[buyer])
    return Table(
        flows.reshape(size, size),
        (output * margin).ravel(),
        output.ravel(),
        regions=np.repeat([f"R{number:02}" for number in range(1, regions + 1)], sectors),
        sectors=np.tile([*(f"S{number:02}" for number in range(1, sectors)), "T"], regions),
        name="synthetic world",
        unit="$ million",
        notes=[f"The table is synthetic (generated from seed {seed}) and describes no real economy."],
    )
