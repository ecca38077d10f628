"""Tables that are laid out as tables: headers along the top, labels down a side. A sheet may have several."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import vocabulary
from ...vocabulary import Role
from ...years import year_in
from ..labels import Keyer, is_numbering, look_like_codes, two_part_pattern, whole_key
from ..panel import Line, Panel, is_reserved
from . import titles
from .axes import Axis
from .crossings import FIRST, NEAR, SAMPLE, WINDOW, Crossing, crossings_of, headers_of
from .page import Page
from .regions import Levels, levels_of
from .splits import split_by_year_and_place

MOST_TITLES = 12  # filled rows above a table that belong to it
WEIGHTS_APART = 6  # times: the crossings of one table, by codes and by names, differ less
MOST_TABLES = 60  # on one sheet
ROWS_A_COLUMN = 10  # and so many more than `WINDOW`: what lies further down is no part of a table


@dataclass(frozen=True)
class Frame:
    """Where a table lies on a page, and which header and which column name its nodes."""

    headers: range  # with its titles
    label_columns: Sequence[int]
    columns: range
    header: int
    label_column: int
    keyer: Keyer
    regions: Crossing | None = None

    @property
    def first_row(self) -> int:
        return self.headers.stop


def panels(page: Page) -> list[Panel]:
    frames = list(itertools.islice(_frames(page), MOST_TABLES))
    found = []
    for frame in frames:
        later = sorted({other.headers.start for other in frames if other.first_row > frame.first_row})
        found += _panels_in(page, frame, later, is_alone=len(frames) == 1)
    return found


def panels_without_shared_labels(page: Page) -> list[Panel]:
    """The numbers of a sheet whose axes have different labels, from their top left corner on."""
    counts = page.is_figure[:WINDOW].sum(axis=1)
    full = np.flatnonzero((2 * counts > counts.max()) & (counts > 1))[:SAMPLE]
    rows = [row for row in full.tolist() if row > 0 and not _is_header(page, row, range(page.width))]
    if len(rows) < 2:
        return []
    filled = np.flatnonzero(page.figures.contents[rows].any(axis=0)).tolist()
    amounts = [column for column in filled if not _has_labels(page, rows, column)]
    if not amounts:
        return []
    left, right = [at for at in filled if at < amounts[0]], [at for at in filled if at > amounts[-1]]
    labels = left or right
    columns = range(left[-1] + 1, page.width) if left else range(min(right, default=0))
    headers = [row for row in range(rows[0]) if _is_header(page, row, columns) and not _is_section(page, row, columns)]
    if not (labels and headers):
        return []
    header = max(headers[::-1], key=lambda row: sum(map(bool, page.across(row)[columns.start : columns.stop])))
    above = range(max(0, header - MOST_TITLES), headers[-1] + 1)
    frame = Frame(above, labels, columns, header, labels[-1], keyer=lambda _: "")
    words = page.is_text[frame.first_row :, columns.start : columns.stop].sum(axis=1)
    return _panels_in(page, frame, (frame.first_row + np.flatnonzero(words > 1)).tolist(), is_alone=True)


def _frames(page: Page) -> Iterator[Frame]:
    """From the top down, and from left to right."""
    headers = headers_of(page)
    passed = -1  # the last row that is known to be a node of an earlier table
    for header in headers:
        if header <= passed or not (own := crossings_of(page, header)):
            continue
        first_node = min(crossing.rows[0] for crossing in own)
        if passed >= 0 and not _begins_a_table(page, own):
            continue
        band = [row for row in headers if header <= row < min(first_node, header + NEAR)]
        start = 0
        while crossings := _leftmost([each for row in band for each in crossings_of(page, row, start)]):
            frame = _frame(page, levels_of(page, crossings), crossings, passed, start)
            yield frame
            start = frame.columns.stop
        passed = max(own, key=lambda crossing: crossing.weight).rows[-1]


def _begins_a_table(page: Page, crossings: Sequence[Crossing]) -> bool:
    """Under another table, it takes more than two labels that happen to match."""
    best = max(crossings, key=lambda crossing: crossing.weight)
    is_text = page.is_text[best.header, best.columns].any()
    has_own_code = page.is_figure[best.header, best.label_column]
    return len(best.columns) > 1 and bool(is_text or not has_own_code)


def _leftmost(crossings: list[Crossing]) -> list[Crossing]:
    """Those of the leftmost table, leaving out chance matches."""
    if not crossings:
        return []
    heaviest = max(crossing.weight for crossing in crossings)
    first = min(
        (each for each in crossings if WEIGHTS_APART * each.weight > heaviest), key=lambda each: each.columns[0]
    )
    return [crossing for crossing in crossings if crossing.overlaps(first) or crossing.weight < first.weight]


def _frame(page: Page, levels: Levels, crossings: Sequence[Crossing], passed: int, start: int) -> Frame:
    main = levels.sectors
    nodes = main.rows[:SAMPLE]
    same_table = [each for each in crossings if WEIGHTS_APART * each.weight > main.weight or each is levels.regions]
    named = {each.label_column for each in same_table}
    stop = page.width if levels.regions else _next_table(page, main)
    with_words = np.flatnonzero(page.is_text[nodes].sum(axis=0) > len(nodes) / 2)
    labelled = sorted(named.union(with_words.tolist()))
    last_left = max((column for column in labelled if column < main.columns[0]), default=-1)
    if main.is_on_the_left:
        label_columns = [column for column in range(last_left + 1) if any(page.down(column, _below(page, main)))]
        label_columns = _nearest_run(label_columns, page, main)
    else:
        label_columns = [column for column in labelled if main.columns[-1] < column <= main.label_column + FIRST]
        stop = min(stop, label_columns[0] if label_columns else main.label_column)
    columns = range(max(start, last_left + 1), stop)

    first_row = max(each.header for each in same_table if each.header < main.rows[0]) + 1
    while (
        first_row < main.rows[0] and _is_header(page, first_row, columns) and not _is_section(page, first_row, columns)
    ):
        first_row += 1
    above = min(each.header for each in same_table)
    while above - 1 > max(passed, main.header - MOST_TITLES) and _is_header(page, above - 1, columns):
        above -= 1
    label_columns = sorted({*label_columns, *(level.label_column for level in levels if level)})
    return Frame(
        range(above, first_row), label_columns, columns, main.header, main.label_column, main.keyer, levels.regions
    )


def _below(page: Page, crossing: Crossing) -> range:
    return range(crossing.header + 1, min(crossing.rows[-1] + SAMPLE, page.height))


def _nearest_run(columns: list[int], page: Page, main: Crossing) -> list[int]:
    """Of the filled columns to the left of a table, those that no other table's amounts cut off from its labels."""
    nodes = list(main.rows[:SAMPLE])
    amounts = [column for column in columns if not _has_labels(page, nodes, column) and column != main.label_column]
    if len(amounts) <= FIRST // 2:
        return columns
    before = max((column for column in amounts if column < main.label_column), default=-1)
    after = min((column for column in amounts if column > main.label_column), default=page.width)
    return [column for column in columns if before < column < after]


