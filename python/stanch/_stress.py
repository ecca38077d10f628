"""The stress test: a cascade for each of many shocks, and a plan for each budget."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _checks as check
from . import _core
from ._checks import Floats
from ._errors import InputError
from ._network import Network
from ._problem import check_method
from ._progress import Progress, reporting, thread_count
from ._shocks import Shocks
from ._stress_result import StressResult
from ._tail import TailEstimate, TailScenarios

Block: TypeAlias = dict[str, Any]
FIRM_TOTALS = ("failure_rate", "paid_rate", "carried_rate", "mean_payment")


def stress_test(
    net: Network,
    shocks: Any,
    *,
    budgets: Any,
    scenarios: int = 5000,
    seed: int | None = None,
    method: str = "auto",
    mode: str = "reverse",
    weights: Any = "count",
    effort: float = 1.0,
    threads: int | None = None,
    progress: Progress = None,
) -> StressResult:
    """Draw shocks, plan a bailout for each shock and budget, and measure what that averts.

    Args:
        net: The network.
        shocks: `GaussianShocks`, `BernoulliShocks`; or scenarios, which are all used: returns as
            `[scenario, asset]`, or the weighted `scenarios` of a `tail_probability`.
        budgets: Amounts of money. A larger one never saves less under "auto".
        scenarios: How many shocks to draw.
        seed: The same seed gives the same bits on any number of threads. Without one, `result.seed` records it.
        method: As in `RescueProblem.solve`, except "exact".
        mode: "reverse" or "prevent".
        weights: What the plans maximise: as in `Network.rescue_problem`.
        effort: The length of the search of "auto" in each scenario. A single `solve` uses 1000.
        threads: By default one a core.
        progress: True for a bar, or a function of (scenarios done, total).
    """
    check.instance("net", net, Network, "; Network.from_table builds one from a table")
    prevent = check_method(method, mode)
    if method == "exact":
        raise InputError(
            "method 'exact' can take hours for one scenario, so a stress test does not offer it; "
            "raise `effort`, or call `rescue` on the scenarios that matter"
        )
    budgets, effort = check.amounts("budgets", budgets), check.number("effort", effort, low=0)
    ascending, places = np.unique(budgets, return_inverse=True)
    worth = net._worth(weights).require_additive("a stress test")
    source = _source(net, shocks, scenarios, seed)
    check.memory(150 * source.count * len(budgets), "the result", "ask for fewer scenarios or budgets")
    job = Job(net, (ascending, worth.each, (method, prevent, effort)), source.recipe, thread_count(threads))

    with reporting(progress, "Stress test") as report:
        done, blocks = 0, (job.run(task) for task in source.tasks(net._core.batch_size()))

        def counted() -> Iterator[Block]:
            nonlocal done
            for block in blocks:
                done += len(block["defaults_before"])
                report(done, source.count)
                yield block

        columns = _merged(counted(), places, source)
    return StressResult(
        budgets=budgets,
        likelihoods=source.likelihoods,
        market_values=net.market_values,
        total_assets=net.total_assets,
        seed=source.seed,
        method=method,
        mode=mode,
        weights=worth.name,
        effort=effort,
        shocks=source.description,
        _about=net._about,
        **columns,
    )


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

    def tasks(self, size: int) -> Iterator[Task]:
        for start in range(0, self.count, size):
            stop = min(start + size, self.count)
            returns, likelihoods = (None if x is None else x[start:stop] for x in (self.returns, self.likelihoods))
            yield Task(start, stop, returns, likelihoods)


def _source(net: Network, shocks: Any, scenarios: int, seed: int | None) -> Source:
    if isinstance(shocks, Shocks):
        seed = check.seed(seed)
        recipe = ("seeded", shocks._for_core(net._asset_index), seed)
        return Source(check.count("scenarios", scenarios), shocks._describe(), seed, recipe)
    tail = shocks.scenarios if isinstance(shocks, TailEstimate) else shocks
    if isinstance(tail, TailScenarios):
        if not np.array_equal(tail._assets, net.asset_labels):
            raise InputError("these tail scenarios were drawn for other assets; run tail_probability on this network")
        if len(tail) == 0:
            raise InputError(f"there is no sampled scenario in which {tail._event}; lower at_least")
        description, likelihoods = f"weighted, in which {tail._event}", tail.weights / tail.weights.sum()
        return Source(len(tail), description, tail._recipe[2], ("chosen", *tail._recipe), likelihoods=likelihoods)
    returns = net._scenarios(shocks)
    return Source(len(returns), "given returns", returns=returns)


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


def _merged(blocks: Iterable[Block], places: Any, source: Source) -> Block:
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
