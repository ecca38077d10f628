"""`tail_probability`: the core samples, and this turns its samples into an estimate."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base import checks as check
from ..._base.errors import StanchWarning
from ..._base.memory import require_memory
from ..._base.progress import Progress, watching
from ..._base.types import Floats
from ..._base.words import figure
from ..._networks.base_network import BaseNetwork, economy_of
from ..._rescue.options import SAMPLES
from ..._rescue.weights import REACHED, FirmWeights, Worth
from ..shocks import Shocks, distribution_of
from .result import Evidence, Recipe, TailEstimate, TailScenarios

TRUSTED = 100  # effective samples; with fewer, the standard error is itself too uncertain
BYTES_A_SAMPLE = 64  # its damage and its ratio, and the copies that sorting and summing make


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

    >>> import stanch
    >>> net = stanch.Network([[0, 0], [0, 0]], prices=1, thresholds=0.5, failure_costs=0)
    >>> estimate = stanch.tail_probability(net, stanch.BernoulliShocks(0.002), at_least=2, seed=1)
    >>> f"{estimate.probability:.0e}"
    '4e-06'
    """
    economy = economy_of(net)
    check.instance("shocks", shocks, Shocks, "; give GaussianShocks or BernoulliShocks")
    at_least = check.number("at_least", at_least)
    samples = check.count("samples", samples, 2)
    seed = check.seed(seed)
    require_memory(BYTES_A_SAMPLE * samples, f"{samples:,} samples", "ask for fewer")
    worth = economy.worth(weights).require_additive("a tail probability")
    distribution = distribution_of(shocks, economy.assets.index)

    event = _core.TailEvent(shocks=distribution.core, weights=worth.each, at_least=at_least)
    possible = _core.damage_range(economy.core, event)
    reason = ""
    if possible.most < at_least * REACHED:
        reason = f"the worst of these shocks fails {figure(possible.most)}"
        found = _core.TailSamples(damages=np.zeros(0), ratios=np.zeros(0), components=[], search_cascades=0)
    else:
        if possible.least >= at_least * REACHED:
            reason = f"the mildest of these shocks fails {figure(possible.least)}"
            # Plain samples serve, and still give the curve and the scenarios.
            event = _core.TailEvent(shocks=distribution.core, weights=worth.each, at_least=-math.inf)
        economy.require_room_to_search()
        with watching(threads, progress, "Sampling the tail") as watch:
            found = _core.sample_tail(economy.core, event, samples=samples, seed=seed, watch=watch)

    hits = np.flatnonzero((found.damages >= at_least * REACHED) & (found.ratios > 0))
    mean, stderr, effective = _average(found.ratios[hits], samples)
    if effective < TRUSTED and not reason:
        advice = "so the estimate and its standard error are not to be trusted; raise `samples`"
        warnings.warn(f"the effective sample size is only {effective:.0f}, {advice}", StanchWarning, stacklevel=2)

    words = _in_words(at_least, worth)
    chosen = _core.ChosenScenarios(
        shocks=distribution.core, components=found.components, seed=seed, samples=hits.tolist()
    )
    recipe = Recipe(chosen, distribution, economy.assets.labels, words)
    return TailEstimate(
        mean=mean,
        stderr=stderr,
        effective_samples=effective,
        scenarios=TailScenarios(found.ratios[hits] / samples, found.damages[hits], recipe, economy.about),
        proposals=_shares_by_name(found.components),
        reason=reason,
        at_least=at_least,
        samples=len(found.damages),
        search_cascades=found.search_cascades,
        seed=seed,
        _evidence=Evidence(found.damages, found.ratios, words, worth.name, distribution.description),
        _about=economy.about,
    )


class Average(NamedTuple):
    mean: float
    stderr: float
    effective_samples: float


def _average(ratios_of_hits: Floats, samples: int) -> Average:
    """Over all samples, of which the misses count as 0."""
    if len(ratios_of_hits) == 0:
        return Average(0.0, 0.0, 0.0)
    scale = ratios_of_hits.max()  # so that squares of very small probabilities do not vanish
    terms = np.pad(ratios_of_hits / scale, (0, samples - len(ratios_of_hits)))
    return Average(
        mean=min(float(terms.mean() * scale), 1.0),
        stderr=float(terms.std(ddof=1) * scale / math.sqrt(samples)),
        effective_samples=float(terms.sum() ** 2 / (terms**2).sum()),
    )


def _in_words(at_least: float, worth: Worth) -> str:
    what = "firms fail" if worth.name == "count" else f"fails by {worth.name}"
    return f"at least {figure(at_least)} {what}"


def _shares_by_name(components: Iterable[_core.Component]) -> dict[str, float]:
    """The largest first."""
    shares: dict[str, float] = {}
    for component in components:
        shares[component.name] = shares.get(component.name, 0.0) + component.share
    return {name: shares[name] for name in sorted(shares, key=shares.__getitem__, reverse=True)}
