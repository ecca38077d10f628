"""The parts of a label, and the keys by which a row finds its column."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._base.labels import fold
from ..._base.types import Floats, Mask
from ..vocabulary import IDEOGRAPHS, REMEMBERED, simplified

Keyer: TypeAlias = Callable[[str], str]

MOSTLY = 0.7  # of the steps from one code to the next go up; amounts go up half the time
NUMBER = re.compile(r"[-+−–—(]?[\d\s.,']*(e[-+]?\d+)?[%)]?")
WORD = re.compile(rf"[^\W\d_][^\W\d_A-Z]{{2}}|[{IDEOGRAPHS}]|^[^\d_]*[A-Z]{{5}}[^\d_]*$")
CODE_THEN_NAME = (
    re.compile(r"(?P<code>[A-Z]) *\r?\n(?P<name>.+)", re.DOTALL),
    re.compile(r"(?P<code>[A-Z\d][A-Za-z\d_.,&+-]*)\s*:\s*(?P<name>.+)", re.DOTALL),
    re.compile(r"[\[(](?P<code>[A-Z\d][^\s\])]*)[\])]\s*(?P<name>.+)", re.DOTALL),
    re.compile(r"(?P<code>[A-Z]{0,3}_?[A-Z]?\d[A-Z\dt_.,&+-]*?)[.)]?(?:\s+[-–]\s+|[\s_]+)(?P<name>\D.*)", re.DOTALL),
    re.compile(r"(?P<name>.+?)\s*[\[(](?P<code>[A-Z]*\d[A-Z\d_.-]*)[\])]", re.DOTALL),
)
PREFIX = re.compile(r"^[a-z]{2,} (?=\w)")  # such as DOM_ and CPA_
LEAD = re.compile(r"^[a-z]{0,3}0*(?=\d)")  # such as D0 in D01


class Parts(NamedTuple):
    code: str
    name: str


@lru_cache(REMEMBERED)
def parts_of(label: str) -> Parts:
    """A label is a code, a name, or both, as in `D01: Agriculture`."""
    label = label.rpartition("|")[2].strip() or label  # what stands before a bar is the heading of a group
    for pattern in CODE_THEN_NAME:
        found = pattern.fullmatch(label)
        if found and WORD.search(found["name"]) and not WORD.search(found["code"]):
            return Parts(found["code"], " ".join(found["name"].split()))
    return Parts("", " ".join(label.split())) if WORD.search(label) else Parts(label, "")


def is_number(label: str) -> bool:
    return bool(NUMBER.fullmatch(label))


def could_be_codes(numbers: Floats) -> Mask:
    """Those of industries have two decimals at most."""
    return np.abs(100 * numbers - (100 * numbers).round()) <= 1e-6


def look_like_codes(numbers: Floats) -> bool:
    """Whether they rise as the codes of industries do."""
    if len(numbers) < 2 or not could_be_codes(numbers).all():
        return False
    return bool((np.diff(np.abs(numbers)) > 0).mean() >= MOSTLY and np.count_nonzero(numbers == 0) <= 1)


def is_numbering(numbers: Floats) -> bool:
    """Also in brackets, which make a number negative."""
    return len(numbers) > 1 and abs(numbers[0]) <= 1 and bool((np.diff(np.abs(numbers)) == 1).all())


@lru_cache(REMEMBERED)
def whole_key(label: str) -> str:
    return fold(label)


@lru_cache(REMEMBERED)
def name_key(label: str) -> str:
    """Its name's letters, so that a heading that was broken over two lines still matches."""
    return simplified(parts_of(label).name).replace(" ", "")


@lru_cache(REMEMBERED)
def code_key(label: str) -> str:
    """Its code without a prefix: `CPA_A01` matches `A01`."""
    return PREFIX.sub("", simplified(parts_of(label).code))


@lru_cache(REMEMBERED)
def digit_key(label: str) -> str:
    """Its code from the first digit that counts: `DOM_01` matches `D01`, and `101` matches `0101`."""
    return LEAD.sub("", code_key(label))


KEYERS: tuple[Keyer, ...] = (whole_key, name_key, code_key, digit_key)  # the strictest first


class Located(NamedTuple):
    region: str
    sector: str


WITH_COLON = re.compile(r"(.+?)\s*:\s*(.+)")
WITH_UNDERSCORE = re.compile(r"([A-Za-z][A-Za-z0-9]{2})\s*_\s*(.+)")
IN_FIGARO = re.compile(r"([A-Z][A-Z0-9]{1,4})_(.+)")  # whose regions have codes of two to five signs
FIGARO_WORLD = "W2_"  # it begins the labels of primary inputs


def two_part_pattern(labels: Sequence[str], all_rows: Sequence[str] = ()) -> re.Pattern[str] | None:
    """What splits these labels of nodes into region and sector, if all are such as `DEU:C29` or `DEU_C29`."""
    is_figaro = any(label.startswith(FIGARO_WORLD) for label in all_rows)
    for pattern in (WITH_COLON, IN_FIGARO if is_figaro else WITH_UNDERSCORE):
        split = [located(label, pattern) for label in labels]
        if not all(each.region for each in split):
            continue
        sector_comes_again = len({each.sector for each in split}) < len(split)
        is_code_and_name = all(parts_of(label).name for label in labels) and _are_codes([each.region for each in split])
        if sector_comes_again or (pattern is WITH_COLON and not is_code_and_name):
            return pattern
    return None


def _are_codes(heads: Sequence[str]) -> bool:
    """Of sectors: each comes once, and has a digit or is one letter. Regions have names such as DEU."""
    return len(set(heads)) == len(heads) and any(len(head) == 1 or re.search(r"\d", head) for head in heads)


def located(label: str, pattern: re.Pattern[str]) -> Located:
    found = pattern.fullmatch(label)
    return Located(found[1], found[2]) if found else Located("", label)
