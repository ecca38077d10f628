"""A stress test as blocks of scenarios, each of which any machine can compute from the job alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ... import _core
from ..._base.errors import StanchError
from ..._base.progress import on_threads
from ..._base.types import Columns, Floats, Integers
from ..._networks.base_network import BaseNetwork, economy_of
from ..scenarios import Scenarios

Block: TypeAlias = Columns  # flat arrays, named like the attributes of `StressResult`; a checkpoint stores them so

FIRM_TOTALS = ("failure_rate", "paid_rate", "carried_rate", "mean_payment")
WITHOUT_BUDGETS = ("failure_rate", "defaults_before", "value_lost_before", "weight_lost_before")
SMALLEST_BLOCK = 32  # scenarios; each block carries totals for every firm


@dataclass(frozen=True)
class Task:
    """One block of scenarios, with whatever about them cannot be drawn from the seed."""

    start: int
    stop: int
    returns: Floats | None
    likelihoods: Floats | None


def tasks_of(scenarios: Scenarios, batch_size: int) -> list[Task]:
    size = max(batch_size, SMALLEST_BLOCK)
    tasks = []
    for start in range(0, scenarios.count, size):
        stop = min(start + size, scenarios.count)
        returns = None if scenarios.returns is None else scenarios.returns[start:stop]
        likelihoods = None if scenarios.likelihoods is None else scenarios.likelihoods[start:stop]
        tasks.append(Task(start, stop, returns, likelihoods))
    return tasks


@dataclass(frozen=True)
class Job:
    """What all blocks of a stress test share."""

    net: BaseNetwork
    policy: _core.Policy
    drawn: _core.SeededScenarios | _core.ChosenScenarios | None  # None if each task brings its own returns
    threads: int | None

    @classmethod
    def of(cls, net: BaseNetwork, policy: _core.Policy, scenarios: Scenarios, threads: int | None) -> Job:
        drawn = None if isinstance(scenarios.core, _core.GivenScenarios) else scenarios.core
        return cls(net, policy, drawn, threads)

    def run(self, task: Task, is_abandoned: Callable[[], bool] = lambda: False) -> Block:
        """Ctrl-C reaches only the main thread, so elsewhere a block has to ask whether it `is_abandoned`."""

        def stop_if_abandoned(_: float) -> None:
            if is_abandoned():
                raise StanchError("the stress test was stopped")

        scenarios: _core.SeededScenarios | _core.ChosenScenarios | _core.GivenScenarios
        if self.drawn is None:
            assert task.returns is not None
            scenarios = _core.GivenScenarios(returns=task.returns)
            numbers = range(len(task.returns))
        else:
            scenarios = self.drawn
            numbers = range(task.start, task.stop)
        with on_threads(self.threads):
            found = _core.stress(
                economy_of(self.net).core,
                self.policy,
                scenarios,
                start=numbers.start,
                stop=numbers.stop,
                likelihoods=task.likelihoods,
                watch=_core.Watch(progress=stop_if_abandoned),
            )
        return _named(found, self.policy.in_weights)


def _named(found: _core.StressBlock, in_weights: bool) -> Block:
    by_weight = {
        "weight_lost_before": found.unaided.weight,
        "weight_lost_after": found.planned.weight,
        "weight_lost_discount": found.discount.weight,
        "weight_lost_bound": found.unavoidable.weight,
    }
    return (by_weight if in_weights else {}) | {
        "defaults_before": found.unaided.defaults,
        "value_lost_before": found.unaided.value,
        "defaults_after": found.planned.defaults,
        "value_lost_after": found.planned.value,
        "defaults_discount": found.discount.defaults,
        "value_lost_discount": found.discount.value,
        "defaults_bound": found.unavoidable.defaults,
        "value_lost_bound": found.unavoidable.value,
        "spent": found.spent,
        "failure_rate": found.failed,
        "paid_rate": found.paid,
        "carried_rate": found.carried,
        "mean_payment": found.received,
    }


def merged(blocks: Iterable[Block], scenarios: Scenarios, places: Integers) -> Columns:
    """The arrays of a `StressResult`. `places` says where each of its budgets stands among those of the blocks."""
    flat = _joined(blocks)
    firms = len(flat["failure_rate"])
    total_likelihood = scenarios.count if scenarios.likelihoods is None else 1
    columns = {}
    for name, values in flat.items():
        if name in FIRM_TOTALS:
            means = values / total_likelihood
            columns[name] = means if name in WITHOUT_BUDGETS else means.reshape(-1, firms)[places]
        else:
            columns[name] = values if name in WITHOUT_BUDGETS else values.reshape(scenarios.count, -1)[:, places]
    return columns


def _joined(blocks: Iterable[Block]) -> Block:
    """In the order of their scenarios, so that sums round the same wherever the blocks were run."""
    totals: Block = {}
    pieces: dict[str, list[Floats]] = {}
    for block in blocks:
        for name, values in block.items():
            if name in FIRM_TOTALS:
                totals[name] = totals.get(name, 0.0) + values
            else:
                pieces.setdefault(name, []).append(values)
    # The blocks of a checkpoint of format 1 have no losses by weight.
    count = len(pieces["spent"])
    return totals | {name: np.concatenate(parts) for name, parts in pieces.items() if len(parts) == count}
