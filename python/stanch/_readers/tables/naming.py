"""The labels and descriptions that the nodes of a table get."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..._base.about import Note
from ..._base.labels import fold
from ..sheet import Sheet
from .labels import PREFIX, digit_key, parts_of, whole_key
from .panel import Block, Line, Panel

MOSTLY = 0.7  # of the nodes have a description at a level that is one of descriptions
GLOSSARY_COLUMNS = 6
GLOSSARY_SPARE_ROWS = 30  # titles and footnotes


class Naming(NamedTuple):
    regions: list[str] | None
    sectors: list[str]
    descriptions: list[str] | None
    notes: Sequence[Note] = ()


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
    """The first kind of label that tells all nodes apart."""
    kinds = list(_kinds_of_label(panel, block))
    is_distinct = (all(kind) and len(set(zip(regions, map(fold, kind), strict=True))) == len(block) for kind in kinds)
    return next((kind for kind, fits in zip(kinds, is_distinct, strict=True) if fits), kinds[0])


def _kinds_of_label(panel: Panel, block: Block) -> Iterator[list[str]]:
    """A label that both axes of a table spell alike stays whole. Of others the code counts, without `DOM_`."""
    are_alike = sum(whole_key(row.label) == whole_key(column.label) for row, column in block) > len(block) / 2
    if not (are_alike and panel.origin.is_ordered):
        has_prefix = PREFIX.match(block.rows[0].label.casefold().replace("_", " ")) and "_" in block.rows[0].label
        for lines in (block.columns, block.rows) if has_prefix else (block.rows, block.columns):
            yield [parts_of(line.label).code or line.label for line in lines[:]] if _have_codes(lines) else [""]
    yield [row.label or column.label for row, column in block]
    for lines in (block.rows, block.columns):
        yield from _levels(lines)
    yield [str(number) for number in range(1, len(block) + 1)]


def _have_codes(lines: Sequence[Line]) -> bool:
    return all(parts_of(line.label).code for line in lines)


def _levels(lines: Sequence[Line]) -> Iterator[list[str]]:
    for level in range(min(len(line.texts) for line in lines)):
        yield [line.texts[level] for line in lines]


def _descriptions(block: Block, sectors: Sequence[str]) -> list[str] | None:
    """Those of the level that has the most different ones; the rows' before the columns'."""
    levels = [
        [parts_of(text).name for text in level] for lines in (block.rows, block.columns) for level in _levels(lines)
    ]
    enough = MOSTLY * len(set(sectors))
    levels = [level for level in levels if len(set(level) - {""}) >= enough]
    # Where labels are words too, a level that says more than they do is the better.
    best = next(
        (level for level in levels if level != list(sectors) and _says_more(level, sectors)),
        levels[0] if levels else None,
    )
    return best and [name or sector for name, sector in zip(best, sectors, strict=True)]


def _says_more(level: Sequence[str], sectors: Sequence[str]) -> bool:
    are_words = all(parts_of(sector).name for sector in sectors)
    return not are_words or sum(map(len, level)) > 2 * sum(map(len, sectors))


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
