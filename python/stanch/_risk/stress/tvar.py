"""Tail value at risk: the mean loss over the worst share of scenarios."""

from __future__ import annotations

import numpy as np

from ..._base.types import Array, Floats, Mask
from ..._base.words import percent

TAILS = (0.1, 0.2, 0.4, 0.6, 1.0)  # the shares that summaries show: those of the paper's Table 1


def tail_name(q: float) -> str:
    return "all" if q == 1 else f"worst {percent(q, 0)}"


def tail_mean(losses: Array, unaided: Array, q: float, likelihoods: Floats | None) -> Floats:
    """The mean of `losses`, as `[scenario, budget]`, over the share `q` of scenarios that are worst `unaided`."""
    tail = _worst(unaided, q, likelihoods)
    return np.asarray(np.average(losses[tail], axis=0, weights=None if likelihoods is None else likelihoods[tail]))


def _worst(losses: Array, q: float, likelihoods: Floats | None) -> Mask:
    if likelihoods is None:
        return np.asarray(losses >= np.quantile(losses, 1 - q))
    if q == 1:
        return np.ones(len(losses), dtype=bool)
    return np.asarray(losses >= np.quantile(losses, 1 - q, weights=likelihoods, method="inverted_cdf"))
