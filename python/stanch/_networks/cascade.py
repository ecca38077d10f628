"""The outcome of one shock."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from .._base.about import About
from .._base.arrays import ratio
from .._base.breakdown import Breakdown, broken_down
from .._base.groups import Grouping
from .._base.naming import Shock
from .._base.results import Json, Result, described, records
from .._base.scope import Scope
from .._base.summary import Listing, Summary
from .._base.types import Columns, Floats, Integers, Mask
from .._base.words import fail, figure, percent, plural, rest

Equilibrium: TypeAlias = Literal["best", "worst"]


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
        change = f"Total market value goes from {figure(before)} to {about.money(self.market_values.sum())}."
        if failed == 0:
            return Summary(about.title("Cascade"), [f"No firm fails, of {firms:,}.", change], setting=self._setting())
        lines = [
            f"{failed:,} of {plural(firms, 'firm')} {fail(failed)} ({percent(failed / firms)}) "
            f"in {plural(self.wave.max(), 'wave')}, in the {self.equilibrium} equilibrium.",
            f"They were worth {about.money(self.value_lost)}, "
            f"{percent(ratio(self.value_lost, before))} of all market value.",
            *self._scope.apart(self.failed),
            change,
        ]
        return Summary(
            about.title("Cascade"), lines, [self._wave_listing(rows), self._firm_listing(rows)], self._setting()
        )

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
        cells = [
            [
                self._scope.caption(firm, self._about),
                str(self.wave[firm]),
                figure(self._unshocked[firm]),
                figure(self.market_values[firm]),
            ]
            for firm in largest
        ]
        headers = ["Firm", "Wave", "Value before", "Value after"]
        note = self._scope.note(largest, rest(len(failed), rows))
        return Listing(self._about.measured("Largest failed firms"), headers, cells, note)


def scope_of(cascade: Cascade) -> Scope:
    return cascade._scope  # noqa: SLF001


def shock_of(cascade: Cascade) -> Shock:
    return cascade._shock  # noqa: SLF001
