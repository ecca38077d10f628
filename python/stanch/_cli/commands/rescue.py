"""`stanch rescue`"""

from __future__ import annotations

from typing import Annotated

from ..._base.checks import choice
from ..._base.errors import InputError
from ..._base.summary import ROWS
from ..._rescue.options import EFFORT, SAMPLES, SEARCH_METHODS, Strategy
from ..flags import (
    BUDGET,
    By,
    Json,
    Method,
    Mode,
    Out,
    Rows,
    Seed,
    Shock,
    Signed,
    Source,
    Threads,
    Title,
    Weights,
    amount,
    optional_amount,
    optional_share,
)
from ..output import Output
from ..policy import POLICY, PolicyFlags
from ..sources import DATA, DataFlags
from ..terminal import repeated


def rescue(
    table: Source = None,
    /,
    *,
    shock: Shock = (),
    budget: Annotated[str | None, Signed] = None,
    save: str | None = None,
    method: Method = "auto",
    mode: Mode = "reverse",
    weights: Weights = "count",
    uncertainty: str | None = None,
    samples: int = SAMPLES,
    seed: Seed = None,
    step: str | None = None,
    as_printed: bool = False,
    effort: float = EFFORT,
    time_limit: float | None = None,
    threads: Threads = None,
    by: By = (),
    rows: Rows = ROWS,
    out: Out = None,
    title: Title = None,
    json: Json = False,
    policy: PolicyFlags = POLICY,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        budget: Money, or a percentage of all assets. By default 1%.
        save: Instead of a budget: find the least money that saves this share, such as `100%`.
        uncertainty: Each shortfall may be off by up to this share either way, such as `25%`.
        samples: How many samples of uncertain shortfalls to draw.
        step: Makes `greedy-frac` pay in steps of this much money, or percentage of the budget.
        as_printed: Run the method as the paper's appendix prints it, blind to cost.
        effort: The length of the search.
        time_limit: Seconds after which `exact` gives its best plan so far.
    """
    strategy = Strategy.checked(method, mode, effort)
    output = Output.checked(json=json, rows=rows, out=out, title=title, by=by)
    if save is not None and (budget or uncertainty or step or as_printed):
        raise InputError("--save goes with none of --budget, --uncertainty, --step and --as-printed")
    net = data.network(table)
    output.require_groups_of(net)
    returns = data.returns(net, shock)
    if save is not None:
        plan = net.least_budget(
            returns,
            amount("--save", save),
            weights=data.weights(weights),
            method=choice("method", method, SEARCH_METHODS),
            mode=strategy.mode,
            time_limit=time_limit,
            effort=effort,
            threads=threads,
            progress=True,
            **policy.arguments(net, data),
        )
    else:
        default_budget = BUDGET if policy.max_firms is None else "inf"
        money = amount("--budget", budget or default_budget, net.total_assets)
        plan = net.rescue(
            returns,
            money,
            weights=data.weights(weights),
            uncertainty=optional_share("--uncertainty", uncertainty),
            method=strategy.method,
            mode=strategy.mode,
            per_cost=not as_printed,
            step=optional_amount("--step", step, money),
            samples=samples,
            seed=seed,
            time_limit=time_limit,
            effort=effort,
            threads=threads,
            progress=True,
            **policy.arguments(net, data),
        )
    output.give(plan, repeated(used_seed=plan.seed, given_seed=seed))
