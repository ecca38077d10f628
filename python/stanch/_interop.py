"""Objects of other libraries: pymrio's systems and NetworkX's graphs."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from . import _checks as check
from ._checks import Floats, Labels, Matrix
from ._errors import InputError, optional
from ._labels import Index, fold, text

VALUE_ADDED = re.compile(r"(total |gross )?value added( at basic prices)?|va|valu|va\+taxsub")


def pymrio_parts(system: Any, value_added: Any) -> dict[str, Any]:
    """The arguments of `Table`. The system is left as it was."""
    parts: list[Any] = [getattr(system, name, None) for name in ("Z", "Y", "x", "A")]
    flows, demand, output, coefficients = parts
    if flows is None and (coefficients is None or output is None):
        raise InputError("system has no flows Z; give a pymrio IOSystem, after its calc_all() if it holds only A")
    if output is None and demand is None:
        raise InputError("system has neither output x nor final demand Y; set one of them")
    if output is None:
        output = flows.sum(axis=1) + demand.sum(axis=1)
    output = output.iloc[:, 0] if output.ndim == 2 else output
    flows = coefficients * output if flows is None else flows
    rows = [
        (key if isinstance(key, tuple) else (key,), row)
        for extension in system.get_extensions(data=True)
        if extension.F is not None
        for key, row in extension.F.iterrows()
    ]
    if isinstance(value_added, str) or (isinstance(value_added, list) and all(isinstance(x, str) for x in value_added)):
        names = [value_added] if isinstance(value_added, str) else value_added
        known = {str(part): row for key, row in reversed(rows) for part in key}
        for name in (name for name in names if name not in known):
            raise InputError(f"value_added: no extension has a row {name!r}{check.suggestion(name, known)}")
        value_added = sum(known[name] for name in names)
    elif value_added is None:
        value_added = next((row for key, row in rows if any(VALUE_ADDED.fullmatch(fold(part)) for part in key)), None)
    units = set() if getattr(system, "unit", None) is None else set(np.ravel(system.unit))
    unit, name = str(units.pop()) if len(units) == 1 else "", str(getattr(system, "name", None) or "pymrio system")
    return {"flows": flows, "value_added": value_added, "output": output, "unit": unit, "name": name}


def graph_parts(graph: Any, share: str) -> dict[str, Any]:
    """The arguments of `Network`."""
    networkx = optional("networkx", "from_networkx")
    if not isinstance(graph, networkx.DiGraph) or len(graph) == 0:
        raise InputError("graph must be a directed NetworkX graph with nodes, and edges from holder to issuer")
    for holder, issuer, value in graph.edges(data=share):
        if value is None:
            raise InputError(
                f"the edge {holder!r} -> {issuer!r} has no attribute {share!r}; name the right one with share="
            )

    def attribute(name: str) -> list[Any]:
        for node in (node for node, value in graph.nodes(data=name) if value is None):
            raise InputError(f"the node {node!r} has no attribute {name!r}; every node needs it")
        return [value for _, value in graph.nodes(data=name)]

    parts = {
        "holdings": networkx.to_scipy_sparse_array(graph, weight=share, dtype=float),
        "thresholds": attribute("threshold"),
        "failure_costs": attribute("failure_cost"),
        "labels": [text(node) for node in graph],
        "name": str(graph.graph.get("name", "")),
        "unit": str(graph.graph.get("unit", "")),
    }
    if "prices" not in graph.graph:
        return parts | {"prices": attribute("price")}
    assets = Index(np.array([text(asset) for asset in graph.graph["prices"]]), "asset")
    shares = [assets.values("assets", held, default=0.0) for held in attribute("assets")]
    return parts | {
        "prices": list(graph.graph["prices"].values()),
        "asset_shares": shares,
        "asset_labels": assets.labels,
    }


def graph_of(holdings: Matrix, labels: Labels, nodes: dict[str, Any], facts: dict[str, Any]) -> Any:
    graph, names = optional("networkx", "to_networkx").DiGraph(**facts), labels.tolist()
    graph.add_nodes_from(
        (name, {key: values[firm] for key, values in nodes.items()}) for firm, name in enumerate(names)
    )
    edges = zip(*(part.tolist() for part in entries(holdings)), strict=True)
    graph.add_weighted_edges_from(((names[i], names[j], share) for i, j, share in edges), weight="share")
    return graph


def entries(matrix: Matrix) -> tuple[Any, Any, Floats]:
    """The rows, columns and values of the cells that are not zero."""
    rows, columns = matrix.nonzero()
    return rows, columns, matrix.data if check.is_sparse(matrix) else matrix[rows, columns]
