"""What is laid out like a table of flows and is none. Each refusal says what it is, and what to bring instead."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats
from ..._tables.closure import LEAST_INPUTS, MOST_MISS
from .. import vocabulary
from ..vocabulary import Role
from .balance import agree, balanced
from .entries import Entry
from .ledger import Ledger
from .panel import Panel
from .request import option
from .stacks import Source, said_by_titles

SCALES = (1, 100, 1000, 10_000)  # in which coefficients are printed
LEAST_SHORT = 0.2  # of the rows of a use table sell less than their industry makes; in a square table none does
NEARLY_ALL = 0.95
USE_TABLE = "a use table"
BRING_FLOWS = "bring the table of flows in money, which offices publish beside it"


class NoTable(InputError):
    """Nothing in the file has the accounts of a table."""


class OtherKind(NoTable):
    """A block that is no table of flows. `what` is what it is."""

    what: str


def _other_kind(panel: Panel, what: str, rest: str) -> OtherKind:
    error = OtherKind(f"{panel.origin.sheet.place()}: this is {what}{rest}")
    error.what = what
    return error


def refuse_ratios(panel: Panel, flows: Floats, ledger: Ledger | None) -> None:
    if not (ledger and ledger.closes) and _is_inverse(flows):
        raise _other_kind(panel, "a Leontief inverse", f" (total requirements), not a table of flows; {BRING_FLOWS}")
    if sign := _sign_of_coefficients(panel, flows, ledger):
        raise _other_kind(
            panel,
            "a table of coefficients",
            f", not of flows: {sign}; {BRING_FLOWS}, or multiply each column by its output",
        )


def _is_inverse(flows: Floats) -> bool:
    """Its diagonal is a little over 1, and the rest is small."""
    diagonal = flows.diagonal()
    rest = flows[~np.eye(len(flows), dtype=bool)]

    def fits(scale: int) -> bool:
        is_about_one = (diagonal >= (1 - MOST_MISS) * scale).mean() >= 0.9 and np.median(diagonal) < 1.6 * scale
        return bool(is_about_one and len(rest) and np.quantile(rest, 0.9) < 0.8 * scale)

    return any(map(fits, SCALES))


def _sign_of_coefficients(panel: Panel, flows: Floats, ledger: Ledger | None) -> str | None:
    inputs = flows.sum(axis=0)
    is_so_called = vocabulary.mentions("coefficients", *panel.origin.headings)
    are_fractions = 0 < np.abs(flows).max() <= 1 + MOST_MISS
    if ledger is None:
        return "no number in it is over 1" if are_fractions else "its title says so" if is_so_called else None
    output = ledger.closure.output
    active = output[output > 0]
    for scale in SCALES if is_so_called else SCALES[:1]:
        if len(active) > 1 and np.allclose(active, scale, rtol=MOST_MISS):
            return f"every column totals {scale:,}"
    if are_fractions and (inputs.sum() < LEAST_INPUTS * output.sum() or (is_so_called and not ledger.closes)):
        return "no number in it is over 1, whatever the output"
    return None


def refuse_use_table(panel: Panel, ledger: Ledger | None, sales: Sequence[Entry]) -> None:
    """Its rows are products and its columns industries, so a row does not sell what its column makes."""
    if panel.origin.is_official:
        return
    if ledger is not None and balanced(panel, sales, ledger.closure.output).mean() >= 1 - LEAST_SHORT / 2:
        return
    if error := by_title(panel):
        raise error
    if ledger is not None and ledger.closes and _sells_less_than_it_makes(panel, ledger.closure.output, sales):
        raise use_table(panel)


def _sells_less_than_it_makes(panel: Panel, output: Floats, sales: Sequence[Entry]) -> bool:
    """Whether many rows do, by a total that takes in all final demand. With imports they could only sell more."""
    totals = [each.values for each in sales if each.role in (Role.TOTAL, Role.OUTPUT, Role.SUPPLY)]
    complete = [total for total in totals if total.sum() >= NEARLY_ALL * output.sum()]
    if not complete:
        return False
    most = np.max(complete, axis=0)
    is_short = (most < output) & ~agree(panel, most, output)
    return bool(is_short.sum() > 1 and is_short.mean() >= LEAST_SHORT)


def without_a_block(panel: Panel) -> OtherKind | None:
    """For a panel whose rows are not its columns. With value added and output under it, it is a use table."""
    has_accounts = panel.has_row(Role.OUTPUT) and panel.has_row(Role.VALUE_ADDED, Role.COMPONENT)
    return by_title(panel) or (use_table(panel) if has_accounts else None)


def by_title(panel: Panel) -> OtherKind | None:
    if vocabulary.mentions("use_table", *panel.origin.headings):
        return use_table(panel)
    if vocabulary.mentions("supply_table", *panel.origin.headings):
        advice = f"; read the use table of the same year, and give this as {option('supply')}"
        return _other_kind(panel, "a supply or make table", advice)
    return None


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
