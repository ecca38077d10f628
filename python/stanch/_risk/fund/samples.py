"""Which scenarios choose a fund, and which value it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ... import _core
from ..._base.types import Integers
from ..scenarios import Scenarios

# Given scenarios are split only if they are worth so many equally likely ones, in all and in the tail. Half of fewer
# would choose badly, and give an interval too wide to say anything.
FEWEST_TO_SPLIT = 100
FEWEST_IN_THE_TAIL = 20
ROUNDING = 1 + 1e-9
# A fund is valued on the scenarios of its seed and chosen on those of another, so that a stress test with its seed is
# out of sample too, however long. Any bits would do.
OTHER_SEED = 0x1E37_79B9_7F4A_7C15


@dataclass(frozen=True, eq=False)
class Samples:
    choosing: Scenarios
    valuing: Scenarios
    held_out: Integers | None = None  # where those that value stand among the given ones

    @property
    def are_the_same(self) -> bool:
        return self.choosing is self.valuing

    @classmethod
    def of(cls, source: Scenarios, q: float, seed: int) -> Samples:
        """`seed` decides how given scenarios are split."""
        if isinstance(source.core, _core.SeededScenarios):
            others = _core.SeededScenarios(shocks=source.core.shocks, seed=source.core.seed ^ OTHER_SEED)
            return cls(replace(source, core=others), source)
        families = np.arange(source.count) if source.families is None else source.families
        _, members = np.unique(families, return_inverse=True)
        masses = np.bincount(members, source.masses)
        witnesses = min(ROUNDING / float(masses @ masses), _distinct(source))
        if witnesses < FEWEST_TO_SPLIT or q * witnesses < FEWEST_IN_THE_TAIL:
            return cls(source, source)
        # At random, since the order of a file may be that of time or of severity.
        turns = np.random.default_rng(seed).permutation(len(masses))
        is_held_out = turns[members] % 2 == 1
        held_out = np.flatnonzero(is_held_out)
        return cls(_part(source, np.flatnonzero(~is_held_out)), _part(source, held_out), held_out)


def _distinct(source: Scenarios) -> int:
    """Rows that are repeated to give them weight would stand in both halves."""
    return source.count if source.returns is None else len({hash(row.tobytes()) for row in source.returns})


def _part(source: Scenarios, rows: Integers) -> Scenarios:
    whole = source.core
    core: _core.ChosenScenarios | _core.GivenScenarios
    if isinstance(whole, _core.ChosenScenarios):
        samples = np.take(whole.samples, rows).tolist()
        core = _core.ChosenScenarios(shocks=whole.shocks, components=whole.components, seed=whole.seed, samples=samples)
    else:
        assert source.returns is not None
        core = _core.GivenScenarios(returns=source.returns[rows])
    return replace(
        source,
        core=core,
        count=len(rows),
        likelihoods=None if source.likelihoods is None else source.likelihoods[rows] / source.likelihoods[rows].sum(),
        names=None if source.names is None else source.names[rows],
        in_words=None if source.in_words is None else source.in_words[rows],
        families=None if source.families is None else source.families[rows],
    )
