"""The worst shock of a given size, and the smallest shock of a given harm."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from . import _checks as check
from . import _core
from ._cascade import Cascade
from ._checks import Floats
from ._display import ROWS, About, Listing, Result, Summary, figure, percent, plural, ratio, records, rest
from ._errors import InputError
from ._network import Network
from ._plan import within_budget
from ._problem import EFFORT
from ._progress import Progress, watching
from ._weights import Worth


@dataclass(frozen=True, eq=False, repr=False)
class WorstShock(Result):
    """The most harmful shock that a search found. A worse one may exist: finding the worst is NP-hard.

    Attributes:
        returns: Each asset's return.
        losses: The same in money.
        cascade: What `Network.cascade` gives for `returns`.
        value: The weight that fails; under uncertain thresholds its mean over fresh samples.
        stderr: The standard error of `value`.
        budget: The most that the shock was allowed to take.
        seed: The seed of the samples, or None if none were drawn.
    """

    returns: Floats
    losses: Floats
    cascade: Cascade
    value: float
    stderr: float
    budget: float
    seed: int | None
    _weighting: str
    _assets: About
    _total: float
    _about: About

    @property
    def size(self) -> float:
        """The total loss on the assets."""
        return float(self.losses.sum())

    @property
    def assets(self) -> dict[str, float]:
        """The return of each asset that is hit, by label, from the largest loss down."""
        hit = self._hit()
        return dict(zip(self._assets.labels[hit].tolist(), self.returns[hit].tolist(), strict=True))

    def _hit(self) -> Any:
        return np.argsort(-self.losses, kind="stable")[: np.count_nonzero(self.losses)]

    def _columns(self) -> dict[str, Any]:
        return {"asset": self._assets.labels, "return": self.returns, "loss": self.losses}

    def _json(self) -> dict[str, Any]:
        facts = {name: getattr(self, name) for name in ("budget", "size", "value", "stderr", "seed")}
        hit = {"assets": records(self._columns(), self._hit()), "cascade": self.cascade._json()}
        return {**facts, "weights": self._weighting, **hit}

    def _summary(self, rows: int = ROWS) -> Summary:
        about, hit = self._about, self._hit()
        share = percent(ratio(self.size, self._total), 2)
        lines = [f"It takes {about.money(self.size)} ({share} of assets) from {plural(len(hit), 'asset')}."]
        lines += self.cascade._summary().lines
        if self.seed is not None:
            mean = f"{figure(self.value)} ± {self.stderr:.2g}"
            lines.append(
                f"Under uncertain thresholds it fails a weight of {mean} (by {self._weighting}), seed {self.seed}."
            )
        cells = [[self._assets.labels[k], percent(self.returns[k]), figure(self.losses[k])] for k in hit[:rows]]
        headers = ["Asset", "Return", about.measured("Loss")]
        return Summary(
            about.title("Worst shock found"),
            lines,
            [Listing("Largest losses", headers, cells, rest(len(hit), rows, "asset"))],
        )


@dataclass(frozen=True, eq=False, repr=False)
class WorstCurve(Result):
    """The worst shock found for each of several budgets, in the order given. Index it like a list."""

    shocks: tuple[WorstShock, ...]
    _about: About

    def __len__(self) -> int:
        return len(self.shocks)

    def __iter__(self) -> Iterator[WorstShock]:
        return iter(self.shocks)

    def __getitem__(self, budget: int) -> WorstShock:
        return self.shocks[budget]

    @property
    def budgets(self) -> Floats:
        return np.array([shock.budget for shock in self])

    @property
    def value(self) -> Floats:
        """The weight that fails, for each budget."""
        return np.array([shock.value for shock in self])

    @property
    def returns(self) -> Floats:
        """`[budget, asset]`, which `stress_test` takes as scenarios."""
        return np.array([shock.returns for shock in self])

    def _columns(self) -> dict[str, Any]:
        return {
            "budget": self.budgets,
            "size": [shock.size for shock in self],
            "value": self.value,
            "stderr": [shock.stderr for shock in self],
            "defaults": [shock.cascade.failed.sum() for shock in self],
            "value_lost": [shock.cascade.value_lost for shock in self],
        }

    def _json(self) -> dict[str, Any]:
        return {"shocks": [shock._json() for shock in self]}

    def _summary(self, rows: int = ROWS) -> Summary:
        def cells(shock: WorstShock) -> list[str]:
            failed, share = shock.cascade.failed, percent(ratio(shock.budget, shock._total), 2)
            lost = percent(ratio(shock.cascade.value_lost, shock.cascade._unshocked.sum()))
            counts = f"{np.count_nonzero(shock.losses):,}", f"{failed.sum():,}", percent(failed.mean())
            return [figure(shock.budget), share, *counts, lost]

        headers = [self._about.measured("Budget"), "Of assets", "Assets hit", "Firms failed", "Of firms", "Of value"]
        listing = Listing("Damage against size", headers, [cells(shock) for shock in self], words=())
        return Summary(self._about.title("Worst shocks found"), [f"Weighted by {self[0]._weighting}."], [listing])


@overload
def worst_shock(net: Network, budget: float, **options: Any) -> WorstShock: ...
@overload
def worst_shock(net: Network, budget: list[float] | tuple[float, ...] | Floats, **options: Any) -> WorstCurve: ...
def worst_shock(  # type: ignore[misc]
    net: Network,
    budget: Any,
    *,
    weights: Any = "count",
    uncertainty: float | None = None,
    whole_assets: bool = False,
    samples: int = 10_000,
    seed: int | None = None,
    effort: float = EFFORT,
    threads: int | None = None,
    progress: Progress = None,
) -> WorstShock | WorstCurve:
    """Spread a loss of at most `budget` over the assets so as to fail the most weight.

    Args:
        net: The network.
        budget: An amount of money; or a list of them, for the curve of damage against size.
        weights: "count", "value", "failure_cost", or your own for each firm.
        uncertainty: Each firm's distance to its threshold is multiplied by its own uniform factor on
            `[1 - u, 1 + u]`, and the shock aims at the most weight on average.
        whole_assets: Each asset is either spared or lost whole.
        samples: Of uncertain thresholds.
        seed: Of those samples. The search itself is deterministic.
        effort: The length of the search.
        threads: By default one a core.
        progress: True for a bar, or a function of (done, total).
    """
    worth, adversary = _adversary(net, weights, whole_assets, effort)
    budgets = check.amounts("budget", budget)
    ascending, places = np.unique(budgets, return_inverse=True)
    spread = 0.0 if uncertainty is None else check.number("uncertainty", uncertainty, low=0)
    sampling = (spread, check.seed(seed), check.count("samples", samples, high=10**9)) if spread else None
    with watching(threads, progress, "Searching") as watch:
        found = _core.worst_losses(net._core, adversary, ascending, sampling, watch)
    shocks: list[WorstShock] = []
    for limit, (losses, estimate) in zip(ascending, found, strict=True):
        shock = _verified(net, worth, losses, limit, sampling and estimate and (*estimate, sampling[1]))
        # The search sees only part of a very large network, so the full cascade can rank two shocks differently.
        if shocks and not sampling and shock.value < shocks[-1].value:
            shock = _verified(net, worth, shocks[-1].losses, limit)
        shocks.append(shock)
    return WorstCurve(tuple(shocks[place] for place in places), net._about) if np.ndim(budget) else shocks[0]


def smallest_shock(
    net: Network,
    share: float,
    *,
    weights: Any = "count",
    whole_assets: bool = False,
    effort: float = EFFORT,
    threads: int | None = None,
    progress: Progress = None,
) -> WorstShock:
    """The smallest shock found that fails `share` of all weight. The other arguments are as in `worst_shock`."""
    worth, adversary = _adversary(net, weights, whole_assets, effort)
    weight = check.number("share", share, low=0, high=1) * worth.each.sum()
    ruin = _verified(net, worth, net.prices, net.prices.sum())
    if ruin.value < weight * (1 - 1e-12):
        most = percent(ruin.value / worth.each.sum())
        raise InputError(f"share is {percent(share)}, but even the loss of all assets fails only {most} of the weight")
    with watching(threads, progress, "Searching") as watch:
        losses = _core.smallest_losses(net._core, adversary, weight, watch)
    found = _verified(net, worth, losses, losses.sum())
    if found.value >= weight * (1 - 1e-12):
        return found
    # Some firms fall only to many small losses at once, which the search does not try.
    low, high, rest_ = 0.0, 1.0, net.prices - found.losses
    for _ in range(0 if whole_assets else 30):
        losses = found.losses + (middle := (low + high) / 2) * rest_
        trial = _verified(net, worth, losses, losses.sum())
        low, high, ruin = (low, middle, trial) if trial.value >= weight * (1 - 1e-12) else (middle, high, ruin)
    return ruin


def _adversary(net: Network, weights: Any, whole_assets: bool, effort: float) -> tuple[Worth, Any]:
    check.instance("net", net, Network)
    worth = net._worth(weights).require_additive("a search for shocks")
    net._require_room_for_exposures()
    return worth, (worth.each, bool(whole_assets), check.number("effort", effort, low=0))


def _verified(net: Network, worth: Worth, losses: Floats, budget: float, estimate: Any = None) -> WorstShock:
    losses = within_budget(np.minimum(losses, net.prices), budget)
    returns = 0.0 - ratio(losses, net.prices)
    cascade = net.cascade(returns)
    value, stderr, seed = estimate or (worth.of(cascade.failed), 0.0, None)
    facts = worth.name, net._about_assets, net.total_assets, net._about
    return WorstShock(returns, losses, cascade, value, stderr, float(budget), seed, *facts)
