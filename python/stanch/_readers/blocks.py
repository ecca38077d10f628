"""What all table layouts share: from labelled rows and columns to a `Table`.

A layout only says what each row and column is called. The nodes are the names that stand on both axes; value
added and output are found by name; and a row or column that looks like a node and has no partner is an error.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _checks as check
from .._checks import Floats
from .._display import percent, plural
from .._labels import fold, listed
from .._table import Table
from .sheet import Sheet, a1

MOST_NODES = 50_000

# Matched whole against names in lower case, with a space for each run of punctuation and without brackets.
_PRICES = r"( at)?( (basic|current|producers?|market))?( prices?)?"
VALUE_ADDED = re.compile(rf"(total )?(gross )?(value ?added|va|gva|valu)( total| taxsub)?{_PRICES}")
OUTPUT = re.compile(rf"(total )?(gross |industry )?(outputs?|out|go|production)( total)?{_PRICES}|tot go")
GRAND_TOTAL = re.compile(r"(grand )?total( inputs?| outlays?| supply)?")
TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|sums?)\b.*|.* totals?|tot|ii fob|intermediate (consumption|inputs|use)|check"
)
IMPORTS = re.compile(r"(total )?(imports?|imported (inputs|products))")
OTHER_INPUTS = re.compile(r"(net )?tax(es)?\b(?! advi).*|(\w+ )?taxsub|tls|txsp")
PRIMARY = re.compile(
    r".*\b(wages?|salar\w+|compensation|labou?r|employ\w+|surplus|profits?|capital|depreciation|incomes?|payments?|"
    r"subsid\w+|margins?|adjust\w+|purchases|imports?|primary|households?|government|discrepancy)\b.*"
)
DEMAND = re.compile(
    r".*\b(final|demand|consumption|households?|government|investments?|capital formation|inventor\w+|exports?|"
    r"stocks?|gdp|fd|cons|hfce|npish|ggfc|gfcf|invnt|inven|dpabr|p33|disc|exp|notes?|comments?)\b.*"
)


@dataclass(frozen=True)
class Heading:
    """What one row or column is called. `cell` is where that stands."""

    at: int
    cell: tuple[int, int]
    region: str
    sector: str
    aliases: Sequence[str] = ()

    @cached_property
    def key(self) -> tuple[str, str]:
        return fold(self.region), fold(self.sector)

    @cached_property
    def _names(self) -> list[str]:
        # Where regions and sectors have a column each, a bottom row may be named in either.
        names = [self.sector or self.region, *self.aliases]
        return [" ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", "", name.casefold()))) for name in names]

    def is_(self, *kinds: re.Pattern[str]) -> bool:
        return any(kind.fullmatch(name) for kind in kinds for name in self._names)

    def __str__(self) -> str:
        return ":".join(filter(None, (self.region, self.sector))) or next(filter(None, self.aliases), "")


@dataclass(frozen=True)
class Axes:
    """What a layout found on a sheet."""

    layout: str
    rows: Sequence[Heading]
    columns: Sequence[Heading]
    imports: Sequence[int] = ()  # rows of inputs from outside the table
    unit: str = ""
    year: int | None = None
    notes: Sequence[str] = ()
    official: bool = True  # and so always ends in a row of output


def assemble(sheet: Sheet, axes: Axes) -> Table:
    nodes, partners, extras = _match(sheet, axes)
    columns = [partner.at for partner in partners]
    value_added, output = _only(sheet, extras, VALUE_ADDED), _only(sheet, extras, OUTPUT)
    if output is None and value_added is not None and not axes.official:
        output = next((row for row in extras if row.at > value_added.at and row.is_(GRAND_TOTAL)), None)
    output_column = None if output or axes.official else next((c for c in axes.columns if c.is_(OUTPUT)), None)
    if output is None and output_column is None:
        last = axes.rows[-1]
        raise sheet.error(
            f"the table ends at {str(last)!r} with no row of output: the file is cut short, or that row needs a "
            "label such as 'Output'",
            last.cell,
        )
    _require_partners(sheet, axes, nodes, partners, extras, value_added or output)

    imports = [*axes.imports, *(row.at for row in extras if row.is_(IMPORTS))][: len(axes.imports) or 1]
    bottom = [row.at for row in (value_added, output) if row]
    used = [*(node.at for node in nodes), *imports, *bottom]
    wanted = [*columns, *([output_column.at] if output_column else [])]
    sheet.require_whole(used, max(columns), partners[0].cell[0])
    last, before = sheet.rows[-1], sheet.rows[-2]
    if sheet.unfinished and last in bottom and (axes.official or before in bottom):
        sheet.require_whole([last], int(sheet.lengths[before]) - 1, before)

    size, notes = len(nodes), [f"Read as {axes.layout}.", *sheet.notes, *axes.notes]
    block = sheet.numbers(used, wanted)
    flows, outside = block[:size, :size], block[size : size + len(imports), :size].sum(axis=0)
    totals, inputs = block[-1, :size] if output else block[:size, -1], flows.sum(axis=0) + outside
    for node in np.flatnonzero(totals < -1e-12 * np.abs(totals).max())[:1]:
        cell = (output.at, columns[node]) if output else (nodes[node].at, wanted[-1])
        raise sheet.error(f"the output of {nodes[node]} is {totals[node]:g}; it cannot be negative", cell)
    others = [row for row in extras if str(row) and row.at not in used and sheet.filled[row.at] > 1]
    if not axes.official:
        unexplained = totals - inputs - block[size + len(imports), :size] if value_added else None
        _refuse_lost_nodes(sheet, nodes, columns, others, unexplained)
    added = None
    if value_added:
        added = block[size + len(imports), :size]
        parts = [row.at for row in others if not row.is_(TOTAL)]
        rest = np.nansum(sheet.numbers(parts, columns, strict=False), axis=0)
        notes += _imbalance(nodes, totals, inputs + added, rest)
    if others:
        notes.append(f"Rows not used: {listed(others, 8)}.")
    if imports:
        notes.append("Imports count among each industry's inputs, and are neither nodes nor value added.")
    has_regions = any(node.region for node in nodes)
    return Table(
        flows,
        added,
        totals,
        regions=_one_spelling([node.region for node in nodes]) if has_regions else None,
        sectors=_one_spelling([node.sector for node in nodes]),
        outside_inputs=outside,
        name=sheet.file + (f" ({axes.year})" if axes.year and str(axes.year) not in sheet.file else ""),
        unit=axes.unit,
        notes=notes,
    )


def _match(sheet: Sheet, axes: Axes) -> tuple[list[Heading], list[Heading], list[Heading]]:
    """The nodes' rows, their columns, and the other rows."""
    shared = {row.key for row in axes.rows if row.sector} & {column.key for column in axes.columns}
    if len(shared) > MOST_NODES:
        raise sheet.error(f"the table has {len(shared):,} nodes, over the limit of {MOST_NODES:,}; aggregate it first")
    check.memory(32 * len(shared) ** 2, f"a table of {len(shared):,} nodes", "aggregate it first")
    reserved = {sector for _, sector in shared if is_reserved(sector)}
    found: list[dict[tuple[str, str], Heading]] = [{}, {}]
    for headings, seen in zip((axes.rows, axes.columns), found, strict=True):
        for heading in (heading for heading in headings if heading.key in shared and heading.key[1] not in reserved):
            if re.fullmatch(r"#[A-Z/0]+[!?]?", heading.sector):
                raise sheet.error(f"the label is the error value {heading.sector}; correct it", heading.cell)
            if (first := seen.setdefault(heading.key, heading)) is not heading:
                raise sheet.error(f"the label {str(heading)!r} is also in {a1(*first.cell)}; rename one", heading.cell)
    rows, columns = found
    if not rows:
        raise sheet.error(f"it looks like {axes.layout}, but no row has the label of a column; it may be cut short")
    return list(rows.values()), [columns[key] for key in rows], [row for row in axes.rows if row.key not in rows]


