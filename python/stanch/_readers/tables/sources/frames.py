"""Where on a sheet each table lies, with its headers and its columns of labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...years import year_in
from ..labels import Keyer, is_numbering, look_like_codes
from .crossings import FIRST, NEAR, SAMPLE, WINDOW, Crossing, crossings_of, headers_of
from .page import Page
from .regions import Levels, levels_of

MOST_TITLES = 12  # filled rows above a table that belong to it
WEIGHTS_APART = 6  # times: the crossings of one table, by codes and by names, differ less
ROWS_A_COLUMN = 10  # of a table, at most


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

    @property
    def most_rows(self) -> int:
        """What lies further down is no part of a table."""
        return ROWS_A_COLUMN * len(self.columns) + WINDOW


def frame_by_position(page: Page) -> Frame | None:
    """The numbers of a sheet whose axes have different labels, from their top left corner on."""
    counts = page.is_figure[:WINDOW].sum(axis=1)
    full = np.flatnonzero((2 * counts > counts.max()) & (counts > 1))[:SAMPLE]
    rows = [row for row in full.tolist() if row > 0 and not _is_header(page, row, range(page.width))]
    if len(rows) < 2:
        return None
    filled = np.flatnonzero(page.figures.contents[rows].any(axis=0)).tolist()
    amounts = [column for column in filled if not _has_labels(page, rows, column)]
    if not amounts:
        return None
    left, right = [at for at in filled if at < amounts[0]], [at for at in filled if at > amounts[-1]]
    labels = left or right
    columns = range(left[-1] + 1, page.width) if left else range(min(right, default=0))
    headers = [row for row in range(rows[0]) if _is_header(page, row, columns) and not _is_section(page, row, columns)]
    if not (labels and headers):
        return None
    header = max(headers[::-1], key=lambda row: sum(map(bool, page.across(row)[columns.start : columns.stop])))
    above = range(max(0, header - MOST_TITLES), headers[-1] + 1)
    return Frame(above, labels, columns, header, labels[-1], keyer=lambda _: "")


def frames_of(page: Page) -> Iterator[Frame]:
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
    """Under the row `passed`, and from the column `start` on."""
    main = levels.sectors
    own = [each for each in crossings if WEIGHTS_APART * each.weight > main.weight or each is levels.regions]
    sample = main.rows[:SAMPLE]
    with_words = np.flatnonzero(page.is_text[sample].sum(axis=0) > len(sample) / 2)
    labelled = sorted({*with_words.tolist(), *(each.label_column for each in own)})
    last_left = max((column for column in labelled if column < main.columns[0]), default=-1)
    stop = page.width if levels.regions else _next_table(page, main)
    if main.is_on_the_left:
        filled = [column for column in range(last_left + 1) if any(page.down(column, _below(page, main)))]
        beside = _nearest_run(filled, page, main)
    else:
        beside = [column for column in labelled if main.columns[-1] < column <= main.label_column + FIRST]
        stop = min(stop, beside[0] if beside else main.label_column)
    columns = range(max(start, last_left + 1), stop)
    return Frame(
        headers=_headers(page, main, [each.header for each in own], columns, passed),
        label_columns=sorted({*beside, *(level.label_column for level in levels if level)}),
        columns=columns,
        header=main.header,
        label_column=main.label_column,
        keyer=main.keyer,
        regions=levels.regions,
    )


def _headers(page: Page, main: Crossing, known: Sequence[int], columns: range, passed: int) -> range:
    """The `known` ones, with the rows without amounts above and below them."""
    stop = max(row for row in known if row < main.rows[0]) + 1
    while stop < main.rows[0] and _is_header(page, stop, columns) and not _is_section(page, stop, columns):
        stop += 1
    start = min(known)
    while start - 1 > max(passed, main.header - MOST_TITLES) and _is_header(page, start - 1, columns):
        start -= 1
    return range(start, stop)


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
