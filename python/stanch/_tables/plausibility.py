"""Signs that a table's numbers are not what they are taken for."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._base.types import Floats

FAR = 10  # times: no taxes, margins or imports that a table leaves out explain such a gap
LEAST_INPUTS = 0.01  # of output: real industries buy more than this of each other


def doubts(inputs: Floats, other_costs: Floats, output: Floats) -> Iterator[str]:
    """Each has an entry an industry: what it buys in the table, its imports and value added, and its output."""
    costs = np.abs(inputs).sum() + np.abs(other_costs).sum()
    total = output.sum()
    if costs > FAR * total:
        yield "Output is far under inputs and value added together, so it may be in a larger unit than they are."
    elif 0 < inputs.max() <= 1 and inputs.sum() < LEAST_INPUTS * total:
        yield "No column of flows sums to over 1, so they may be technical coefficients; those must be times output."
