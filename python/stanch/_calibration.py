"""From an input-output table to cross-holdings, by the paper's recipe. Every adjustment leaves a note."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import replace
from types import EllipsisType

import numpy as np

from . import _checks as check
from ._checks import Floats, Labels, Mask
from ._display import About, percent, plural
from ._errors import InputError, StanchWarning
from ._labels import fold, listed
from ._table import Table

# An industry without value added would be held whole by its suppliers, and have no market value.
LEAST_RETAINED = 1e-3


def holdings_of(table: Table, drop_sectors: Iterable[str] | EllipsisType | None) -> tuple[Floats, Mask, About]:
    """The holdings, which nodes of the table they cover, and their description."""
    notes = [*table.notes]

    def note(nodes: Mask, what: str) -> None:
        if nodes.any():
            notes.append(f"{what}: {plural(nodes.sum(), 'node')} ({listed(table.labels[nodes])}).")

    holdings = np.maximum(table.flows, 0)
    sellers, buyers = np.nonzero(table.flows < 0)
    if len(sellers):
        moved = -table.flows[sellers, buyers]
        holdings[buyers, sellers] += moved
        total = table._about.money(moved.sum())
        notes.append(f"{plural(len(moved), 'negative flow')} ({total}) moved to the opposite direction.")
    inputs = holdings.sum(axis=0) + np.abs(table.outside_inputs) + np.abs(table.value_added)
    holdings /= np.where(inputs > 0, inputs, 1)
    np.fill_diagonal(holdings, 0)

    dropped = _dropped(table.sectors, drop_sectors, len(table))
    keep = ~dropped
    if not keep.any():
        raise InputError("drop_sectors leaves no industry; pass drop_sectors=[] to keep them all")
    if table.sectors is not None and dropped.any():
        note(dropped, f"Dropped sector {listed(np.unique(table.sectors[dropped]))}")
        holdings = holdings[np.ix_(keep, keep)]

    held = holdings.sum(axis=0)
    whole = np.zeros(len(table), dtype=bool)
    whole[keep] = held > 1 - 1e-9
    holdings[:, whole[keep]] *= (1 - LEAST_RETAINED) / held[whole[keep]]
    note(whole, f"Inputs but no value added, so {percent(LEAST_RETAINED)} is taken to be held outside the network")
    note(keep & (table.value_added < 0), "Negative value added, so no buffer and no failure cost")
    note(keep & (table.output == 0), "No output, but kept and counted in percentages")
    return holdings, keep, replace(table._about.subset(keep), notes=tuple(notes))


def _dropped(sectors: Labels | None, chosen: Iterable[str] | EllipsisType | None, size: int) -> Mask:
    codes = [] if sectors is None else [fold(sector) for sector in sectors]
    known = set(codes)
    if isinstance(chosen, EllipsisType):
        # Households as employers. Outside WIOD 2013, P is education and c35 an ordinary industry.
        wanted = {"t", "97t98", "c95pvh"} | ({"p"} if "atb" in known else set())
        wanted |= {"c35"} if "c1" in known and "c36" not in known else set()
    else:
        several = isinstance(chosen, Iterable) and not isinstance(chosen, str)
        names = [] if chosen is None else list(chosen) if several else [str(chosen)]
        wanted = {fold(name) for name in names}
        if names and not wanted & known:
            spelt = [] if sectors is None else np.unique(sectors).tolist()
            raise InputError(
                f"drop_sectors: the table has no sector {names[0]!r}{check.suggestion(str(names[0]), spelt)}; "
                f"its sectors are {listed(spelt, 8) or 'not labelled'}"
            )
        if absent := [name for name in names if fold(name) not in known]:
            warnings.warn(f"drop_sectors: the table has no sector {listed(absent)}", StanchWarning, stacklevel=4)
    return np.isin(codes, list(wanted)) if codes else np.zeros(size, dtype=bool)