def is_reserved(name: str) -> bool:
    """Whether a name that stands on both axes is a total or a primary input, and so no node."""
    return Heading(0, (0, 0), "", name).is_(VALUE_ADDED, OUTPUT, TOTAL, IMPORTS, OTHER_INPUTS) and (
        fold(name) != "production"
    )


def _only(sheet: Sheet, rows: Sequence[Heading], kind: re.Pattern[str]) -> Heading | None:
    # A row with nothing but its name is the title of a section.
    found = [row for row in rows if row.is_(kind) and sheet.filled[row.at] > 1]
    if len(found) > 1:
        message = f"{str(found[1])!r} means the same as {str(found[0])!r} in {a1(*found[0].cell)}; keep one of them"
        raise sheet.error(message, found[1].cell)
    return found[0] if found else None


def _require_partners(
    sheet: Sheet, axes: Axes, nodes: list[Heading], partners: list[Heading], extras: list[Heading], test: Heading | None
) -> None:
    """`test` is a row in which industries have a number and final demand has none."""
    regions, sectors = ({node.key[part] for node in nodes} for part in (0, 1))

    def like_a_node(heading: Heading) -> bool:
        return bool(heading.region) and heading.key[1] in sectors and (axes.official or heading.key[0] in regions)

    for row in extras:
        inside = nodes[0].at < row.at < nodes[-1].at and sheet.filled[row.at] > 1
        if like_a_node(row) or (inside and not row.is_(VALUE_ADDED, OUTPUT, TOTAL, IMPORTS, OTHER_INPUTS)):
            hint = check.suggestion(str(row), {str(c) for c in axes.columns} - {str(c) for c in partners})
            raise sheet.error(f"the row {str(row)!r} has no column of that label{hint}; make them match", row.cell)

    taken = {partner.at for partner in partners}
    spare = [column for column in axes.columns if column.at not in taken]
    beside = [c for c in spare if min(taken) - 1 <= c.at <= max(taken) + 1 and c.sector]
    beside = [column for column in beside if not column.is_(TOTAL, OUTPUT, DEMAND, IMPORTS, VALUE_ADDED)]
    if test:
        cells = np.nan_to_num(sheet.numbers([test.at], [column.at for column in beside], strict=False)[0])
        beside = [column for column, cell in zip(beside, cells, strict=True) if cell]
    else:
        beside = [column for column in beside if column.at > min(taken)]
    for column in [*beside, *filter(like_a_node, spare)][:1]:
        hint = check.suggestion(str(column), map(str, extras))
        raise sheet.error(f"the column {str(column)!r} has no row of that label{hint}; make them match", column.cell)


