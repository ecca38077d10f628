"""The table of firms, which the reader can sort and filter. Without its script it is still a table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from .._base.about import About
from .._base.scope import MARK, MARKED
from .._base.types import Array, Integers, Mask
from .._base.words import figure, rest

MOST_ROWS = 5000  # a browser sorts so many at once, and the CSV file has all


class Column(NamedTuple):
    heading: str
    values: Array  # one for each firm
    written: Callable[[float], str] = figure


@dataclass(frozen=True, eq=False)
class FirmTable:
    about: About
    columns: Sequence[Column]
    order: Integers  # the firms, those that matter most first
    no_buffer: Mask | None = None

    def html(self) -> str:
        shown = self.order[:MOST_ROWS]
        described = [] if self.about.sector_names is None else ["Description"]
        head = [_heading(name, "text") for name in ("Firm", *described)]
        head += [_heading(column.heading, "number") for column in self.columns]
        notes = [
            self.about.unit_note,
            MARKED if self.no_buffer is not None and self.no_buffer[shown].any() else "",
            rest(len(self.order), len(shown)),
        ]
        return (
            '<div class="firms"><p hidden><label>Filter <input type="search" placeholder="a word, or a pattern with *">'
            "</label> <output></output></p>"
            f'<div class="scroll" tabindex="0"><table><thead><tr>{"".join(head)}</tr></thead>'
            f"<tbody>{''.join(map(self._row, shown.tolist()))}</tbody></table></div>"
            f'<p class="note">{escape(" ".join(filter(None, notes)))}</p></div>'
        )

    def _row(self, firm: int) -> str:
        is_marked = self.no_buffer is not None and self.no_buffer[firm]
        cells = [f"<td><span>{escape(self.about.labels[firm])}</span>{f' {MARK}' if is_marked else ''}</td>"]
        if self.about.sector_names is not None:
            cells.append(f"<td><span>{escape(self.about.sector_names[firm])}</span></td>")
        for column in self.columns:
            value = float(column.values[firm])
            cells.append(f'<td data-number="{value:.9g}">{escape(column.written(value))}</td>')
        return f"<tr>{''.join(cells)}</tr>"


def _heading(name: str, kind: str) -> str:
    return f'<th class="{kind}"><button type="button">{escape(name)}</button></th>'


def yes_or_blank(value: float) -> str:
    return "yes" if value else ""


def figure_or_blank(value: float) -> str:
    return figure(value) if value else ""
