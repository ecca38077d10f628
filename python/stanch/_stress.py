"""The stress test: a cascade for each of many shocks, and a plan for each budget."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import Any

import numpy as np

from . import _checks as check
from ._blocks import Block, Job, Source, Task, merged
from ._checkpoint import Checkpoint
from ._errors import InputError
from ._executors import require_executor, run_blocks
from ._network import Network
from ._problem import check_method
from ._progress import Progress, reporting, thread_count
from ._shocks import Shocks
from ._stress_result import StressResult
from ._tail import TailEstimate, TailScenarios

SMALLEST_BLOCK = 32  # scenarios; each block carries totals for every firm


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
    executor: Any = None,
    checkpoint: Any = None,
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
        threads: By default one a core; with an executor, for each block of scenarios, and by default one.
        executor: A `concurrent.futures.Executor` or a Dask `Client` that runs the blocks. It changes no bit.
        checkpoint: A folder that keeps finished blocks, so that the same call resumes after an interruption.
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
    require_executor(executor)
    kept = None if checkpoint is None else Checkpoint(checkpoint)
    source = _source(net, shocks, scenarios, kept.seed if kept and seed is None else seed)
    check.memory(150 * source.count * len(budgets), "the result", "ask for fewer scenarios or budgets")
    policy, threads = (ascending, worth.each, (method, prevent, effort)), thread_count(threads) or int(bool(executor))
    job, tasks = (
        Job(net, policy, source.recipe, threads),
        list(source.tasks(max(net._core.batch_size(), SMALLEST_BLOCK))),
    )
    if kept:
        parts = [net.engine, net.holdings, net.prices, net.thresholds, net.failure_costs, net.asset_shares]
        inputs = {"network": parts, "shocks or seed": [source.recipe, source.returns, source.likelihoods]}
        kept.claim(
            source.seed,
            inputs | dict(zip(("budgets", "weights", "method"), policy, strict=True)) | {"scenarios": source.count},
        )

    with reporting(progress, "Stress test") as report, ExitStack() as running:

        def compute(tasks: list[Task]) -> Iterator[Block]:
            return running.enter_context(closing(run_blocks(job, tasks, executor)))

        def counted() -> Iterator[Block]:
            for task, block in zip(tasks, kept.blocks(tasks, compute) if kept else compute(tasks), strict=True):
                report(task.stop, source.count)
                yield block

        columns = merged(counted(), places, source)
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
        parameters=source.parameters | ({"weights": worth.each} if worth.name == "own weights" else {}),
        _about=net._about,
        _overview=net._overview,
        **columns,
    )


def _source(net: Network, shocks: Any, scenarios: int, seed: int | None) -> Source:
    if isinstance(shocks, Shocks):
        seed = check.seed(seed)
        recipe: tuple[Any, ...] = ("seeded", shocks._for_core(net._asset_index), seed)
        return Source(
            check.count("scenarios", scenarios), shocks._describe(), seed, recipe, parameters=_named(recipe[1])
        )
    tail = shocks.scenarios if isinstance(shocks, TailEstimate) else shocks
    if isinstance(tail, TailScenarios):
        if not np.array_equal(tail._assets, net.asset_labels):
            raise InputError("these tail scenarios were drawn for other assets; run tail_probability on this network")
        if len(tail) == 0:
            raise InputError(f"there is no sampled scenario in which {tail._event}; lower at_least")
        description, likelihoods = f"weighted, in which {tail._event}", tail.weights / tail.weights.sum()
        (model, _, seed, _), recipe = tail._recipe, ("chosen", *tail._recipe)
        return Source(len(tail), description, seed, recipe, likelihoods=likelihoods, parameters=_named(model))
    returns = net._scenarios(shocks)
    return Source(len(returns), "given returns", returns=returns)


def _named(model: tuple[Any, ...]) -> dict[str, Any]:
    """A distribution's parameters, each as one number if it is the same for all assets."""
    names = ("drift", "volatility", "correlation") if len(model) == 3 else ("probability", "loss")
    return {name: x if np.ptp(x) else float(np.ravel(x)[0]) for name, x in zip(names, model, strict=True)}
