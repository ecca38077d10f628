"""The shocks that a search found."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._base.about import About
from ..._base.arrays import largest_first, ratio
from ..._base.results import Json, Result, described, json_of, records, summary_of
from ..._base.summary import Listing, Summary
from ..._base.types import Columns, Floats, Integers
from ..._base.words import figure, percent, plural, rest, rounded_up
from ..._networks.cascade import Cascade


@dataclass(frozen=True, eq=False)
class Setting:
    """What a shock was searched for in, and what its size and harm are shares of."""

    weighting: str
    assets: About
    total_assets: float
    market_value: float  # unshocked

    def of_assets(self, amount: float) -> float:
        return ratio(amount, self.total_assets)

    def of_value(self, amount: float) -> float:
        return ratio(amount, self.market_value)


@dataclass(frozen=True, eq=False, repr=False)
class WorstShock(Result):
    """The most harmful shock that a search found. A worse one may exist: finding the worst is NP-hard.

    Attributes:
        returns: Each asset's return.
        losses: The same in money.
        cascade: What `Network.cascade` gives for `returns`.
        value: The weight that fails; under uncertain thresholds its mean over fresh samples.
        stderr: The standard error of `value`.
        budget: The most that the shock was allowed to take.
        seed: The seed of the samples, or None if none were drawn.
    """

    returns: Floats
    losses: Floats
    cascade: Cascade
    value: float
    stderr: float
    budget: float
    seed: int | None
    _setting: Setting
    _about: About

    @property
    def size(self) -> float:
        """The total loss on the assets."""
        return float(self.losses.sum())

    @property
    def assets(self) -> dict[str, float]:
        """The return of each asset that is hit, by label, from the largest loss down."""
        labels = self._setting.assets.labels
        return {str(labels[asset]): float(self.returns[asset]) for asset in self._hit()}

    def _hit(self) -> Integers:
        return largest_first(self.losses)[: np.count_nonzero(self.losses)]

    def _columns(self) -> Columns:
        return {"asset": self._setting.assets.labels, "return": self.returns, "loss": self.losses}

    def _json(self) -> Json:
        return {
            "budget": self.budget,
            "size": self.size,
            "value": self.value,
            "stderr": self.stderr,
            "seed": self.seed,
            "weights": self._setting.weighting,
            "assets": records(described(self._columns(), self._setting.assets), self._hit()),
            "cascade": json_of(self.cascade),
        }

    def _summary(self, rows: int) -> Summary:
        about = self._about
        hit = self._hit()
        share = percent(self._setting.of_assets(self.size), 2)
        lines = [
            f"It takes {about.money(rounded_up(self.size))} ({share} of assets) from {plural(len(hit), 'asset')}.",
            *summary_of(self.cascade).lines,
        ]
        if self.seed is not None:
            weight = f"{figure(self.value)} ± {self.stderr:.2g} (by {self._setting.weighting})"
            lines.append(f"Under uncertain thresholds it fails a weight of {weight}, seed {self.seed}.")
        cells = [self._row(asset) for asset in hit[:rows]]
        headers = ["Asset", "Return", about.measured("Loss")]
        listing = Listing("Largest losses, rounded up", headers, cells, rest(len(hit), rows, "asset"))
        return Summary(about.title("Worst shock found"), lines, [listing])

    def _row(self, asset: int) -> list[str]:
        """A loss is just enough to fail a firm, so one that was rounded down would fail none."""
        fall = figure(rounded_up(-100 * self.returns[asset]))
        return [self._setting.assets.caption(asset), f"-{fall}%", figure(rounded_up(self.losses[asset]))]


def setting_of(shock: WorstShock) -> Setting:
    return shock._setting  # noqa: SLF001


@dataclass(frozen=True, eq=False, repr=False)
class WorstCurve(Result):
    """The worst shock found for each of several budgets, in the order given. Index it like a list."""

    shocks: tuple[WorstShock, ...]
    _about: About

    def __len__(self) -> int:
        return len(self.shocks)

    def __iter__(self) -> Iterator[WorstShock]:
        return iter(self.shocks)

    def __getitem__(self, budget: int) -> WorstShock:
        return self.shocks[budget]

    @property
    def budgets(self) -> Floats:
        return np.array([shock.budget for shock in self])

    @property
    def value(self) -> Floats:
        """The weight that fails, for each budget."""
        return np.array([shock.value for shock in self])

    @property
    def returns(self) -> Floats:
        """`[budget, asset]`, which `stress_test` takes as scenarios."""
        return np.array([shock.returns for shock in self])

    def _columns(self) -> Columns:
        return {
            "budget": self.budgets,
            "size": np.array([shock.size for shock in self]),
            "value": self.value,
            "stderr": np.array([shock.stderr for shock in self]),
            "defaults": np.array([shock.cascade.failed.sum() for shock in self]),
            "value_lost": np.array([shock.cascade.value_lost for shock in self]),
        }

    def _json(self) -> Json:
        return {"shocks": [json_of(shock) for shock in self]}

    def _summary(self, rows: int) -> Summary:
        setting = setting_of(self[0])
        cells = [
            [
                figure(shock.budget),
                percent(setting.of_assets(shock.budget), 2),
                f"{np.count_nonzero(shock.losses):,}",
                f"{shock.cascade.failed.sum():,}",
                percent(shock.cascade.failed.mean()),
                percent(setting.of_value(shock.cascade.value_lost)),
            ]
            for shock in self
        ]
        headers = [self._about.measured("Budget"), "Of assets", "Assets hit", "Firms failed", "Of firms", "Of value"]
        listing = Listing("Damage against size", headers, cells, words=())
        return Summary(self._about.title("Worst shocks found"), [f"Weighted by {setting.weighting}."], [listing])
