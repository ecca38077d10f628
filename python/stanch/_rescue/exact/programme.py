"""What the mixed-integer programmes of all rescue problems share: the aim, the budget and the rules.

Binary `s[u]` says that u is saved, and `g[u]` is its payment on a scale of 0 to 1. Under rules, caps bound `g`, each
group's budget is a row, and for `max_firms` a binary `p[u] ≥ g[u]` says that u is paid.

Impacts too weak or too many to model are granted for free. That relaxes the problem, so the bound stays true.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._base.arrays import Entries, largest_first
from ..._base.types import Array, Floats, Integers, Mask, SparseArray
from ..case import Case
from ..highs.bounds import Model, minimise
from ..plan import Plan

MOST_IMPACTS = 60_000  # each is a column and two rows, which HiGHS pays for in time
WEAKEST_IMPACT = 1e-8  # as a share of the shortfall


class Choice(NamedTuple):
    """One good plan."""

    order: list[int]  # the saved firms
    payments: Floats | None = None  # only if those do not follow from the saved firms


@dataclass(frozen=True)
class Solution:
    choices: list[Choice]
    bound: float | None  # proven, on the weight or on the cost


class Term(NamedTuple):
    """For each of some rows: a column, and its coefficient there."""

    columns: Integers
    factor: Array | float


class Block(NamedTuple):
    """Some rows, and the most that each may come to."""

    rows: SparseArray
    limits: Array | float


class Programme(ABC):
    """A subclass says how rescues support each other, with columns and rows of its own."""

    def __init__(self, case: Case) -> None:
        self.size = len(case)
        self.weights = case.worth.each
        self.shortfall = case.core.shortfall()
        self.scale = np.where(self.shortfall > 0, self.shortfall, 1.0)
        self.rules = case.rules
        self.hopeful = case.core.hopeful()
        self.lowest_prices = case.core.strict_need()
        self.width = 0
        self.s = self._new_columns(self.size)
        self.g = self._new_columns(self.size)
        self.p = self._new_columns(0 if case.max_firms is None else self.size)

    def most_weight(self, budget: float, start: Plan, deadline: float) -> Solution:
        """`start` is within the budget."""
        budget = min(budget, float(self.scale.sum()))
        reach = self._reach(budget)
        # The weight of a firm that no plan can afford would only dwarf the others.
        worth = self._worth(self.weights * (self.lowest_prices <= budget) * self.hopeful)
        model = self._model(-worth, reach, limited=self._cost(reach), limit=budget)
        points, bound = minimise(model, self._point(start, reach), deadline)
        return Solution([self._choice(point, reach) for point in points], None if bound is None else -bound)

    def least_cost(self, weight: float, start: Plan, deadline: float) -> Solution:
        """`start` reaches the weight."""
        reach = self._reach(start.cost)
        model = self._model(self._cost(reach), reach, limited=-self._worth(self.weights), limit=-weight)
        points, bound = minimise(model, self._point(start, reach), deadline)
        return Solution([self._choice(point, reach) for point in points], bound)

    @abstractmethod
    def _support_blocks(self, reach: Floats) -> Iterator[Block]:
        """The rows by which a saved firm's payment and support cover its need."""

    @abstractmethod
    def _point(self, plan: Plan, reach: Floats) -> Floats:
        """The values of all columns for a known plan."""

    @abstractmethod
    def _choice(self, point: Floats, reach: Floats) -> Choice: ...

    def _highest(self) -> Floats:
        highest = np.ones(self.width)
        highest[self.s] = self.hopeful
        return highest

    def _whole(self) -> Integers:
        return np.concatenate([self.s, self.p])

    def _new_columns(self, count: int) -> Integers:
        self.width += count
        return np.arange(self.width - count, self.width)

    def _strongest(self, case: Case, among: Mask) -> Entries:
        """The impacts that are modelled, of those `among` some firms."""
        impacts = sparse.coo_array(case.impact)
        strength = impacts.data / self.scale[impacts.row] * (among[impacts.row] & among[impacts.col])
        kept = largest_first(strength)[:MOST_IMPACTS]
        kept = kept[strength[kept] > WEAKEST_IMPACT]
        return Entries(impacts.row[kept].astype(np.int64), impacts.col[kept].astype(np.int64), impacts.data[kept])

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
        blocks = [
            *self._support_blocks(reach),
            *self._rule_blocks(reach),
            Block(sparse.csr_array(limited[None]), limit),
        ]
        rows = sparse.vstack([block.rows for block in blocks], format="csr")
        limits = np.concatenate([np.broadcast_to(block.limits, block.rows.shape[0]) for block in blocks]).astype(float)
        return Model(objective, rows, limits, self._highest(), self._whole())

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
