"""From checked parts to the core's network: chooses the engine, and turns buffers into thresholds."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from ... import _core
from ..._base import checks as check
from ..._base.arrays import for_core, frozen, is_sparse
from ..._base.memory import FLOAT_BYTES, require_memory, usable_memory
from ..._base.types import Floats, Matrix
from ..economy import Economy
from .ownership import doubting_thresholds, in_market_value
from .parts import Buffers, Engine, Parts

ChosenEngine: TypeAlias = Literal["dense", "sparse"]

ENGINES: dict[ChosenEngine, _core.EngineKind] = {"dense": _core.EngineKind.DENSE, "sparse": _core.EngineKind.SPARSE}
# A network of more firms than this gets the sparse engine, if less than this share of its holdings is not zero.
ALWAYS_DENSE = 4000
SPARSE_SHARE = 0.01
# It gets it too if its holdings are sparse and a dense inverse would take more than this share of all memory.
MOST_MEMORY = 0.5
# Dense [firm, firm] matrices held while the inverse is built: itself and a panel, or itself and the holdings twice.
COPIES_FROM_SPARSE = 1.1
COPIES_FROM_DENSE = 3
# What the sparse engine takes, with the copies that are made on the way to it.
BYTES_A_LINK = 50
BYTES_A_FIRM = 200


class Built(NamedTuple):
    economy: Economy
    thresholds: Floats
    engine: ChosenEngine


def build(parts: Parts) -> Built:
    holdings = frozen(parts.holdings)
    failure_costs = frozen(parts.failure_costs)
    assets = parts.assets
    kind = _chosen_engine(holdings, parts.engine)
    engine = _core.Engine(for_core(holdings), ENGINES[kind])
    thresholds = frozen(_thresholds(parts, engine))
    core = _core.equity_network(
        engine,
        prices=assets.prices,
        asset_shares=None if assets.shares is None else for_core(assets.shares),
        thresholds=thresholds,
        failure_costs=failure_costs,
    )
    retained = core.retained()
    economy = Economy(
        core=core,
        about=doubting_thresholds(parts.about, retained, retained * core.book_values(), thresholds),
        assets=assets,
        holdings=holdings,
        own_weights={"failure_cost": failure_costs},
        fingerprint=[kind, holdings, assets.prices, thresholds, failure_costs, assets.shares],
        is_dense=kind == "dense",
    )
    return Built(economy, thresholds, kind)


def _thresholds(parts: Parts, engine: _core.Engine) -> Floats:
    given = parts.thresholds
    if not isinstance(given, Buffers) and parts.wholly_owned is None:
        return given
    market_values = engine.retained() * engine.solve(parts.assets.held())
    amounts = given.amounts if isinstance(given, Buffers) else given
    if parts.wholly_owned is not None:
        amounts = in_market_value(amounts, parts.wholly_owned, market_values)
    return np.maximum(market_values - amounts, 0) if isinstance(given, Buffers) else amounts


def _chosen_engine(holdings: Matrix, engine: Engine) -> ChosenEngine:
    check.choice("engine", engine, get_args(Engine))
    chosen = _suitable_engine(holdings) if engine == "auto" else engine
    size = holdings.shape[0]
    if chosen == "dense":
        copies = COPIES_FROM_SPARSE if is_sparse(holdings) else COPIES_FROM_DENSE
        advice = 'pass the holdings as a SciPy sparse matrix with engine="sparse", or aggregate the table'
        require_memory(FLOAT_BYTES * size**2 * copies, f"a dense network of {size:,} firms", advice)
    else:
        copy = 0 if is_sparse(holdings) else holdings.nbytes
        needed = BYTES_A_LINK * _links(holdings) + BYTES_A_FIRM * size + copy
        require_memory(needed, f"a sparse network of {size:,} firms", "drop the smallest holdings")
    return chosen


def _links(holdings: Matrix) -> int:
    return int(holdings.nnz if is_sparse(holdings) else np.count_nonzero(holdings))


def _suitable_engine(holdings: Matrix) -> ChosenEngine:
    size = holdings.shape[0]
    is_thin = size > ALWAYS_DENSE and _links(holdings) < SPARSE_SHARE * size**2
    is_too_large = is_sparse(holdings) and FLOAT_BYTES * size**2 > MOST_MEMORY * usable_memory()
    return "sparse" if is_thin or is_too_large else "dense"
