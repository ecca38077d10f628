"""`stanch tail`"""

from __future__ import annotations

from ..._networks.base_network import economy_of
from ..._rescue.options import SAMPLES
from ..._risk.tail.probability import tail_probability
from ..distribution import SHOCKS, ShockFlags
from ..flags import Json, Out, Seed, Source, Threads, Title, Weights, amount
from ..output import Output
from ..sources import DATA, DataFlags
from ..terminal import repeated


def tail(
    table: Source = None,
    /,
    *,
    at_least: str,
    samples: int = SAMPLES,
    seed: Seed = None,
    weights: Weights = "count",
    threads: Threads = None,
    out: Out = None,
    title: Title = None,
    json: Json = False,
    shocks: ShockFlags = SHOCKS,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        at_least: A number of firms (or with --weights, a weight), or a percentage of all.
        samples: How many shocks to draw for the estimate.
    """
    output = Output.checked(json=json, out=out, title=title)
    net = data.network(table)
    distribution = shocks.distribution(data.values_options, net)
    firm_weights = data.weights(weights)
    all_weight = economy_of(net).worth(firm_weights).each.sum()
    estimate = tail_probability(
        net,
        distribution,
        at_least=amount("--at-least", at_least, all_weight),
        samples=samples,
        seed=seed,
        weights=firm_weights,
        threads=threads,
        progress=True,
    )
    output.give(estimate, repeated(used_seed=estimate.seed, given_seed=seed))
