"""A rescue problem once it is checked: what the planners work on."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.about import About
from .._base.arrays import for_core, from_core, frozen, transposed
from .._base.index import Index, square
from .._base.memory import require_memory
from .._base.naming import Shock
from .._base.scope import Scope
from .._base.types import Integers, Matrix, MatrixLike, Names
from .rules import Rules
from .shortfalls import Randomness, Shortfall, resolve_shortfalls
from .weights import Weights, Worth, resolve_weights

BYTES_AN_IMPACT = 24  # of one more copy, while it is made


@dataclass(frozen=True, eq=False)
class Case:
    """With `randomness`, the shortfalls of `core` are the upper ends of the random ones."""

    core: _core.Problem
    randomness: Randomness | None
    worth: Worth
    about: About
    firms: Integers  # where these firms stand in their network
    scope: Scope
    shock: Shock | None = None  # None without a network
    rules: Rules | None = None  # `core` heeds them too

    @classmethod
    def checked(cls, impact: MatrixLike, shortfall: Shortfall, weights: Weights | None, labels: Names | None) -> Case:
        matrix, names = square("impact", impact, labels)
        check.non_negative("impact", matrix, names, names)
        check.zero_diagonal("impact", matrix, names, "a firm's effect on itself belongs in its shortfall")
        index = Index(names, "firm")
        about = About.of_labels(names)
        worth = resolve_weights(weights, index, about, named={})
        largest, randomness = resolve_shortfalls(shortfall, index)
        _require_room(matrix.size)
        core = _core.Problem(by_source=for_core(matrix.T), shortfall=largest, weights=worth.each)
        return cls(core, randomness, worth, about, np.arange(len(names)), Scope.without_network(len(names)))

    @classmethod
    def of_crisis(
        cls, crisis: _core.Crisis, shock: Shock, worth: Worth, about: About, scope: Scope, uncertainty: float
    ) -> Case:
        """`worth`, `about` and `scope` are of the whole network. Shortfalls may be off by the share `uncertainty`."""
        firms = crisis.failed.astype(np.int64)
        core = crisis.problem
        randomness = None
        if uncertainty:
            shortfall = core.shortfall()
            core = core.with_shortfall(shortfall * (1 + uncertainty))
            randomness = _core.UniformShortfalls(low=shortfall * (1 - uncertainty))
        return cls(core, randomness, worth.subset(firms), about.subset(firms), firms, scope.subset(firms), shock)

    def under(self, rules: Rules) -> Case:
        """For one call: a case with rules does not pickle."""
        return replace(self, core=self.core.under(rules.core), rules=rules) if rules else self

    @property
    def is_cash(self) -> bool:
        """Whether payments are cash, which comes before any failure."""
        return self.core.repayment() is not None

    @property
    def has_relays(self) -> bool:
        """Whether a firm that still fails passes on part of the help that reaches it."""
        repayment = self.core.repayment()
        return repayment is not None and repayment.of_payments + repayment.of_support > 0

    @property
    def max_firms(self) -> int | None:
        return None if self.rules is None else self.rules.max_firms

    def __len__(self) -> int:
        return len(self.firms)

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def impact(self) -> Matrix:
        _require_room(self.core.impacts())
        return frozen(transposed(from_core(self.core.by_source())))

    @cached_property
    def uncertain(self) -> _core.Uncertain:
        _require_room(self.core.impacts())
        return _core.Uncertain(self.core, self.randomness, self.worth.objective)


def _require_room(impacts: int) -> None:
    require_memory(BYTES_AN_IMPACT * impacts, f"a copy of {impacts:,} impacts", "use fewer firms, or sparse impacts")
