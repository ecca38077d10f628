"""What all table layouts share: from labelled rows and columns to a `Table`.

A layout only says what each row and column is called. The nodes are the names that stand on both axes, and value
added and output are found by name.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._base.about import Note
from .._base.arrays import first
from .._base.labels import fold
from .._base.memory import FLOAT_BYTES, require_memory
from .._base.types import Floats
from .._base.words import listed
from .._tables.table import ROUNDING, Table
from . import audits
from .headings import Axes, Heading, Name, Outline
from .sheet import Cell, Sheet
from .vocabulary import GRAND_TOTAL, IMPORTS, OUTPUT, VALUE_ADDED, is_reserved

MOST_NODES = 50_000
COPIES = 4  # of the flows, on their way from a sheet to a network
ERROR_VALUE = re.compile(r"#[A-Z/0]+[!?]?")


class Accounts(NamedTuple):
    flows: Floats
    imports: Floats
    value_added: Floats | None
    output: Floats


def assemble(sheet: Sheet, axes: Axes) -> Table:
    outline = _outline(sheet, axes)
    audits.require_partners(sheet, axes, outline)
    audits.require_whole_rows(sheet, axes, outline)
    flows, imports, value_added, output = _accounts(sheet, outline)

    used = set(outline.used_rows)
    unused = [row for row in outline.extras if str(row) and row.at not in used and sheet.filled[row.at] > 1]
    inputs = flows.sum(axis=0) + imports
    if not axes.official:
        unexplained = None if value_added is None else output - inputs - value_added
        audits.refuse_lost_nodes(sheet, outline, unused, unexplained)
    notes: list[str | Note] = [f"Read as {axes.layout}.", *sheet.reading_notes(), *axes.notes]
    if value_added is not None:
        notes += audits.imbalance(sheet, outline, unused, output, inputs + value_added)
    if unused:
        notes.append(f"Rows not used: {listed(unused, 8)}.")
    if outline.imports:
        notes.append("Imports count among each industry's inputs, and are neither nodes nor value added.")

    regions = [node.region for node in outline.nodes]
    year_is_unsaid = axes.year and str(axes.year) not in sheet.file
    return Table(
        flows,
        value_added,
        output,
        regions=_one_spelling(regions) if any(regions) else None,
        sectors=_one_spelling(node.sector for node in outline.nodes),
        outside_inputs=imports,
        name=f"{sheet.file} ({axes.year})" if year_is_unsaid else sheet.file,
        unit=axes.unit,
        notes=notes,
    )


def _outline(sheet: Sheet, axes: Axes) -> Outline:
    names = _node_names(sheet, axes)
    rows = _by_name(sheet, axes.rows, names)
    columns = _by_name(sheet, axes.columns, names)
    if not rows:
        raise sheet.error(f"it looks like {axes.layout}, but no row has the label of a column; it may be cut short")
    extras = [row for row in axes.rows if row.key not in rows]
    value_added = _only(sheet, extras, VALUE_ADDED)
    output_row = _only(sheet, extras, OUTPUT) or _grand_total(axes, extras, value_added)
    import_rows = [row.at for row in extras if row.is_(IMPORTS)]
    return Outline(
        nodes=list(rows.values()),
        partners=[columns[name] for name in rows],
        extras=extras,
        imports=list(axes.imports) or import_rows[:1],
        value_added=value_added,
        output=output_row or _output_column(sheet, axes),
        output_is_row=output_row is not None,
    )


def _node_names(sheet: Sheet, axes: Axes) -> set[Name]:
    shared = {row.key for row in axes.rows if row.sector} & {column.key for column in axes.columns}
    if len(shared) > MOST_NODES:
        raise sheet.error(f"the table has {len(shared):,} nodes, over the limit of {MOST_NODES:,}; aggregate it first")
    require_memory(COPIES * FLOAT_BYTES * len(shared) ** 2, f"a table of {len(shared):,} nodes", "aggregate it first")
    return {name for name in shared if not is_reserved(name.sector)}


def _by_name(sheet: Sheet, headings: Sequence[Heading], names: set[Name]) -> dict[Name, Heading]:
    found: dict[Name, Heading] = {}
    for heading in headings:
        if heading.key not in names:
            continue
        if ERROR_VALUE.fullmatch(heading.sector):
            raise sheet.error(f"the label is the error value {heading.sector}; correct it", heading.cell)
        if earlier := found.get(heading.key):
            raise sheet.error(f"the label {str(heading)!r} is also in {earlier.cell}; rename one", heading.cell)
        found[heading.key] = heading
    return found


def _only(sheet: Sheet, rows: Sequence[Heading], kind: re.Pattern[str]) -> Heading | None:
    # A row with nothing but its name is the title of a section.
    found = [row for row in rows if row.is_(kind) and sheet.filled[row.at] > 1]
    if len(found) > 1:
        one, other = found[:2]
        raise sheet.error(f"{str(other)!r} means the same as {str(one)!r} in {one.cell}; keep one of them", other.cell)
    return found[0] if found else None


def _grand_total(axes: Axes, extras: list[Heading], value_added: Heading | None) -> Heading | None:
    """In a plain table, a total under the value added is output."""
    if value_added is None or axes.official:
        return None
    return next((row for row in extras if row.at > value_added.at and row.is_(GRAND_TOTAL)), None)


def _output_column(sheet: Sheet, axes: Axes) -> Heading:
    """For a table without a row of output."""
    found = [column for column in axes.columns if column.is_(OUTPUT)]
    if found and not axes.official:
        return found[0]
    last = axes.rows[-1]
    raise sheet.error(
        f"the table ends at {str(last)!r} with no row of output: the file is cut short, or that row needs a "
        "label such as 'Output'",
        last.cell,
    )


def _accounts(sheet: Sheet, outline: Outline) -> Accounts:
    """They are read as one block, so that all of them settle the decimal mark."""
    size = len(outline.nodes)
    columns = outline.columns if outline.output_is_row else [*outline.columns, outline.output.at]
    block = sheet.numbers(outline.used_rows, columns)
    flows, imports, bottom = np.split(block[:, :size], [size, size + len(outline.imports)])
    output = bottom[-1] if outline.output_is_row else block[:size, -1]
    if (node := first(output < -ROUNDING * np.abs(output).max())) is not None:
        in_row = Cell(outline.output.at, outline.partners[node].at)
        in_column = Cell(outline.nodes[node].at, outline.output.at)
        message = f"the output of {outline.nodes[node]} is {output[node]:g}; it cannot be negative"
        raise sheet.error(message, in_row if outline.output_is_row else in_column)
    return Accounts(flows, imports.sum(axis=0), bottom[0] if outline.value_added else None, output)


def _one_spelling(names: Iterable[str]) -> list[str]:
    earliest: dict[str, str] = {}
    return [earliest.setdefault(fold(name), " ".join(name.split())) for name in names]
