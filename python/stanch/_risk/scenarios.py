"""Numbered shocks for an analysis to run through: drawn from a seed, or given."""

from __future__ import annotations

from dataclasses import dataclass

from .. import _core
from .._base import checks as check
from .._base.limits import require_few_draws
from .._base.types import Floats, MatrixLike
from .._networks.assets import Assets
from .shocks import Distribution, Shocks, distribution_of


@dataclass(frozen=True, eq=False)
class Scenarios:
    core: _core.SeededScenarios | _core.ChosenScenarios | _core.GivenScenarios
    count: int
    description: str
    distribution: Distribution | None = None  # None for the user's own returns, like the seed
    seed: int | None = None
    likelihoods: Floats | None = None  # summing to 1, unless all are equally likely

    @property
    def returns(self) -> Floats | None:
        """`[scenario, asset]`, if they were given."""
        return self.core.returns if isinstance(self.core, _core.GivenScenarios) else None


def scenarios_of(shocks: Shocks | MatrixLike, assets: Assets, *, count: int, name: str, seed: int | None) -> Scenarios:
    """All the given returns, or `count` draws from a distribution. `name` is what the user calls that number."""
    if not isinstance(shocks, Shocks):
        returns = assets.scenarios(shocks)
        return Scenarios(_core.GivenScenarios(returns=returns), len(returns), "given returns")
    count = check.count(name, count)
    require_few_draws(name, count)
    seed = check.seed(seed)
    distribution = distribution_of(shocks, assets.index)
    seeded = _core.SeededScenarios(shocks=distribution.core, seed=seed)
    return Scenarios(seeded, count, distribution.description, distribution, seed)
