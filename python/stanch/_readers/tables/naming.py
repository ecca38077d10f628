"""The labels and descriptions that the nodes of a table get."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..._base.about import Note
from ..._base.labels import fold
from ..sheet import Sheet
from .labels import digit_key, parts_of, whole_key
from .panel import Block, Line, Panel

WITH_PREFIX = re.compile(r"[A-Za-z]{2,}_")
MOSTLY = 0.7  # of the nodes have a description at a level that is one of descriptions
GLOSSARY_COLUMNS = 6
GLOSSARY_SPARE_ROWS = 30  # titles and footnotes


class Naming(NamedTuple):
    regions: list[str] | None
    sectors: list[str]
    descriptions: list[str] | None
    notes: Sequence[Note] = ()

    @property
    def labels(self) -> list[str]:
        if self.regions is None:
            return self.sectors
        return [f"{region}:{sector}" for region, sector in zip(self.regions, self.sectors, strict=True)]


def naming_of(panel: Panel, block: Block, sheets: Sequence[Sheet]) -> Naming:
    """The other `sheets` of the file may list what the codes stand for."""
    regions = [row.region or panel.origin.region for row in block.rows]
    sectors = _one_spelling(_sectors(panel, block, regions))
    naming = Naming(_one_spelling(regions) if any(regions) else None, sectors, _descriptions(block, sectors))
    if naming.descriptions is None:
        for sheet in sheets:
            if sheet is not panel.origin.sheet and (descriptions := _in_glossary(sheet, sectors)):
                note = Note(f"The sectors' names are from the sheet {sheet.name!r}.")
                return naming._replace(descriptions=descriptions, notes=[note])
    return naming


def _sectors(panel: Panel, block: Block, regions: Sequence[str]) -> list[str]:
    """The first kind of label that tells all nodes apart; or else their numbers."""
    for labels in _kinds_of_label(panel, block):
        if all(labels) and len(set(zip(regions, map(fold, labels), strict=True))) == len(block):
            return labels
    return [str(number) for number in range(1, len(block) + 1)]


def _kinds_of_label(panel: Panel, block: Block) -> Iterator[list[str]]:
    """A label that both axes of a table spell alike stays whole. Of others the code counts, without `DOM_`."""
    if all(parts_of(row.label).name for row in block.rows):
        yield from _codes_on_both_axes(block)
    alike = sum(whole_key(row.label) == whole_key(column.label) for row, column in block)
    has_two_axes = panel.origin.is_ordered and block.rows is not block.columns
    if 2 * alike <= len(block) or not has_two_axes:
        has_prefix = WITH_PREFIX.match(block.rows[0].label)
        for lines in (block.columns, block.rows) if has_prefix else (block.rows, block.columns):
            yield [parts_of(line.label).code for line in lines]
    yield [row.label or column.label for row, column in block]
    yield from _levels(block.rows, block.columns)


def _codes_on_both_axes(block: Block) -> Iterator[list[str]]:
    """They are handier than names, unless they only count the nodes."""
    across = [list(map(digit_key, level)) for level in _levels(block.columns)]
    counted = [str(number) for number in range(1, len(block) + 1)]
    for level in _levels(block.rows):
        keys = list(map(digit_key, level))
        if keys in across and keys != counted and not any(parts_of(text).name for text in level):
            yield level


def _levels(*axes: Sequence[Line]) -> Iterator[list[str]]:
    for lines in axes:
        for level in range(min(len(line.texts) for line in lines)):
            yield [line.texts[level] for line in lines]


def _descriptions(block: Block, sectors: Sequence[str]) -> list[str] | None:
    """Those of the first level that has words for most nodes, unless a later one is plainly better."""
    levels = [[parts_of(text).name for text in level] for level in _levels(block.rows, block.columns)]
    levels = [level for level in levels if len(set(level) - {""}) >= MOSTLY * len(set(sectors))]
    if not levels:
        return None
    labels_are_words = all(parts_of(sector).name for sector in sectors)

    def merit(names: Sequence[str]) -> tuple[bool, bool]:
        is_prose = not any("_" in name for name in names)
        says_more = not labels_are_words or sum(map(len, names)) > 2 * sum(map(len, sectors))
        return is_prose, says_more

    return [name or sector for name, sector in zip(max(levels, key=merit), sectors, strict=True)]


def _in_glossary(sheet: Sheet, sectors: Sequence[str]) -> list[str] | None:
    """From a list of just these codes, each with words next to it."""
    codes = [digit_key(sector) for sector in sectors]
    if len(sheet.rows) > len(set(codes)) + GLOSSARY_SPARE_ROWS or sheet.corner is not None:
        return None
    for column in range(min(GLOSSARY_COLUMNS, int(sheet.lengths.max()) - 1)):
        pairs = zip(sheet.column(column, sheet.rows), sheet.column(column + 1, sheet.rows), strict=True)
        names = {
            digit_key(code): parts_of(name).name for code, name in pairs if digit_key(code) and parts_of(name).name
        }
        if names.keys() >= set(codes) and len(names) <= len(set(codes)) + 2:
            return [names[code] for code in codes]
    return None


def _one_spelling(names: Iterable[str]) -> list[str]:
    earliest: dict[str, str] = {}
    return [earliest.setdefault(fold(name), " ".join(name.split())) for name in names]
