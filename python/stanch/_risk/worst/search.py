"""`worst_shock` and `smallest_shock`: the core searches, and a full cascade says what its losses really fail."""

from __future__ import annotations

from dataclasses import replace
from typing import overload

import numpy as np

from ... import _core
from ..._base import checks as check
from ..._base.arrays import ratio
from ..._base.checks import NON_NEGATIVE, SHARE
from ..._base.errors import InputError
from ..._base.limits import require_finite_searches, require_samples
from ..._base.memory import require_memory
from ..._base.progress import Progress, on_threads, watching
from ..._base.types import Floats, Numbers
from ..._base.words import percent
from ..._networks.base_network import BaseNetwork, economy_of
from ..._rescue.options import EFFORT, SAMPLES
from ..._rescue.rules import within_budget
from ..._rescue.sampling import BYTES_A_SAMPLE
from ..._rescue.weights import REACHED, FirmWeights
from .result import Setting, WorstCurve, WorstShock

BYTES_AN_ENTRY = 48  # of a curve, for each budget and firm or asset: the shock, and its cascade
BISECTIONS = 30  # which find a size to a billionth of all assets


@overload
def worst_shock(
    net: BaseNetwork,
    budget: float,
    *,
    weights: FirmWeights = ...,
    uncertainty: float | None = ...,
    whole_assets: bool = ...,
    samples: int = ...,
    seed: int | None = ...,
    effort: float = ...,
    threads: int | None = ...,
    progress: Progress = ...,
) -> WorstShock: ...
@overload
def worst_shock(
    net: BaseNetwork,
    budget: Numbers,
    *,
    weights: FirmWeights = ...,
    uncertainty: float | None = ...,
    whole_assets: bool = ...,
    samples: int = ...,
    seed: int | None = ...,
    effort: float = ...,
    threads: int | None = ...,
    progress: Progress = ...,
) -> WorstCurve: ...
def worst_shock(
    net: BaseNetwork,
    budget: float | Numbers,
    *,
    weights: FirmWeights = "count",
    uncertainty: float | None = None,
    whole_assets: bool = False,
    samples: int = SAMPLES,
    seed: int | None = None,
    effort: float = EFFORT,
    threads: int | None = None,
    progress: Progress = None,
) -> WorstShock | WorstCurve:
    """Spread a loss of at most `budget` over the assets so as to fail the most weight.

    Args:
        net: The network.
        budget: An amount of money; or a list of them, for the curve of damage against size.
        weights: "count", "value", "balanced", "failure_cost", or your own for each firm.
        uncertainty: Each firm's distance to its threshold is multiplied by its own uniform factor on
            `[1 - u, 1 + u]`, and the shock aims at the most weight on average.
        whole_assets: Each asset is either spared or lost whole.
        samples: Of uncertain thresholds.
        seed: Of those samples. The search itself is deterministic.
        effort: The length of the search.
        threads: By default one a core.
        progress: True for a bar, or a function of (done, total).

    >>> import stanch
    >>> net = stanch.Network([[0, 0.5], [0.5, 0]], prices=10, thresholds=7, failure_costs=4)
    >>> stanch.worst_shock(net, [4, 5]).value
    array([0., 2.])
    """
    ascending, places = np.unique(check.amounts("budget", budget), return_inverse=True)
    search = Search(net, weights, whole_assets, effort, budgets=len(ascending))
    spread = search.economy.spread(uncertainty)
    with watching(threads, progress, "Searching") as watch:
        if spread:
            count = check.count("samples", samples)
            require_samples(count, BYTES_A_SAMPLE)
            fresh = _core.Samples(seed=check.seed(seed), start=0, stop=count)
            shocks = search.uncertain_curve(ascending, spread, fresh, watch)
        else:
            shocks = search.curve(ascending, watch)
    if np.ndim(budget) == 0:
        return shocks[0]
    return WorstCurve(tuple(shocks[place] for place in places), search.economy.about)