def _has_labels(page: Page, rows: list[int], column: int) -> bool:
    """Words, codes, a year, or next to nothing."""
    numbers = page.figures.values[rows, column][page.is_figure[rows, column]]
    is_a_year = len(set(numbers)) == 1 and year_in(f"{numbers[0]:g}") is not None
    is_first = not page.figures.contents[rows, :column].any() and (numbers % 1 == 0).all()
    are_codes = is_numbering(numbers) or (is_first and len(numbers) > 3 and look_like_codes(numbers))
    return bool(2 * page.is_text[rows, column].sum() > len(rows) or len(numbers) == 0 or is_a_year or are_codes)


def _next_table(page: Page, main: Crossing) -> int:
    """The column from which the header's labels come again, or other labels head another table; or else the width."""
    keys = [main.keyer(label) if label else "" for label in page.across(main.header)]
    shared = {keys[column] for column in main.columns}
    again = [column for column in range(main.columns[-1] + 1, page.width) if keys[column] in shared]
    if len(again) > max(1, len(shared) / 2):
        return again[0]
    if len(main.columns) >= WINDOW / 2:
        return page.width
    beyond = crossings_of(page, main.header, main.columns[-1] + 1)
    own_labels = [each for each in beyond if main.columns[-1] < each.label_column < each.columns[0] and each.weight > 1]
    return min((each.columns[0] for each in own_labels), default=page.width)


def _is_header(page: Page, row: int, columns: range) -> bool:
    """Whether it has no amounts there: only words, a numbering, or one number such as a year."""
    numbers = page.figures.values[row, columns][page.is_figure[row, columns]]
    return len(numbers) == 0 or (len(numbers) == 1 and year_in(f"{numbers[0]:g}") is not None) or is_numbering(numbers)


def _is_section(page: Page, row: int, columns: range) -> bool:
    """A heading such as "Domestic" over the rows, with nothing over the columns."""
    return not any(page.across(row)[columns.start : columns.stop])


def _panels_in(page: Page, frame: Frame, later: Sequence[int], *, is_alone: bool) -> list[Panel]:
    """`later` are the rows at which other tables begin."""
    ends = [*later, page.height]
    # Imports may follow under headers of their own, and value added only after them.
    reaches = (_down(page, frame, end) for end in ends[:3])
    down = next(filter(_has_bottom_rows, reaches), None) or _down(page, frame, ends[0])
    across = _across(page, frame)
    origin = titles.origin_of(page, frame.headers, frame.columns, first_label=across.cells[0])
    if not is_alone:
        origin = replace(origin, picks=replace(origin.picks, block=origin.corner))
    found = []
    for part, part_origin in split_by_year_and_place(page, down, frame.headers, origin):
        rows, columns = _lines(page, frame, part.head(ROWS_A_COLUMN * len(frame.columns) + WINDOW), across)
        found.append(Panel(part_origin, page.figures, rows, columns))
    return found


def _has_bottom_rows(down: Axis) -> bool:
    last = {text for level in down.levels.values() for text in level[-SAMPLE:]}
    return any(vocabulary.certain_role(text) in (Role.VALUE_ADDED, Role.OUTPUT, Role.COMPONENT) for text in last)


def _down(page: Page, frame: Frame, end: int) -> Axis:
    rows = range(frame.first_row, max(end, frame.first_row))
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
    has_figures = page.is_figure[list(down.places[: len(columns)])].any(axis=0)
    return rows, [column for column in columns if column.label or has_figures[column.at]]


def _names_no_node(label: str) -> bool:
    """Cheap for the thousands of labels of a world table, which have a digit or a colon."""
    may_be = ":" not in label and not any(map(str.isdigit, label))
    return may_be and is_reserved(label)


def _sections(page: Page, frame: Frame, down: Axis) -> list[str]:
    """For each row, the heading that it stands under: until a gap, a total or the next heading."""
    has_figures = page.is_figure[list(down.places), frame.columns.start : frame.columns.stop].any(axis=1)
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
