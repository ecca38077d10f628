"""A stress test as blocks of scenarios, each of which any machine can compute from the job alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._checks import Floats
from ._network import Network

Block: TypeAlias = dict[str, Any]
FIRM_TOTALS = ("failure_rate", "paid_rate", "carried_rate", "mean_payment")


@dataclass(frozen=True)
class Task:
    """One block of scenarios, with whatever about them cannot be drawn from the seed."""

    start: int
    stop: int
    returns: Floats | None
    likelihoods: Floats | None


@dataclass(frozen=True)
class Source:
    """Where the scenarios come from: a recipe that any machine can follow, or given returns."""

    count: int
    description: str
    seed: int | None = None
    recipe: tuple[Any, ...] | None = None
    returns: Floats | None = None
    likelihoods: Floats | None = None
    parameters: dict[str, Any] = field(default_factory=dict)

    def tasks(self, size: int) -> Iterator[Task]:
        for start in range(0, self.count, size):
            stop = min(start + size, self.count)
            returns, likelihoods = (None if x is None else x[start:stop] for x in (self.returns, self.likelihoods))
            yield Task(start, stop, returns, likelihoods)


@dataclass(frozen=True)
class Job:
    """What all blocks of a stress test share."""

    net: Network
    policy: tuple[Floats, Floats, tuple[str, bool, float]]
    recipe: tuple[Any, ...] | None
    threads: int

    def run(self, task: Task) -> Block:
        if self.recipe is None:
            assert task.returns is not None
            scenarios, span = _core.Scenarios.given(task.returns), (0, len(task.returns))
        else:
            scenarios, span = getattr(_core.Scenarios, self.recipe[0])(*self.recipe[1:]), (task.start, task.stop)
        watch = _core.Watch(self.threads, None)
        return _core.stress(self.net._core, self.policy, scenarios, span, task.likelihoods, watch)


def merged(blocks: Iterable[Block], places: Any, source: Source) -> Block:
    """Join blocks in the order of their scenarios, so that sums round the same wherever the blocks were run."""
    totals: Block = dict.fromkeys(FIRM_TOTALS, 0.0)
    pieces: dict[str, list[Any]] = {}
    for block in blocks:
        for name, values in block.items():
            if name in totals:
                totals[name] = totals[name] + values
            else:
                pieces.setdefault(name, []).append(values)
    columns, firms = {}, len(totals["failure_rate"])
    for name, parts in pieces.items():
        values = np.concatenate(parts)
        columns[name] = values if name.endswith("_before") else values.reshape(source.count, -1)[:, places]
    for name, total in totals.items():
        mean = total / source.count if source.likelihoods is None else total
        columns[name] = mean if name == "failure_rate" else mean.reshape(-1, firms)[places]
    return columns