def smallest_shock(
    net: BaseNetwork,
    share: float,
    *,
    weights: FirmWeights = "count",
    whole_assets: bool = False,
    effort: float = EFFORT,
    threads: int | None = None,
    progress: Progress = None,
) -> WorstShock:
    """The smallest shock found that fails `share` of all weight. The other arguments are as in `worst_shock`.

    >>> import stanch
    >>> net = stanch.Network([[0, 0.5], [0.5, 0]], prices=10, thresholds=7, failure_costs=4)
    >>> round(stanch.smallest_shock(net, share=1).size, 2)
    4.67
    """
    search = Search(net, weights, whole_assets, effort)
    all_weight = search.worth.each.sum()
    weight = check.number("share", share, SHARE) * all_weight
    with on_threads(threads):
        ruin = search.verified(net.prices)
    if ruin.value < weight * REACHED:
        most = percent(ruin.value / all_weight)
        raise InputError(f"share is {percent(share)}, but even the loss of all assets fails only {most} of the weight")
    with watching(threads, progress, "Searching") as watch:
        found = search.smallest(weight, watch)
        if found.value >= weight * REACHED:
            return found
        # Some firms fall only to many small losses at once, which the search does not try.
        return ruin if whole_assets else search.between(found, ruin, weight)


class Search:
    def __init__(
        self, net: BaseNetwork, weights: FirmWeights, whole_assets: bool, effort: float, *, budgets: int = 1
    ) -> None:
        self.net = net
        self.economy = economy = economy_of(net)
        self.worth = economy.worth(weights).require_additive("a search for shocks")
        effort = check.number("effort", effort, NON_NEGATIVE)
        require_finite_searches(effort, budgets)
        entries = budgets * max(len(economy), len(economy.assets))
        require_memory(BYTES_AN_ENTRY * entries, f"a curve of {budgets:,} budgets", "ask for fewer")
        economy.require_room_to_search()
        self.adversary = _core.Adversary(
            weights=self.worth.each,
            asset_loss=_core.AssetLoss.WHOLE if whole_assets else _core.AssetLoss.PARTIAL,
            effort=effort,
        )
        self.setting = Setting(self.worth.name, economy.about_assets, net.total_assets, net.market_values.sum())

    def curve(self, budgets: Floats, watch: _core.Watch) -> list[WorstShock]:
        found = _core.worst_losses(self.economy.core, self.adversary, budgets, watch)
        shocks: list[WorstShock] = []
        for budget, losses in zip(budgets, found, strict=True):
            shock = self.verified(losses, budget)
            # The search sees only part of a very large network, so the full cascade can rank two shocks differently.
            if shocks and shock.value < shocks[-1].value:
                shock = self.verified(shocks[-1].losses, budget)
            shocks.append(shock)
        return shocks

    def uncertain_curve(
        self, budgets: Floats, uncertainty: float, samples: _core.Samples, watch: _core.Watch
    ) -> list[WorstShock]:
        found = _core.uncertain_worst_losses(self.economy.core, self.adversary, budgets, uncertainty, samples, watch)
        shocks = []
        for budget, uncertain in zip(budgets, found, strict=True):
            shock = self.verified(uncertain.losses, budget)
            estimate = uncertain.failed_weight
            shocks.append(replace(shock, value=estimate.mean, stderr=estimate.standard_error, seed=samples.seed))
        return shocks

    def smallest(self, weight: float, watch: _core.Watch) -> WorstShock:
        return self.verified(_core.smallest_losses(self.economy.core, self.adversary, weight, watch))

    def between(self, too_small: WorstShock, ruin: WorstShock, weight: float) -> WorstShock:
        """The smallest shock that fails `weight`, on the line from one that does not to the loss of all assets."""
        further = self.net.prices - too_small.losses
        enough = ruin
        low = 0.0
        high = 1.0
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            trial = self.verified(too_small.losses + middle * further)
            if trial.value >= weight * REACHED:
                enough = trial
                high = middle
            else:
                low = middle
        return enough

    def verified(self, losses: Floats, budget: float | None = None) -> WorstShock:
        """What `losses` fail. Without a budget, their sum is it."""
        budget = float(losses.sum() if budget is None else budget)
        losses = within_budget(np.minimum(losses, self.net.prices), budget)
        returns = 0.0 - ratio(losses, self.net.prices)  # not -0.0 where nothing is lost
        cascade = self.net.cascade(returns)
        return WorstShock(
            returns=returns,
            losses=losses,
            cascade=cascade,
            value=self.worth.of(cascade.failed),
            stderr=0.0,
            budget=budget,
            seed=None,
            _setting=self.setting,
            _about=self.economy.about,
        )
