"""What labels mean, by the terms in `vocabulary.toml`."""

from __future__ import annotations

import enum
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from typing import Literal, NamedTuple, TypeAlias

Topic: TypeAlias = Literal[
    "filler", "basic_prices", "purchasers_prices", "demand", "domestic", "whole", "use_table", "supply_table",
    "square_table", "coefficients", "amounts", "seller", "buyer", "place", "time", "unit", "value", "remark",
]  # fmt: skip

IDEOGRAPHS = "\u3040-\u30ff\u3400-\u9fff"  # and kana: scripts without spaces between words
BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "œ": "oe"})  # that have no plain form in Unicode
NOTHING = "(?!)"  # a pattern that never matches
LONGEST = 300  # characters of a label that are looked at
REMEMBERED = 2**14  # labels


class Role(enum.Enum):
    """The part that a row plays in a column's accounts. Where the labels of one row differ, the earlier wins."""

    ASIDE = "aside"  # jobs, "of which"
    PRODUCT_TAXES = "product_taxes"  # with margins and adjustments: inputs that are neither imports nor value added
    COMPONENT = "component"  # of value added
    TAXES = "taxes"  # on products or on production
    VALUE_ADDED = "value_added"
    IMPORTS = "imports"
    SUPPLY = "supply"  # output and imports of the same product
    OUTPUT = "output"
    TOTAL = "total"
    UNKNOWN = "unknown"


def plain(name: str) -> str:
    """In lower case, without what stands in brackets, and with a space for each run of punctuation."""
    return words(BRACKETS.sub("", name.casefold()))


