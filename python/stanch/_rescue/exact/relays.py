"""The programme of a problem in which a bank that still fails repays more for the help that reaches it.

`r[v]`, from 0 to 1, is the share that v repays of what it left unpaid, and so the share of its impact that it gives.
With `support = impact @ r`, and α and β the shares of its payment and its support that a failed bank passes on:

    shortfall * s  ≤  payment + support
    unpaid * r     ≤  α * payment + β * support + unpaid * s
    unpaid * r     ≤  payment + support + (unpaid − shortfall) * s

The last row follows from the others where `s` is whole. It keeps the relaxation from counting the same money twice.

Without rules, a payment to a bank that still fails does no more than if its creditors got it, so α is taken as 0.
Under rules it may be the only way to reach them.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..._base.arrays import ratio
from ..._base.types import Floats, SparseArray
from ..case import Case
from ..highs.bounds import minimise
from ..plan import Plan
from ..rules import ROUNDING
from .programme import Block, Choice, Programme, Term


class RelayProgramme(Programme):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        repayment = case.core.repayment()
        assert repayment is not None
        self.unpaid = np.maximum(repayment.unpaid, self.scale)
        self.of_payments = 0.0 if self.rules is None else repayment.of_payments
        self.of_support = repayment.of_support
        everybody = np.ones(self.size, dtype=bool)
        self.impacts = self._strongest(case, among=everybody)
        modelled = np.bincount(self.impacts.rows, self.impacts.values, self.size)
        self.granted = np.maximum(case.impact.sum(axis=1) - modelled, 0)
        self.need = self.shortfall - 2 * case.core.tolerance()  # that much is spared by ties
        self.r = self._new_columns(self.size)

    def _support_blocks(self, reach: Floats) -> Iterator[Block]:
        targets, sources, impacts = self.impacts
        support = sparse.csr_array((impacts, (targets, self.r[sources])), shape=(self.size, self.width))
        payment = self._rows(Term(self.g, self.scale * reach))

        def repaid_less(if_saved: Floats) -> SparseArray:
            return self._rows(Term(self.r, self.unpaid), Term(self.s, -if_saved))

        yield Block(self._rows(Term(self.s, np.maximum(self.need - self.granted, 0))) - payment - support, 0)
        passed_on = self.of_payments * payment + self.of_support * support
        yield Block(repaid_less(self.unpaid) - passed_on, self.of_support * self.granted)
        yield Block(repaid_less(self.unpaid - self.need) - payment - support, self.granted)

    def _point(self, plan: Plan, reach: Floats) -> Floats:
        """HiGHS works out what the banks that still fail repay."""
        point = np.zeros(self.width)
        point[self.s] = point[self.r] = plan.saved
        point[self.g] = ratio(plan.payments, self.scale * reach)
        point[self.p] = plan.payments[: len(self.p)] > 0
        return point

    def _choice(self, point: Floats, reach: Floats) -> Choice:
        order = np.flatnonzero(point[self.s] > 0.5).tolist()
        return Choice(order, self._cheapest_payments(point, reach) if self.of_payments else None)

    def _cheapest_payments(self, point: Floats, reach: Floats) -> Floats | None:
        """Those that save the same banks and pay no others, now with nothing granted and no need spared."""
        strict = copy.copy(self)
        strict.need = self.shortfall
        strict.granted = np.zeros(self.size)
        saved = point[self.s].round()
        model = strict._model(self._cost(reach), reach, limited=-self._worth(saved), limit=-saved.sum())  # noqa: SLF001
        highest = model.highest.copy()
        highest[model.whole] = point[model.whole].round()
        points, _ = minimise(replace(model, highest=highest), point, math.inf)
        if not points:
            return None
        shares = points[0][self.g]
        return np.where(shares > ROUNDING, shares * self.scale * reach, 0.0)
