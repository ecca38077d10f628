"""What each firm can expect under random shocks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.about import About
from .._base.arrays import largest_first
from .._base.errors import InputError
from .._base.progress import Progress, watching
from .._base.results import Result
from .._base.summary import Listing, Summary
from .._base.types import Columns, Floats
from .._base.words import figure, percent, plural, rest
from .._networks.base_network import BaseNetwork, economy_of
from .._rescue.options import SAMPLES
from .scenarios import GivenShocks, scenarios_of
from .shocks import Shocks


@dataclass(frozen=True, eq=False, repr=False)
class MarketValues(Result):
    """Each firm's prospects under random shocks.

    Attributes:
        mean: Its expected market value, with the standard error `stderr`.
        failure_probability: Its chance of failure, with the standard error `failure_stderr`.
        seed: The seed of the shocks, or None if the returns were given.
        shocks: The shocks, in words.
    """

    mean: Floats
    stderr: Floats
    failure_probability: Floats
    samples: int
    seed: int | None
    shocks: str
    _about: About

    @property
    def failure_stderr(self) -> Floats:
        variance = self.failure_probability * (1 - self.failure_probability)
        return np.sqrt(variance / max(self.samples - 1, 1))

    def _columns(self) -> Columns:
        return {
            "firm": self.labels,
            "mean": self.mean,
            "stderr": self.stderr,
            "failure_probability": self.failure_probability,
            "failure_stderr": self.failure_stderr,
        }

    def _summary(self, rows: int) -> Summary:
        about = self._about
        chances = self.failure_probability
        seed = "" if self.seed is None else f" (seed {self.seed})"
        line = (
            f"Over {plural(self.samples, 'shock')}{seed}, the firms are worth {about.money(self.mean.sum())} "
            f"on average, and {figure(chances.sum())} of them fail."
        )
        cells = [
            [self._about.caption(firm), percent(chances[firm]), figure(self.mean[firm]), figure(self.stderr[firm])]
            for firm in largest_first(chances)[:rows]
        ]
        headers = ["Firm", "Fails", about.measured("Expected value"), "Standard error"]
        listing = Listing("Likeliest to fail", headers, cells, rest(len(chances), rows))
        return Summary(about.title(f"Expected {about.value_noun}s"), [f"Shocks: {self.shocks}.", line], [listing])


def expected_market_values(
    net: BaseNetwork,
    shocks: Shocks | GivenShocks,
    *,
    samples: int = SAMPLES,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> MarketValues:
    """Each firm's expected market value and chance of failure, by plain sampling of the best equilibrium.

    `shocks` is a distribution, or returns as `[scenario, asset]`, which are all used.

    >>> import stanch
    >>> net = stanch.Network([[0]], prices=10, thresholds=7, failure_costs=0)
    >>> stanch.expected_market_values(net, stanch.GaussianShocks(), seed=1).failure_probability.round(1)
    array([0.5])
    """
    economy = economy_of(net)
    scenarios = scenarios_of(shocks, economy.asset_index, count=samples, name="samples", seed=seed)
    if scenarios.likelihoods is not None:
        raise InputError("expected_market_values counts all scenarios alike; leave out their probabilities")
    with watching(threads, progress, "Sampling") as watch:
        found = _core.market_values(economy.core, scenarios.core, scenarios.count, watch)
    return MarketValues(
        mean=found.means,
        stderr=found.standard_errors,
        failure_probability=found.failure_rates,
        samples=scenarios.count,
        seed=scenarios.seed,
        shocks=scenarios.description,
        _about=economy.about,
    )
