"""What is laid out like a table of flows and is none. Each refusal says what it is, and what to bring instead."""

from __future__ import annotations

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats, Mask
from ..._tables.closure import LEAST_INPUTS, MOST_MISS
from ..vocabulary import Role
from .ledger import Ledger
from .panel import Panel
from .request import option
from .stacks import Source, said_by_titles

SCALES = (1, 100, 1000, 10_000)  # in which coefficients are printed
LEAST_SHORT = 0.2  # of the rows of a use table sell less than their industry makes; in a square table none does
MOST_MADE_UP = 8  # nodes of a textbook table, in which every output may well be 100
USE_TABLE = "a use table"
BRING_FLOWS = "bring the table of flows in money, which offices publish beside it"


class NoTable(InputError):
    """Nothing in the file has the accounts of a table."""


class NotAskedFor(InputError):
    """The panel does not fit what the user said, so they may mean another."""


class OtherKind(NoTable):
    """A block that is no table of flows. `what` is what it is."""

    what: str


def _other_kind(panel: Panel, what: str, rest: str) -> OtherKind:
    error = OtherKind(f"{panel.origin.sheet.place()}: this is {what}{rest}")
    error.what = what
    return error


def refuse_ratios(panel: Panel, flows: Floats, ledger: Ledger | None, *, rows_balance: bool = False) -> None:
    if not (ledger and ledger.closes) and _is_inverse(flows, panel.rounding):
        raise _other_kind(panel, "a Leontief inverse", f" (total requirements), not a table of flows; {BRING_FLOWS}")
    if sign := _sign_of_coefficients(panel, flows, ledger, rows_balance):
        advice = f"{BRING_FLOWS}, or multiply each column by its output"
        raise _other_kind(panel, "a table of coefficients", f", not of flows: {sign}; {advice}")


def _is_inverse(flows: Floats, rounding: float) -> bool:
    """Its diagonal is a little over 1, and the rest is small."""
    diagonal = flows.diagonal()
    rest = flows[~np.eye(len(flows), dtype=bool)]

    def fits(scale: int) -> bool:
        is_about_one = (diagonal >= (1 - MOST_MISS) * scale).mean() >= 0.9 and np.median(diagonal) < 1.6 * scale
        return bool(is_about_one and len(rest) and np.quantile(rest, 0.9) < 0.8 * scale)

    return any(fits(scale) for scale in SCALES if rounding < scale)


def _sign_of_coefficients(panel: Panel, flows: Floats, ledger: Ledger | None, rows_balance: bool) -> str | None:
    is_so_called = panel.origin.is_called("coefficients")
    if ledger is None:
        if _are_fractions(flows):
            return "no number in it is over 1"
        return "its title says so" if is_so_called else None
    output = ledger.closure.output
    active = output[output > 0]
    may_be_percent = is_so_called or (len(active) > MOST_MADE_UP and not rows_balance)
    for scale in SCALES if may_be_percent else SCALES[:1]:
        if len(active) > 1 and np.allclose(active, scale, rtol=MOST_MISS):
            return f"every column totals {scale:,}"
    if not ledger.closes and _are_fractions(flows) and (is_so_called or flows.sum() < LEAST_INPUTS * output.sum()):
        return "no number in it is over 1, whatever the output"
    return None


def _are_fractions(flows: Floats) -> bool:
    return bool(0 < np.abs(flows).max() <= 1 + MOST_MISS)


def refuse_use_table(panel: Panel, is_short: Mask) -> None:
    """For a block whose rows do not balance. In a use table, many products sell less than their industry makes."""
    if panel.origin.is_official or panel.origin.is_called("square_table"):
        return
    if error := by_title(panel):
        raise error
    if is_short.sum() > 1 and is_short.mean() >= LEAST_SHORT:
        raise use_table(panel)


def without_a_block(panel: Panel) -> OtherKind | None:
    """For a panel whose rows are not its columns. With value added and output under it, it is a use table."""
    has_accounts = panel.has_row(Role.OUTPUT) and panel.has_row(Role.VALUE_ADDED, Role.COMPONENT)
    return by_title(panel) or (use_table(panel) if has_accounts else None)


def by_title(panel: Panel) -> OtherKind | None:
    if panel.origin.is_called("supply_table"):
        advice = f"; read the use table of the same year, and give this as {option('supply')}"
        return _other_kind(panel, "a supply or make table", advice)
    return use_table(panel) if panel.origin.is_called("use_table") else None


def use_table(panel: Panel) -> OtherKind:
    return _other_kind(
        panel,
        USE_TABLE,
        ", of products by industries, not a square input-output table; bring the industry-by-industry table, or give "
        f"the supply or make table of the same year with {option('supply')}",
    )


def refuse_imports(panel: Panel, ledger: Ledger | None) -> None:
    if said_by_titles(panel) is Source.IMPORTED and not (ledger and (ledger.closes or ledger.imports)):
        raise _other_kind(panel, "a table of imports alone", "; bring the table of domestic or of total flows")
