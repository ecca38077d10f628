"""Every form in which a stress test or an allocation takes its shocks."""

from __future__ import annotations

from typing import TypeAlias

from .._networks.economy import Economy
from .scenarios import GivenShocks, Scenarios, scenarios_of
from .shocks import Shocks
from .tail.result import TailEstimate
from .tail.scenarios import TailScenarios, weighted_scenarios

AnyShocks: TypeAlias = Shocks | GivenShocks | TailScenarios | TailEstimate


def any_scenarios(shocks: AnyShocks, economy: Economy, count: int, seed: int | None) -> Scenarios:
    """`count` and `seed` are for a distribution alone."""
    if isinstance(shocks, TailEstimate):
        return weighted_scenarios(shocks.scenarios, economy.assets)
    if isinstance(shocks, TailScenarios):
        return weighted_scenarios(shocks, economy.assets)
    return scenarios_of(shocks, economy.asset_index, count=count, name="scenarios", seed=seed)
