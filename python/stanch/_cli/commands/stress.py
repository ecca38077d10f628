"""`stanch stress`, and `stanch report`, which draws its result again."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager, nullcontext
from typing import Annotated

from ..._base.errors import InputError, optional
from ..._base.paths import as_path
from ..._readers.saved import load
from ..._report.replacing import SAVED
from ..._rescue.options import Strategy
from ..._risk.stress.executors import Scheduler
from ..._risk.stress.result import StressResult, from_command
from ..._risk.stress.run import fast_method, stress_test
from ..distribution import SHOCKS, ShockFlags
from ..flags import BUDGET, Json, Method, Mode, Out, Seed, Signed, Source, Threads, Weights, amount
from ..output import check_folder, publish, show
from ..sources import DATA, DataFlags
from ..terminal import repeated

CURVE = (0.25, 0.5, 2.0)  # a report of one budget also tries these multiples of it, to draw a curve
SCHEDULER_TIMEOUT = 10  # seconds


def stress(
    table: Source = None,
    /,
    *,
    budget: Annotated[tuple[str, ...], Signed] = (BUDGET,),
    scenarios: int = 5000,
    seed: Seed = None,
    method: Method = "auto",
    mode: Mode = "reverse",
    weights: Weights = "count",
    effort: float = 1.0,
    threads: Threads = None,
    scheduler: str | None = None,
    checkpoint: str | None = None,
    out: Out = None,
    json: Json = False,
    shocks: ShockFlags = SHOCKS,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        budget: Money, or a percentage of all assets. Repeat it for several.
        scenarios: How many shocks to draw.
        effort: The length of the search in each scenario. `rescue` uses 1000.
        scheduler: The address of a Dask scheduler to run on, such as `tcp://127.0.0.1:8786`.
        checkpoint: A folder that keeps finished work, so that the same command resumes.
    """
    strategy = Strategy.checked(method, mode, effort)
    check_folder(out)
    distribution = shocks.distribution()
    net = data.network(table)
    budgets = [amount("--budget", text, net.total_assets) for text in budget]
    if out is not None and len(budgets) == 1 and 0 < budgets[0] < math.inf:
        budgets += [share * budgets[0] for share in CURVE]
    with _cluster(scheduler) as client:
        result = stress_test(
            net,
            distribution,
            budgets=budgets,
            scenarios=scenarios,
            seed=seed,
            method=fast_method(strategy),
            mode=strategy.mode,
            weights=data.weights(weights),
            effort=effort,
            threads=threads,
            executor=client,
            checkpoint=checkpoint,
            progress=True,
        )
    result = from_command(result, repeated(used_seed=result.seed, given_seed=seed), budgets_asked=len(budget))
    show(result, as_json=json)
    publish(result, out)


def report(saved: str, /, *, out: Out = None) -> None:
    """
    Args:
        saved: A `result.stanch`, or its folder. By default the report goes beside it.
    """
    path = as_path(saved)
    if path.is_dir():
        path /= SAVED
    result = load(path)
    if not isinstance(result, StressResult):
        raise InputError(f"{path.name} is a network, not the result of a stress test; run `stanch stress` on it")
    publish(result, out or str(path.parent))


def _cluster(address: str | None) -> AbstractContextManager[Scheduler | None]:
    if address is None:
        return nullcontext()
    distributed = optional("distributed", "--scheduler")
    try:
        client: AbstractContextManager[Scheduler] = distributed.Client(
            address, timeout=SCHEDULER_TIMEOUT, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); check the address") from None
    return client
