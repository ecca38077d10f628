"""A table that was cut to fit a page: its rows come again further down, under the rest of its headers."""

from __future__ import annotations

import itertools

from ..labels import whole_key
from .crossings import NEAR
from .frames import Frame
from .page import Page


def rows_under_its_headers(page: Page, frame: Frame, end: int) -> list[int]:
    """Those before `end`, less such bands, which would pass for a second block of flows."""
    rows = range(frame.first_row, max(end, frame.first_row))
    labels = page.down(frame.label_column, rows[: frame.most_rows])
    labelled = [(row, label) for row, label in zip(rows, labels, strict=False) if label and page.has_figures[row]]
    again = [row for row, label in labelled[1:] if label == labelled[0][1]]
    own = {key for header in frame.headers for key in _keys(page, frame, header)}

    def is_its_header(row: int) -> bool:
        return not page.has_figures[row] and len(own & _keys(page, frame, row)) > 1

    in_bands: set[int] = set()
    for start in again:
        if _has_other_headers(page, frame, start, own):
            stop = next(filter(is_its_header, range(start, end)), end)
            in_bands.update(range(start, stop))
    return [row for row in rows if row not in in_bands]


def _has_other_headers(page: Page, frame: Frame, row: int, own: set[str]) -> bool:
    """Whether words stand over each of its numbers, and none of them is among the table's `own` headers."""

    def may_be_a_header(above: int) -> bool:
        return not (page.has_figures[above] and page.sheet.text(page.cell(above, frame.label_column)))

    headers = list(itertools.takewhile(may_be_a_header, range(row - 1, max(row - NEAR, frame.first_row), -1)))
    columns = slice(frame.columns.start, frame.columns.stop)
    has_words = page.is_text[headers, columns].any(axis=0)
    is_headed = bool((has_words >= page.is_figure[row, columns]).all() and has_words.any())
    return is_headed and all(own.isdisjoint(_keys(page, frame, header)) for header in headers)


def _keys(page: Page, frame: Frame, row: int) -> set[str]:
    cells = page.across(row)[frame.columns.start : frame.columns.stop]
    return {whole_key(cell) for cell in cells if cell}
