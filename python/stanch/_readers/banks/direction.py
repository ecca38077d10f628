"""Which way the loans of a file run. Real matrices have their lenders in the rows about as often as not."""

from __future__ import annotations

import numpy as np

from ..._base.about import Note, assumption, doubtful
from ..._base.arrays import ratio
from ..._base.types import Floats, SparseArray
from .balance_sheets import BalanceSheets
from .loans import Loans
from .request import Direction, how_to_say

# Misfits are the share of the totals that is in the wrong place. One direction is settled if its misfit is under the
# first of these, and the other's is so many times as large.
LARGEST_MISFIT = 0.25
CLEARLY_WORSE = 3
NOISE = 1e-6


def settled(
    loans: Loans, matrix: SparseArray, sheets: BalanceSheets, asked: Direction | None, notes: list[Note]
) -> Direction:
    """What was asked or what the headings say comes first, then the totals, and then the custom for lists."""
    place = loans.sheet.place()
    by_totals = _by_totals(matrix, sheets)
    is_plain_list = loans.list_headings is not None and loans.said is not None
    if is_plain_list and asked == "rows-owe":
        raise loans.sheet.error("the headings of this list say who lends, so it takes no direction")
    if (said := asked or loans.said) is not None:
        reason = "as was asked" if asked else "as the heading says"
        if by_totals not in (None, said):
            notes.append(
                doubtful(f"{place}: {_in_words(loans, said)}, {reason}; but the banks' totals fit the reverse.")
            )
        elif not is_plain_list:
            notes.append(assumption(f"{place}: {_in_words(loans, said)}, {reason}."))
        return said
    if by_totals is not None:
        notes.append(assumption(f"{place}: {_in_words(loans, by_totals)}, since that fits the banks' totals."))
        return by_totals
    if loans.list_headings is not None:
        otherwise = how_to_say("direction", "rows-owe")
        notes.append(assumption(f"{place}: {_in_words(loans, 'rows-lend')}; if it owes, say {otherwise}."))
    elif (matrix != matrix.T).nnz:
        raise loans.sheet.error(
            "nothing tells whether each row lends to the columns or owes them, and real files do both. Say "
            f"{how_to_say('direction', 'rows-lend', 'rows-owe')}"
        )
    return "rows-lend"


def _in_words(loans: Loans, direction: Direction) -> str:
    rows, columns = ("each row", "the columns") if loans.list_headings is None else map(repr, loans.list_headings)
    return f"{rows} is taken to {'lend to' if direction == 'rows-lend' else 'owe'} {columns}"


def _by_totals(matrix: SparseArray, sheets: BalanceSheets) -> Direction | None:
    rows, columns = matrix.sum(axis=1), matrix.sum(axis=0)
    misfits: dict[Direction, float] = {
        "rows-lend": _misfit(sheets, lent=rows, borrowed=columns),
        "rows-owe": _misfit(sheets, lent=columns, borrowed=rows),
    }
    better, worse = sorted(misfits, key=misfits.__getitem__)
    is_clear = misfits[better] < LARGEST_MISFIT and misfits[worse] > CLEARLY_WORSE * misfits[better] + NOISE
    return better if is_clear else None


def _misfit(sheets: BalanceSheets, *, lent: Floats, borrowed: Floats) -> float:
    """The file may have only a part of all loans, so stated totals are compared by their shares."""
    pairs = [
        (stated, sums) for stated, sums in ((sheets.lent, lent), (sheets.borrowed, borrowed)) if stated is not None
    ]
    if pairs:
        misplaced = [np.abs(ratio(stated, stated.sum()) - ratio(sums, sums.sum())).sum() / 2 for stated, sums in pairs]
        return float(np.mean(misplaced))
    items = sheets.items
    if {"equity", "external assets", "external liabilities"} <= items.keys():
        net_lending = items["equity"] - items["external assets"] + items["external liabilities"]
        return float(ratio(np.abs(net_lending - lent + borrowed).sum(), np.abs(lent - borrowed).sum()))
    return 1.0
