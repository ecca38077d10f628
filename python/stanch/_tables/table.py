"""An input-output table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from .._base import checks as check
from .._base.about import About, Level, Note, assumption, doubtful
from .._base.arrays import frozen, is_sparse
from .._base.checks import FINITE, NON_NEGATIVE
from .._base.errors import InputError
from .._base.index import Index, is_labelled, own_names, square
from .._base.labels import Levels, distinct, split, texts
from .._base.results import Dataset
from .._base.summary import Summary
from .._base.types import Columns, Firms, Floats, Labels, MatrixLike, Names, Vector
from .._base.words import plural
from . import closure, grouping
from .pymrio import IOSystem, accounts_of

DERIVED = assumption("No row of value added was found, so it is taken as output less inputs.")
ROUNDING = 1e-12  # of the largest output: a total of nothing can round to this far under zero


class Table(Dataset):
    """Flows between industries, with each industry's value added and gross output.

    pandas frames and Series are aligned by label; a two-level index gives regions and sectors.

    Args:
        flows: What each industry sells to each, as `[seller, buyer]`.
        value_added: One for each industry; None for output less inputs.
        output: One for each industry.
        regions: One for each industry. With `sectors` it makes labels such as `DEU:C29`.
        sectors: One for each industry.
        sector_names: A description of each industry's sector, such as "Motor vehicles" for `C29`.
        outside_inputs: Inputs bought from outside the table, such as a national table's imports.
        other_inputs: Taxes on products and margins. They serve only to check that the columns add up to output.
        name: What results call the table.
        unit: The unit of money, such as "US$ million".
        notes: What a reader of results should know about the data.

    >>> import stanch
    >>> table = stanch.Table([[10, 60], [20, 15]], None, [100, 200], sectors=["Farms", "Mills"])
    >>> table.value_added
    array([ 70., 125.])
    """

    def __init__(
        self,
        flows: MatrixLike,
        value_added: Vector | None,
        output: Vector,
        *,
        regions: Names | None = None,
        sectors: Names | None = None,
        sector_names: Names | None = None,
        outside_inputs: Vector = 0.0,
        other_inputs: Vector | None = None,
        name: str = "",
        unit: str = "",
        notes: Iterable[str | Note] = (),
    ) -> None:
        matrix, own_labels = square("flows", flows)
        if len(own_labels) == 0:
            raise InputError("flows is empty; a table needs at least one industry")
        if regions is None and sectors is None and (is_labelled(flows) or own_names(flows)):
            regions, sectors = _levels_of(flows, own_labels)
        levels = _checked_levels(regions, sectors, len(own_labels))
        labels = _joined(levels, len(own_labels))
        index = Index(own_labels if is_labelled(flows) else labels, "industry")

        cells = matrix.toarray() if is_sparse(matrix) else matrix
        if (order := index.named_order("flows", flows)) is not None:
            cells = cells[np.ix_(order, order)]
        self._flows = frozen(check.within("flows", cells, FINITE, [labels, labels]))
        self._output = frozen(_checked_output(index.values("output", output), labels))
        self._outside_inputs = frozen(index.values("outside_inputs", outside_inputs))
        kept_notes = [note if isinstance(note, Note) else Note(note) for note in notes]
        inputs = self._flows.sum(axis=0)
        all_inputs = inputs + self._outside_inputs
        if other_inputs is not None:
            all_inputs += index.values("other_inputs", other_inputs)
        if value_added is None:
            value_added = self._output - all_inputs
            kept_notes.append(DERIVED)
        self._value_added = frozen(index.values("value_added", value_added))

        columns = closure.Closure(self._output, all_inputs + self._value_added, closure.rounding_of(self._flows))
        doubt = closure.doubt(inputs, columns, labels, has_taxes=other_inputs is not None)
        if doubt is not None and assumption(doubt) not in kept_notes:
            kept_notes.append(doubtful(doubt))
        descriptions = None if sector_names is None else texts("sector_names", sector_names, len(labels))
        self._about = About(labels, name, unit, levels.regions, levels.sectors, tuple(kept_notes), descriptions)

    @classmethod
    def from_pymrio(cls, system: IOSystem, *, value_added: Vector | str | list[str] | None = None) -> Table:
        """The table of a pymrio `IOSystem`.

        `value_added` is a vector, or the name of the extension's row that holds it, or several names to add up. By
        default it is the row, or the sum of the rows, called "Value Added"; and without any, output less inputs.

        >>> import pymrio, stanch
        >>> system = pymrio.load_test()
        >>> del system.factor_inputs  # made up, and far from closing the columns
        >>> len(stanch.Table.from_pymrio(system))
        48
        """
        found = accounts_of(system, value_added)
        return cls(found.flows, found.value_added, found.output, name=found.name, unit=found.unit)

    def select(self, *, regions: Firms | None = None, sectors: Firms | None = None) -> Table:
        """The part of the table in these regions and sectors, given as names or patterns.

        What the kept industries buy from the others becomes `outside_inputs`, so their holdings stay as they were.

        >>> import stanch
        >>> table = stanch.examples.synthetic_world(regions=3, sectors=4)
        >>> table.select(regions="R02", sectors="S*").labels.tolist()
        ['R02:S01', 'R02:S02', 'R02:S03']
        """
        keep = grouping.members(self._about, "region", regions) & grouping.members(self._about, "sector", sectors)
        if not keep.any():
            raise InputError("no industry is in both those regions and those sectors; choose others")
        kept = self._about.subset(keep)
        outside_inputs = self.outside_inputs + self.flows[~keep].sum(axis=0)
        selected = f"Selected {keep.sum():,} of {plural(len(self), 'node')}"
        return Table(
            self.flows[np.ix_(keep, keep)],
            self.value_added[keep],
            self.output[keep],
            regions=kept.regions,
            sectors=kept.sectors,
            sector_names=kept.sector_names,
            outside_inputs=outside_inputs[keep],
            other_inputs=self._unexplained()[keep],
            name=self.name,
            unit=self.unit,
            notes=[*self._about.notes, f"{selected}; inputs from the others count as outside inputs."],
        )

    def aggregate(
        self,
        by: Level | None = None,
        *,
        regions: Mapping[str, str] | None = None,
        sectors: Mapping[str, str] | None = None,
    ) -> Table:
        """A coarser table, in which merged industries are added up.

        Args:
            by: "region" leaves one node a region, and "sector" one a sector.
            regions: New names by old name or pattern, such as `{"DEU": "EU", "FRA": "EU"}`. Others keep theirs.
            sectors: Likewise.

        >>> import stanch
        >>> table = stanch.examples.synthetic_world(regions=3, sectors=4)
        >>> table.aggregate("region", regions={"R01": "North", "R02": "North"}).labels.tolist()
        ['North', 'R03']
        """
        if by is None and regions is None and sectors is None:
            raise InputError('say how to aggregate: by="region", by="sector", or new names in regions= or sectors=')
        new_regions = grouping.renamed(self._about, "region", regions)
        new_sectors = grouping.renamed(self._about, "sector", sectors)
        if by is not None:
            grouping.required(self._about, check.choice("by", by, self._about.levels))
        levels = Levels(None if by == "sector" else new_regions, None if by == "region" else new_sectors)
        merger = grouping.Merger(levels)
        by_seller = merger.total(self.flows)
        return Table(
            merger.total(by_seller.T).T,
            merger.total(self.value_added),
            merger.total(self.output),
            regions=merger.shared(levels.regions),
            sectors=merger.shared(levels.sectors),
            sector_names=grouping.merged_names(self._about, levels.sectors, merger),
            outside_inputs=merger.total(self.outside_inputs),
            other_inputs=merger.total(self._unexplained()),
            name=self.name,
            unit=self.unit,
            notes=[*self._about.notes, f"Aggregated {plural(len(self), 'node')} to {len(merger):,}."],
        )

    def _unexplained(self) -> Floats:
        """What the columns lack of output. A part of this table is not doubted anew for it, and has its notes."""
        inputs: Floats = self.flows.sum(axis=0)
        return self.output - inputs - self.outside_inputs - self.value_added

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

    def _columns(self) -> Columns:
        inputs = self.flows.sum(axis=0) + self.outside_inputs
        return {"industry": self.labels, "inputs": inputs, "value_added": self.value_added, "output": self.output}

    def _summary(self, rows: int) -> Summary:
        about = self._about
        counts = [plural(len(self), "node")]
        counts += [plural(len(np.unique(names)), level) for level, names in about.levels.items() if names is not None]
        totals = f"Output {about.money(self.output.sum())}; value added {about.money(self.value_added.sum())}."
        return Summary(about.title("Table"), [f"{', '.join(counts)}.", totals, *self.notes])


def _levels_of(frame: object, labels: Labels) -> tuple[Names | None, Names]:
    """The regions and sectors of a frame's rows, which have these `labels`."""
    if is_labelled(frame) and frame.index.nlevels == 2:
        return frame.index.get_level_values(0), frame.index.get_level_values(1)
    regions, sectors = split(labels)
    return regions, labels if sectors is None else sectors


def _checked_levels(regions: Names | None, sectors: Names | None, size: int) -> Levels:
    return Levels(
        None if regions is None else texts("regions", regions, size),
        None if sectors is None else texts("sectors", sectors, size),
    )


def _joined(levels: Levels, size: int) -> Labels:
    """Labels such as `DEU:C29`, or of the one level that there is, or positions."""
    known = [names for names in levels if names is not None]
    return distinct("the table", zip(*known, strict=True) if known else None, size)


def _checked_output(output: Floats, labels: Labels) -> Floats:
    output[(output < 0) & (output > -ROUNDING * output.max())] = 0
    return check.within("output", output, NON_NEGATIVE, [labels])
