"""Scenarios that somebody wrote down and named."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._base import checks as check
from .._base.about import About
from .._base.arrays import first
from .._base.checks import RETURN
from .._base.errors import InputError, warn
from .._base.index import Index, is_by_label
from .._base.labels import distinct, text
from .._base.memory import require_memory
from .._base.results import Result
from .._base.summary import Listing, Summary
from .._base.types import Columns, Floats, Integers, Labels, Vector
from .._base.words import exact_percent, percent, plural, rest

ALL = "all assets"
MOST_SPELT = 6  # entries of a scenario
NO_ENTRY = -1  # as an index, it finds the 0 that is put after the returns
BYTES_A_CELL = 24  # a return, the entry that set it, and the copy that the core takes


class Entries(NamedTuple):
    """Each says that in a scenario the assets of a label have a return. Of two on the same asset, the later wins."""

    scenarios: Integers
    labels: Integers
    returns: Floats


class Resolved(NamedTuple):
    names: Labels
    in_words: Labels
    returns: Floats  # [scenario, asset]
    probabilities: Floats | None


@dataclass(frozen=True, eq=False, repr=False)
class NamedScenarios(Result):
    """Scenarios by name, for `stress_test`. `scenarios[name]` is `{label: return}`, as `cascade` takes it.

    `labels` are the labels and patterns that they mention. Assets that a scenario leaves out keep their price.

    Attributes:
        names: Those of the scenarios, in order.
        probabilities: One a scenario and summing to 1, or None if all count alike.
    """

    names: Labels
    probabilities: Floats | None
    _entries: Entries
    _about: About
    _may_be_turned: bool = False  # a grid that does not say which of its axes has the scenarios

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[str]:
        return map(str, self.names)

    def __getitem__(self, name: str) -> dict[str, float]:
        own = self._entries.scenarios == Index(self.names, "scenario").one("name", name)
        labels = self.labels[self._entries.labels[own]]
        return dict(zip(labels.tolist(), self._entries.returns[own].tolist(), strict=True))

    def _facing(self, assets: Index) -> NamedScenarios:
        """Turned round, if only then are its labels those of the `assets`."""
        if not self._may_be_turned or assets.knows(self.labels) or not assets.knows(self.names):
            return self
        turned = self._entries._replace(scenarios=self._entries.labels, labels=self._entries.scenarios)
        return NamedScenarios(self.labels, None, turned, replace(self._about, labels=self.names))

    def _over(self, assets: Index) -> Resolved:
        entries = self._entries
        require_memory(BYTES_A_CELL * len(self) * len(assets), "these scenarios", "run fewer at a time")
        winners = np.full((len(self), len(assets)), NO_ENTRY)
        by_label = np.argsort(entries.labels, kind="stable")
        ends = np.bincount(entries.labels, minlength=len(self.labels)).cumsum()
        for label, own in zip(self.labels, np.split(by_label, ends), strict=False):
            cells = entries.scenarios[own, None], assets.find(self._about.name or "shocks", label)
            winners[cells] = np.maximum(winners[cells], own[:, None])
        self._warn_of_overruled(winners)
        return Resolved(self.names, self._in_words(), np.append(entries.returns, 0.0)[winners], self.probabilities)

    def _warn_of_overruled(self, winners: Integers) -> None:
        entries = self._entries
        has_won = np.bincount(winners[winners != NO_ENTRY], minlength=len(entries.returns)) > 0
        if (entry := first(~has_won & (entries.returns != 0))) is not None:
            label, name = self.labels[entries.labels[entry]], self.names[entries.scenarios[entry]]
            warn(
                f"in the scenario {str(name)!r}, the return of {label} has no effect, since a later entry covers the "
                "same assets; put wide patterns first"
            )

    def _in_words(self) -> Labels:
        """Each scenario's first few entries."""
        by_scenario = np.argsort(self._entries.scenarios, kind="stable")
        ends = np.bincount(self._entries.scenarios, minlength=len(self)).cumsum()

        def in_words(own: Integers) -> str:
            shown = own[:MOST_SPELT]
            labels, returns = self.labels[self._entries.labels[shown]], self._entries.returns[shown]
            parts = [
                f"{ALL if label == '*' else label} {exact_percent(amount)}"
                for label, amount in zip(labels, returns, strict=True)
            ]
            more = f" and {len(own) - len(shown):,} more" if len(own) > len(shown) else ""
            return ", ".join(parts) + more or "none"

        return np.array([in_words(own) for own in np.split(by_scenario, ends[:-1])])

    def _columns(self) -> Columns:
        entries = self._entries
        columns: Columns = {
            "scenario": self.names[entries.scenarios],
            "label": self.labels[entries.labels],
            "return": entries.returns,
        }
        return (
            columns if self.probabilities is None else columns | {"probability": self.probabilities[entries.scenarios]}
        )

    def _summary(self, rows: int) -> Summary:
        listing = shock_listing(self.names, self._in_words(), self.probabilities, rows)
        line = f"{plural(len(self), 'scenario')}{'' if self.probabilities is None else ', with probabilities'}."
        return Summary(self._about.title("Scenarios"), [line, *self._about.assumptions], [listing])


def shock_listing(names: Labels, in_words: Labels, probabilities: Floats | None, rows: int) -> Listing:
    columns = {"Scenario": names[:rows].tolist(), "Changes of prices": in_words[:rows].tolist()}
    if probabilities is not None:
        columns["Probability"] = [percent(chance) for chance in probabilities[:rows]]
    cells = list(zip(*columns.values(), strict=True))
    return Listing("The scenarios", list(columns), cells, rest(len(names), rows, "scenario"), words=(0, 1))


def named_by(shocks: Mapping[Any, Vector]) -> NamedScenarios:
    """From `{name: returns}`, where the returns are by label, or one for all assets."""
    if not shocks:
        raise InputError("shocks is empty; give at least one scenario")
    places: dict[str, int] = {}
    rows = []
    for scenario, (name, shock) in enumerate(shocks.items()):
        by_label = shock if is_by_label(shock) else {"*": shock}
        for label, amount in by_label.items():
            place = places.setdefault(text(label), len(places))
            rows.append((scenario, place, check.number(f"the return of {text(label)} in {name!r}", amount, RETURN)))
    scenarios, labels, returns = np.array(rows, dtype=float).reshape(-1, 3).T
    entries = Entries(scenarios.astype(np.int64), labels.astype(np.int64), returns)
    return NamedScenarios(distinct("shocks", shocks, len(shocks)), None, entries, About(np.array(list(places), str)))


def resolved(scenarios: NamedScenarios, assets: Index) -> Resolved:
    return scenarios._facing(assets)._over(assets)  # noqa: SLF001
