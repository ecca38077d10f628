"""The outcome of one shock."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.about import About
from .._base.arrays import ratio
from .._base.breakdown import Breakdown, broken_down
from .._base.checks import NON_NEGATIVE
from .._base.groups import Grouping
from .._base.naming import Shock
from .._base.results import Json, Result, described, records
from .._base.scope import Scope
from .._base.summary import Listing, Summary
from .._base.types import Array, Columns, Floats, Integers, Mask, Vector
from .._base.words import fail, figure, percent, plural, rest
from .economy import Economy

Equilibrium: TypeAlias = Literal["best", "worst"]

EQUILIBRIA: dict[Equilibrium, _core.Equilibrium] = {"best": _core.Equilibrium.BEST, "worst": _core.Equilibrium.WORST}


@dataclass(frozen=True, eq=False, repr=False)
class Cascade(Result):
    """Who fails after a shock. Arrays have one entry a firm.

    Attributes:
        wave: 0 for a solvent firm, 1 for the first to fail. In the worst equilibrium, the self-fulfilling
            failures share one last wave.
        book_values: After the shock and all failure costs.
        market_values: The part of each book value that no other firm holds.
        equilibrium: "best" or "worst".
    """

    wave: Integers
    book_values: Floats
    market_values: Floats
    equilibrium: Equilibrium
    _unshocked: Floats
    _paid: float
    _scope: Scope
    _shock: Shock
    _about: About

    @property
    def failed(self) -> Mask:
        return self.wave > 0

    @property
    def waves(self) -> list[list[str]]:
        """The labels of the firms that fail in each wave."""
        return [self.labels[self.wave == wave].tolist() for wave in range(1, self.wave.max() + 1)]

    @property
    def value_lost(self) -> float:
        """The unshocked market value of the failed firms."""
        return float(self._unshocked[self.failed].sum())

    @property
    def no_buffer(self) -> Mask:
        """The firms that any loss fails, such as industries without value added."""
        return self._scope.no_buffer

    @property
    def shock(self) -> str:
        """In words."""
        return self._shock.text

    def by(self, groups: Grouping) -> Breakdown:
        """Failures and value lost by "region", by "sector", or by your own `{group: firms}`.

        >>> import stanch
        >>> hit = stanch.examples.business_group().cascade({"Offices": -0.6})
        >>> hit.by({"Finance": ["Bank", "Insurer"], "Buildings": "Property"}).defaults
        array([1., 1.])
        """
        losses = self._unshocked - self.market_values
        return broken_down(groups, self._about, self._scope, self.failed, self._setting(), losses=losses)

    def _setting(self) -> list[str]:
        payments = f"Payments of {self._about.money(self._paid)} are made first."
        return [self._shock.line, payments] if self._paid else [self._shock.line]

    def _columns(self) -> Columns:
        return {
            "firm": self.labels,
            "failed": self.failed,
            "wave": self.wave,
            "market_value": self.market_values,
            "book_value": self.book_values,
            "no_buffer": self.no_buffer,
        }

    def _json(self) -> Json:
        return {
            "shock": self.shock,
            "equilibrium": self.equilibrium,
            "defaults": self.failed.sum(),
            "defaults_without_buffer": (self.failed & self.no_buffer).sum(),
            "value_lost": self.value_lost,
            "waves": self.waves,
            "failed": records(described(self._columns(), self._about), np.flatnonzero(self.failed)),
        }

    def _summary(self, rows: int) -> Summary:
        about = self._about
        firms = len(self.labels)
        failed = int(self.failed.sum())
        before = self._unshocked.sum()
        change = self._change()
        if failed == 0:
            return Summary(about.title("Cascade"), [f"No firm fails, of {firms:,}.", change], setting=self._setting())
        lines = [
            f"{failed:,} of {plural(firms, 'firm')} {fail(failed)} ({percent(failed / firms)}) "
            f"in {plural(self.wave.max(), 'wave')}, in the {self.equilibrium} equilibrium.",
            f"They were worth {about.money(self.value_lost)}, "
            f"{percent(ratio(self.value_lost, before))} of all {about.value_noun}.",
            *self._scope.apart(self.failed),
            change,
        ]
        return Summary(
            about.title("Cascade"), lines, [self._wave_listing(rows), self._firm_listing(rows)], self._setting()
        )

    def _change(self) -> str:
        after = self._about.money(self.market_values.sum())
        return f"Total market value goes from {figure(self._unshocked.sum())} to {after}."

    def _figures(self) -> dict[str, Floats]:
        """What a listing of firms shows, by heading."""
        return {"Value before": self._unshocked, "Value after": self.market_values}

    def _wave_listing(self, rows: int) -> Listing:
        counts = np.bincount(self.wave)
        values = np.bincount(self.wave, self._unshocked)
        waves = range(1, len(counts))
        cells = [[str(wave), f"{counts[wave]:,}", figure(values[wave])] for wave in waves[:rows]]
        headers = ["Wave", "Firms", self._about.measured("Value")]
        return Listing("Waves", headers, cells, rest(len(waves), rows, "wave"))

    def _firm_listing(self, rows: int) -> Listing:
        failed = np.flatnonzero(self.failed)
        largest = failed[np.lexsort((-self._unshocked[failed], self.no_buffer[failed]))[:rows]]
        figures = self._figures()
        cells = [
            [
                self._scope.caption(firm, self._about),
                str(self.wave[firm]),
                *(figure(each[firm]) for each in figures.values()),
            ]
            for firm in largest
        ]
        headers = ["Firm", "Wave", *figures]
        note = self._scope.note(largest, rest(len(failed), rows))
        return Listing(self._about.measured("Largest failed firms"), headers, cells, note)


@dataclass(frozen=True, eq=False)
class Trial:
    """The arguments of a cascade, once they are checked."""

    economy: Economy
    shock: Shock
    payments: Floats | None
    equilibrium: Equilibrium

    @classmethod
    def checked(cls, economy: Economy, returns: Vector, payments: Vector | None, equilibrium: Equilibrium) -> Trial:
        equilibrium = check.choice("equilibrium", equilibrium, EQUILIBRIA)
        paid = None if payments is None else economy.firms.values("payments", payments, NON_NEGATIVE, default=0.0)
        return cls(economy, economy.shock(returns), paid, equilibrium)

    @property
    def core_equilibrium(self) -> _core.Equilibrium:
        return EQUILIBRIA[self.equilibrium]

    def outcome(self, wave: Array, book_values: Floats) -> Cascade:
        """From what the core has found."""
        economy = self.economy
        return Cascade(
            wave=wave.astype(np.int64),
            book_values=book_values,
            market_values=economy.retained * book_values,
            equilibrium=self.equilibrium,
            _unshocked=economy.market_values,
            _paid=0.0 if self.payments is None else float(self.payments.sum()),
            _scope=economy.scope,
            _shock=self.shock,
            _about=economy.about,
        )


def figures_of(cascade: Cascade) -> dict[str, Floats]:
    return cascade._figures()  # noqa: SLF001


def scope_of(cascade: Cascade) -> Scope:
    return cascade._scope  # noqa: SLF001
