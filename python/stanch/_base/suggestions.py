"""Labels that a user may have meant, by their codes and by the words that describe them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from typing import NamedTuple

from .labels import fold, split
from .types import Labels
from .words import LONGEST_COMPARED, MOST_COMPARED, shortened

MOST_SUGGESTED = 3
LONGEST_DESCRIPTION = 40
SHORTEST_STEM = 3  # letters with which a word must begin, to be taken for a longer one
CLOSE_WORD = 0.8  # difflib's ratios: a word is one of many, and so must be closer than a whole code
CLOSE_CODE = 0.6


class Candidate(NamedTuple):
    code: str
    description: str = ""

    def __str__(self) -> str:
        is_telling = self.description not in self.code
        return repr(self.code) + (f" ({shortened(self.description, LONGEST_DESCRIPTION)})" if is_telling else "")


def hint(wanted: str, labels: Labels, descriptions: Labels | None) -> str:
    """Such as " (did you mean '*:C29' (Motor vehicles)?)", or nothing."""
    if len(wanted) > LONGEST_COMPARED:
        return ""
    labels = labels[:MOST_COMPARED]
    texts = [""] * len(labels) if descriptions is None else descriptions[:MOST_COMPARED].tolist()
    everybody = _candidates(labels, texts)
    found = _by_level(wanted, labels, texts) or _by_words(wanted, everybody) or _by_code(wanted, everybody)
    return f" (did you mean {' or '.join(map(str, found[:MOST_SUGGESTED]))}?)" if found else ""


def _candidates(codes: Labels, descriptions: Iterable[str]) -> list[Candidate]:
    return [Candidate(*entry) for entry in dict(zip(codes.tolist(), descriptions, strict=True)).items()]


def _by_level(wanted: str, labels: Labels, descriptions: list[str]) -> list[Candidate]:
    """Where labels are such as `DEU:C29`: patterns for a region or a sector, or the labels of both."""
    regions, sectors = split(labels)
    if regions is None or sectors is None:
        return []
    of_regions = _candidates(regions, [""] * len(labels))
    of_sectors = _candidates(sectors, descriptions)
    region, colon, sector = wanted.partition(":")
    if not colon:
        patterns = [Candidate(f"{code}:*") for code, _ in _by_words(wanted, of_regions)]
        return patterns + [Candidate(f"*:{code}", text) for code, text in _by_words(wanted, of_sectors)]
    known = set(labels.tolist())
    pairs = [
        Candidate(f"{place.code}:{trade.code}", trade.description)
        for place in _part(region, of_regions)
        for trade in _part(sector, of_sectors)
    ]
    return [pair for pair in pairs if "*" in pair.code or pair.code in known]


def _part(wanted: str, candidates: list[Candidate]) -> list[Candidate]:
    if wanted.strip() == "*":
        return [Candidate("*")]
    same = [candidate for candidate in candidates if fold(candidate.code) == fold(wanted)]
    return same or (_by_words(wanted, candidates) or _by_code(wanted, candidates))[:MOST_SUGGESTED]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def _by_words(wanted: str, candidates: list[Candidate]) -> list[Candidate]:
    """Those that have each wanted word, or one like it. Of several, the one that says least else comes first."""
    said = {candidate: set(_words(f"{candidate.code} {candidate.description}")) for candidate in candidates}
    vocabulary = set().union(*said.values())
    alike = [_alike(word, vocabulary) for word in _words(wanted)]
    found = [candidate for candidate in candidates if alike and all(said[candidate] & words for words in alike)]
    return sorted(found, key=lambda candidate: len(said[candidate]))


def _alike(word: str, vocabulary: set[str]) -> set[str]:
    """The word in the singular or the plural; failing that, words that begin with it, or that are spelt like it."""
    if same := {word, f"{word}s", word.removesuffix("s")} & vocabulary:
        return same
    longer = {other for other in vocabulary if len(word) >= SHORTEST_STEM and other.startswith(word)}
    return longer or set(difflib.get_close_matches(word, sorted(vocabulary), n=1, cutoff=CLOSE_WORD))


def _by_code(wanted: str, candidates: list[Candidate]) -> list[Candidate]:
    by_code = {fold(candidate.code): candidate for candidate in candidates}
    return [by_code[code] for code in difflib.get_close_matches(fold(wanted), by_code, n=1, cutoff=CLOSE_CODE)]
