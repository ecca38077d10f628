"""Finds the names that fit a pattern with `*` and `?`, without trying each of many patterns on every name."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Iterable, Sequence

SCANS = 16  # patterns that are tried on every name; an index costs about as much as these together
EDGE = "\0"  # stands before and after a name, so that its start and its end are pieces like any other
LONGEST_PIECE = 12  # characters that are looked up: enough to tell names apart, and each length has its own index


class Matcher:
    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)
        self._asked = 0
        self._by_length: dict[int, dict[str, list[str]]] = {}

    def matching(self, pattern: str) -> list[str]:
        self._asked += 1
        candidates = self._names if self._asked <= SCANS else self._candidates(pattern)
        fits = re.compile(fnmatch.translate(pattern.replace("[", "[[]"))).match  # it never backtracks far
        return list(filter(fits, candidates))

    def _candidates(self, pattern: str) -> Sequence[str]:
        """The names that have the rarest piece of the pattern in them."""
        literals = re.findall(r"[^*?]+", f"{EDGE}{pattern}{EDGE}")
        pieces = [piece for literal in literals if literal != EDGE for piece in _pieces(literal, LONGEST_PIECE)]
        return min(map(self._names_with, pieces), key=len, default=self._names)

    def _names_with(self, piece: str) -> Sequence[str]:
        if len(piece) not in self._by_length:
            index: dict[str, list[str]] = {}
            for name in self._names:
                for other in _pieces(f"{EDGE}{name}{EDGE}", len(piece)):
                    index.setdefault(other, []).append(name)
            self._by_length[len(piece)] = index
        return self._by_length[len(piece)].get(piece, ())


def _pieces(text: str, length: int) -> set[str]:
    """All of that length, or the text itself if it is shorter."""
    return {text[start : start + length] for start in range(max(len(text) - length, 0) + 1)}
