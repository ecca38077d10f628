"""Equity networks from and to NetworkX graphs."""

from __future__ import annotations

from typing import Any, TypedDict

import numpy as np

from ..._base.arrays import entries
from ..._base.errors import InputError, optional
from ..._base.index import Index
from ..._base.labels import text
from ..._base.types import DiGraph, Floats, Labels, Matrix
from ..assets import Assets
from ..economy import Economy


class Arguments(TypedDict):
    """Those of `Network`, as yet unchecked."""

    holdings: Matrix
    prices: list[float]
    thresholds: list[float]
    failure_costs: list[float]
    asset_shares: list[Floats] | None
    labels: list[str]
    asset_labels: Labels | None
    name: str
    unit: str


def arguments_of(graph: DiGraph, share: str) -> Arguments:
    networkx = optional("networkx", "from_networkx")
    if not isinstance(graph, networkx.DiGraph) or len(graph) == 0:
        raise InputError("graph must be a directed NetworkX graph with nodes, and edges from holder to issuer")
    for holder, issuer, value in graph.edges(data=share):
        if value is None:
            raise InputError(
                f"the edge {holder!r} -> {issuer!r} has no attribute {share!r}; name the right one with share="
            )
    thresholds = _of_nodes(graph, "threshold")
    failure_costs = _of_nodes(graph, "failure_cost")
    asset_labels = asset_shares = None
    if "prices" in graph.graph:
        prices = list(graph.graph["prices"].values())
        asset_labels = np.array([text(asset) for asset in graph.graph["prices"]])
        assets = Index(asset_labels, "asset")
        asset_shares = [assets.values("assets", held, default=0.0) for held in _of_nodes(graph, "assets")]
    else:
        prices = _of_nodes(graph, "price")
    return Arguments(
        holdings=networkx.to_scipy_sparse_array(graph, weight=share, dtype=float),
        prices=prices,
        thresholds=thresholds,
        failure_costs=failure_costs,
        asset_shares=asset_shares,
        labels=[text(node) for node in graph],
        asset_labels=asset_labels,
        name=str(graph.graph.get("name", "")),
        unit=str(graph.graph.get("unit", "")),
    )


def _of_nodes(graph: DiGraph, attribute: str) -> list[Any]:
    values = []
    for node, value in graph.nodes(data=attribute):
        if value is None:
            raise InputError(f"the node {node!r} has no attribute {attribute!r}; every node needs it")
        values.append(value)
    return values


def graph_of(economy: Economy, thresholds: Floats, failure_costs: Floats) -> DiGraph:
    assets = economy.assets
    names = economy.about.labels.tolist()
    graph = optional("networkx", "to_networkx").DiGraph(name=economy.about.name, unit=economy.about.unit)
    attributes = {
        "threshold": thresholds.tolist(),
        "failure_cost": failure_costs.tolist(),
        "market_value": economy.market_values.tolist(),
    }
    if assets.shares is None:
        attributes["price"] = assets.prices.tolist()
    else:
        graph.graph["prices"] = dict(zip(assets.labels.tolist(), assets.prices.tolist(), strict=True))
        attributes["assets"] = _portfolios(assets, assets.shares)
    for firm, name in enumerate(names):
        graph.add_node(name, **{attribute: values[firm] for attribute, values in attributes.items()})
    for holder, issuer, share in zip(*entries(economy.holdings), strict=True):
        graph.add_edge(names[holder], names[issuer], share=float(share))
    return graph


def _portfolios(assets: Assets, shares: Matrix) -> list[dict[str, float]]:
    """Each firm's share of each asset that it holds, by label."""
    portfolios: list[dict[str, float]] = [{} for _ in range(shares.shape[0])]
    for firm, asset, share in zip(*entries(shares), strict=True):
        portfolios[firm][str(assets.labels[asset])] = float(share)
    return portfolios
