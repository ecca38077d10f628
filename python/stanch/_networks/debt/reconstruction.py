"""`reconstruct`: who may have lent what to whom, given only each bank's totals."""

from __future__ import annotations

import sys
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from ... import _core
from ..._base import checks as check
from ..._base.arrays import dense_if_small, first, from_core, is_series, is_sparse, ratio
from ..._base.checks import NON_NEGATIVE, SHARE
from ..._base.errors import InputError, warn
from ..._base.index import Index, is_by_label
from ..._base.labels import distinct
from ..._base.memory import FLOAT_BYTES, require_memory
from ..._base.types import DataFrame, Floats, Labels, Matrix, Vector
from ..._base.words import exact_percent, figure, percent

Reconstruction: TypeAlias = Literal["max-entropy", "min-density", "sampled"]
Balance: TypeAlias = Literal["rescale", "bank"]

METHODS: dict[Reconstruction, _core.Reconstruction] = {
    "max-entropy": _core.Reconstruction.MAX_ENTROPY,
    "min-density": _core.Reconstruction.MIN_DENSITY,
    "sampled": _core.Reconstruction.SAMPLED,
}
BALANCING_BANK = "Balancing bank"
ROUNDING = 1e-9  # of the sum of all loans: totals that miss each other by less do balance
BYTES_A_LOAN = 80  # of a sampled network, while it is fitted
NOTABLE_MISS = 0.1  # of the density that was asked for
LUCK = 4  # standard deviations of the number of loans that a draw may be off by


class Totals(NamedTuple):
    lent: Floats
    borrowed: Floats
    labels: Labels


def reconstruct(
    lent: Vector,
    borrowed: Vector,
    *,
    method: Reconstruction = "max-entropy",
    density: float | None = None,
    seed: int | None = None,
    balance: Balance | None = None,
) -> Matrix | DataFrame:
    """Exposures that add up to what each bank has lent to the others and borrowed from them. They are a guess.

    `exposures[i, j]` is what i has lent to j, in the order of `lent`. For more than 3000 banks, the methods other than
    "max-entropy" give a SciPy sparse array. Otherwise it is an array, or a frame if `lent` is a Series with labels.

    Args:
        lent: An array, or a mapping or Series by label.
        borrowed: Likewise.
        method: "max-entropy" spreads the loans over all pairs of banks. "min-density" makes about two loans a bank.
            "sampled" draws a network of a given `density`, in which large banks have the most loans.
        density: The share of all ordered pairs of banks that are expected to have a loan.
        seed: Repeats a random method.
        balance: For totals that do not balance, which are otherwise refused. "rescale" scales the larger side down to
            the smaller. "bank" adds one last bank, which lends or borrows what the others cannot place.

    >>> import stanch
    >>> stanch.reconstruct([3, 2, 1], [1, 2, 3]).round(2)
    array([[0.  , 1.36, 1.64],
           [0.64, 0.  , 1.36],
           [0.36, 0.64, 0.  ]])
    """
    totals = balanced(_checked(lent, borrowed), balance)
    exposures = guessed(totals, method, density, seed)
    if is_sparse(exposures) or not is_series(lent) or isinstance(lent.index, sys.modules["pandas"].RangeIndex):
        return exposures
    labels = [*lent.index, *totals.labels[len(lent) :].tolist()]
    return sys.modules["pandas"].DataFrame(exposures, index=labels, columns=labels)


def _checked(lent: Vector, borrowed: Vector) -> Totals:
    named = next((totals for totals in (lent, borrowed) if is_by_label(totals)), None)
    size = np.size(check.floats("lent", lent)) if named is None else len(named)
    if size == 0:
        raise InputError("lent is empty; give one total for each bank")
    banks = Index(distinct("lent", None if named is None else named.keys(), size), "bank")
    return Totals(
        banks.values("lent", lent, NON_NEGATIVE), banks.values("borrowed", borrowed, NON_NEGATIVE), banks.labels
    )


def balanced(totals: Totals, balance: Balance | None) -> Totals:
    """Totals that some network has."""
    lent, borrowed, labels = totals
    if balance is not None and check.choice("balance", balance, get_args(Balance)) == "bank":
        return _with_balancing_bank(totals)
    smaller, larger = sorted([lent.sum(), borrowed.sum()])
    if balance is None and larger - smaller > ROUNDING * larger:
        raise InputError(
            f"the banks have lent {lent.sum():,.10g} to each other, but have borrowed {borrowed.sum():,.10g}. To go "
            'on, scale the larger side down with balance="rescale", or let a further bank make up the difference with '
            'balance="bank" (on the command line, --balance)'
        )
    lent = lent * ratio(smaller, lent.sum())
    borrowed = borrowed * ratio(smaller, borrowed.sum())
    if (bank := first(lent + borrowed > smaller * (1 + ROUNDING))) is not None:
        raise InputError(
            f"bank {labels[bank]} has lent {figure(lent[bank])}, but the others have borrowed only "
            f"{figure(smaller - borrowed[bank])}, and it cannot lend to itself; check its totals, or use "
            'balance="bank" (on the command line, --balance bank)'
        )
    return Totals(lent, borrowed, labels)


def _with_balancing_bank(totals: Totals) -> Totals:
    lent, borrowed, labels = totals
    whole = max(lent.sum(), borrowed.sum(), (lent + borrowed).max())
    missing = whole - np.array([lent.sum(), borrowed.sum()])
    lends, borrows = np.where(missing > ROUNDING * whole, missing, 0)
    return Totals(np.append(lent, lends), np.append(borrowed, borrows), np.append(labels, BALANCING_BANK))


def guessed(totals: Totals, method: Reconstruction, density: float | None, seed: int | None) -> Matrix:
    """From totals that are `balanced`."""
    method = check.choice("method", method, METHODS)
    if (density is None) == (method == "sampled"):
        raise InputError("density goes with the method 'sampled', which needs one, such as 0.05")
    share = 0.0 if density is None else check.number("density", density, SHARE)
    size = len(totals.labels)
    needed = size**2 * (FLOAT_BYTES if method == "max-entropy" else BYTES_A_LOAN * share)
    require_memory(needed, f"the loans among {size:,} banks", "use the method 'min-density', or a low density")
    found = _core.reconstruct(
        totals.lent, totals.borrowed, method=METHODS[method], density=share, seed=check.seed(seed)
    )
    exposures = from_core(found)
    if density is not None:
        _warn_if_missed(share, exposures.size, size * (size - 1))
    return dense_if_small(exposures)


def _warn_if_missed(density: float, loans: int, pairs: int) -> None:
    wanted = density * pairs
    if abs(loans - wanted) > NOTABLE_MISS * wanted + LUCK * np.sqrt(wanted):
        reason = "need more loans" if loans > wanted else "allow no more loans"
        warn(f"the density is {percent(loans / pairs, 2)}, not {exact_percent(density)}: these totals {reason}")
