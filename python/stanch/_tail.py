"""Probabilities of tail events, by importance sampling."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _checks as check
from . import _core
from ._checks import Floats, Labels
from ._display import ROWS, About, Listing, Result, Summary, figure, percent, plural
from ._errors import InputError, StanchWarning
from ._network import Network
from ._progress import Progress, watching
from ._shocks import Shocks

TRUSTED = 100  # effective samples
REACHED = 1 - 1e-12  # sums of weights may round to just under the level


@dataclass(frozen=True, eq=False, repr=False)
class TailScenarios(Result):
    """The sampled shocks in which a tail event happened. `stress_test` takes them in place of a distribution.

    Attributes:
        weights: The probability that each stands for; they sum to the event's.
        damages: The weight that each fails.
    """

    weights: Floats
    damages: Floats
    _recipe: tuple[Any, ...]  # they are drawn again when needed, since all their returns can be very large
    _event: str
    _assets: Labels
    _about: About

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def returns(self) -> Floats:
        """`[scenario, asset]`"""
        check.memory(
            8 * len(self) * len(self._assets), "these returns", "pass the scenarios to stress_test as they are"
        )
        drawn = _core.Scenarios.chosen(*self._recipe).draw(len(self)) if len(self) else np.zeros(0)
        return drawn.reshape(len(self), len(self._assets))

    def _columns(self) -> dict[str, Any]:
        return {"scenario": np.arange(len(self)), "weight": self.weights, "damage": self.damages}

    def _summary(self, rows: int = ROWS) -> Summary:
        return Summary(
            self._about.title("Tail scenarios"), [f"{plural(len(self), 'weighted scenario')} in which {self._event}."]
        )


@dataclass(frozen=True, eq=False, repr=False)
class TailEstimate(Result):
    """The probability of a tail event.

    Attributes:
        mean: The estimate, also called `probability`. It is unbiased.
        stderr: Its standard error.
        effective_samples: How many equally weighted tail scenarios the weighted ones are worth.
        scenarios: Those scenarios.
        proposals: The share of the samples that each kind of proposal earned.
        reason: Why the answer is exactly 0 or 1 without sampling; else "".
        search_cascades: The cascades spent on finding the proposals, beside the `samples`.
    """

    mean: float
    stderr: float
    effective_samples: float
    scenarios: TailScenarios
    proposals: dict[str, float]
    reason: str
    at_least: float
    samples: int
    search_cascades: int
    seed: int
    _damages: Floats
    _ratios: Floats
    _weighting: str
    _shocks: str
    _about: About

    @property
    def probability(self) -> float:
        return self.mean

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% confidence interval."""
        return max(self.mean - 1.96 * self.stderr, 0.0), min(self.mean + 1.96 * self.stderr, 1.0)

    def curve(self, levels: Any) -> tuple[Floats, Floats]:
        """The probability of reaching other levels, and its standard error. It is sharpest near `at_least`."""
        levels, order = check.within("levels", check.floats("levels", levels)), np.argsort(self._damages)
        if len(order) == 0 and (levels < self.at_least).any():
            raise InputError("this event is impossible, so nothing was sampled; estimate a lower at_least for a curve")
        first, count = np.searchsorted(self._damages[order], levels * REACHED), max(len(order), 2)
        mean, square = (np.r_[(self._ratios[order][::-1] ** k).cumsum()[::-1], 0][first] / count for k in (1, 2))
        return np.minimum(mean, 1), np.sqrt(np.maximum(square - mean**2, 0) / (count - 1))

    def _columns(self) -> dict[str, Any]:
        levels = np.unique(self._damages)
        return dict(zip(("at_least", "probability", "stderr"), (levels, *self.curve(levels)), strict=True))

    def _json(self) -> dict[str, Any]:
        names = "at_least probability stderr interval effective_samples samples search_cascades seed reason proposals"
        return {name: getattr(self, name) for name in names.split()} | {
            "weights": self._weighting,
            "shocks": self._shocks,
        }

    def _summary(self, rows: int = ROWS) -> Summary:
        title, claim = self._about.title("Tail probability"), f"The chance that {self.scenarios._event} is"
        if self.reason:
            return Summary(title, [f"{claim} {self.mean:g}: {self.reason}."])
        low, high = self.interval
        odds = f", or 1 in {figure(float(f'{1 / self.mean:.3g}'))}" if 1e-15 < self.mean < 0.5 else ""
        lines = [
            f"{claim} {self.mean:.3g}{odds}.",
            f"Standard error {self.stderr:.2g}; 95% interval {low:.3g} to {high:.3g}.",
            f"{plural(self.samples, 'sample')}, worth {self.effective_samples:,.0f} in the tail; seed {self.seed}.",
            f"Shocks: {self._shocks}.",
        ]
        cells = [[name, percent(share)] for name, share in self.proposals.items()]
        return Summary(title, lines, [Listing("Where the samples were drawn", ["Proposal", "Share"], cells)])


