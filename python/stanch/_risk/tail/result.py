"""A tail probability, and how far it can be trusted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..._base import checks as check
from ..._base.about import About
from ..._base.errors import InputError, warn
from ..._base.results import Json, Result
from ..._base.summary import Listing, Summary
from ..._base.types import Columns, Floats, Numbers
from ..._base.words import figure, listed, percent, plural
from .curve import Curve, Terms, curve_of
from .scenarios import TailScenarios

TailMethod: TypeAlias = Literal["importance sampling", "splitting"]

FEWEST_FOR_A_LEVEL = 10  # effective samples; with fewer, a level's standard error says next to nothing


@dataclass(frozen=True, eq=False)
class Evidence:
    """All the samples of an estimate, and what they are of."""

    parts: tuple[Terms, ...]  # none if the event is impossible
    check: str  # what the method that was not believed found, in words
    event: str
    weighting: str
    shocks: str

    @property
    def damages(self) -> Floats:
        return np.concatenate([np.zeros(0), *(terms.damages for terms in self.parts)])

    def curve(self, levels: Floats) -> Curve:
        return curve_of(self.parts, levels)


@dataclass(frozen=True, eq=False, repr=False)
class TailEstimate(Result):
    """The probability of a tail event.

    Attributes:
        mean: The estimate, also called `probability`.
        stderr: Its standard error.
        interval: A 95% confidence interval. Where there is a `warning`, it is wider than `stderr` suggests.
        warning: Why the estimate is not to be trusted; else "".
        method: "importance sampling", or "splitting" where that did better.
        effective_samples: How many independent, equally weighted tail scenarios the weighted ones are worth.
        scenarios: Those scenarios.
        proposals: The share of the importance samples that each kind of proposal earned.
        reason: Why the answer is known to be exactly 0 or 1; else "".
        search_cascades: The cascades spent beside the `samples`: on finding the proposals, and on splitting.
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
    interval: tuple[float, float]
    warning: str
    method: TailMethod
    _evidence: Evidence
    _about: About

    @property
    def probability(self) -> float:
        return self.mean

    def curve(self, levels: float | Numbers) -> tuple[Floats, Floats]:
        """The probability of reaching other levels, and its standard error.

        It is sharpest near `at_least`, and warns (`StanchWarning`) of levels that hardly any samples bear on.

        >>> import stanch
        >>> net = stanch.Network([[0, 0], [0, 0]], prices=1, thresholds=0.5, failure_costs=0)
        >>> estimate = stanch.tail_probability(net, stanch.BernoulliShocks(0.1), at_least=1, seed=1)
        >>> probability, stderr = estimate.curve([1, 2])
        >>> probability.round(2)
        array([0.19, 0.01])
        """
        wanted = check.within("levels", check.floats("levels", levels))
        is_impossible = self.samples == 0
        if is_impossible and (wanted < self.at_least).any():
            raise InputError("this event is impossible, so nothing was sampled; estimate a lower at_least for a curve")
        curve = self._evidence.curve(wanted)
        unsure = wanted[curve.effective_samples < FEWEST_FOR_A_LEVEL]
        if len(unsure) and not is_impossible:
            warn(f"too few samples bear on the levels {listed(map(figure, unsure))}; estimate each as at_least")
        return curve.probability, curve.stderr

    def _columns(self) -> Columns:
        levels = np.unique(self._evidence.damages)
        return {"at_least": levels, **self._evidence.curve(levels)._asdict()}

    def _json(self) -> Json:
        return {
            "at_least": self.at_least,
            "probability": self.probability,
            "stderr": self.stderr,
            "interval": self.interval,
            "warning": self.warning,
            "method": self.method,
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
        setting = [f"Shocks: {self._evidence.shocks}."]
        if self.reason:
            return Summary(title, [f"{claim} {self.mean:g}: {self.reason}."], setting=setting)
        low, high = self.interval
        if self.warning:
            verdict = [f"{claim} probably between {low:.2g} and {high:.2g}.", f"Take care: {self.warning}."]
        else:
            precision = f"Standard error {self.stderr:.2g}; 95% interval {low:.3g} to {high:.3g}."
            verdict = [f"{claim} {self.mean:.3g}{_odds(self.mean)}.", precision]
        sampling = f"{plural(self.samples, 'sample')}, worth {self.effective_samples:,.0f} in the tail"
        lines = [
            *verdict,
            f"By {self.method}: {sampling}; seed {self.seed}.",
            self._evidence.check,
        ]
        cells = [[name, percent(share)] for name, share in self.proposals.items()]
        return Summary(title, lines, [Listing("Where the samples were drawn", ["Proposal", "Share"], cells)], setting)


def evidence_of(estimate: TailEstimate) -> Evidence:
    return estimate._evidence  # noqa: SLF001


def _odds(probability: float) -> str:
    """Where they are short enough to read, and say more than the probability."""
    if not 1e-15 < probability < 0.5:
        return ""
    three_digits = float(f"{1 / probability:.3g}")
    return f", or 1 in {figure(three_digits)}"
