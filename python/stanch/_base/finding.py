"""Labels with their descriptions, as far as they fit a pattern."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .about import About
from .index import Index
from .labels import fold
from .patterns import Matcher
from .results import Json, Result, described, records
from .summary import Listing, Summary
from .types import Columns, Mask
from .words import plural, rest


@dataclass(frozen=True, eq=False, repr=False)
class Found(Result):
    """The `labels` that were found, with their `sector_names`.

    Attributes:
        mask: For each firm of the network, whether it was found. It can be passed wherever firms are named.
    """

    mask: Mask
    _noun: str
    _remark: str
    _about: About

    def _columns(self) -> Columns:
        return described({self._noun: self.labels}, self._about)

    def _json(self) -> Json:
        return {f"{self._noun}s": records(self._columns())}

    def _summary(self, rows: int) -> Summary:
        columns = [values[:rows].tolist() for values in self._columns().values()]
        headers = ["Label", "Description"][: len(columns)]
        note = rest(len(self.labels), rows, self._noun)
        listing = Listing(f"{self._noun.capitalize()}s", headers, list(zip(*columns, strict=True)), note, words=(0, 1))
        line = f"{len(self.labels):,} of {plural(len(self.mask), self._noun)}{self._remark}."
        return Summary(self._about.title("Labels"), [line], [listing])


def found(pattern: str, index: Index, about: About) -> Found:
    """A pattern with `*` or `?` must fit a whole label or description. Any other text may stand anywhere in one."""
    wanted = fold(pattern)
    if "*" not in wanted and "?" not in wanted:
        wanted = f"*{wanted}*"
    mask = np.zeros(len(index), dtype=bool)
    for texts in (about.labels, about.sector_names):
        if texts is not None:
            folded = [fold(text) for text in texts.tolist()]
            mask |= np.isin(folded, Matcher(set(folded)).matching(wanted))
    remark = "" if pattern == "*" else f" match {pattern!r}{'' if mask.any() else index.hint(pattern)}"
    return Found(mask, index.what, remark, about.subset(mask))
