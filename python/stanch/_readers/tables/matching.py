"""Finds the rows or columns of one panel in another, which may label them otherwise."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..vocabulary import Role
from .labels import KEYERS, Keyer
from .pairing import Pair, are_in_step, filled_between
from .panel import Line, others


def matched(mine: Sequence[Line], theirs: Sequence[Line]) -> dict[Line, Line]:
    """By whichever of their codes and names pairs the most; and on a sheet, by position between those."""
    mine, theirs = ([line for line in lines if line.texts and not line.is_reserved] for lines in (mine, theirs))
    ways = itertools.product(_levels(mine), _levels(theirs), KEYERS)
    most = max((_pairs(mine, theirs, *way) for way in ways), key=len, default=[])
    pairs = [pair for pair in most if not _only_run_on(*pair)]
    if pairs and mine[0].cell is not None and are_in_step(pairs):
        paired = [line for pair in pairs for line in pair]
        pairs = filled_between(pairs, others(mine, paired), others(theirs, paired))
    return dict(pairs)


def _levels(lines: Sequence[Line]) -> range:
    return range(min((len(line.texts) for line in lines), default=0))


def _pairs(mine: Sequence[Line], theirs: Sequence[Line], my_level: int, their_level: int, keyer: Keyer) -> list[Pair]:
    """Of lines that have the same label, the first counts."""
    free = {(line.region, keyer(line.texts[their_level])): line for line in reversed(theirs)}
    pairs = []
    for line in mine:
        key = keyer(line.texts[my_level])
        if key and (partner := free.pop((line.region, key), None)):
            pairs.append((line, partner))
    return pairs


def _only_run_on(mine: Line, theirs: Line) -> bool:
    """Whether only their numbers agree, past the end of the products or of the industries."""
    is_other = [line.is_demand or line.role is not Role.UNKNOWN for line in (mine, theirs)]
    return all(is_other) and mine.title != theirs.title
