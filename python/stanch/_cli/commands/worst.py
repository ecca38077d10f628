"""`stanch worst`"""

from __future__ import annotations

from typing import Annotated

from ..._base.errors import InputError
from ..._base.summary import ROWS
from ..._rescue.options import EFFORT, SAMPLES
from ..._risk.worst.result import WorstCurve, WorstShock
from ..._risk.worst.search import smallest_shock, worst_shock
from ..flags import BUDGET, Json, Out, Rows, Seed, Signed, Source, Threads, Title, Weights, amount, optional_share
from ..output import Output
from ..sources import DATA, DataFlags
from ..terminal import repeated


def worst(
    table: Source = None,
    /,
    *,
    budget: Annotated[tuple[str, ...], Signed] = (),
    fail: str | None = None,
    weights: Weights = "count",
    whole_assets: bool = False,
    uncertainty: str | None = None,
    samples: int = SAMPLES,
    seed: Seed = None,
    effort: float = EFFORT,
    threads: Threads = None,
    rows: Rows = ROWS,
    out: Out = None,
    title: Title = None,
    json: Json = False,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        budget: The total loss: money, or a percentage of all assets. By default 1%. Repeat it for a curve.
        fail: Instead of a budget: find the smallest shock that fails this share, such as `50%`.
        whole_assets: Each asset is either spared or lost whole.
        uncertainty: Each firm's distance to its threshold may be off by up to this share either way.
        samples: How many samples of uncertain thresholds to draw.
        effort: The length of the search.
    """
    output = Output.checked(json=json, rows=rows, out=out, title=title)
    if fail is not None and (budget or uncertainty):
        raise InputError("--fail goes with neither --budget nor --uncertainty")
    net = data.network(table)
    result: WorstShock | WorstCurve
    if fail is not None:
        result = smallest_shock(
            net,
            amount("--fail", fail),
            weights=data.weights(weights),
            whole_assets=whole_assets,
            effort=effort,
            threads=threads,
            progress=True,
        )
        used_seed = result.seed
    else:
        curve = worst_shock(
            net,
            [amount("--budget", text, net.total_assets) for text in budget or [BUDGET]],
            weights=data.weights(weights),
            uncertainty=optional_share("--uncertainty", uncertainty),
            whole_assets=whole_assets,
            samples=samples,
            seed=seed,
            effort=effort,
            threads=threads,
            progress=True,
        )
        result = curve if len(curve) > 1 else curve[0]
        used_seed = curve[0].seed
    output.give(result, repeated(used_seed=used_seed, given_seed=seed))
