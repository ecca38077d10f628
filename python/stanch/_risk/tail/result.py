"""A tail probability, and the weighted scenarios behind it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._base import checks as check
from ..._base.about import About
from ..._base.errors import InputError
from ..._base.memory import FLOAT_BYTES, require_memory
from ..._base.results import Json, Result
from ..._base.summary import Listing, Summary
from ..._base.types import Columns, Floats, Labels, Numbers
from ..._base.words import figure, percent, plural
from ..._networks.assets import Assets
from ..._rescue.weights import REACHED
from ..scenarios import Scenarios
from ..shocks import Distribution

Z95 = 1.96  # standard errors to either side of a 95% interval


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to draw some scenarios again, since all their returns can be very large."""

    core: _core.ChosenScenarios
    distribution: Distribution
    assets: Labels
    event: str  # what happens in them, in words


@dataclass(frozen=True, eq=False, repr=False)
class TailScenarios(Result):
    """The sampled shocks in which a tail event happened. `stress_test` takes them in place of a distribution.

    Attributes:
        weights: The probability that each stands for; they sum to the event's.
        damages: The weight that each fails.
    """

    weights: Floats
    damages: Floats
    _recipe: Recipe
    _about: About

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def returns(self) -> Floats:
        """`[scenario, asset]`"""
        assets = len(self._recipe.assets)
        if len(self) == 0:
            return np.zeros((0, assets))
        advice = "pass the scenarios to stress_test as they are"
        require_memory(FLOAT_BYTES * len(self) * assets, "these returns", advice)
        return _core.draw(self._recipe.core, len(self))

    def _columns(self) -> Columns:
        return {"scenario": np.arange(len(self)), "weight": self.weights, "damage": self.damages}

    def _summary(self, rows: int) -> Summary:
        line = f"{plural(len(self), 'weighted scenario')} in which {self._recipe.event}."
        return Summary(self._about.title("Tail scenarios"), [line])


def weighted_scenarios(tail: TailScenarios, assets: Assets) -> Scenarios:
    """For an analysis of a network with these `assets`."""
    recipe = tail._recipe  # noqa: SLF001
    if not np.array_equal(recipe.assets, assets.labels):
        raise InputError("these tail scenarios were drawn for other assets; run tail_probability on this network")
    if len(tail) == 0:
        raise InputError(f"there is no sampled scenario in which {recipe.event}; lower at_least")
    return Scenarios(
        core=recipe.core,
        count=len(tail),
        description=f"weighted, in which {recipe.event}",
        distribution=recipe.distribution,
        seed=recipe.core.seed,
        likelihoods=tail.weights / tail.weights.sum(),
    )


@dataclass(frozen=True, eq=False)
class Evidence:
    """All the samples of an estimate, and what they are of."""

    damages: Floats
    ratios: Floats  # each sample's true density over that of the mixture it was drawn from
    event: str
    weighting: str
    shocks: str


@dataclass(frozen=True, eq=False, repr=False)
class TailEstimate(Result):
    """The probability of a tail event.

    Attributes:
        mean: The estimate, also called `probability`. It is unbiased.
        stderr: Its standard error.
        effective_samples: How many equally weighted tail scenarios the weighted ones are worth.
        scenarios: Those scenarios.
        proposals: The share of the samples that each kind of proposal earned.
        reason: Why the answer is known to be exactly 0 or 1; else "".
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
    _evidence: Evidence
    _about: About

    @property
    def probability(self) -> float:
        return self.mean

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% confidence interval."""
        margin = Z95 * self.stderr
        return max(self.mean - margin, 0.0), min(self.mean + margin, 1.0)

    def curve(self, levels: float | Numbers) -> tuple[Floats, Floats]:
        """The probability of reaching other levels, and its standard error. It is sharpest near `at_least`.

        >>> import stanch
        >>> net = stanch.Network([[0, 0], [0, 0]], prices=1, thresholds=0.5, failure_costs=0)
        >>> estimate = stanch.tail_probability(net, stanch.BernoulliShocks(0.1), at_least=1, seed=1)
        >>> probability, stderr = estimate.curve([1, 2])
        >>> probability.round(2)
        array([0.19, 0.01])
        """
        wanted = check.within("levels", check.floats("levels", levels))
        samples = len(self._evidence.damages)
        if samples == 0 and (wanted < self.at_least).any():
            raise InputError("this event is impossible, so nothing was sampled; estimate a lower at_least for a curve")
        order = np.argsort(self._evidence.damages)
        ratios = self._evidence.ratios[order]
        first_hit = np.searchsorted(self._evidence.damages[order], wanted * REACHED)
        count = max(samples, 2)
        mean = _sums_from(ratios)[first_hit] / count
        mean_square = _sums_from(ratios**2)[first_hit] / count
        variance = np.maximum(mean_square - mean**2, 0)
        return np.minimum(mean, 1), np.sqrt(variance / (count - 1))

    def _columns(self) -> Columns:
        levels = np.unique(self._evidence.damages)
        probability, stderr = self.curve(levels)
        return {"at_least": levels, "probability": probability, "stderr": stderr}

    def _json(self) -> Json:
        return {
            "at_least": self.at_least,
            "probability": self.probability,
            "stderr": self.stderr,
            "interval": self.interval,
            "effective_samples": self.effective_samples,
            "samples": self.samples,
            "search_cascades": self.search_cascades,
            "seed": self.seed,
            "reason": self.reason,
            "proposals": self.proposals,
            "weights": self._evidence.weighting,
            "shocks": self._evidence.shocks,
        }

    def _summary(self, rows: int) -> Summary:
        title = self._about.title("Tail probability")
        claim = f"The chance that {self._evidence.event} is"
        if self.reason:
            return Summary(title, [f"{claim} {self.mean:g}: {self.reason}."])
        low, high = self.interval
        lines = [
            f"{claim} {self.mean:.3g}{_odds(self.mean)}.",
            f"Standard error {self.stderr:.2g}; 95% interval {low:.3g} to {high:.3g}.",
            f"{plural(self.samples, 'sample')}, worth {self.effective_samples:,.0f} in the tail; seed {self.seed}.",
            f"Shocks: {self._evidence.shocks}.",
        ]
        cells = [[name, percent(share)] for name, share in self.proposals.items()]
        return Summary(title, lines, [Listing("Where the samples were drawn", ["Proposal", "Share"], cells)])


def evidence_of(estimate: TailEstimate) -> Evidence:
    return estimate._evidence  # noqa: SLF001


def _sums_from(values: Floats) -> Floats:
    """The sum from each position to the end, and then 0."""
    return np.append(values[::-1].cumsum()[::-1], 0)


def _odds(probability: float) -> str:
    """Where they are short enough to read, and say more than the probability."""
    if not 1e-15 < probability < 0.5:
        return ""
    three_digits = float(f"{1 / probability:.3g}")
    return f", or 1 in {figure(three_digits)}"
