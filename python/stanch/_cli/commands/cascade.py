"""`stanch cascade`"""

from __future__ import annotations

from ..._base.checks import choice
from ..._base.summary import ROWS
from ..._networks.cascade import EQUILIBRIA
from ..flags import By, Json, Out, Payments, Rows, Shock, Source, Title
from ..output import Output
from ..sources import DATA, DataFlags


def cascade(
    table: Source = None,
    /,
    *,
    shock: Shock = (),
    payments: Payments = None,
    equilibrium: str = "best",
    by: By = (),
    rows: Rows = ROWS,
    out: Out = None,
    title: Title = None,
    json: Json = False,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        equilibrium: `best` has only forced failures; `worst` has every self-fulfilling one too.
    """
    output = Output.checked(json=json, rows=rows, out=out, title=title, by=by)
    net = data.network(table)
    kind = choice("equilibrium", equilibrium, EQUILIBRIA)
    hit = net.cascade(data.returns(net, shock), payments=data.payments(payments), equilibrium=kind)
    output.give(hit)
