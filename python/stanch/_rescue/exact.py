"""The rescue problem as a mixed-integer programme, for the method "exact".

Binary `s[u]` says that u is saved, `g[u]` is its payment on a scale of 0 to 1, and `y[e] ≤ s[u], s[v]`
says that the impact e of v on u counts. In reverse mode v must also come before u. That only bites inside a
strongly connected group of firms; there `y` is binary and each firm gets a turn `t`, with `t[u] ≥ t[v] + 1`
wherever `y` is 1.

Under rules, caps bound `g`, each group's budget is a row, and for `max_firms` a binary `p[u] ≥ g[u]` says that u
is paid.

Impacts too weak or too many to model are granted for free. That relaxes the problem, so the bound stays true.
"""

from __future__ import annotations

import graphlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._base.arrays import largest_first, ratio
from .._base.types import Array, Floats, Integers, SparseArray
from .case import Case
from .highs.bounds import Model, minimise
from .options import Mode
from .rules import ROUNDING

MOST_IMPACTS = 60_000  # each is a column and two rows, which HiGHS pays for in time
WEAKEST_IMPACT = 1e-8  # as a share of the shortfall


@dataclass(frozen=True)
class Solution:
    orders: list[list[int]]  # the saved firms of each good plan that was found
    bound: float | None  # proven, on the weight or on the cost


class Term(NamedTuple):
    """For each of some rows: a column, and its coefficient there."""

    columns: Integers
    factor: Array | float


class Block(NamedTuple):
    """Some rows, and the most that each may come to."""

    rows: SparseArray
    limits: Array | float


