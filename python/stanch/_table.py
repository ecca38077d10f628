"""An input-output table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _checks as check
from . import _interop, _labels
from ._checks import Floats, Labels
from ._display import ROWS, About, Dataset, Summary, plural
from ._errors import InputError

DERIVED = "No row of value added was found, so it is taken as output less inputs."


class Table(Dataset):
    """Flows between industries, with each industry's value added and gross output.

    pandas frames and Series are aligned by label; a two-level index gives regions and sectors.

    Args:
        flows: What each industry sells to each, as `[seller, buyer]`.
        value_added: One for each industry; None for output less inputs.
        output: One for each industry.
        regions: One for each industry. With `sectors` it makes labels such as `DEU:C29`.
        sectors: One for each industry.
        outside_inputs: Inputs bought from outside the table, such as a national table's imports.
        name: What results call the table.
        unit: The unit of money, such as "US$ million".
        notes: What a reader of results should know about the data.
    """

    def __init__(
        self,
        flows: Any,
        value_added: Any,
        output: Any,
        *,
        regions: Any = None,
        sectors: Any = None,
        outside_inputs: Any = 0.0,
        name: str = "",
        unit: str = "",
        notes: Iterable[str] = (),
    ) -> None:
        keys = flows.index if _labels.is_labelled(flows) else None
        flows, own_labels = _labels.square("flows", flows)
        if keys is not None and regions is None and sectors is None:
            regions, sectors = zip(*keys, strict=True) if keys.nlevels == 2 else _labels.split(own_labels)
            sectors = own_labels if sectors is None else sectors
        flows = flows.toarray() if check.is_sparse(flows) else flows
        size = len(flows)
        if size == 0:
            raise InputError("flows is empty; a table needs at least one industry")
        regions = None if regions is None else _labels.texts("regions", regions, size)
        sectors = None if sectors is None else _labels.texts("sectors", sectors, size)
        parts = [part for part in (regions, sectors) if part is not None]
        labels = _labels.labels("the table", zip(*parts, strict=True) if parts else None, size)
        index = _labels.Index(labels if keys is None else own_labels, "industry")
        self._flows: Floats = check.frozen(check.within("flows", flows, labels, labels))
        output = index.values("output", output)
        output[(output < 0) & (output > -1e-12 * output.max())] = 0  # a total of nothing, after rounding
        self._output = check.frozen(check.within("output", output, labels, low=0))
        self._outside_inputs = check.frozen(index.values("outside_inputs", outside_inputs))
        if value_added is None:
            value_added, notes = output - flows.sum(axis=0) - self._outside_inputs, [*notes, DERIVED]
        self._value_added = check.frozen(index.values("value_added", value_added))
        self._about = About(labels, name, unit, regions, sectors, tuple(notes))

    @classmethod
    def from_pymrio(cls, system: Any, *, value_added: Any = None) -> Table:
        """The table of a pymrio `IOSystem`.

        `value_added` is a vector, or the name of the extension's row that holds it, or several names to add up. By
        default a row such as "Value Added" is looked for, and without one it is output less inputs.
        """
        return cls(**_interop.pymrio_parts(system, value_added))

    def select(self, *, regions: Any = None, sectors: Any = None) -> Table:
        """The part of the table in these regions and sectors, given as names or patterns.

        What the kept industries buy from the others becomes `outside_inputs`, so their holdings stay as they were.
        """
        keep = np.ones(len(self), dtype=bool)
        for level, chosen in (("region", regions), ("sector", sectors)):
            if chosen is not None:
                names, codes = np.unique(self._level(level), return_inverse=True)
                keep &= _labels.Index(names, level).mask(f"{level}s", chosen)[codes]
        if not keep.any():
            raise InputError("no industry is in both those regions and those sectors; choose others")
        about, outside = self._about.subset(keep), self.outside_inputs + self.flows[~keep].sum(axis=0)
        note = (
            f"Selected {keep.sum():,} of {plural(len(self), 'node')}; inputs from the others count as outside inputs."
        )
        vectors = self.value_added[keep], self.output[keep], outside[keep]
        return self._derived(self.flows[np.ix_(keep, keep)], vectors, about.regions, about.sectors, note)

    def aggregate(
        self,
        by: str | None = None,
        *,
        regions: Mapping[str, str] | None = None,
        sectors: Mapping[str, str] | None = None,
    ) -> Table:
        """A coarser table, in which merged industries are added up.

        Args:
            by: "region" leaves one node a region, and "sector" one a sector.
            regions: New names by old name or pattern, such as `{"DEU": "EU", "FRA": "EU"}`. Others keep theirs.
            sectors: Likewise.
        """
        if by is None and regions is None and sectors is None:
            raise InputError('say how to aggregate: by="region", by="sector", or new names in regions= or sectors=')
        levels = {"region": self.regions, "sector": self.sectors}
        for level, renaming in (("region", regions), ("sector", sectors)):
            if renaming is not None:
                if not isinstance(renaming, Mapping) or not all(isinstance(new, str) for new in renaming.values()):
                    raise InputError(f"{level}s must map old names to new ones, such as {{'DEU': 'EU', 'FRA': 'EU'}}")
                names, codes = np.unique(self._level(level), return_inverse=True)
                index, renamed = _labels.Index(names, level), names.astype(object)
                for old, new in renaming.items():
                    renamed[index.find(f"{level}s", old)] = new
                levels[level] = renamed.astype(str)[codes]
        if by is not None:
            self._level(check.choice("by", by, list(levels)))
            levels = {level: names if level == by else None for level, names in levels.items()}
        merged: dict[tuple[str, ...], int] = {}
        keys = zip(*(names for names in levels.values() if names is not None), strict=True)
        groups = np.array([merged.setdefault(key, len(merged)) for key in keys])
        order = np.argsort(groups, kind="stable")
        starts = np.searchsorted(groups[order], np.arange(len(merged)))

        def total(values: Floats) -> Floats:
            return np.add.reduceat(values[order], starts)

        vectors = total(self.value_added), total(self.output), total(self.outside_inputs)
        kept = [None if names is None else names[order[starts]] for names in levels.values()]
        note = f"Aggregated {plural(len(self), 'node')} to {len(merged):,}."
        return self._derived(total(total(self.flows).T).T, vectors, kept[0], kept[1], note)

    def _level(self, level: str) -> Labels:
        if (names := self.regions if level == "region" else self.sectors) is None:
            raise InputError(f"the table has no {level}s; give {level}s= when you make it")
        return names

    def _derived(self, flows: Floats, vectors: tuple[Floats, ...], regions: Any, sectors: Any, note: str) -> Table:
        facts: dict[str, Any] = {"name": self.name, "unit": self.unit, "notes": [*self.notes, note]}
        return Table(flows, *vectors[:2], outside_inputs=vectors[2], regions=regions, sectors=sectors, **facts)

    @property
    def flows(self) -> Floats:
        return self._flows

    @property
    def value_added(self) -> Floats:
        return self._value_added

    @property
    def output(self) -> Floats:
        return self._output

    @property
    def outside_inputs(self) -> Floats:
        return self._outside_inputs

    @property
    def regions(self) -> Labels | None:
        return self._about.regions

    @property
    def sectors(self) -> Labels | None:
        return self._about.sectors

    def __len__(self) -> int:
        return len(self._output)

    def _columns(self) -> dict[str, Any]:
        inputs = self.flows.sum(axis=0) + self.outside_inputs
        return {"industry": self.labels, "inputs": inputs, "value_added": self.value_added, "output": self.output}

    def _summary(self, rows: int = ROWS) -> Summary:
        parts = {"region": self.regions, "sector": self.sectors}
        kinds = [plural(len(np.unique(part)), noun) for noun, part in parts.items() if part is not None]
        output, value_added = self._about.money(self.output.sum()), self._about.money(self.value_added.sum())
        lines = [", ".join([plural(len(self), "node"), *kinds]) + ".", f"Output {output}; value added {value_added}."]
        return Summary(self._about.title("Table"), [*lines, *self.notes])
