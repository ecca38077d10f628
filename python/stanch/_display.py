"""How results look. Each describes itself once, as a `Summary`; the terminal, notebooks and reports draw that."""

from __future__ import annotations

import html
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ._checks import Labels, frozen
from ._errors import optional

if TYPE_CHECKING:
    from rich.console import RenderableType

ROWS = 12  # of a listing of firms, unless more are asked for


def figure(value: float) -> str:
    """A number with separators and about four significant digits, never fewer than its whole part."""
    if not math.isfinite(value):
        return "unlimited" if value > 0 else "n/a"
    if value == round(value) or abs(value) >= 1000:
        return f"{value + 0.0:,.0f}"
    return f"{value:.4g}" if abs(value) >= 1e-3 else f"{value:.2g}"


def money(value: float, unit: str) -> str:
    return f"{figure(value)} {unit}" if unit and math.isfinite(value) else figure(value)


def percent(share: float, digits: int = 1) -> str:
    if 0 < abs(share) < 0.5 * 10.0 ** -(digits + 2):
        return f"{100 * share:.2g}%" if abs(share) > 1e-6 else f"<{10.0**-digits:g}%"
    return f"{100 * share + 0.0:.{digits}f}%" if math.isfinite(share) else "n/a"


def plural(count: int | np.integer[Any], noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def ratio(part: Any, whole: Any) -> Any:
    """`part / whole`, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=np.asarray(whole) != 0)[()]


def visible(text: str) -> str:
    """Text that cannot steer a terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


@dataclass(frozen=True)
class Listing:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    words: Sequence[int] = (0,)  # the columns that hold words, and so align left

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            sides = ("left" if column in self.words else "right" for column in range(len(cells)))
            parts = (
                f'<{tag} style="text-align:{s}">{html.escape(c)}</{tag}>' for s, c in zip(sides, cells, strict=True)
            )
            return f"<tr>{''.join(parts)}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        table = f"<table><thead>{line('th', self.headers)}</thead><tbody>{body}</tbody></table>"
        note = f'<p class="note">{html.escape(self.note)}</p>' if self.note else ""
        return f'<h4>{html.escape(self.title)}</h4><div style="overflow-x:auto">{table}</div>{note}'


@dataclass(frozen=True)
class Summary:
    title: str
    lines: Sequence[str]
    listings: Sequence[Listing] = ()

    def __rich__(self) -> RenderableType:
        from rich import box
        from rich.console import Group
        from rich.table import Table
        from rich.text import Text

        # Text objects, never strings: rich would read a label such as [bold] as markup.
        parts: list[RenderableType] = [Text(visible(self.title), "bold"), *(Text(visible(x)) for x in self.lines)]
        for listing in filter(lambda listing: listing.rows, self.listings):
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
            for column, header in enumerate(listing.headers):
                table.add_column(Text(header), justify="left" if column in listing.words else "right", overflow="fold")
            for row in listing.rows:
                table.add_row(*(Text(visible(cell)) for cell in row))
            parts += [Text(), Text(visible(listing.title), "bold"), table]
            parts += [Text(visible(listing.note), "dim")] if listing.note else []
        return Group(*parts)

    def text(self) -> str:
        from rich.console import Console

        buffer = io.StringIO()
        Console(file=buffer, width=80, color_system=None, force_jupyter=False).print(self)
        return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())

    def html(self) -> str:
        lines = "".join(f"<p>{html.escape(line)}</p>" for line in self.lines)
        listings = "".join(listing.html() for listing in self.listings if listing.rows)
        return f"<div><h3>{html.escape(self.title)}</h3>{lines}{listings}</div>"


def rest(total: int, shown: int, noun: str = "firm") -> str:
    return f"{shown:,} of {plural(total, noun)} shown." if total > shown else ""


@dataclass(frozen=True, eq=False)
class About:
    """What a result keeps of the network that it came from, so that it can name things."""

    labels: Labels = field(repr=False)
    name: str = ""
    unit: str = ""
    regions: Labels | None = field(default=None, repr=False)
    sectors: Labels | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for names in (self.labels, self.regions, self.sectors):
            frozen(names)
        object.__setattr__(self, "notes", tuple(self.notes))

    def title(self, what: str) -> str:
        return f"{what}: {self.name}" if self.name else what

    def money(self, value: float) -> str:
        return money(value, self.unit)

    def measured(self, what: str) -> str:
        return f"{what} ({self.unit})" if self.unit else what

    def subset(self, firms: Any) -> About:
        regions, sectors = (None if part is None else part[firms] for part in (self.regions, self.sectors))
        return About(self.labels[firms], self.name, self.unit, regions, sectors, self.notes)


class Shown:
    """Prints readably in a terminal and in a notebook, and converts to a frame."""

    _about: About

    @property
    def labels(self) -> Labels:
        """The name of each firm."""
        return self._about.labels

    def _summary(self, rows: int = ROWS) -> Summary:
        raise NotImplementedError

    def _columns(self) -> dict[str, Any]:
        """The columns of `to_frame`; the first is the index."""
        raise NotImplementedError

    def to_frame(self) -> Any:
        """The result as a pandas DataFrame."""
        return frame(self._columns())

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def __rich__(self) -> Summary:
        return self._summary()


class Dataset(Shown):
    """A table or a network."""

    @property
    def name(self) -> str:
        return self._about.name

    @property
    def unit(self) -> str:
        return self._about.unit

    @property
    def notes(self) -> tuple[str, ...]:
        """Every assumption and adjustment made on the way from the data to here."""
        return self._about.notes


class Result(Shown):
    """The base of the frozen dataclasses that computations return. Their arrays are read-only too."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            frozen(value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


def frame(columns: dict[str, Any]) -> Any:
    return optional("pandas", "to_frame()").DataFrame(columns).set_index(next(iter(columns)))


def records(columns: dict[str, Any], rows: Iterable[int]) -> list[dict[str, Any]]:
    return [{name: values[row] for name, values in columns.items()} for row in rows]
