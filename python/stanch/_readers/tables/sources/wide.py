"""Tables that are laid out as tables: headers along the top, labels down a side. A sheet may have several."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import vocabulary
from ...vocabulary import Role
from ..labels import two_part_pattern, whole_key
from ..panel import Line, Panel, is_reserved
from . import titles
from .axes import Axis
from .bands import rows_under_its_headers
from .crossings import SAMPLE
from .frames import Frame, frame_by_position, frames_of
from .page import Page
from .splits import split_by_year_and_place

MOST_TABLES = 60  # on one sheet


def panels(page: Page) -> list[Panel]:
    frames = list(itertools.islice(frames_of(page), MOST_TABLES))
    found = []
    for frame in frames:
        later = sorted({other.headers.start for other in frames if other.first_row > frame.first_row})
        found += _panels_in(page, frame, later, is_alone=len(frames) == 1)
    return found


def panels_without_shared_labels(page: Page) -> list[Panel]:
    frame = frame_by_position(page)
    if frame is None:
        return []
    words = page.is_text[frame.first_row :, frame.columns.start : frame.columns.stop].sum(axis=1)
    later_headers = frame.first_row + np.flatnonzero(words > 1)
    found = _panels_in(page, frame, later_headers.tolist(), is_alone=True)
    return [panel for panel in found if len(panel.rows) < frame.most_rows]  # the others are lists


def _panels_in(page: Page, frame: Frame, later: Sequence[int], *, is_alone: bool) -> list[Panel]:
    """`later` are the rows at which other tables begin."""
    ends = [*later, page.height]
    # Imports may follow under headers of their own, and value added only after them.
    nearest = _down(page, frame, ends[0])
    further = (_down(page, frame, end) for end in ends[1:3])
    down = next(filter(_has_bottom_rows, itertools.chain([nearest], further)), nearest)
    across = _across(page, frame)
    origin = titles.origin_of(page, frame.headers, frame.columns, first_label=across.cells[0])
    if not is_alone:
        origin = replace(origin, picks=replace(origin.picks, block=origin.corner))
    found = []
    for part, part_origin in split_by_year_and_place(page, down, frame.headers, origin):
        rows, columns = _lines(page, frame, part.head(frame.most_rows), across)
        found.append(Panel(part_origin, page.figures, rows, columns))
    return found


def _has_bottom_rows(down: Axis) -> bool:
    last = {text for level in down.levels.values() for text in level[-SAMPLE:]}
    return any(vocabulary.certain_role(text) in (Role.VALUE_ADDED, Role.OUTPUT, Role.COMPONENT) for text in last)


def _down(page: Page, frame: Frame, end: int) -> Axis:
    rows = rows_under_its_headers(page, frame, end)
    levels = {column: page.down(column, rows) for column in frame.label_columns}
    cells = [page.cell(row, frame.label_column) for row in rows]
    region = frame.regions.label_column if frame.regions else None
    return Axis(rows, cells, levels, frame.label_column, region)


def _across(page: Page, frame: Frame) -> Axis:
    columns = frame.columns
    levels = {row: page.across(row)[columns.start : columns.stop] for row in frame.headers}
    cells = [page.cell(frame.header, column) for column in columns]
    region = frame.regions.header if frame.regions else None
    return Axis(columns, cells, {row: texts for row, texts in levels.items() if any(texts)}, frame.header, region)


def _lines(page: Page, frame: Frame, down: Axis, across: Axis) -> tuple[list[Line], list[Line]]:
    pattern = None
    if frame.keyer is whole_key and frame.regions is None:
        known = set(map(whole_key, down.levels[down.main]))
        shared = [label for label in across.levels[across.main] if label and whole_key(label) in known]
        nodes = [label for label in shared if not _names_no_node(label)]
        pattern = two_part_pattern(nodes, down.levels[down.main]) if nodes else None
    rows = down.lines(frame.keyer, pattern, _sections(page, frame, down))
    columns = across.lines(frame.keyer, pattern)
    has_figures = np.asarray(page.is_figure[list(down.places[: len(columns)])].any(axis=0))
    return rows, [column for column in columns if column.label or has_figures[column.at]]


def _names_no_node(label: str) -> bool:
    """Cheap for the thousands of labels of a world table, which have a digit or a colon."""
    may_be = ":" not in label and not any(map(str.isdigit, label))
    return may_be and is_reserved(label)


def _sections(page: Page, frame: Frame, down: Axis) -> list[str]:
    """For each row, the heading that it stands under: until a gap, a total or the next heading."""
    is_figure = page.is_figure[list(down.places), frame.columns.start : frame.columns.stop]
    has_figures = np.asarray(is_figure.any(axis=1))
    sections = []
    section = ""
    was_title = False
    for at, (row, heading) in enumerate(zip(down.places, down.headings(), strict=True)):
        texts = [level[at] for level in down.levels.values() if level[at]]
        is_title = not has_figures[at]
        if page.follows_a_gap(row) and not was_title:
            section = ""
        if is_title and texts and not (section and page.sheet.filled[page.sheet.rows[row]] > len(texts)):
            section = heading or texts[-1]
        elif heading and len(texts) > 1:
            section = heading
        sections.append(section)
        if section and not is_title and any(map(vocabulary.is_total, texts)):
            section = ""
        was_title = is_title
    return sections