def words(name: str) -> str:
    """All its words in lower case, also those in brackets or run together as in `ExpectedLoss`."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", apart.casefold()))


@lru_cache(REMEMBERED)
def simplified(label: str) -> str:
    """Its words in lower case and without accents. Ideographs stand together, and apart from other letters."""
    decomposed = unicodedata.normalize("NFKD", label[:LONGEST]).casefold()
    unaccented = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", decomposed)).translate(LETTERS)
    spaced = " ".join(re.findall(rf"[{IDEOGRAPHS}]+|[^\W_{IDEOGRAPHS}]+", unaccented))
    return re.sub(rf"(?<=[{IDEOGRAPHS}]) (?=[{IDEOGRAPHS}])", "", spaced)


@lru_cache(REMEMBERED)
def _unbracketed(label: str) -> str:
    return simplified(BRACKETS.sub(" ", unicodedata.normalize("NFKC", label[:LONGEST])))


class Terms:
    """Only those that may stand in a text are compiled, since all of them take longer than most files do to read."""

    def __init__(self, terms: Iterable[str]) -> None:
        self._stems = [(term, _stem(term)) for term in terms]

    def pattern_for(self, text: str) -> re.Pattern[str]:
        letters = text.replace(" ", "")
        return _any_of(*[term for term, stem in self._stems if stem in letters])


def _stem(term: str) -> str:
    """Its longest run of letters, which any text that holds it must have."""
    return max(re.split("[*+]", "".join(term.split())), key=len)


@lru_cache(REMEMBERED)
def _any_of(*terms: str) -> re.Pattern[str]:
    def pattern(term: str) -> str:
        parts = [_as_words(part) for part in term.split("+")]
        return parts[0] if len(parts) == 1 else "^" + "".join(f"(?=.*{part})" for part in parts)

    return re.compile("|".join(map(pattern, terms)) or NOTHING)


class Meaning:
    """The terms of one table of the vocabulary. Its methods take `simplified` text."""

    def __init__(self, entry: Mapping[str, str]) -> None:
        self.role = Role(entry.get("role", "unknown"))
        self._codes = entry.get("codes", "")
        self._listed = ",".join(terms for language, terms in entry.items() if language not in ("role", "codes"))

    @cached_property
    def _code(self) -> re.Pattern[str]:
        return re.compile("|".join(_spelt_out(code, r"[\w ]{0,12}") for code in self._codes.split(",")))

    @cached_property
    def _terms(self) -> Terms:
        return Terms(self._listed.split(","))

    @cached_property
    def _parts(self) -> Terms:
        return Terms(sorted(set(re.split("[,+]", self._listed)), key=lambda part: (-len(part), part)))

    def is_code(self, text: str) -> bool:
        return bool(text and self._code.fullmatch(text))

    def stands_in(self, text: str) -> bool:
        return bool(self._terms.pattern_for(text).search(text))

    def stands_at_an_end(self, text: str) -> bool:
        places = self._terms.pattern_for(text).finditer(text)
        return any(found.start() == 0 or found.end() == len(text) for found in places)

    def taken_from(self, text: str) -> str:
        return self._parts.pattern_for(text).sub(" ", text)


def _spelt_out(term: str, wildcard: str) -> str:
    return re.sub(r"\s+", " ?", term.strip()).replace("*", wildcard)


def _as_words(term: str) -> str:
    pattern = _spelt_out(term, r"\w*")
    return pattern if re.search(f"[{IDEOGRAPHS}]", term) else rf"\b{pattern}\b"


class Vocabulary(NamedTuple):
    rows: dict[str, Meaning]
    words: dict[str, Meaning]


@cache
def _vocabulary() -> Vocabulary:
    data = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
    rows, topics = ({name: Meaning(entry) for name, entry in data[part].items()} for part in Vocabulary._fields)
    return Vocabulary(rows, topics)


def mentions(topic: Topic, *labels: str) -> bool:
    meaning = _vocabulary().words[topic]
    return any(meaning.stands_in(text) or meaning.is_code(text) for text in map(simplified, labels))


def speaks_of_imports(*labels: str) -> bool:
    imports = _vocabulary().rows["imports"]
    return any(imports.stands_in(text) or imports.is_code(text) for text in map(simplified, labels))


def speaks_of_taxes(*labels: str) -> bool:
    """Of those on production."""
    taxes = _vocabulary().rows["taxes_on_production"]
    return any(taxes.stands_in(text) or taxes.is_code(text) for text in map(simplified, labels))


def role_of(labels: Iterable[str]) -> Role:
    """Of a row with these labels that is known to be no industry. Words count before codes."""
    labels = [label for label in labels if label]
    roles = {meaning.role for meaning in map(_by_words, labels) if meaning}
    if roles <= {Role.TOTAL}:
        roles |= {meaning.role for meaning in map(_by_code, labels) if meaning}
    return next((role for role in Role if role in roles), Role.UNKNOWN)


@lru_cache(REMEMBERED)
def _by_words(label: str) -> Meaning | None:
    """What stands in brackets counts only if the rest says nothing."""
    meanings = _vocabulary().rows.values()
    texts = dict.fromkeys((_unbracketed(label), simplified(label)))
    return next((meaning for text in texts for meaning in meanings if meaning.stands_in(text)), None)


@lru_cache(REMEMBERED)
def _by_code(label: str) -> Meaning | None:
    text = _unbracketed(label)
    return next((meaning for meaning in _vocabulary().rows.values() if meaning.is_code(text)), None)


@lru_cache(REMEMBERED)
def certain_role(label: str) -> Role:
    """The role of a label that says nothing else: "Imports of goods", but not "Import trade"."""
    if is_total(label) and _by_words(label) in (None, _vocabulary().rows["total"]):
        return role_of([label])
    meaning = _by_words(label)
    if meaning is None:
        return Role.UNKNOWN
    rest = _vocabulary().words["filler"].taken_from(meaning.taken_from(_unbracketed(label)))
    if not re.search(r"[^\W\d]", rest):
        return meaning.role
    return Role.TOTAL if is_total(label) else Role.UNKNOWN


@lru_cache(REMEMBERED)
def is_total(label: str) -> bool:
    """Whether it begins or ends with such a word."""
    total = _vocabulary().rows["total"]
    text = _unbracketed(label)
    return total.stands_at_an_end(text) or total.is_code(text)


@lru_cache(REMEMBERED)
def is_of_which(label: str) -> bool:
    """Whether it begins with such words, after a code at most."""
    first_words = " ".join(simplified(label).split()[:2])
    return _vocabulary().rows["of_which"].stands_in(first_words)