def tail_probability(
    net: Network,
    shocks: Shocks,
    *,
    at_least: float,
    samples: int = 10_000,
    seed: int | None = None,
    weights: Any = "count",
    threads: int | None = None,
    progress: Progress = None,
) -> TailEstimate:
    """The probability that at least so many firms fail, however small it is.

    It warns (`StanchWarning`) if the effective sample size is too small to trust the standard error.

    Args:
        net: The network.
        shocks: `GaussianShocks` or `BernoulliShocks`.
        at_least: The number of failed firms; or with other `weights`, their total weight.
        samples: For the estimate. Finding where to draw them takes some thousands more.
        seed: Without one, `estimate.seed` records it.
        weights: "count", "value", "failure_cost", or your own for each firm.
        threads: By default one a core.
        progress: True for a bar, or a function of (done, total).
    """
    check.instance("net", net, Network)
    check.instance("shocks", shocks, Shocks, "; give GaussianShocks or BernoulliShocks")
    at_least, samples, seed = check.number("at_least", at_least), check.count("samples", samples, 2), check.seed(seed)
    check.memory(64 * samples, f"{samples:,} samples", "ask for fewer")
    worth, model = net._worth(weights).require_additive("a tail probability"), shocks._for_core(net._asset_index)
    least, most = _core.damage_range(net._core, model, worth.each)
    components: list[Any]
    if most < at_least * REACHED:
        reason = f"the worst of these shocks fails {figure(most)}"
        damages, ratios, components, searched = np.zeros(0), np.zeros(0), [], 0
    else:
        reason = f"the mildest of these shocks fails {figure(least)}" if least >= at_least * REACHED else ""
        net._require_room_for_exposures()
        with watching(threads, progress, "Sampling the tail") as watch:
            level = -math.inf if reason else at_least
            damages, ratios, components, searched = _core.sample_tail(
                net._core, model, worth.each, level, (seed, samples), watch
            )

    hits = np.flatnonzero((damages >= at_least * REACHED) & (ratios > 0))
    # Scaled, so that squares of very small probabilities do not vanish.
    scale = ratios[hits].max(initial=0.0) or 1.0
    terms = np.pad(ratios[hits] / scale, (0, samples - len(hits)))
    effective = float(terms.sum() ** 2 / (terms**2).sum()) if len(hits) else 0.0
    if effective < TRUSTED and not reason:
        advice = "so the estimate and its standard error are not to be trusted; raise `samples`"
        warnings.warn(f"the effective sample size is only {effective:.0f}, {advice}", StanchWarning, stacklevel=2)
    proposals: dict[str, float] = {}
    for name, share, *_ in components:
        proposals[name] = proposals.get(name, 0.0) + share
    event = f"at least {figure(at_least)} " + ("firms fail" if worth.name == "count" else f"fails by {worth.name}")
    recipe = model, components, seed, hits.tolist()
    return TailEstimate(
        mean=min(float(terms.mean() * scale), 1.0),
        stderr=float(terms.std(ddof=1) * scale / math.sqrt(samples)),
        effective_samples=effective,
        scenarios=TailScenarios(ratios[hits] / samples, damages[hits], recipe, event, net.asset_labels, net._about),
        proposals=dict(sorted(proposals.items(), key=lambda item: -item[1])),
        reason=reason,
        at_least=at_least,
        samples=len(damages),
        search_cascades=searched,
        seed=seed,
        _damages=damages,
        _ratios=ratios,
        _weighting=worth.name,
        _shocks=shocks._describe(),
        _about=net._about,
    )
