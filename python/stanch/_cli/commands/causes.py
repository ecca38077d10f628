"""`stanch explain` and `stanch systemic`"""

from __future__ import annotations

from ..._base.errors import InputError
from ..._base.summary import ROWS
from ..._risk.importance import systemic_importance
from ..flags import Json, Out, Rows, Shock, Source, Threads, Title, fraction
from ..output import Output
from ..sources import DATA, DataFlags


def explain(
    table: Source = None,
    label: str | None = None,
    /,
    *,
    firm: str | None = None,
    shock: Shock = (),
    rows: Rows = ROWS,
    out: Out = None,
    title: Title = None,
    json: Json = False,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        label: The firm's label.
        firm: The same, as a flag.
    """
    whom = firm or label
    if whom is None or (firm and label):
        raise InputError("name one firm, as in `stanch explain TABLE --firm DEU:C29`; `stanch info --list` shows them")
    output = Output.checked(json=json, rows=rows, out=out, title=title)
    net = data.network(table)
    output.give(net.explain(data.returns(net, shock), whom))


def systemic(
    table: Source = None,
    /,
    *,
    shock: Shock = (),
    loss: str = "0",
    weights: str = "value",
    threads: Threads = None,
    rows: Rows = ROWS,
    out: Out = None,
    title: Title = None,
    json: Json = False,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        loss: The share of its own assets that the failing firm loses, besides its failure cost. A bank loses its
            equity, or this share if that is more.
        weights: What each bank's stress counts for: value, count, equity, or a file of labels and weights.
    """
    output = Output.checked(json=json, rows=rows, out=out, title=title)
    share = fraction("--loss", loss)
    net = data.network(table)
    returns = data.returns(net, shock)
    output.give(
        systemic_importance(
            net, returns=returns, loss=share, weights=data.weights(weights), threads=threads, progress=True
        )
    )
