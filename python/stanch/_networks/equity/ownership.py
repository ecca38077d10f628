"""Firms that others hold whole: subsidiaries and joint ventures.

The model judges a firm by its market value, which is the part that no other firm holds, and these have none. So a
sliver of each is taken to be held outside, and its threshold to be for the whole firm.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.about import About, Note, assumption, doubtful
from ..._base.arrays import first, is_sparse
from ..._base.errors import InputError
from ..._base.types import Floats, Labels, Mask, Matrix
from ..._base.words import listed, plural

WHOLLY_HELD = 1 - 1e-12  # shares that were meant to sum to 1 often miss it by rounding
MOST_HELD = 1.0005  # or pass it, as six shares of 16.67% do
SLIVER = 1e-6  # too small to show in any figure, and large enough to survive being taken from 1
LIKE_A_SLIVER = 2  # times its market value: an amount no larger was taken from `market_values`, and is for the sliver
NEARLY_WHOLE = 0.01  # the share that is held outside


class Ownership(NamedTuple):
    holdings: Matrix
    is_whole: Mask | None  # None if no firm is
    notes: list[Note]


def with_outside_holders(holdings: Matrix, labels: Labels) -> Ownership:
    """`holdings` are our own copy, and are changed."""
    held = holdings.sum(axis=0)
    if (firm := first(held > MOST_HELD)) is not None:
        raise InputError(
            f"column {firm} of holdings (firm {labels[firm]}) sums to {held[firm]:g}; other firms cannot hold more "
            "than all of a firm, so scale its shares down to a sum of 1 at most"
        )
    is_whole = held >= WHOLLY_HELD
    if not is_whole.any():
        return Ownership(holdings, None, [])
    _require_final_owners(holdings, is_whole, labels)
    factors = np.divide(1 - SLIVER, held, out=np.ones(len(labels)), where=is_whole)
    if is_sparse(holdings):
        holdings.data *= factors[holdings.indices]
    else:
        holdings *= factors
    note = assumption(
        f"Wholly owned by other firms: {plural(is_whole.sum(), 'firm')} ({listed(labels[is_whole])}). A millionth of "
        "each is taken to be held outside, and its threshold or buffer to be for the whole firm. Its value counts in "
        "its owners' market values."
    )
    return Ownership(holdings, is_whole, [note])


def in_market_value(amounts: Floats, is_whole: Mask, market_values: Floats) -> Floats:
    """Thresholds or buffers, of which those of wholly owned firms were given for the whole firm."""
    is_for_whole = is_whole & (np.abs(amounts) > LIKE_A_SLIVER * market_values)
    return np.where(is_for_whole, SLIVER * amounts, amounts)


def doubting_thresholds(about: About, retained: Floats, market_values: Floats, thresholds: Floats) -> About:
    """Notes the firms, held almost whole, whose thresholds are far over their market values."""
    is_odd = (retained < NEARLY_WHOLE) & (thresholds > LIKE_A_SLIVER * market_values) & (market_values > 0)
    text = (
        f"Held almost whole, and failing without any shock: {listed(about.labels[is_odd])}. A threshold is in market "
        "value, the part that no other firm holds; for one of the whole firm, make the shares in it sum to 1."
    )
    return about.noted(doubtful(text)) if is_odd.any() and text not in about.note_texts else about


def _require_final_owners(holdings: Matrix, is_whole: Mask, labels: Labels) -> None:
    """Firms that only each other hold would have no finite value."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    links = sparse.coo_array(holdings)
    _, group = connected_components(links, connection="strong")
    held_from_outside = group[links.col[group[links.row] != group[links.col]]]
    is_closed = ~np.isin(group, held_from_outside) & ~np.isin(group, group[~is_whole])
    if is_closed.any():
        raise InputError(
            f"the holdings in {listed(labels[is_closed])} sum to 1, and all are held by these same firms, so nobody "
            "owns them in the end; lower one of the shares"
        )
