"""Why one firm fails, or how near it comes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.about import About
from .._base.arrays import largest_first, ratio
from .._base.errors import warn
from .._base.naming import Shock
from .._base.results import Json, Result, about_of, described, records
from .._base.summary import Listing, Summary
from .._base.types import Columns, Floats, Integers
from .._base.words import figure, percent, rest
from .economy import Economy

UNTRACED = 1e-6  # of a firm's book value: a larger loss without a source deserves a warning


class Words(NamedTuple):
    """What a firm loses, and the headings of the parts that depend on the kind of network."""

    lost: str
    own_assets: str
    holdings: str
    from_assets: str
    one_source: str
    other_sources: str


OF_STAKES = Words(
    lost="market value",
    own_assets="Its own assets",
    holdings="Others' assets, through holdings",
    from_assets="From its assets",
    one_source="Assets of",
    other_sources="Others' assets",
)
OF_LOANS = Words(
    lost="equity",
    own_assets="Its external assets",
    holdings="Stress at its debtors",
    from_assets="From its stress",
    one_source="Stress at",
    other_sources="Stress at others",
)


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """A firm's buffer against its losses. All are in market value, and a gain is a negative loss.

    For a bank they are in equity, and `holdings` is what it loses under DebtRank on debtors that did not fail first.

    Attributes:
        firm: Its label.
        wave: The wave in which it fails, or 0 if it survives.
        buffer: What it can lose and survive.
        own_assets: What it loses on the assets that it holds itself.
        holdings: What reaches it, through holdings, from the assets of other firms.
        failure_costs: What reaches it from the firms that failed in earlier waves; for a survivor, from all.
        from_assets: `holdings`, by the firm whose assets lost.
        from_failures: `failure_costs`, by the firm that failed.
    """

    firm: str
    wave: int
    buffer: float
    own_assets: float
    holdings: float
    failure_costs: float
    from_assets: Floats
    from_failures: Floats
    _position: int
    _waves: Integers
    _shock: Shock
    _about: About

    @property
    def failed(self) -> bool:
        return self.wave > 0

    @property
    def loss(self) -> float:
        """The three losses together. The firm fails if that is more than its `buffer`."""
        return self.own_assets + self.holdings + self.failure_costs

    @property
    def shock(self) -> str:
        """In words."""
        return self._shock.text

    def _sources(self) -> Integers:
        """The firms that anything comes from, the largest amount first."""
        sizes = np.abs(self.from_assets) + self.from_failures
        return largest_first(sizes)[: np.count_nonzero(sizes)]

    def _columns(self) -> Columns:
        columns: Columns = {
            "source": self.labels,
            "from_assets": self.from_assets,
            "from_failures": self.from_failures,
            "wave": self._waves,
        }
        sources = self._sources()
        return {name: values[sources] for name, values in described(columns, self._about).items()}

    def _json(self) -> Json:
        columns = self._columns()
        names = ("firm", "shock", "failed", "wave", "buffer", "own_assets", "holdings", "failure_costs", "loss")
        sources = records(columns)
        return {**{name: getattr(self, name) for name in names}, "sources": sources}

    def _summary(self, rows: int) -> Summary:
        money = self._about.money
        fate = f"fails in wave {self.wave}" if self.failed else "survives"
        change = f"loses {money(self.loss)}" if self.loss >= 0 else f"gains {money(-self.loss)}"
        lines = [
            f"{self._about.full_caption(self._position)} {fate}: it {change} of {words_of(self).lost}, "
            f"against a buffer of {money(self.buffer)}.",
        ]
        if self.failed and self.buffer <= 0:
            lines.append("It has no buffer, so it would fail at any loss.")
        listings = [self._part_listing(), self._source_listing(rows)]
        return Summary(self._about.title("Explanation"), lines, listings, [self._shock.line])

    def _part_listing(self) -> Listing:
        words = words_of(self)
        parts = {
            words.own_assets: self.own_assets,
            words.holdings: self.holdings,
            "Earlier failures" if self.failed else "Others' failures": self.failure_costs,
        }
        if self._about.is_debt and not self.holdings:
            del parts[words.holdings]
        cells = [[name, figure(loss), percent(ratio(loss, self.loss))] for name, loss in parts.items()]
        return Listing(self._about.measured("Where the loss comes from"), ["Cause", "Loss", "Share"], cells)

    def _source_listing(self, rows: int) -> Listing:
        sources = self._sources()
        cells = [
            [
                self._about.caption(source),
                figure(self.from_assets[source]),
                figure(self.from_failures[source]),
                str(self._waves[source] or ""),
            ]
            for source in sources[:rows]
        ]
        headers = ["Firm", words_of(self).from_assets, "From its failure", "Fails in wave"]
        return Listing(self._about.measured("Largest sources"), headers, cells, rest(len(sources), rows))


def words_of(why: Explanation) -> Words:
    return OF_LOANS if about_of(why).is_debt else OF_STAKES


def explained(economy: Economy, shock: Shock, firm: int) -> Explanation:
    sensitivity = economy.core.sensitivity(shock.returns, firm)
    hit = sensitivity.hit
    waves = hit.wave.astype(np.int64)
    of_assets = sensitivity.to_assets * economy.assets.losses(shock.returns) + sensitivity.to_stress
    of_failures = sensitivity.to_failures
    untraced = economy.book_values[firm] - hit.book_values[firm] - of_assets.sum() - of_failures.sum()
    retained = economy.retained[firm]
    if abs(untraced) > UNTRACED * max(economy.book_values[firm], abs(hit.book_values[firm])):
        warn(
            f"a loss of {economy.about.money(retained * untraced)} could not be traced to its source, since firms hold "
            'each other almost whole, and is left out; build the network with engine="dense"'
        )

    is_earlier = waves < waves[firm] if waves[firm] else waves > 0
    from_failures = retained * of_failures * is_earlier
    from_assets = retained * of_assets
    own_assets = float(from_assets[firm])
    from_assets[firm] = 0
    buffer = retained * (economy.book_values[firm] - economy.core.book_thresholds()[firm])
    return Explanation(
        firm=str(economy.about.labels[firm]),
        wave=int(waves[firm]),
        buffer=float(min(buffer, 0) if economy.scope.no_buffer[firm] else buffer),
        own_assets=own_assets,
        holdings=float(from_assets.sum()),
        failure_costs=float(from_failures.sum()),
        from_assets=from_assets,
        from_failures=from_failures,
        _position=firm,
        _waves=waves,
        _shock=shock,
        _about=economy.about,
    )
