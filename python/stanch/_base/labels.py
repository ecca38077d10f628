"""Names of firms and assets."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .arrays import frozen
from .errors import InputError
from .memory import require_memory
from .types import Labels

# In an array every label has the room of the longest. So one may pass the limit only while all stay small.
LONGEST_LABEL = 1000
SMALL_ARRAY = 10**7
BYTES_A_CHARACTER = 4
FORMULA_STARTS = ("=", "+", "-", "@")


def fold(label: object) -> str:
    """A label without what people vary: case, spaces, and how accents are encoded."""
    return unicodedata.normalize("NFC", " ".join(str(label).split()).casefold())


def text(label: object) -> str:
    """A label as text. A pair such as `("DEU", "C29")` becomes `DEU:C29`."""
    return ":".join(map(str, label)) if isinstance(label, tuple) else str(label)


def texts(name: str, values: object, size: int) -> Labels:
    """`size` names, which may repeat."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "U":
        result = values.copy()
    elif isinstance(values, Iterable) and not isinstance(values, str):
        result = _as_array(name, [text(value) for value in values])
    else:
        raise InputError(f"{name} must be a list of names, not {values!r}")
    if result.shape != (size,):
        raise InputError(f"{name} has {result.size} entries; give {size}, one for each")
    return frozen(result)


def _as_array(name: str, labels: list[str]) -> Labels:
    longest = max(labels, key=len, default="")
    characters = len(longest) * len(labels)
    if len(longest) > LONGEST_LABEL and characters > SMALL_ARRAY:
        raise InputError(
            f"{name} has a label of {len(longest):,} characters ({longest[:20]!r}...), over the limit of "
            f"{LONGEST_LABEL:,}; shorten it"
        )
    require_memory(BYTES_A_CHARACTER * characters, f"keeping the labels of {name}", "shorten the longest")
    return np.array(labels, dtype=str)


def distinct(name: str, values: object, size: int) -> Labels:
    """`size` names that all differ; by default the positions."""
    if values is None:
        return frozen(np.arange(size).astype(f"U{len(str(size))}"))
    result = texts(name, values, size)
    if len(set(result.tolist())) < size:
        names, counts = np.unique(result, return_counts=True)
        label = names[counts.argmax()]
        first, second = np.flatnonzero(result == label)[:2]
        raise InputError(f"{name} has {str(label)!r} twice, at {first} and {second}; give each a label of its own")
    return result


class Levels(NamedTuple):
    """Each label's region and sector, where there are such."""

    regions: Labels | None
    sectors: Labels | None


def split(labels: Labels) -> Levels:
    """The levels of labels such as `DEU:C29`, if all are of that form."""
    if len(labels) == 0 or not (np.strings.find(labels, ":") > 0).all():
        return Levels(None, None)
    regions, _, sectors = np.char.partition(labels, ":").T
    return Levels(frozen(regions.copy()), frozen(sectors.copy()))


def escaped(cell: object) -> object:
    """A spreadsheet would run some labels as formulas; an apostrophe keeps them text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(FORMULA_STARTS) else cell


def unescaped(label: str) -> str:
    """The label that `escaped` writes so."""
    return label[1:] if escaped(label[1:]) == label else label
