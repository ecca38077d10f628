"""A network of firms that hold assets and each other. docs/model.md has the maths."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from types import EllipsisType
from typing import Any

import numpy as np

from . import _checks as check
from . import _core, _interop, _labels, _storage, _weights
from ._calibration import holdings_of
from ._cascade import Cascade
from ._checks import Floats, Labels, Matrix
from ._display import ROWS, About, Dataset, Summary, percent, plural
from ._errors import AccuracyError, InputError
from ._overview import Overview, overview
from ._plan import Plan
from ._problem import RescueProblem
from ._progress import thread_count
from ._table import Table

# A network of more firms than this gets the sparse engine, if less than this share of its holdings is not zero.
ALWAYS_DENSE = 4000
SPARSE_SHARE = 0.01


class Network(Dataset):
    """Firms that hold assets and each other, and lose a failure cost when their value falls under a threshold.

    A vector may be an array, one number for all, or a mapping or Series by label. A matrix may be an array, a
    SciPy sparse matrix, or a frame, which is aligned by label.

    Args:
        holdings: `holdings[i, j]` is the share of firm j that firm i holds. The diagonal is zero and each column
            sums to less than 1.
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
    """

    def __init__(
        self,
        holdings: Any,
        prices: Any,
        thresholds: Any,
        failure_costs: Any,
        *,
        buffers: Any = None,
        asset_shares: Any = None,
        labels: Any = None,
        asset_labels: Any = None,
        name: str = "",
        unit: str = "",
        engine: str = "auto",
    ) -> None:
        if (thresholds is None) == (buffers is None):
            raise InputError("give either thresholds, or thresholds=None and buffers")
        holdings, labels = _labels.square("holdings", holdings, labels)
        firms = _labels.Index(labels, "firm")
        _check_holdings(holdings, labels)
        if asset_shares is None:
            assets = labels if asset_labels is None else _labels.labels("asset_labels", asset_labels, len(labels))
        else:
            frame = asset_shares if _labels.is_labelled(asset_shares) else None
            asset_shares = check.matrix("asset_shares", asset_shares, square=False)
            asset_labels = frame.columns if asset_labels is None and frame is not None else asset_labels
            assets = _labels.labels("asset_labels", asset_labels, asset_shares.shape[1])
            if frame is not None:
                columns = _labels.Index(assets, "asset").order("asset_shares", frame.columns)
                asset_shares = asset_shares[np.ix_(firms.order("asset_shares", frame.index), columns)]
            _check_asset_shares(asset_shares, labels, assets)
        self._assemble(
            About(labels, name, unit, *_labels.split(labels)),
            engine,
            None if buffers is None else firms.values("buffers", buffers),
            holdings=holdings,
            prices=_labels.Index(assets, "asset").values("prices", prices, low=0),
            thresholds=None if thresholds is None else firms.values("thresholds", thresholds),
            failure_costs=firms.values("failure_costs", failure_costs, low=0),
            asset_shares=asset_shares,
            asset_labels=assets,
        )

    @classmethod
    def from_table(
        cls,
        table: Table,
        *,
        drop_sectors: Iterable[str] | EllipsisType | None = ...,
        failure_cost_share: float = 0.1,
        buffer_share: float = 1.0,
        engine: str = "auto",
    ) -> Network:
        """The paper's network: a supplier holds the share of a buyer that it has in the buyer's inputs.

        Args:
            table: The input-output table. Each industry's asset is its gross output.
            drop_sectors: Sectors to leave out; by default "households as employers".
            failure_cost_share: The failure cost, as a share of value added.
            buffer_share: The market value that an industry can lose and survive, as a share of value added.
            engine: As in `Network`.
        """
        check.instance("table", table, Table, "; stanch.read_table reads one from a file")
        costs = check.number("failure_cost_share", failure_cost_share, low=0)
        buffer = check.number("buffer_share", buffer_share, low=0)
        holdings, keep, about = holdings_of(table, drop_sectors)
        prices, value_added = table.output[keep], np.maximum(table.value_added[keep], 0)
        network = cls.__new__(cls)
        network._assemble(
            about,
            engine,
            buffer * value_added,
            holdings=holdings,
            prices=prices,
            thresholds=None,
            failure_costs=costs * value_added,
            asset_shares=None,
            asset_labels=about.labels,
        )
        return network

    @classmethod
    def from_networkx(cls, graph: Any, *, share: str = "share", engine: str = "auto") -> Network:
        """The network of a directed graph, whose edges run from holder to issuer and have the attribute `share`.

        Nodes need `price`, `threshold` and `failure_cost`. For shared assets, the graph has `prices`, by asset, and
        each node has `assets`, its share of each, in place of `price`.
        """
        return cls(**_interop.graph_parts(graph, share), engine=engine)

    def to_networkx(self) -> Any:
        """A directed graph as `from_networkx` reads it. Nodes also have their `market_value`."""
        vectors = {"threshold": self.thresholds, "failure_cost": self.failure_costs, "market_value": self.market_values}
        nodes: dict[str, Any] = {name: values.tolist() for name, values in vectors.items()}
        facts: dict[str, Any] = {"name": self.name, "unit": self.unit}
        if self.asset_shares is None:
            nodes["price"] = self.prices.tolist()
        else:
            assets, nodes["assets"] = self.asset_labels.tolist(), [{} for _ in range(len(self))]
            facts["prices"] = dict(zip(assets, self.prices.tolist(), strict=True))
            for firm, asset, share in zip(*_interop.entries(self.asset_shares), strict=True):
                nodes["assets"][firm][assets[asset]] = float(share)
        return _interop.graph_of(self.holdings, self.labels, nodes, facts)

    def save(self, path: Any) -> None:
        """Write the network to a file that `stanch.load` opens. An older file is replaced only by a whole new one."""
        _storage.write(path, "network", {"about": vars(self._about), "engine": self.engine, **self._parts})

    @classmethod
    def _restore(cls, fields: dict[str, Any]) -> Network:
        about = About(**fields.pop("about"))
        network = cls(**fields, labels=about.labels)
        network._about = about
        return network

    def _with_engine(self, engine: str) -> Network:
        network = Network.__new__(Network)
        network._assemble(self._about, engine, **self._parts)
        return network

    def _assemble(self, about: About, engine: str, buffers: Floats | None = None, **parts: Any) -> None:
        """Build the core from checked parts. `buffers` stand in for the thresholds."""
        self._engine_name = _engine_for(parts["holdings"], engine)
        solver, shares = (
            _core.Engine(check.for_core(parts["holdings"]), self._engine_name == "sparse"),
            parts["asset_shares"],
        )
        if buffers is not None:
            book_values = solver.solve(parts["prices"] if shares is None else shares @ parts["prices"])
            parts["thresholds"] = np.maximum(solver.retained() * book_values - buffers, 0)
        self._about, self._parts = about, {name: check.frozen(part) for name, part in parts.items()}
        self._firm_index = _labels.Index(about.labels, "firm")
        self._asset_index = _labels.Index(self.asset_labels, "firm" if self.asset_shares is None else "asset")
        shares = None if shares is None else check.for_core(shares)
        self._core = _core.Network(solver, shares, self.prices, self.thresholds, self.failure_costs)
        self._retained, self._book_values = check.frozen(solver.retained()), check.frozen(self._core.book_values())
        self._market_values = check.frozen(self._retained * self._book_values)

    def __getstate__(self) -> dict[str, Any]:
        return {"about": self._about, "engine": self.engine, **self._parts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._assemble(**state)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def holdings(self) -> Matrix:
        return self._parts["holdings"]

    @property
    def asset_shares(self) -> Matrix | None:
        """None if each firm holds one asset of its own."""
        return self._parts["asset_shares"]

    @property
    def prices(self) -> Floats:
        return np.asarray(self._parts["prices"])

    @property
    def thresholds(self) -> Floats:
        return np.asarray(self._parts["thresholds"])

    @property
    def failure_costs(self) -> Floats:
        return np.asarray(self._parts["failure_costs"])

    @property
    def asset_labels(self) -> Labels:
        return np.asarray(self._parts["asset_labels"])

    @property
    def retained(self) -> Floats:
        """The share of each firm that no other firm holds."""
        return self._retained

    @property
    def book_values(self) -> Floats:
        """Unshocked, with nobody failed."""
        return self._book_values

    @property
    def market_values(self) -> Floats:
        """Unshocked, with nobody failed."""
        return self._market_values

    @property
    def total_assets(self) -> float:
        """The unshocked value of the assets that the firms hold."""
        return float(self.prices.sum() if self.asset_shares is None else (self.asset_shares * self.prices).sum())

    @property
    def engine(self) -> str:
        """Which engine is in use: "dense" or "sparse"."""
        return self._engine_name

    @cached_property
    def _about_assets(self) -> About:
        same = self.asset_labels is self.labels or np.array_equal(self.asset_labels, self.labels)
        return self._about if same else About(self.asset_labels, "", "", *_labels.split(self.asset_labels))

    @cached_property
    def _overview(self) -> Overview:
        return overview(self._about, self.holdings, self.book_values, self.market_values)

    def cascade(self, returns: Any = 0.0, *, payments: Any = None, equilibrium: str = "best") -> Cascade:
        """Who fails when prices become `prices * (1 + returns)`.

        Args:
            returns: One number for all assets, an array, or `{label: return}`, where `"CHN:*"` is a pattern.
            payments: Each lowers its firm's threshold, in book value. In the same forms as `returns`.
            equilibrium: "best" has only forced failures; "worst" has every self-fulfilling one too.
        """
        worst = check.choice("equilibrium", equilibrium, ("best", "worst")) == "worst"
        paid = None if payments is None else self._firm_index.values("payments", payments, default=0.0, low=0)
        wave, book = self._core.cascade(self._returns(returns), paid, worst)
        return Cascade(wave.astype(np.int64), book, self.retained * book, equilibrium, self.market_values, self._about)

    def rescue_problem(
        self, returns: Any, *, weights: Any = "count", uncertainty: float | None = None, threads: int | None = None
    ) -> RescueProblem:
        """The problem of saving the firms that `returns` fails.

        Args:
            returns: As in `cascade`.
            weights: "count", "value" (unshocked market value), "failure_cost", or your own for all firms; those
                that a mapping leaves out weigh nothing. Also `GroupWeights`, or a function of a mask over all firms.
            uncertainty: Each shortfall is multiplied by its own uniform factor on `[1 - u, 1 + u]`.
            threads: By default one a core.
        """
        worth, watch = self._worth(weights), _core.Watch(thread_count(threads), None)
        spread = 0.0 if uncertainty is None else check.number("uncertainty", uncertainty, low=0)
        firms, core = self._core.rescue_problem(self._returns(returns), worth.each, watch)
        return RescueProblem._of_network(core, firms.astype(np.int64), worth, spread, self._about)

    def rescue(
        self,
        returns: Any,
        budget: float | None = None,
        *,
        weights: Any = "count",
        uncertainty: float | None = None,
        **options: Any,
    ) -> Plan:
        """The best bailout found after a shock, over all firms. `options` are those of `RescueProblem.solve`."""
        problem = self.rescue_problem(returns, weights=weights, uncertainty=uncertainty, threads=options.get("threads"))
        return self._confirmed(returns, problem, problem.solve(budget, **options))

    def least_budget(self, returns: Any, share: float = 1.0, *, weights: Any = "count", **options: Any) -> Plan:
        """The cheapest bailout found that saves `share` of the failed weight: see `RescueProblem.least_budget`."""
        problem = self.rescue_problem(returns, weights=weights, threads=options.get("threads"))
        return self._confirmed(returns, problem, problem.least_budget(share, **options))

    def _confirmed(self, returns: Any, problem: RescueProblem, plan: Plan) -> Plan:
        plan = plan._spread(problem.firms, self._about)
        if plan.seed is None and (lost := self.cascade(returns, payments=plan.payments).failed & plan.saved).any():
            raise AccuracyError(f"the plan does not save {_labels.listed(self.labels[lost])}; please report this")
        return plan

    def _returns(self, returns: Any) -> Floats:
        advice = ": returns are fractions, so -0.3 is a fall of 30%"
        return self._asset_index.values("returns", returns, default=0.0, low=-1, advice=advice)

    def _scenarios(self, shocks: Any) -> Floats:
        return self._asset_index.columns("shocks", shocks, "[scenario, asset]", default=0.0, low=-1)

    def _require_room_for_exposures(self) -> None:
        cells = len(self) * (3 * len(self) + (self.asset_shares is not None) * len(self.prices))
        check.memory(8 * cells * (self.engine == "dense"), "this search", 'build the network with engine="sparse"')

    def _worth(self, weights: Any) -> _weights.Worth:
        named = {"value": self.market_values, "failure_cost": self.failure_costs}
        return _weights.resolve(weights, self._firm_index, self._about, named)

    def _columns(self) -> dict[str, Any]:
        return {
            "firm": self.labels,
            "market_value": self.market_values,
            "book_value": self.book_values,
            "threshold": self.thresholds,
            "failure_cost": self.failure_costs,
            "retained": self.retained,
        }

    def _summary(self, rows: int = ROWS) -> Summary:
        money = self._about.money
        lines = [
            f"{plural(len(self), 'firm')} with {plural(len(self.prices), 'asset')} worth {money(self.total_assets)}.",
            f"On average {percent(1 - self.retained.mean())} of a firm is held by other firms.",
            f"Thresholds add up to {money(self.thresholds.sum())}, failure costs to {money(self.failure_costs.sum())}.",
        ]
        return Summary(self._about.title("Network"), lines)


def _engine_for(holdings: Matrix, engine: str) -> str:
    size = holdings.shape[0]
    if check.choice("engine", engine, ("auto", "dense", "sparse")) == "auto":
        links = holdings.nnz if check.is_sparse(holdings) else np.count_nonzero(holdings)
        too_large = check.is_sparse(holdings) and 16 * size**2 > check.total_memory()
        engine = "sparse" if too_large or (size > ALWAYS_DENSE and links < SPARSE_SHARE * size**2) else "dense"
    if engine == "dense":
        advice = 'pass the holdings as a SciPy sparse matrix with engine="sparse", or aggregate the table'
        check.memory(
            8 * size**2 * (1.1 if check.is_sparse(holdings) else 3), f"a dense network of {size:,} firms", advice
        )
    return engine


def _check_holdings(holdings: Matrix, labels: Labels) -> None:
    if len(labels) == 0:
        raise InputError("holdings is empty; a network needs at least one firm")
    check.non_negative("holdings", holdings, labels, labels)
    check.zero_diagonal("holdings", holdings, labels, "a firm does not hold itself")
    held = holdings.sum(axis=0)
    # Shares that were meant to sum to 1 often miss it by rounding.
    for firm in np.flatnonzero(held >= 1 - 1e-12)[:1]:
        raise InputError(
            f"column {firm} of holdings (firm {labels[firm]}) sums to {held[firm]:g}; other firms must hold less "
            "than all of a firm, so scale its shares down to a sum under 1"
        )


def _check_asset_shares(shares: Matrix, labels: Labels, assets: Labels) -> None:
    if shares.shape[0] != len(labels) or len(assets) == 0:
        raise InputError(f"asset_shares has shape {shares.shape}; give {len(labels)} rows, and a column for each asset")
    check.non_negative("asset_shares", shares, labels, assets)
    held = shares.sum(axis=0)
    for asset in np.flatnonzero(held > 1 + 1e-5)[:1]:
        raise InputError(
            f"column {asset} of asset_shares (asset {assets[asset]}) sums to {held[asset]:g}; the shares of an "
            "asset sum to 1 at most, so divide amounts by the asset's price"
        )
