"""Tail value at risk: the mean loss over the worst share of scenarios."""

from __future__ import annotations

import numpy as np

from ..._base.arrays import largest_first
from ..._base.types import Array, Floats
from ..._base.words import percent

TAILS = (0.1, 0.2, 0.4, 0.6, 1.0)  # the shares that summaries show: those of the paper's Table 1
TIED = 1e-12  # losses that differ by this share are the same sum, rounded in another order


def tail_name(q: float) -> str:
    return "all" if q == 1 else f"worst {percent(q, 0)}"


def tail_mean(losses: Array, unaided: Array, q: float, likelihoods: Floats | None) -> Floats:
    """The mean of `losses`, as `[scenario, budget]`, over the share `q` of scenarios that are worst `unaided`."""
    masses = np.ones(len(unaided)) if likelihoods is None else likelihoods
    return np.asarray(np.average(losses, axis=0, weights=masses_in_tail(unaided, q, masses)))


def masses_in_tail(losses: Array, q: float, masses: Floats) -> Floats:
    """Scenarios that are tied at the quantile share what the worse ones leave of `q`."""
    if q == 1:
        return masses
    worst_first = largest_first(losses)
    worst_first = worst_first[masses[worst_first] > 0]
    mass_so_far = masses[worst_first].cumsum()
    wanted = q * mass_so_far[-1]
    quantile = losses[worst_first[np.searchsorted(mass_so_far, wanted)]]
    is_tied = np.isclose(losses, quantile, rtol=TIED, atol=0)
    is_worse = (losses > quantile) & ~is_tied
    if not masses[is_worse].any():
        return np.where(is_tied, masses, 0.0)
    left = max(wanted - masses[is_worse].sum(), 0.0)
    share_of_tied = float(left / masses[is_tied].sum())
    return np.where(is_tied, share_of_tied * masses, np.where(is_worse, masses, 0.0))
