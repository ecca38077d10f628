"""Among the rows under a block, those that add up others: whatever they are called, they must not count twice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._base.types import Floats
from ..vocabulary import Role
from .entries import Entry
from .sums import sums_among

IN_VALUE_ADDED = (Role.VALUE_ADDED, Role.COMPONENT)
NEVER_COSTS = (Role.ASIDE, Role.TOTAL, Role.OUTPUT, Role.SUPPLY)


def without_double_counts(inputs: Floats, entries: Sequence[Entry], rounding: float) -> list[Entry]:
    """The `entries`, with the roles that arithmetic gives them. `inputs` are the block's own column sums."""
    entries = list(entries)
    sums = sums_among(np.array([inputs, *(entry.values for entry in entries)]), rounding, copies=True)
    for line, lines in sums.items():
        total, parts = line - 1, [part - 1 for part in lines if part]
        if line == 0 or entries[total].is_given:
            continue
        if 0 in lines:
            entries[total] = _as_running_total(entries[total], [entries[part] for part in parts])
        elif len(parts) > 1:
            _resolve(entries, total, parts)
    return entries


def _as_running_total(entry: Entry, parts: Sequence[Entry]) -> Entry:
    """Of a row that is the block's inputs and these `parts`. It is output only if they may hold value added."""
    may_be_output = any(part.role in (*IN_VALUE_ADDED, Role.UNKNOWN) for part in parts)
    if may_be_output and entry.role in (Role.OUTPUT, Role.SUPPLY):
        return entry
    if entry.is_certain and entry.role in (Role.VALUE_ADDED, Role.IMPORTS):
        return entry
    return replace(entry, role=Role.TOTAL) if parts or entry.size else entry


def _resolve(entries: list[Entry], total: int, parts: Sequence[int]) -> None:
    """Of a subtotal and its parts, one side counts: the subtotal if it has a name that fits them all."""
    role = entries[total].role
    if role in (*NEVER_COSTS, Role.VALUE_ADDED):
        return
    if any(entries[part].is_given or entries[part].role in NEVER_COSTS for part in parts):
        return
    alike = {role, Role.UNKNOWN, *((Role.IMPORTS, Role.TAXES) if role is Role.PRODUCT_TAXES else ())}
    fits_all = role is not Role.UNKNOWN and all(entries[part].role in alike for part in parts)
    if fits_all and not (role is Role.PRODUCT_TAXES and any(_is_certain_import(entries[part]) for part in parts)):
        for part in parts:
            entries[part] = replace(entries[part], role=Role.ASIDE)
    else:
        entries[total] = replace(entries[total], role=Role.TOTAL)


def _is_certain_import(entry: Entry) -> bool:
    return entry.role is Role.IMPORTS and entry.is_certain
