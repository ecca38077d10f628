"""Whether a table's columns add up to its output, and other signs that its numbers are not what they are taken for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import largest_first, ratio
from .._base.types import Floats, Labels, Mask
from .._base.words import listed, percent, plural

MOST_MISS = 0.01  # of a node's output: more than rounding in a published table explains
LEAST_MISS = 1e-9  # of the largest output, for nodes that have next to none
# Where taxes on products and margins are not given, they are what the columns miss. In the world table of 2014 they
# come to 1% of all output, and to over a tenth in columns that have 0.2% of it.
MOST_TAXES = 0.1  # of a node's output
HEAVILY_TAXED = 0.01  # of all output: the most that such columns may have
MOST_TAXES_IN_ALL = 0.02
FAR = 10  # times: no taxes, margins or imports that a table leaves out explain such a gap
LEAST_INPUTS = 0.01  # of output: real industries buy more than this of each other
OTHER_TERMS = 4  # of a column, besides its flows
MOST_DECIMALS = 4  # numbers with more count as exact
SAMPLE = 10_000  # numbers that their rounding is judged by
NOT_CLOSED = "Totals do not add up"


def rounding_of(values: Floats) -> float:
    """The last digit that nearly all were rounded to, or 0."""
    sample = values[:: 1 + values.size // SAMPLE].ravel()
    sample = sample[sample != 0]
    for decimals in range(MOST_DECIMALS + 1):
        shifted = sample * 10**decimals
        if np.count_nonzero(np.abs(shifted - shifted.round()) > 1e-6) <= len(sample) // 50:
            return 10.0**-decimals
    return 0.0


@dataclass(frozen=True)
class Closure:
    """Each node's `output`, and the `costs` that should make it: inputs, imports, taxes on products, value added."""

    output: Floats
    costs: Floats
    rounding: float

    @property
    def misses(self) -> Floats:
        return np.abs(self.output - self.costs)

    @property
    def share(self) -> float:
        """All misses, as a share of all output."""
        return ratio(float(self.misses.sum()), float(np.abs(self.output).sum()))

    @property
    def by_rounding(self) -> float:
        """The `share` that rounding explains."""
        return ratio(self.slack * len(self.output), float(np.abs(self.output).sum()))

    @property
    def slack(self) -> float:
        """What rounding explains of a column's miss. A term is off by half a digit at most, and many partly cancel."""
        nodes = len(self.output)
        digits = min((nodes + OTHER_TERMS) / 2, np.sqrt(2 * nodes + OTHER_TERMS))  # imports may be a second block
        return float(self.rounding * digits + LEAST_MISS * self.output.max())

    def off_by_over(self, share: float) -> Mask:
        return self.misses > share * np.abs(self.output) + self.slack

    def worst(self, among: Mask, labels: Labels) -> str:
        """Those that miss by the most money, each with its share."""
        nodes = np.flatnonzero(among)[largest_first(self.misses[among])]
        return listed(f"{labels[node]} by {self._share_of(node)}" for node in nodes)

    def _share_of(self, node: int) -> str:
        return percent(self.misses[node] / self.output[node]) if self.output[node] else "all its inputs"


def doubt(inputs: Floats, closure: Closure, labels: Labels, *, has_taxes: bool) -> str | None:
    """`inputs` is what each node buys in the table. `has_taxes` says whether the costs leave nothing out."""
    total = closure.output.sum()
    if np.abs(closure.costs).sum() > FAR * total:
        return "Output is far under inputs and value added together, so it may be in a larger unit than they are."
    if 0 < inputs.max() <= 1 and inputs.sum() < LEAST_INPUTS * total:
        return "No column of flows sums to over 1, so they may be technical coefficients; those must be times output."
    off = closure.off_by_over(MOST_MISS)
    if not off.any() or (not has_taxes and _taxes_explain(closure)):
        return None
    hint = "" if has_taxes else " Imports belong in outside_inputs, and taxes on products in other_inputs."
    return (
        f"{NOT_CLOSED}: inputs and value added miss output by over {percent(MOST_MISS, 0)} for "
        f"{plural(off.sum(), 'node')} ({closure.worst(off, labels)}); all misses come to {percent(closure.share)} of "
        f"output.{hint}"
    )


def _taxes_explain(closure: Closure) -> bool:
    """A table in which most columns close without taxes has none."""
    active = closure.output > 0
    closes_without = closure.misses[active] <= LEAST_MISS * closure.output[active]
    heavily_taxed = closure.output[closure.off_by_over(MOST_TAXES)].sum()
    are_plausible = closure.share <= MOST_TAXES_IN_ALL and heavily_taxed <= HEAVILY_TAXED * closure.output.sum()
    return bool(are_plausible and 2 * closes_without.sum() <= active.sum())
