"""How results look. Each describes itself once, as a `Summary`; the terminal, notebooks and reports draw that."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Literal

from .words import visible

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.text import Text

ROWS = 12  # of a listing of firms, unless more are asked for
WIDTH = 80  # of a summary as plain text
# Our own signs that old encodings lack, such as those of Windows' consoles and files.
PLAIN_SIGNS = str.maketrans({"─": "-", "−": "-", "–": "-", "…": "~"})


@dataclass(frozen=True)
class Listing:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    words: Sequence[int] = (0,)  # the columns that hold words, and so align left

    def side(self, column: int) -> Literal["left", "right"]:
        return "left" if column in self.words else "right"

    def html(self) -> str:
        head = self._html_row("th", self.headers)
        body = "".join(self._html_row("td", row) for row in self.rows)
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        note = f'<p class="note">{escape(self.note)}</p>' if self.note else ""
        return f'<h4>{escape(self.title)}</h4><div style="overflow-x:auto">{table}</div>{note}'

    def _html_row(self, tag: str, cells: Sequence[str]) -> str:
        parts = (f'<{tag} style="text-align:{self.side(at)}">{escape(cell)}</{tag}>' for at, cell in enumerate(cells))
        return f"<tr>{''.join(parts)}</tr>"

    def __rich__(self) -> RenderableType:
        from rich import box
        from rich.console import Group
        from rich.table import Table

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for column, header in enumerate(self.headers):
            table.add_column(_literal(header), justify=self.side(column), overflow="fold")
        for row in self.rows:
            table.add_row(*map(_literal, row))
        note = [_literal(self.note, "dim")] if self.note else []
        return Group(_literal(""), _literal(self.title, "bold"), table, *note)


@dataclass(frozen=True)
class Summary:
    title: str
    lines: Sequence[str]
    listings: Sequence[Listing] = ()
    setting: Sequence[str] = ()  # what was run. It comes before the lines, though in a report after them

    def __rich__(self) -> RenderableType:
        from rich.console import Group

        listings = [listing for listing in self.listings if listing.rows]
        return Group(_literal(self.title, "bold"), *map(_literal, [*self.setting, *self.lines]), *listings)

    def text(self) -> str:
        from rich.console import Console

        buffer = io.StringIO()
        Console(file=buffer, width=WIDTH, color_system=None, force_jupyter=False).print(self)
        lines = buffer.getvalue().translate(PLAIN_SIGNS).splitlines()
        return _printable("\n".join(line.rstrip() for line in lines))

    def html(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in [*self.setting, *self.lines])
        listings = "".join(listing.html() for listing in self.listings if listing.rows)
        return f"<div><h3>{escape(self.title)}</h3>{lines}{listings}</div>"


def _printable(text: str) -> str:
    """With escapes for the letters that standard output cannot take, where `print` would raise."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _literal(text: str, style: str = "") -> Text:
    """Never a string: rich would read a label such as [bold] as markup."""
    from rich.text import Text

    return Text(visible(text), style)
