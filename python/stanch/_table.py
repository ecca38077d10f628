"""An input-output table."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _checks as check
from . import _labels
from ._checks import Floats, Labels
from ._display import ROWS, About, Shown, Summary, plural
from ._errors import InputError


class Table(Shown):
    """Flows between industries, with each industry's value added and gross output.

    Args:
        flows: What each industry sells to each, as `[seller, buyer]`.
        value_added: One for each industry.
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
        flows = check.matrix("flows", flows)
        flows = flows.toarray() if check.is_sparse(flows) else flows
        size = len(flows)
        if size == 0:
            raise InputError("flows is empty; a table needs at least one industry")
        regions = None if regions is None else _labels.texts("regions", regions, size)
        sectors = None if sectors is None else _labels.texts("sectors", sectors, size)
        parts = [part for part in (regions, sectors) if part is not None]
        labels = _labels.labels("the table", zip(*parts, strict=True) if parts else None, size)
        index = _labels.Index(labels, "industry")
        self._flows: Floats = check.frozen(check.within("flows", flows, labels, labels))
        output = index.values("output", output)
        output[(output < 0) & (output > -1e-12 * output.max())] = 0  # a total of nothing, after rounding
        self._output = check.frozen(check.within("output", output, labels, low=0))
        self._outside_inputs = check.frozen(index.values("outside_inputs", outside_inputs))
        self._value_added = check.frozen(index.values("value_added", value_added))
        self._about = About(labels, name, unit, regions, sectors, tuple(notes))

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

    @property
    def name(self) -> str:
        return self._about.name

    @property
    def unit(self) -> str:
        return self._about.unit

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader assumed or left out."""
        return self._about.notes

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
