"""`stanch info` and `stanch fetch`"""

from __future__ import annotations

from dataclasses import asdict

from rich.console import Console

from ..._base import finding, results
from ..._base.checks import choice
from ..._base.summary import Summary
from ..._networks.base_network import economy_of
from ..._networks.debt.network import DebtNetwork
from ..._readers.download import ARCHIVES
from ..._tables.table import Table
from ..flags import Json, Source
from ..output import show_json
from ..sources import DATA, AnyNetwork, DataFlags, fetched


def info(
    table: Source = None,
    pattern: str | None = None,
    /,
    *,
    list: bool = False,
    json: Json = False,
    data: DataFlags = DATA,
) -> None:
    """
    Args:
        pattern: List only the labels that fit this, such as `'DEU:*'`, or that have this word in their description.
        list: List the labels, with their descriptions.
    """
    if list and pattern is None and table is not None and ("*" in table or "?" in table):
        table, pattern = None, table
    found = data.read(table)
    net = data.build(found)
    if list or pattern is not None:
        _list_labels(net, pattern or "*", json)
        return
    read = found if isinstance(found, Table) else None
    if json:
        show_json(_facts(net, read))
        return
    first, *others = _summaries(net, read)
    console = Console()
    console.print(first)
    for summary in others:
        console.print("", summary)


def fetch(dataset: str, year: int, /, *, format: str | None = None) -> None:
    """
    Args:
        dataset: `wiod`.
        year: 2000 to 2014. All years come in one archive of several hundred megabytes.
        format: excel, stata or r. By default whichever is in the cache, or else excel.
    """
    choice("dataset", dataset, ["wiod"])
    print(fetched(year, choice("format", format, ARCHIVES) if format else None))


def _list_labels(net: AnyNetwork, pattern: str, as_json: bool) -> None:
    """Those of the firms, and those of the assets if they differ."""
    economy = economy_of(net)
    lists = [net.find(pattern)]
    if economy.assets.shares is not None:
        lists.append(finding.found(pattern, economy.asset_index, economy.about_assets))
    if as_json:
        show_json({key: rows for found in lists for key, rows in results.json_of(found).items()})
    else:
        Console().print(*(results.summary_of(found, len(found.labels)) for found in lists))


def _facts(net: AnyNetwork, table: Table | None) -> results.Json:
    totals = None
    if table is not None:
        totals = {"nodes": len(table), "output": table.output.sum(), "value_added": table.value_added.sum()}
    return {
        "source": net.name,
        "unit": net.unit,
        "table": totals,
        "firms": len(net),
        "assets": len(net.prices),
        "total_assets": net.total_assets,
        **_own_facts(net),
        "defaults_without_shock": net.cascade().failed.sum(),
        "notes": net.notes,
        "labels": net.labels,
        "sector_names": net.sector_names,
    }


def _own_facts(net: AnyNetwork) -> results.Json:
    if isinstance(net, DebtNetwork):
        return {"model": net.model.name, **asdict(net.model), "equity": net.equity.sum(), "lent": net.lent.sum()}
    return {"thresholds": net.thresholds.sum(), "failure_costs": net.failure_costs.sum()}


def _summaries(net: AnyNetwork, table: Table | None) -> list[Summary]:
    """Each note stands once: a table lists its own, and the adjustments are those made since."""
    of_table = [] if table is None else [results.summary_of(table)]
    network = results.summary_of(net)
    unshocked = f"Firms that fail without any shock: {net.cascade().failed.sum():,}."
    facts = [line for line in network.lines if line not in net.notes]
    adjustments = net.notes if table is None else net.notes[len(table.notes) :]
    return [
        *of_table,
        Summary(network.title, [*facts, unshocked]),
        Summary("Adjustments", [f"- {note}" for note in adjustments] or ["None."]),
    ]
