"""From an input-output table to an equity network, by the paper's recipe. Every adjustment leaves a note."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from types import EllipsisType
from typing import TypeAlias

import numpy as np

from ..._base.about import Note, NoteKind
from ..._base.errors import InputError, warn
from ..._base.labels import fold
from ..._base.results import about_of
from ..._base.types import Floats, Labels, Mask
from ..._base.words import listed, percent, plural, suggestion
from ..._tables.table import Table
from ..assets import Assets
from .parts import Buffers, Engine, Parts

DroppedSectors: TypeAlias = Iterable[str] | EllipsisType | None
"""Sectors by name; `...` stands for households as employers."""

# An industry without value added would be held whole by its suppliers, and have no market value.
ALL_HELD = 1 - 1e-9
LEAST_RETAINED = 1e-3


def calibrated(
    table: Table, *, drop_sectors: DroppedSectors, failure_cost_share: float, buffer_share: float, engine: Engine
) -> Parts:
    holdings = _input_shares(table)
    keep = ~_dropped(table, drop_sectors)
    if not keep.any():
        raise InputError("drop_sectors leaves no industry; pass drop_sectors=[] to keep them all")
    if not keep.all():
        holdings = holdings[np.ix_(keep, keep)]
    wholly_held = np.zeros(len(table), dtype=bool)
    wholly_held[keep] = _leave_some_outside(holdings)

    about = about_of(table).subset(keep).noted(*_adjustments(table, keep, wholly_held))
    value_added = np.maximum(table.value_added[keep], 0)
    return Parts(
        about=about,
        holdings=holdings,
        assets=Assets(about.labels, table.output[keep], shares=None),
        thresholds=Buffers(buffer_share * value_added),
        failure_costs=failure_cost_share * value_added,
        engine=engine,
    )


def _input_shares(table: Table) -> Floats:
    """Each seller's share of each other buyer's inputs. A negative flow counts as one in the opposite direction."""
    shares = np.maximum(table.flows, 0)
    sellers, buyers = np.nonzero(table.flows < 0)
    shares[buyers, sellers] -= table.flows[sellers, buyers]
    inputs = shares.sum(axis=0) + np.abs(table.outside_inputs) + np.abs(table.value_added)
    shares /= np.where(inputs > 0, inputs, 1)
    np.fill_diagonal(shares, 0)
    return shares


def _leave_some_outside(holdings: Floats) -> Mask:
    """Scales down the holdings of the industries that are held whole, and says which they are."""
    held = holdings.sum(axis=0)
    wholly_held: Mask = held > ALL_HELD
    holdings[:, wholly_held] *= (1 - LEAST_RETAINED) / held[wholly_held]
    return wholly_held


def _adjustments(table: Table, keep: Mask, wholly_held: Mask) -> Iterator[Note]:
    def on(nodes: Mask, what: str, kind: NoteKind = NoteKind.DETAIL) -> Iterator[Note]:
        if nodes.any():
            yield Note(f"{what}: {plural(nodes.sum(), 'node')} ({listed(table.labels[nodes])}).", kind)

    negative = table.flows[table.flows < 0]
    if len(negative):
        total = about_of(table).money(-negative.sum())
        yield Note(f"{plural(len(negative), 'negative flow')} ({total}) moved to the opposite direction.")
    if table.sectors is not None:
        yield from on(~keep, f"Dropped sector {listed(np.unique(table.sectors[~keep]))}")
    outside = f"{percent(LEAST_RETAINED)} is taken to be held outside the network"
    yield from on(wholly_held, f"Inputs but no value added, so {outside}", NoteKind.ASSUMPTION)
    yield from on(keep & (table.value_added < 0), "Negative value added, so no buffer and no failure cost")
    yield from on(keep & (table.output == 0), "No output, but kept and counted in percentages")


def _dropped(table: Table, chosen: DroppedSectors) -> Mask:
    sectors = np.array([], dtype=str) if table.sectors is None else table.sectors
    codes = [fold(sector) for sector in sectors]
    wanted = _households(set(codes)) if chosen is ... else _named(chosen, sectors)
    return np.isin(codes, list(wanted)) if codes else np.zeros(len(table), dtype=bool)


def _households(codes: set[str]) -> set[str]:
    """The codes of households as employers. Outside WIOD 2013, P is education and c35 an ordinary industry."""
    found = {"t", "97t98", "c95pvh"}
    if "atb" in codes:
        found.add("p")
    if "c1" in codes and "c36" not in codes:
        found.add("c35")
    return found


def _named(chosen: Iterable[str] | None, sectors: Labels) -> set[str]:
    """The codes of the chosen sectors. It is an error if the table has none of them."""
    if chosen is None:
        return set()
    names = list(chosen) if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [str(chosen)]
    known = np.unique(sectors).tolist()
    codes = {fold(sector) for sector in known}
    absent = [name for name in names if fold(name) not in codes]
    if absent and absent == names:
        raise InputError(
            f"drop_sectors: the table has no sector {names[0]!r}{suggestion(str(names[0]), known)}; "
            f"its sectors are {listed(known, 8) or 'not labelled'}"
        )
    if absent:
        warn(f"drop_sectors: the table has no sector {listed(absent)}")
    return {fold(name) for name in names}
