"""The rescue problem as a mixed-integer programme, solved by HiGHS.

Binary `s[u]` says that u is saved, `g[u]` is its payment on a scale of 0 to 1, and `y[e] ≤ s[u], s[v]`
says that the impact e of v on u counts. In reverse mode v must also come before u. That only bites inside a
strongly connected group of firms; there `y` is binary and each firm gets a turn `t`, with `t[u] ≥ t[v] + 1`
wherever `y` is 1.

Impacts too weak or too many to model are granted for free. That relaxes the problem, so the bound stays true.
"""

from __future__ import annotations

import graphlib
import math
import threading
import time
from typing import Any

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from . import _core
from ._checks import Floats, Integers, Matrix
from ._errors import InputError

MOST_FIRMS = 20_000
MOST_IMPACTS = 60_000
WEAKEST_IMPACT = 1e-8  # as a share of the shortfall; HiGHS would drop smaller coefficients unsafely
GRACE = 0.25  # seconds that HiGHS gets to stop once told to


def require_tractable(firms: int) -> None:
    if firms > MOST_FIRMS:
        raise InputError(
            f"method 'exact' takes up to {MOST_FIRMS:,} failed firms, and this problem has {firms:,}; "
            "use 'auto', which also reports a certified gap"
        )


class Programme:
    """Columns are `s`, `g`, `t` (one each a firm), then `y` (one an impact)."""

    def __init__(self, core: _core.Problem, impact: Matrix, weights: Floats, prevent: bool) -> None:
        self.weights, self.size = weights, len(weights)
        shortfall = core.shortfall()
        self.scale = np.where(shortfall > 0, shortfall, 1.0)
        edges = sparse.coo_array(impact)
        strength = edges.data / self.scale[edges.row]
        kept = np.argsort(-strength, kind="stable")[:MOST_IMPACTS]
        kept = kept[strength[kept] > WEAKEST_IMPACT]
        self.targets, self.sources = edges.row[kept].astype(np.int64), edges.col[kept].astype(np.int64)
        modelled = np.bincount(self.targets, edges.data[kept], self.size)
        self.need = np.maximum(core.strict_need() + modelled, 0) / self.scale
        self.support = np.minimum(strength[kept], self.need[self.targets])
        graph = sparse.csr_array((np.ones(len(kept)), (self.targets, self.sources)), shape=(self.size,) * 2)
        self.group = connected_components(graph, connection="strong")[1]
        self.circular = (self.group[self.targets] == self.group[self.sources]) & (not prevent)
        self.prevent = prevent
        self.columns = 3 * self.size + len(kept)

    def solve(
        self, start: Integers, *, budget: float | None, weight: float, deadline: float
    ) -> tuple[Integers | None, float | None]:
        """Maximise weight within `budget`, or without one minimise the cost of `weight`.

        Returns the best order found and the bound proven on the objective; either may be missing.
        """
        size, point = self.size, self._point(start)
        # A payment is counted in shortfalls or in budgets, whichever is less, to keep the coefficients in range.
        reach = np.minimum(budget / self.scale, 1.0) if budget else np.ones(size)
        point[size : 2 * size] /= reach
        worth, cost = np.zeros(self.columns), np.zeros(self.columns)
        worth[:size], cost[size : 2 * size] = self.weights, self.scale * reach
        objective, limited, limit = (cost, -worth, -weight) if budget is None else (-worth, cost, budget)
        # Scaled so that HiGHS's absolute tolerances are small beside the answer.
        unit = (abs(objective @ point) or np.abs(objective).max()) / 1e3
        norm = max(abs(limit), 1e-9 * np.abs(limited).max()) or 1.0
        rows = sparse.vstack([*self._rows(reach), sparse.csr_array(limited[None] / norm)], format="csr")
        upper = np.zeros(rows.shape[0])
        upper[: self.circular.sum()] = self._turns()[self.targets[self.circular]] - 1
        upper[-1] = limit / norm

        highs = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-9}
        for option, value in (options | {"time_limit": max(deadline - time.monotonic(), 0.0)}).items():
            highs.setOptionValue(option, value)
        highest = np.r_[np.ones(2 * size), self._turns() - 1, np.ones(len(self.targets))]
        highs.addVars(self.columns, np.zeros(self.columns), highest)
        highs.changeColsCost(self.columns, np.arange(self.columns), objective / unit)
        binary = np.r_[np.arange(size), 3 * size + np.flatnonzero(self.circular)]
        highs.changeColsIntegrality(len(binary), binary, np.ones(len(binary), dtype=np.uint8))
        highs.addRows(len(upper), np.full(len(upper), -np.inf), upper, rows.nnz, rows.indptr, rows.indices, rows.data)
        highs.setSolution(self.columns, np.arange(self.columns), point)
        if not _run(highs, deadline):
            return None, None

        info, status = highs.getInfo(), highspy.HighsModelStatus
        sound = highs.getModelStatus() in (status.kOptimal, status.kTimeLimit, status.kInterrupt)
        bound = info.mip_dual_bound * unit * (1 if budget is None else -1)
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        order = self._order(np.array(highs.getSolution().col_value)) if found else None
        # A bound that the known plan passes shows that HiGHS lost its accuracy.
        sound &= math.isfinite(bound) and info.mip_dual_bound <= objective @ point / unit + 1e-3
        return order, bound if sound else None

    def _turns(self) -> Integers:
        """How many turns there are in each firm's group."""
        return np.asarray(np.bincount(self.group)[self.group])

    def _rows(self, reach: Floats) -> list[Any]:
        """Rows that must not exceed 0, except the first block, which orders the turns."""
        size, firms, targets, sources = self.size, np.arange(self.size), self.targets, self.sources
        y = 3 * size + np.arange(len(targets))

        def block(*terms: tuple[Any, Any]) -> Any:
            count = len(terms[0][0])
            values = np.concatenate([np.broadcast_to(factor, count) for _, factor in terms])
            cells = np.tile(np.arange(count), len(terms)), np.concatenate([columns for columns, _ in terms])
            return sparse.csr_array((values.astype(float), cells), shape=(count, self.columns))

        ring = np.flatnonzero(self.circular)
        keys = targets[ring] * size + sources[ring]
        _, there, back = np.intersect1d(keys, sources[ring] * size + targets[ring], return_indices=True)
        there, back = ring[there], ring[back]
        single = np.setdiff1d(np.arange(len(targets)), there)
        return [
            block(
                (2 * size + sources[ring], 1), (2 * size + targets[ring], -1), (y[ring], self._turns()[targets[ring]])
            ),
            # Of two firms that support each other, only one can come first.
            block((y[there], 1), (y[back], 1), (targets[there], -1)),
            block((y[single], 1), (targets[single], -1)),
            block((y[single], 1), (sources[single], -1)),
            block((firms, self.need), (size + firms, -reach))
            - sparse.csr_array((self.support, (targets, y)), shape=(size, self.columns)),
        ]

    def _point(self, order: Integers) -> Floats:
        """The values of all columns for a known plan."""
        saved, turn = np.zeros(self.size), np.zeros(self.size)
        saved[order] = 1
        grouped = order[np.argsort(self.group[order], kind="stable")]
        turn[grouped] = np.arange(len(order)) - np.searchsorted(self.group[grouped], self.group[grouped])
        counts = (
            saved[self.targets] * saved[self.sources] * (~self.circular | (turn[self.sources] < turn[self.targets]))
        )
        paid = np.maximum(self.need * saved - np.bincount(self.targets, self.support * counts, self.size), 0)
        return np.concatenate([saved, paid, turn, counts])

    def _order(self, point: Floats) -> Integers:
        saved = point[: self.size] > 0.5
        sorter = graphlib.TopologicalSorter(dict.fromkeys(np.flatnonzero(saved).tolist(), ()))
        if not self.prevent:
            counts = saved[self.targets] & saved[self.sources] & (~self.circular | (point[3 * self.size :] > 0.5))
            for target, source in zip(self.targets[counts].tolist(), self.sources[counts].tolist(), strict=True):
                sorter.add(target, source)
        return np.array(list(sorter.static_order()), dtype=np.int64)


def _run(highs: Any, deadline: float) -> bool:
    """Solve on another thread, so that Ctrl-C and the deadline get through. Says whether HiGHS came back."""
    highs.HandleUserInterrupt = True
    finished = threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            finished.set()

    threading.Thread(target=work).start()
    try:
        while not finished.wait(0.05) and time.monotonic() < deadline + GRACE:
            pass
    finally:
        highs.cancelSolve()
    return finished.wait(GRACE)
