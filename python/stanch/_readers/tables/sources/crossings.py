"""Where a row of headers meets a column that has the same labels. That is how a table shows on a sheet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...._base.types import Integers, Mask
from ..labels import KEYERS, Keyer, could_be_codes, is_number, look_like_codes, whole_key
from ..panel import is_reserved
from .page import Page

MOST_HEADERS = 300  # rows of a sheet that are tried as one
FIRST = 6  # filled rows and columns, which are tried whatever they hold
NEAR = 8  # filled rows from a header to its first numbers, at most
WINDOW = 400  # rows under a header and labels along it that are compared
MOST_LABEL_COLUMNS = 24
SAMPLE = 40  # rows that tell a column of labels from one of amounts
LOOSER = 0.97  # the worth of a match by each keyer, against one by the keyer before it
LEAST_SHARED = 0.12  # of the labels on either axis; fewer are only alike by chance
LEAST_UNORDERED = 0.6  # of the headers, where they are numbers in another order than the rows
MANY_WORDS = 2  # the worth of each label, where so many words match that it cannot be chance
AS_NUMBERS = 0.49  # the worth of matching numbers, since amounts can coincide


@dataclass(frozen=True)
class Crossing:
    """The `rows` and `columns` are the first of each label that the `header` and the `label_column` share."""

    header: int
    label_column: int
    keyer: Keyer
    rows: Sequence[int]
    columns: Sequence[int]
    weight: float

    @property
    def is_on_the_left(self) -> bool:
        return self.label_column < self.columns[0]

    def overlaps(self, other: Crossing) -> bool:
        return self.columns[0] <= other.columns[-1] and other.columns[0] <= self.columns[-1]

    def is_apart_from(self, other: Crossing) -> bool:
        return self.header != other.header and self.label_column != other.label_column


class Strip:
    """The `labels` along a row or down a column, by place; and for each keyer, where each key `first` comes."""

    def __init__(self, labels: dict[int, str]) -> None:
        self.labels = labels
        distinct = _first_of_each(labels.values(), labels)
        self.first = {keyer: _first_of_each(map(keyer, distinct), distinct.values()) for keyer in KEYERS}

    def without(self, place: int) -> Strip:
        if place not in self.labels:
            return self
        return Strip({at: label for at, label in self.labels.items() if at != place})


def _first_of_each(keys: Iterable[str], places: Iterable[int]) -> dict[str, int]:
    first: dict[str, int] = {}
    for key, at in zip(keys, places, strict=True):
        if key and key not in first:
            first[key] = at
    return first


def headers_of(page: Page) -> list[int]:
    """The rows that may head a table: words over numbers, or numbers that look like codes."""
    numbers = page.is_figure.sum(axis=1, dtype=np.int32)
    wordy = np.flatnonzero(page.is_text.sum(axis=1, dtype=np.int32) > numbers / 2)
    words_over_numbers = (page.is_text[wordy] & _near_below(page.is_figure, wordy)).sum(axis=1)
    is_header = np.zeros(page.height, dtype=bool)
    is_header[wordy] = words_over_numbers > numbers[wordy] / 2
    is_header[:FIRST] = True
    # Codes stand under a title, a gap or other headers; never amid rows of amounts.
    begins_anew = np.r_[True, (numbers[:-1] < numbers[1:] / 2 + 1) | (np.diff(page.sheet.rows) > 1) | is_header[:-1]]
    for row in np.flatnonzero(begins_anew & ~is_header & (numbers > 1))[:MOST_HEADERS]:
        is_header[row] = look_like_codes(page.figures.values[row, page.is_figure[row]])
    headers = np.flatnonzero(is_header)
    return [int(row) for row in headers[_near_below(page.has_figures, headers)][:MOST_HEADERS]]


def _near_below(marks: Mask, rows: Integers) -> Mask:
    """Whether any is set in the rows just under each of these."""
    found = np.zeros_like(marks[rows])
    for step in range(1, NEAR + 1):
        under = rows[rows + step < len(marks)] + step
        found[: len(under)] |= marks[under]
    return found


def crossings_of(page: Page, header: int, start: int = 0) -> list[Crossing]:
    """With the labels of that row from the column `start` on."""
    labels = page.across(header)
    below = np.arange(header + 1, min(header + 1 + WINDOW, page.height))
    heads_words = page.is_text[below[:SAMPLE]].sum(axis=0) > np.maximum(
        page.is_figure[below[:SAMPLE]].sum(axis=0), NEAR / 2
    )
    headed = [column for column in range(start, page.width) if labels[column] and not heads_words[column]]
    if not headed:
        return []
    across = Strip({column: labels[column] for column in headed[:WINDOW]})
    found = []
    for label_column in _label_columns(page, below[:SAMPLE]):
        down = Strip(dict(zip(below.tolist(), page.down(label_column, below), strict=True)))
        by_keyer = _matches(header, label_column, across.without(label_column), down)
        if best := max(by_keyer, key=lambda crossing: crossing.weight, default=None):
            found.append(best)
    return [crossing for crossing in found if _has_amounts(page, crossing)]


def _label_columns(page: Page, rows: Integers) -> list[int]:
    words = page.is_text[rows].sum(axis=0)
    numbers = page.is_figure[rows].sum(axis=0)
    filled = np.flatnonzero(words + numbers)
    has_words = words > numbers / 2
    # Numbers that are labels stand at the edge, after a gap, or next to words.
    stands_out = np.r_[True, has_words[:-1] | (words + numbers == 0)[:-1]] | np.r_[has_words[1:], False]
    at_an_edge = [*filled[:FIRST], *filled[-FIRST // 2 :]]
    columns = {column for column in at_an_edge if not _has_only_amounts(page, rows, column)}
    columns.update(np.flatnonzero(has_words))
    for column in np.flatnonzero(stands_out & ~has_words & (numbers > 1))[:WINDOW]:
        if look_like_codes(page.figures.values[rows, column][page.is_figure[rows, column]]):
            columns.add(column)
    return sorted(map(int, columns))[:MOST_LABEL_COLUMNS]


def _has_only_amounts(page: Page, rows: Integers, column: int) -> bool:
    numbers = page.figures.values[rows, column]
    return bool(numbers.any() and not could_be_codes(numbers[numbers != 0]).any())


def _matches(header: int, label_column: int, across: Strip, down: Strip) -> Iterator[Crossing]:
    for looseness, keyer in enumerate(KEYERS):
        columns, rows = across.first[keyer], down.first[keyer]
        shared = [key for key in columns if key in rows]
        if keyer is not whole_key and len(shared) < max(2, LEAST_SHARED * max(len(rows), len(columns))):
            continue
        if all(map(is_number, shared)) and not _are_more_than_chance([rows[key] for key in shared], len(columns)):
            continue
        headers = [across.labels[columns[key]] for key in shared]
        if weight := _weight(headers, [down.labels[rows[key]] for key in shared]):
            places = sorted(rows[key] for key in shared), [columns[key] for key in shared]
            yield Crossing(header, label_column, keyer, *places, weight * LOOSER**looseness)


def _are_more_than_chance(rows: list[int], headers: int) -> bool:
    """Amounts often match. Codes stand in the same order on both axes, or else nearly all of them match."""
    return len(rows) >= (LEAST_SHARED if rows == sorted(rows) else LEAST_UNORDERED) * headers


def _weight(across: list[str], down: list[str]) -> float:
    """Of labels that match one by one. All count if some are words, unless one word stands alone among numbers."""
    spelt = [other if is_number(one) else one for one, other in zip(across, down, strict=True)]
    words = sum(not (is_number(label) or is_reserved(label)) for label in spelt[:SAMPLE])
    if words > 1 or (words == 1 and len(spelt) < 3):
        return len(spelt) * (MANY_WORDS if words > 2 else 1)
    numbers = [label for label in spelt if is_number(label) and label.strip("0.,")]
    return max(words, AS_NUMBERS * len(spelt) if len(numbers) > 1 else 0)


def _has_amounts(page: Page, crossing: Crossing) -> bool:
    """Not so where two lists of the same names meet, or a header meets the labels of a later table."""
    rows, columns = crossing.rows[:SAMPLE], crossing.columns[:SAMPLE]
    words = page.is_text[np.ix_(rows, columns)].sum()
    figures = page.is_figure[rows[0] : rows[-1] + NEAR, columns].sum()
    is_at_an_edge = crossing.is_on_the_left or crossing.label_column > crossing.columns[-1]
    passed_over = page.has_figures[crossing.header + 1 : rows[0]].sum()
    is_near = passed_over <= max(NEAR / 2, len(crossing.rows) / 2)
    has_words = page.is_text[rows, crossing.label_column].any()
    return bool(figures > words and is_near and (is_at_an_edge or (has_words and len(columns) > 2)))
