"""`stanch stress`"""

from __future__ import annotations

import math
from contextlib import AbstractContextManager, nullcontext
from typing import Annotated

from ..._base.errors import InputError, optional
from ..._base.summary import ROWS
from ..._networks.base_network import BaseNetwork, economy_of
from ..._rescue.options import Strategy
from ..._risk.stress.executors import Scheduler
from ..._risk.stress.result import from_command
from ..._risk.stress.run import fast_method, stress_test
from ..distribution import SHOCKS, ShockFlags
from ..flags import BUDGET, By, Json, Method, Mode, Out, Payments, Seed, Signed, Source, Threads, Title, Weights, amount
from ..output import Output
from ..policy import POLICY, PolicyFlags
from ..sources import DATA, DataFlags
from ..terminal import repeated

CURVE = (0.25, 0.5, 2.0)  # a report of one budget also tries these multiples of it, to draw a curve
SCHEDULER_TIMEOUT = 10  # seconds


def stress(
    table: Source = None,
    /,
    *,
    budget: Annotated[tuple[str, ...], Signed] = (),
    payments: Payments = None,
    scenarios: int = 5000,
    shocks: str | None = None,
    seed: Seed = None,
    method: Method = "auto",
    mode: Mode = "reverse",
    weights: Weights = "count",
    effort: float = 1.0,
    threads: Threads = None,
    scheduler: str | None = None,
    checkpoint: str | None = None,
    by: By = (),
    rows: int = ROWS,
    out: Out = None,
    title: Title = None,
    json: Json = False,
    policy: PolicyFlags = POLICY,
    random: ShockFlags = SHOCKS,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        budget: Money, or a percentage of all assets. Repeat it for several. By default 1%; for DebtRank, 0.
        scenarios: How many shocks to draw.
        shocks: Instead of random shocks: a file of named scenarios, wide or long. The outcome of each is listed.
        rows: How many scenarios or groups to list, where there are very many.
        effort: The length of the search in each scenario. `rescue` uses 1000.
        scheduler: The address of a Dask scheduler to run on, such as `tcp://127.0.0.1:8786`.
        checkpoint: A folder that keeps finished work, so that the same command resumes.
    """
    strategy = Strategy.checked(method, mode, effort)
    output = Output.checked(json=json, rows=rows, out=out, title=title, by=by)
    if budget and payments is not None:
        raise InputError("give --budget or --payments, not both: payments are fixed, so their sum is the budget")
    fixed = data.payments(payments)
    net = data.network(table)
    source = random.or_scenarios(shocks, data, net)
    output.require_groups_of(net)
    asked = [amount("--budget", text, net.total_assets) for text in budget or [_default_budget(net)]]
    has_curve = out is not None and len(asked) == 1 and 0 < asked[0] < math.inf
    budgets = asked + [share * asked[0] for share in CURVE if has_curve]
    with _cluster(scheduler) as client:
        result = stress_test(
            net,
            source,
            budgets=budgets if fixed is None else None,
            payments=fixed,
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
            **policy.arguments(net, data),
        )
    command = repeated(used_seed=result.seed, given_seed=seed)
    output.give(from_command(result, command, budgets_asked=len(asked)), command)


def _default_budget(net: BaseNetwork) -> str:
    return "0" if economy_of(net).no_bailouts else BUDGET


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