class Programme:
    def __init__(self, case: Case, mode: Mode) -> None:
        size = len(case)
        self.mode = mode
        self.weights = case.worth.each
        shortfall = case.core.shortfall()
        self.scale = np.where(shortfall > 0, shortfall, 1.0)

        self.rules = case.rules
        self.hopeful = case.core.hopeful()

        impacts = sparse.coo_array(case.impact)
        strength = impacts.data / self.scale[impacts.row] * (self.hopeful[impacts.row] & self.hopeful[impacts.col])
        kept = largest_first(strength)[:MOST_IMPACTS]
        kept = kept[strength[kept] > WEAKEST_IMPACT]
        self.targets = impacts.row[kept].astype(np.int64)
        self.sources = impacts.col[kept].astype(np.int64)
        modelled = np.bincount(self.targets, impacts.data[kept], size)
        self.lowest_prices = case.core.strict_need()
        self.need = np.maximum(self.lowest_prices + modelled, 0) / self.scale
        self.support = np.minimum(strength[kept], self.need[self.targets])

        graph = sparse.csr_array((np.ones(len(kept)), (self.targets, self.sources)), shape=(size, size))
        _, self.group = connected_components(graph, connection="strong")
        self.turns = np.bincount(self.group)[self.group]  # in each firm's group
        self.circular = (self.group[self.targets] == self.group[self.sources]) & (mode == "reverse")

        # The columns of each kind of variable.
        self.s, self.g, self.t = np.arange(3 * size).reshape(3, size)
        self.y = 3 * size + np.arange(len(kept))
        self.p = 3 * size + len(kept) + np.arange(0 if case.max_firms is None else size)
        self.width = 3 * size + len(kept) + len(self.p)

    def most_weight(self, budget: float, start: Integers, deadline: float) -> Solution:
        """`start` are the saved firms of a plan within the budget."""
        budget = min(budget, float(self.scale.sum()))
        reach = self._reach(budget)
        # The weight of a firm that no plan can afford would only dwarf the others.
        worth = self._worth(self.weights * (self.lowest_prices <= budget) * self.hopeful)
        model = self._model(-worth, reach, limited=self._cost(reach), limit=budget)
        points, bound = minimise(model, self._point(start, reach), deadline)
        return Solution([self._order(point) for point in points], None if bound is None else -bound)

    def least_cost(self, weight: float, start: Integers, cost: float, deadline: float) -> Solution:
        """`start` are the saved firms of a plan that reaches the weight at that `cost`."""
        reach = self._reach(cost)
        model = self._model(self._cost(reach), reach, limited=-self._worth(self.weights), limit=-weight)
        points, bound = minimise(model, self._point(start, reach), deadline)
        return Solution([self._order(point) for point in points], bound)

    def _reach(self, money: float) -> Floats:
        """A payment is counted in shortfalls, or in the most that it can be if that is less, to keep terms in range."""
        most: Floats = np.full(len(self.s), money)
        if self.rules is not None:
            most = np.minimum.reduce([most, self.rules.caps, self.rules.group_budgets[self.rules.groups]])
        return np.minimum(most / self.scale, 1.0)

    def _worth(self, weights: Floats) -> Floats:
        row = np.zeros(self.width)
        row[self.s] = weights
        return row

    def _cost(self, reach: Floats) -> Floats:
        row = np.zeros(self.width)
        row[self.g] = self.scale * reach
        return row

    def _model(self, objective: Floats, reach: Floats, *, limited: Floats, limit: float) -> Model:
        """Minimise `objective`, with the row `limited` at most `limit`."""
        turns = self.turns[self.targets[self.circular]]
        blocks = [
            Block(self._turn_rows(), turns - 1),
            *(Block(rows, 0) for rows in (*self._impact_rows(), self._need_rows(reach))),
            *self._rule_blocks(reach),
            Block(sparse.csr_array(limited[None]), limit),
        ]
        rows = sparse.vstack([block.rows for block in blocks], format="csr")
        limits = np.concatenate([np.broadcast_to(block.limits, block.rows.shape[0]) for block in blocks]).astype(float)
        highest = np.ones(self.width)
        highest[self.s] = self.hopeful
        highest[self.t] = self.turns - 1
        return Model(objective, rows, limits, highest, whole=np.concatenate([self.s, self.y[self.circular], self.p]))

    def _rule_blocks(self, reach: Floats) -> Iterator[Block]:
        if (rules := self.rules) is None:
            return
        shape = len(rules.group_budgets), self.width
        spent = sparse.csr_array((self.scale * reach, (rules.groups, self.g)), shape=shape)
        limited = np.flatnonzero(np.isfinite(rules.group_budgets))
        yield Block(spent[limited], rules.group_budgets[limited])
        if rules.max_firms is not None:
            yield Block(self._rows(Term(self.g, 1), Term(self.p, -1)), 0)
            paid = sparse.csr_array((np.ones(len(self.p)), (np.zeros_like(self.p), self.p)), shape=(1, self.width))
            yield Block(paid, rules.max_firms)

    def _rows(self, *terms: Term) -> SparseArray:
        count = len(terms[0].columns)
        values = np.concatenate([np.broadcast_to(term.factor, count) for term in terms])
        rows = np.tile(np.arange(count), len(terms))
        columns = np.concatenate([term.columns for term in terms])
        return sparse.csr_array((values.astype(float), (rows, columns)), shape=(count, self.width))

    def _turn_rows(self) -> SparseArray:
        """Within a group, an impact counts only if its source has an earlier turn."""
        targets = self.targets[self.circular]
        sources = self.sources[self.circular]
        counts = Term(self.y[self.circular], self.turns[targets])
        return self._rows(Term(self.t[sources], 1), Term(self.t[targets], -1), counts)

    def _impact_rows(self) -> list[SparseArray]:
        """An impact counts only if both firms are saved. Of two that support each other, only one can come first."""
        ring = np.flatnonzero(self.circular)
        forward = self.targets[ring] * len(self.s) + self.sources[ring]
        backward = self.sources[ring] * len(self.s) + self.targets[ring]
        _, there, back = np.intersect1d(forward, backward, return_indices=True)
        mutual = ring[there]
        opposite = ring[back]
        single = np.setdiff1d(np.arange(len(self.y)), mutual)
        return [
            self._rows(Term(self.y[mutual], 1), Term(self.y[opposite], 1), Term(self.s[self.targets[mutual]], -1)),
            self._rows(Term(self.y[single], 1), Term(self.s[self.targets[single]], -1)),
            self._rows(Term(self.y[single], 1), Term(self.s[self.sources[single]], -1)),
        ]

    def _need_rows(self, reach: Floats) -> SparseArray:
        """A saved firm's payment and support cover its need."""
        support = sparse.csr_array((self.support, (self.targets, self.y)), shape=(len(self.s), self.width))
        return self._rows(Term(self.s, self.need), Term(self.g, -reach)) - support

    def _point(self, order: Integers, reach: Floats) -> Floats:
        """The values of all columns for a known plan."""
        saved = np.zeros(len(self.s))
        saved[order] = 1
        by_group = order[np.argsort(self.group[order], kind="stable")]
        group_starts = np.searchsorted(self.group[by_group], self.group[by_group])
        turn = np.zeros(len(self.s))
        turn[by_group] = np.arange(len(order)) - group_starts
        in_time = ~self.circular | (turn[self.sources] < turn[self.targets])
        counts = saved[self.targets] * saved[self.sources] * in_time
        support = np.bincount(self.targets, self.support * counts, len(self.s))
        paid = np.maximum(self.need * saved - support, 0)
        is_paid = paid > ROUNDING if len(self.p) else np.zeros(0)
        return np.concatenate([saved, ratio(paid, reach), turn, counts, is_paid])

    def _order(self, point: Floats) -> list[int]:
        """The saved firms, each after those whose impacts on it count."""
        saved = point[self.s] > 0.5
        sorter = graphlib.TopologicalSorter(dict.fromkeys(np.flatnonzero(saved).tolist(), ()))
        if self.mode == "reverse":
            counts = saved[self.targets] & saved[self.sources] & (~self.circular | (point[self.y] > 0.5))
            for target, source in zip(self.targets[counts].tolist(), self.sources[counts].tolist(), strict=True):
                sorter.add(target, source)
        return list(sorter.static_order())