def _refuse_lost_nodes(
    sheet: Sheet, nodes: list[Heading], columns: list[int], others: list[Heading], unexplained: Floats | None
) -> None:
    """A row of unknown name at the edge of the block is an industry without a column, if it is among the inputs."""
    edges = sheet.rows[sheet.rows < nodes[0].at][-1], sheet.below(nodes[-1].at)[:1].sum()
    for row in (row for row in others if row.at in edges and not row.is_(TOTAL, OTHER_INPUTS, PRIMARY, VALUE_ADDED)):
        cells = sheet.numbers([row.at], columns, strict=False)[0]
        is_input = unexplained is None or np.abs(unexplained - cells).sum() < np.abs(unexplained).sum()
        if is_input and np.isfinite(cells).all() and cells.any() and (np.diff(cells) != 1).any():
            advice = "add its column; or if it is no industry, call it 'Imports' or 'Taxes', or remove it"
            raise sheet.error(f"the row {str(row)!r} has no column of that label; {advice}", row.cell)


def _imbalance(nodes: list[Heading], output: Floats, parts: Floats, rest: Floats) -> list[str]:
    """`rest` are the other rows, which may be taxes and margins, or parts of value added listed again."""
    miss = np.minimum(np.abs(output - parts), np.abs(output - parts - rest))
    off = np.flatnonzero(miss > 0.01 * np.abs(output) + 1e-9 * output.max())
    if len(off) == 0:
        return []
    worst = [nodes[node] for node in off[np.argsort(-miss[off], kind="stable")]]
    share = percent(miss.sum() / max(output.sum(), 1e-300))
    return [
        f"Totals do not add up: a column misses its output by over 1% for {plural(len(off), 'node')} "
        f"({listed(worst)}); all misses come to {share} of output."
    ]


def _one_spelling(names: list[str]) -> list[str]:
    first: dict[str, str] = {}
    return [first.setdefault(fold(name), " ".join(name.split())) for name in names]
