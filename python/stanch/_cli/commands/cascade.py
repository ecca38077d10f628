"""`stanch cascade`"""

from __future__ import annotations

from ..._base.checks import choice
from ..._base.summary import ROWS
from ..._networks.base_network import EQUILIBRIA
from ..flags import Json, Rows, Shock, Source
from ..output import show
from ..sources import DATA, DataFlags


def cascade(
    table: Source = None,
    /,
    *,
    shock: Shock = (),
    equilibrium: str = "best",
    rows: Rows = ROWS,
    json: Json = False,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        equilibrium: `best` has only forced failures; `worst` has every self-fulfilling one too.
    """
    net = data.network(table)
    hit = net.cascade(data.returns(net, shock), equilibrium=choice("equilibrium", equilibrium, EQUILIBRIA))
    show(hit, as_json=json, rows=rows)
