"""Risk firm by firm: what each can expect, and what its failure does to the others."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _checks as check
from . import _core
from ._checks import Floats, Integers
from ._display import ROWS, About, Listing, Result, Summary, figure, percent, plural, rest
from ._labels import Index
from ._network import Network
from ._progress import Progress, watching
from ._shocks import Shocks


@dataclass(frozen=True, eq=False, repr=False)
class MarketValues(Result):
    """Each firm's prospects under random shocks.

    Attributes:
        mean: Its expected market value, with the standard error `stderr`.
        failure_probability: Its chance of failure, with the standard error `failure_stderr`.
        seed: The seed of the shocks, or None if the returns were given.
    """

    mean: Floats
    stderr: Floats
    failure_probability: Floats
    samples: int
    seed: int | None
    _about: About

    @property
    def failure_stderr(self) -> Floats:
        return np.sqrt(self.failure_probability * (1 - self.failure_probability) / max(self.samples - 1, 1))

    def _columns(self) -> dict[str, Any]:
        names = ("mean", "stderr", "failure_probability", "failure_stderr")
        return {"firm": self.labels, **{name: getattr(self, name) for name in names}}

    def _summary(self, rows: int = ROWS) -> Summary:
        about, chances = self._about, self.failure_probability
        lines = [
            f"Over {plural(self.samples, 'shock')}{'' if self.seed is None else f' (seed {self.seed})'}, the firms "
            f"are worth {about.money(self.mean.sum())} on average, and {figure(chances.sum())} of them fail."
        ]
        cells = [
            [self.labels[i], percent(chances[i]), figure(self.mean[i]), figure(self.stderr[i])]
            for i in np.argsort(-chances, kind="stable")[:rows]
        ]
        headers = ["Firm", "Fails", about.measured("Expected value"), "Standard error"]
        listing = Listing("Likeliest to fail", headers, cells, rest(len(chances), rows))
        return Summary(about.title("Expected market values"), lines, [listing])


def expected_market_values(
    net: Network,
    shocks: Any,
    *,
    samples: int = 10_000,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> MarketValues:
    """Each firm's expected market value and chance of failure, by plain sampling of the best equilibrium.

    `shocks` is a distribution, or returns as `[scenario, asset]`, which are all used.
    """
    check.instance("net", net, Network)
    if isinstance(shocks, Shocks):
        samples, seed = check.count("samples", samples), check.seed(seed)
        scenarios = _core.Scenarios.seeded(shocks._for_core(net._asset_index), seed)
    else:
        returns = net._scenarios(shocks)
        samples, seed, scenarios = len(returns), None, _core.Scenarios.given(returns)
    with watching(threads, progress, "Sampling") as watch:
        mean, stderr, failures = _core.market_values(net._core, scenarios, samples, watch)
    return MarketValues(mean, stderr, failures, samples, seed, net._about)


@dataclass(frozen=True, eq=False, repr=False)
class Importance(Result):
    """For each firm, the other firms that fail if it alone does.

    Attributes:
        defaults: How many they are.
        value_lost: Their unshocked market value.
    """

    defaults: Integers
    value_lost: Floats
    _victims: Any
    _about: About

    def victims(self, firm: str | int) -> list[str]:
        """Their labels, in the order in which they fall."""
        position = Index(self.labels, "firm").one("firm", firm)
        start = self.defaults[:position].sum()
        return [str(label) for label in self.labels[self._victims[start : start + self.defaults[position]]]]

    def _columns(self) -> dict[str, Any]:
        return {"firm": self.labels, "defaults": self.defaults, "value_lost": self.value_lost}

    def _summary(self, rows: int = ROWS) -> Summary:
        count = int(np.count_nonzero(self.defaults))
        ranked = np.lexsort((-self.value_lost, -self.defaults))[: min(rows, count)]
        cells = [[self.labels[i], f"{self.defaults[i]:,}", figure(self.value_lost[i])] for i in ranked]
        headers = ["Firm", "Others that fail", self._about.measured("Their value")]
        line = f"{count:,} of {plural(len(self.defaults), 'firm')} would take others with them."
        listing = Listing("Most harmful failures", headers, cells, rest(count, rows))
        return Summary(self._about.title("Systemic importance"), [line], [listing])


def systemic_importance(
    net: Network, *, returns: Any = 0.0, loss: float = 0.0, threads: int | None = None, progress: Progress = None
) -> Importance:
    """For each firm, what else fails if it alone does.

    Args:
        net: The network.
        returns: A shock that comes first. Firms that it fails count neither as causes nor as victims.
        loss: The failing firm pays its failure cost, and also loses this share of its own assets.
        threads: By default one a core.
        progress: True for a bar, or a function of (done, total).
    """
    check.instance("net", net, Network)
    loss = check.number("loss", loss, low=0, high=1)
    net._require_room_for_exposures()
    with watching(threads, progress, "Failing each firm") as watch:
        counts, victims = _core.systemic_importance(net._core, net._returns(returns), loss, watch)
    values = np.bincount(np.arange(len(net)).repeat(counts), net.market_values[victims], len(net))
    return Importance(counts, values.astype(float), victims, net._about)
