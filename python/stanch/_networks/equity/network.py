"""`Network`: `parts` checks what it is made of, `building` builds it, and `BaseNetwork` runs it."""

from __future__ import annotations

from dataclasses import replace
from typing import Self, TypeVar

from ..._base import checks as check
from ..._base import storage
from ..._base.checks import NON_NEGATIVE
from ..._base.summary import Summary
from ..._base.types import Columns, DiGraph, FilePath, Floats, Matrix, MatrixLike, Names, Vector
from ..._base.words import percent, plural
from ..._tables.table import Table
from ..base_network import BaseNetwork
from .building import ChosenEngine, build
from .calibration import DroppedSectors, calibrated
from .graphs import arguments_of, graph_of
from .parts import Engine, Parts

SAVED_KIND = "network"


class Network(BaseNetwork):
    """Firms that hold assets and each other, and lose a failure cost when their value falls under a threshold.

    A vector may be an array, one number for all, or a mapping or Series by label. A matrix may be an array, a
    SciPy sparse matrix, or a frame, which is aligned by label.

    Args:
        holdings: `holdings[i, j]` is the share of firm j that firm i holds. The diagonal is zero and each column
            sums to 1 at most. For a firm that others hold whole, the threshold or buffer is that of the whole firm.
        prices: The price of each asset.
        thresholds: The market value under which each firm fails.
        failure_costs: What each firm loses when it fails.
        buffers: Instead of `thresholds`, which is then None: the market value that each firm can lose.
        asset_shares: `asset_shares[i, k]` is the share of asset k that firm i holds. By default firm i alone
            holds asset i.
        labels: A name for each firm. Names such as `DEU:C29` are read as region and sector.
        asset_labels: A name for each asset; without `asset_shares`, the firms' names.
        name: What results call the network.
        unit: The unit of money, such as "US$ million".
        engine: "dense" inverts `I - holdings` once; "sparse" iterates, and scales to millions of firms; "auto"
            chooses by size and density.

    >>> import stanch
    >>> net = stanch.Network([[0, 0.5], [0.5, 0]], prices=10, thresholds=7, failure_costs=4, labels=["a", "b"])
    >>> net.cascade({"a": -0.6}).waves
    [['a'], ['b']]
    """

    def __init__(
        self,
        holdings: MatrixLike,
        prices: Vector,
        thresholds: Vector | None,
        failure_costs: Vector,
        *,
        buffers: Vector | None = None,
        asset_shares: MatrixLike | None = None,
        labels: Names | None = None,
        asset_labels: Names | None = None,
        name: str = "",
        unit: str = "",
        engine: Engine = "auto",
    ) -> None:
        parts = Parts.checked(
            holdings=holdings,
            prices=prices,
            thresholds=thresholds,
            failure_costs=failure_costs,
            buffers=buffers,
            asset_shares=asset_shares,
            labels=labels,
            asset_labels=asset_labels,
            name=name,
            unit=unit,
            engine=engine,
        )
        self._build(parts)

    def _build(self, parts: Parts) -> None:
        economy, self._thresholds, self._engine = build(parts)
        self._parts = replace(
            parts, about=economy.about, thresholds=self._thresholds, engine=self._engine, wholly_owned=None
        )
        super().__init__(economy)

    def __getstate__(self) -> Parts:
        return self._parts

    def __setstate__(self, parts: Parts) -> None:
        self._build(parts)

    @classmethod
    def from_table(
        cls,
        table: Table,
        *,
        drop_sectors: DroppedSectors = ...,
        failure_cost_share: float = 0.1,
        buffer_share: float = 1.0,
        engine: Engine = "auto",
    ) -> Self:
        """The paper's network: a supplier holds the share of a buyer that it has in the buyer's inputs.

        Args:
            table: The input-output table. Each industry's asset is its gross output.
            drop_sectors: Sectors to leave out; by default "households as employers".
            failure_cost_share: The failure cost, as a share of value added.
            buffer_share: The market value that an industry can lose and survive, as a share of value added.
            engine: As in `Network`.

        >>> import stanch
        >>> table = stanch.Table([[10, 60], [20, 15]], None, [100, 200], sectors=["Farms", "Mills"])
        >>> stanch.Network.from_table(table).holdings
        array([[0. , 0.3],
               [0.2, 0. ]])
        """
        check.instance("table", table, Table, "; stanch.read_table reads one from a file")
        parts = calibrated(
            table,
            drop_sectors=drop_sectors,
            failure_cost_share=check.number("failure_cost_share", failure_cost_share, NON_NEGATIVE),
            buffer_share=check.number("buffer_share", buffer_share, NON_NEGATIVE),
            engine=engine,
        )
        return assembled(cls, parts)

    @classmethod
    def from_networkx(cls, graph: DiGraph, *, share: str = "share", engine: Engine = "auto") -> Self:
        """The network of a directed graph, whose edges run from holder to issuer and have the attribute `share`.

        Nodes need `price`, `threshold` and `failure_cost`. For shared assets, the graph has `prices`, by asset, and
        each node has `assets`, its share of each, in place of `price`.

        >>> import networkx, stanch
        >>> graph = networkx.DiGraph([("a", "b", {"share": 0.5})])
        >>> graph.add_nodes_from("ab", price=10, threshold=4, failure_cost=1)
        >>> stanch.Network.from_networkx(graph).market_values
        array([15.,  5.])
        """
        return cls(**arguments_of(graph, share), engine=engine)

    def to_networkx(self) -> DiGraph:
        """A directed graph as `from_networkx` reads it. Nodes also have their `market_value`.

        >>> import stanch
        >>> stanch.examples.business_group().to_networkx().edges["Holding", "Bank"]
        {'share': 0.3}
        """
        return graph_of(self._economy, self.thresholds, self.failure_costs)

    def save(self, path: FilePath) -> None:
        """Write the network to a file that `stanch.load` opens. An older file is replaced only by a whole new one.

        >>> import stanch
        >>> stanch.examples.business_group().save("group.stanch")
        """
        fields = {
            "about": self._about,
            "engine": self.engine,
            "holdings": self.holdings,
            "prices": self.prices,
            "thresholds": self.thresholds,
            "failure_costs": self.failure_costs,
            "asset_shares": self.asset_shares,
            "asset_labels": self.asset_labels,
        }
        storage.write(path, SAVED_KIND, fields)

    @property
    def holdings(self) -> Matrix:
        return self._parts.holdings

    @property
    def thresholds(self) -> Floats:
        return self._thresholds

    @property
    def failure_costs(self) -> Floats:
        return self._parts.failure_costs

    @property
    def retained(self) -> Floats:
        """The share of each firm that no other firm holds."""
        return self._economy.retained

    @property
    def engine(self) -> ChosenEngine:
        """Which engine is in use: "dense" or "sparse"."""
        return self._engine

    def _columns(self) -> Columns:
        return {
            "firm": self.labels,
            "market_value": self.market_values,
            "book_value": self.book_values,
            "threshold": self.thresholds,
            "failure_cost": self.failure_costs,
            "retained": self.retained,
        }

    def _summary(self, rows: int) -> Summary:
        money = self._about.money
        lines = [
            f"{plural(len(self), 'firm')} with {plural(len(self.prices), 'asset')} worth {money(self.total_assets)}.",
            f"On average {percent(1 - self.retained.mean())} of a firm is held by other firms.",
            f"Thresholds add up to {money(self.thresholds.sum())}, failure costs to {money(self.failure_costs.sum())}.",
        ]
        return Summary(self._about.title("Network"), [*lines, *self._about.assumptions])


Kind = TypeVar("Kind", bound=Network)


def assembled(kind: type[Kind], parts: Parts) -> Kind:
    """A network from parts that are checked already."""
    network = kind.__new__(kind)
    network._build(parts)  # noqa: SLF001
    return network


def parts_of(network: Network) -> Parts:
    return network._parts  # noqa: SLF001


def restored(fields: storage.Fields) -> Network:
    """From what `save` wrote. It is checked like any user's input."""
    about = fields.pop("about")
    parts = Parts.checked(**fields, labels=about.labels)
    return assembled(Network, replace(parts, about=about))
