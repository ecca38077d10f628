"""The programme of a problem in which a firm gives its whole impact if it is saved, and nothing otherwise.

`y[e] ≤ s[u], s[v]` says that the impact e of v on u counts. In reverse mode v must also come before u. That only bites
inside a strongly connected group of firms; there `y` is binary and each firm gets a turn `t`, with `t[u] ≥ t[v] + 1`
wherever `y` is 1.
"""

from __future__ import annotations

import graphlib
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..._base.arrays import ratio
from ..._base.types import Floats, Integers, SparseArray
from ..case import Case
from ..options import Mode
from ..plan import Plan
from ..rules import ROUNDING
from .programme import Block, Choice, Programme, Term


class ThresholdProgramme(Programme):
    def __init__(self, case: Case, mode: Mode) -> None:
        super().__init__(case)
        size = self.size
        self.mode = mode
        self.targets, self.sources, impacts = self._strongest(case, among=self.hopeful)
        modelled = np.bincount(self.targets, impacts, size)
        self.need = np.maximum(self.lowest_prices + modelled, 0) / self.scale
        self.support = np.minimum(impacts / self.scale[self.targets], self.need[self.targets])

        graph = sparse.csr_array((np.ones(len(impacts)), (self.targets, self.sources)), shape=(size, size))
        _, self.group = connected_components(graph, connection="strong")
        self.turns = np.bincount(self.group)[self.group]  # in each firm's group
        self.circular = (self.group[self.targets] == self.group[self.sources]) & (mode == "reverse")
        self.t = self._new_columns(size)
        self.y = self._new_columns(len(impacts))

    def _highest(self) -> Floats:
        highest = super()._highest()
        highest[self.t] = self.turns - 1
        return highest

    def _whole(self) -> Integers:
        return np.concatenate([super()._whole(), self.y[self.circular]])

    def _support_blocks(self, reach: Floats) -> Iterator[Block]:
        yield Block(self._turn_rows(), self.turns[self.targets[self.circular]] - 1)
        for rows in (*self._impact_rows(), self._need_rows(reach)):
            yield Block(rows, 0)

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

    def _point(self, plan: Plan, reach: Floats) -> Floats:
        order = plan.order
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
        return np.concatenate([saved, ratio(paid, reach), is_paid, turn, counts])

    def _choice(self, point: Floats, reach: Floats) -> Choice:
        """The saved firms, each after those whose impacts on it count."""
        saved = point[self.s] > 0.5
        sorter = graphlib.TopologicalSorter(dict.fromkeys(np.flatnonzero(saved).tolist(), ()))
        if self.mode == "reverse":
            counts = saved[self.targets] & saved[self.sources] & (~self.circular | (point[self.y] > 0.5))
            for target, source in zip(self.targets[counts].tolist(), self.sources[counts].tolist(), strict=True):
                sorter.add(target, source)
        return Choice(list(sorter.static_order()))
