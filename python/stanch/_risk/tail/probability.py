"""`tail_probability`: the core estimates, and this puts what it found into words and scenarios."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ... import _core
from ..._base import checks as check
from ..._base.errors import warn
from ..._base.limits import require_samples
from ..._base.progress import Progress, on_threads, watching
from ..._base.types import Floats, Integers
from ..._base.words import figure, percent
from ..._networks.base_network import BaseNetwork, economy_of
from ..._networks.economy import Economy
from ..._rescue.options import SAMPLES
from ..._rescue.weights import REACHED, FirmWeights, Worth
from ..shocks import Distribution, Shocks, distribution_of
from .curve import Terms
from .result import Evidence, TailEstimate, TailMethod
from .scenarios import Recipe, TailScenarios

BYTES_A_SAMPLE = 128  # its damage and its ratio, and the copies that sorting and summing make


def tail_probability(
    net: BaseNetwork,
    shocks: Shocks,
    *,
    at_least: float,
    samples: int = SAMPLES,
    seed: int | None = None,
    weights: FirmWeights = "count",
    threads: int | None = None,
    progress: Progress = None,
) -> TailEstimate:
    """The probability that at least so many firms fail, however small it is.

    Importance sampling gives the estimate, and splitting checks it. If they disagree, or neither can be trusted, it
    widens the interval and warns (`StanchWarning`).

    Args:
        net: The network.
        shocks: `GaussianShocks`, `BernoulliShocks` or `FactorShocks`.
        at_least: The number of failed firms; or with other `weights`, their total weight.
        samples: For the estimate. Finding where to draw them, and the check, take further cascades.
        seed: Without one, `estimate.seed` records it.
        weights: "count", "value", "balanced", "failure_cost", or your own for each firm.
        threads: By default one a core.
        progress: True for a bar, or a function of (done, total).

    >>> import stanch
    >>> net = stanch.Network([[0, 0], [0, 0]], prices=1, thresholds=0.5, failure_costs=0)
    >>> estimate = stanch.tail_probability(net, stanch.BernoulliShocks(0.002), at_least=2, seed=1)
    >>> f"{estimate.probability:.0e}"
    '4e-06'
    """
    economy = economy_of(net)
    check.instance("shocks", shocks, Shocks, "; give GaussianShocks, BernoulliShocks or FactorShocks")
    at_least = check.number("at_least", at_least)
    samples = check.count("samples", samples, 2)
    seed = check.seed(seed)
    require_samples(samples, BYTES_A_SAMPLE)
    worth = economy.worth(weights).require_additive("a tail probability")
    question = Question(economy, distribution_of(shocks, economy.asset_index), worth, at_least, seed)

    with on_threads(threads):
        possible = _core.damage_range(economy.core, question.event)
    if possible.most < at_least * REACHED:
        return question.impossible(f"the worst of these shocks fails {figure(possible.most)}")
    is_certain = possible.least >= at_least * REACHED
    # For a certain event plain samples serve, and still give the curve and the scenarios.
    sampled_for = replace(question, at_least=-math.inf) if is_certain else question
    economy.require_room_to_search()
    with watching(threads, progress, "Sampling the tail") as watch:
        found = _core.estimate_tail(economy.core, sampled_for.event, samples=samples, seed=seed, watch=watch)
    estimate = question.answered(found)
    if is_certain:
        reason = f"the mildest of these shocks fails {figure(possible.least)}"
        return replace(estimate, reason=reason, interval=(1.0, 1.0), warning="")
    if estimate.warning:
        warn(estimate.warning)
    return estimate


@dataclass(frozen=True, eq=False)
class Question:
    """The checked arguments."""

    economy: Economy
    distribution: Distribution
    worth: Worth
    at_least: float
    seed: int

    @property
    def event(self) -> _core.TailEvent:
        return _core.TailEvent(shocks=self.distribution.core, weights=self.worth.each, at_least=self.at_least)

    def impossible(self, reason: str) -> TailEstimate:
        nothing = _core.GivenScenarios(returns=np.zeros((0, 0)))
        return TailEstimate(
            mean=0.0,
            stderr=0.0,
            interval=(0.0, 0.0),
            warning="",
            method="importance sampling",
            effective_samples=0.0,
            scenarios=self._scenarios(nothing, weights=np.zeros(0), damages=np.zeros(0)),
            proposals={},
            reason=reason,
            at_least=self.at_least,
            samples=0,
            search_cascades=0,
            seed=self.seed,
            _evidence=self._evidence((), ""),
            _about=self.economy.about,
        )

    def answered(self, found: _core.TailFinding) -> TailEstimate:
        sampled, split = found.sampled, found.split
        is_hit = sampled.damages >= self.at_least * REACHED
        method: TailMethod
        if found.method == _core.TailMethod.MIXTURE:
            method, average = "importance sampling", sampled.average
            scenarios = self._chosen(sampled, np.flatnonzero(is_hit & (sampled.ratios > 0)))
            every_sample = Terms.of_mixture(sampled, np.ones_like(is_hit), found.unseen)
            evidence = self._evidence((every_sample,), _second_opinion("splitting", split.average))
        else:
            method, average = "splitting", split.average
            weights = np.full(len(split.damages), split.weight)
            particles = _core.GivenScenarios(returns=split.returns)
            scenarios = self._scenarios(particles, weights, split.damages, split.descent.astype(np.int64))
            parts = Terms.of_mixture(sampled, ~is_hit), Terms.of_splitting(split)
            evidence = self._evidence(parts, _second_opinion("importance sampling", sampled.average))
        return TailEstimate(
            mean=average.mean,
            stderr=average.stderr,
            interval=(found.low, found.high),
            warning=_warning(found, average),
            method=method,
            effective_samples=average.effective_samples,
            scenarios=scenarios,
            proposals=_shares_by_name(sampled.components),
            reason="",
            at_least=self.at_least,
            samples=len(sampled.damages),
            search_cascades=found.extra_cascades,
            seed=self.seed,
            _evidence=evidence,
            _about=self.economy.about,
        )

    @property
    def _in_words(self) -> str:
        what = "firms fail" if self.worth.name == "count" else f"fails by {self.worth.name}"
        return f"at least {figure(self.at_least)} {what}"

    def _chosen(self, sampled: _core.Sampled, hits: Integers) -> TailScenarios:
        chosen = _core.ChosenScenarios(
            shocks=self.distribution.core, components=sampled.components, seed=self.seed, samples=hits.tolist()
        )
        return self._scenarios(chosen, sampled.ratios[hits] / len(sampled.ratios), sampled.damages[hits])

    def _scenarios(
        self,
        core: _core.ChosenScenarios | _core.GivenScenarios,
        weights: Floats,
        damages: Floats,
        families: Integers | None = None,
    ) -> TailScenarios:
        recipe = Recipe(core, self.distribution, self.seed, self.economy.assets.labels, self._in_words, families)
        return TailScenarios(weights, damages, recipe, self.economy.about)

    def _evidence(self, parts: tuple[Terms, ...], check: str) -> Evidence:
        return Evidence(parts, check, self._in_words, self.worth.name, self.distribution.description)


def _warning(found: _core.TailFinding, believed: _core.Average) -> str:
    if found.doubt is None:
        return ""
    if found.doubt == _core.Doubt.DISAGREEMENT:
        by_splitting, by_mixture = found.split.average.mean, found.sampled.average.mean
        cause = f"splitting gives {by_splitting:.2g} and importance sampling only {by_mixture:.2g}"
    else:
        cause = f"the effective sample size is only {believed.effective_samples:.0f}"
    return f"{cause}, so the estimate is not to be trusted and its interval is widened; raise `samples`"


def _second_opinion(method: TailMethod, average: _core.Average) -> str:
    if average.mean == 0:
        return f"A second run, by {method}, did not reach the event."
    return f"A second run, by {method}, gives {average.mean:.2g} ± {percent(average.stderr / average.mean, 0)}."


def _shares_by_name(components: Iterable[_core.Component]) -> dict[str, float]:
    """The largest first."""
    shares: dict[str, float] = {}
    for component in components:
        shares[component.name] = shares.get(component.name, 0.0) + component.share
    return {name: shares[name] for name in sorted(shares, key=shares.__getitem__, reverse=True)}
