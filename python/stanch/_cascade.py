"""The outcome of one shock."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._checks import Floats, Integers, Mask
from ._display import ROWS, About, Listing, Result, Summary, figure, percent, plural, ratio, records, rest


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
    equilibrium: str
    _unshocked: Floats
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

    def _columns(self) -> dict[str, Any]:
        values = {"market_value": self.market_values, "book_value": self.book_values}
        return {"firm": self.labels, "failed": self.failed, "wave": self.wave, **values}

    def _json(self) -> dict[str, Any]:
        return {
            "equilibrium": self.equilibrium,
            "defaults": self.failed.sum(),
            "value_lost": self.value_lost,
            "waves": self.waves,
            "failed": records(self._columns(), np.flatnonzero(self.failed)),
        }

    def _summary(self, rows: int = ROWS) -> Summary:
        about, failed, before = self._about, np.flatnonzero(self.wave), self._unshocked
        after = self.market_values.sum()
        change = f"Total market value goes from {figure(before.sum())} to {about.money(after)}."
        if len(failed) == 0:
            return Summary(about.title("Cascade"), [f"No firm fails, of {len(before):,}.", change])
        lines = [
            f"{len(failed):,} of {plural(len(before), 'firm')} fail{'s' * (len(failed) == 1)} "
            f"({percent(len(failed) / len(before))}) in {plural(self.wave.max(), 'wave')}, "
            f"in the {self.equilibrium} equilibrium.",
            f"They were worth {about.money(self.value_lost)}, "
            f"{percent(ratio(self.value_lost, before.sum()))} of all market value.",
            change,
        ]
        counts, values = np.bincount(self.wave)[1:], np.bincount(self.wave, before)[1:]
        waves = [[str(k + 1), f"{counts[k]:,}", figure(values[k])] for k in range(min(rows, len(counts)))]
        largest = failed[np.argsort(-before[failed], kind="stable")[:rows]]
        firms = [[self.labels[i], str(self.wave[i]), figure(before[i]), figure(self.market_values[i])] for i in largest]
        return Summary(
            about.title("Cascade"),
            lines,
            [
                Listing("Waves", ["Wave", "Firms", about.measured("Value")], waves, rest(len(counts), rows, "wave")),
                Listing(
                    about.measured("Largest failed firms"),
                    ["Firm", "Wave", "Value before", "Value after"],
                    firms,
                    rest(len(failed), rows),
                ),
            ],
        )
