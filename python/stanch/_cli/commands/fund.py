"""`stanch allocate`"""

from __future__ import annotations

from typing import Annotated

from ..._base.summary import ROWS
from ..._risk.fund import allocate as allocation
from ..distribution import SHOCKS, ShockFlags
from ..flags import BUDGET, By, Json, Rows, Seed, Signed, Source, Threads, Title, Weights, amount, fraction
from ..output import Output
from ..policy import POLICY, PolicyFlags
from ..sources import DATA, DataFlags
from ..terminal import repeated


def allocate(
    table: Source = None,
    /,
    *,
    budget: Annotated[str, Signed] = BUDGET,
    scenarios: int = 2000,
    shocks: str | None = None,
    seed: Seed = None,
    weights: Weights = "count",
    q: str = "100%",
    effort: float = 1.0,
    threads: Threads = None,
    by: By = (),
    rows: Rows = ROWS,
    out: str | None = None,
    title: Title = None,
    json: Json = False,
    policy: PolicyFlags = POLICY,
    random: ShockFlags = SHOCKS,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        budget: Money, or a percentage of all assets.
        scenarios: How many shocks to draw for the choice. As many again value it.
        shocks: Instead of random shocks: a file of scenarios, wide or long. If there are enough, half value the fund.
        q: Aim at this share of scenarios that are worst without help, such as `10%`.
        effort: The length of the search.
        out: A folder for report.html and CSV files, among them the payments.csv that `stress --payments` takes.
    """
    output = Output.checked(json=json, rows=rows, out=out, title=title, by=by)
    net = data.network(table)
    source = random.or_scenarios(shocks, data, net)
    output.require_groups_of(net)
    fund = allocation.allocate(
        net,
        source,
        amount("--budget", budget, net.total_assets),
        scenarios=scenarios,
        seed=seed,
        weights=data.weights(weights),
        q=fraction("--q", q),
        effort=effort,
        threads=threads,
        progress=True,
        **policy.arguments(net, data),
    )
    output.give(fund, repeated(used_seed=fund.seed, given_seed=seed))
