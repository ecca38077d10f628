"""The labelled rows and columns of one table on a sheet."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ... import vocabulary
from ...sheet import Cell
from ..labels import Keyer, located
from ..panel import Line


@dataclass(frozen=True)
class Axis:
    """The cells beside some rows, or above some columns.

    Attributes:
        places: The rows or the columns.
        cells: Where the label of each stands.
        levels: The text for each, by column of labels or row of headers.
        main: The level that has the labels.
        region: The level that has the regions, if one has.
    """

    places: Sequence[int]
    cells: Sequence[Cell]
    levels: Mapping[int, Sequence[str]]
    main: int
    region: int | None = None

    def only(self, chosen: Sequence[int]) -> Axis:
        """The lines that stand at these places in its lists."""
        levels = {level: [texts[at] for at in chosen] for level, texts in self.levels.items()}
        places = [self.places[at] for at in chosen]
        return replace(self, places=places, cells=[self.cells[at] for at in chosen], levels=levels)

    def head(self, most: int) -> Axis:
        return self if len(self.places) <= most else self.only(range(most))

    def lines(self, keyer: Keyer, pattern: re.Pattern[str] | None, sections: Sequence[str] = ()) -> list[Line]:
        """`pattern` splits a label into region and sector."""
        labels = list(self.levels[self.main])
        regions = self._regions(labels)
        if pattern is not None:
            split = [located(label, pattern) for label in labels]
            labels, regions = [each.sector for each in split], [each.region for each in split]
        levels = {**self.levels, self.main: labels}
        dense = [levels[level] for level in levels if self._is_dense(level)]
        sparse = [levels[level] for level in levels if not self._is_dense(level)]
        texts = list(zip(*dense, strict=True))
        beside = list(zip(*sparse, strict=True)) if sparse else [()] * len(labels)
        return [
            Line(
                at=place,
                label=labels[at],
                sector_key=keyer(labels[at]) if labels[at] else "",
                texts=texts[at],
                region=regions[at],
                beside=tuple(filter(None, beside[at])),
                section=sections[at] if sections else "",
                cell=self.cells[at],
            )
            for at, place in enumerate(self.places)
        ]

    def _regions(self, labels: Sequence[str]) -> list[str]:
        if self.region is None:
            return [""] * len(labels)
        regions = unmerged(self.levels[self.region])
        return [
            region if label and not vocabulary.is_total(region) else ""
            for region, label in zip(regions, labels, strict=True)
        ]

    def _is_dense(self, level: int) -> bool:
        """Whether it says something of each line, and not of groups of them."""
        if level in (self.main, self.region):
            return level == self.main
        beside_labels = [text for text, label in zip(self.levels[level], self.levels[self.main], strict=True) if label]
        return 2 * sum(map(bool, beside_labels)) > len(beside_labels)

    def headings(self) -> list[str]:
        """For each line, that of a group which begins there, or ""."""
        sparse = [texts for level, texts in self.levels.items() if level != self.region and not self._is_dense(level)]
        return [next((level[at] for level in sparse if level[at]), "") for at in range(len(self.places))]


def unmerged(labels: Sequence[str]) -> list[str]:
    """A merged cell holds its label once, at its start."""
    filled = []
    last = ""
    for label in labels:
        last = label or last
        filled.append(last)
    return filled
