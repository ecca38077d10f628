"""Numbers and names as they stand in a sentence."""

from __future__ import annotations

import decimal
import difflib
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np  # errors use this module, and `stanch --help` loads no NumPy

MOST_COMPARED = 20_000  # names that a suggestion looks through, so that an error comes at once
LONGEST_COMPARED = 200  # characters of the word, for the same reason
NOISE = 1e-12  # of a number: what rounding may have left on it, and what a budget or a payment may be short by


def figure(value: float) -> str:
    """A number with separators and about four significant digits, never fewer than its whole part."""
    if not math.isfinite(value):
        return "unlimited" if value > 0 else "n/a"
    if value == round(value) or abs(value) >= 1000:
        return f"{value + 0.0:,.0f}"
    return f"{value:.{_digits(value)}g}"


def mean_count(value: float) -> str:
    """A number of firms that need not be whole, with no more digits than say something."""
    return figure(round(value, 1) if value >= 1 else float(f"{value:.2g}"))


def _digits(value: float) -> int:
    """The significant ones that `figure` shows of a number under 1000."""
    return 4 if abs(value) >= 1e-3 else 2


def rounded_up(value: float) -> float:
    """To the digits that `figure` shows: for an amount that must be enough, or a limit that must hold."""
    if not math.isfinite(value):
        return value
    without_noise = value - NOISE * abs(value)
    if abs(value) >= 1000:
        return float(max(math.ceil(without_noise), math.floor(value)))
    context = decimal.Context(prec=_digits(value), rounding=decimal.ROUND_CEILING)
    return float(context.create_decimal(float(without_noise)))


def rounded_down(value: float) -> float:
    return -rounded_up(-value)


def percent(share: float, digits: int = 1) -> str:
    """A share that is not zero never reads as zero."""
    if not math.isfinite(share):
        return "n/a"
    if 0 < abs(share) < 0.5 * 10.0 ** -(digits + 2):
        return f"{100 * share:.2g}%" if abs(share) > 1e-6 else f"<{10.0**-digits:g}%"
    return f"{100 * share + 0.0:.{digits}f}%"


def exact_percent(share: float) -> str:
    """With the few digits that somebody typed, such as 30% or 0.25%."""
    return f"{figure(float(f'{100 * share:.4g}'))}%"


def plural(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def fail(count: int) -> str:
    """The verb that goes with so many firms."""
    return "fails" if count == 1 else "fail"


def listed(names: Iterable[object], most: int = 4) -> str:
    names = list(names)
    shown = ", ".join(map(str, names[:most]))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def rest(total: int, shown: int, noun: str = "firm") -> str:
    """The note under a listing that is cut short."""
    return f"{shown:,} of {plural(total, noun)} shown." if total > shown else ""


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(known), n=1) if len(word) <= LONGEST_COMPARED else []
    return f" (did you mean {close[0]!r}?)" if close else ""


def visible(text: str) -> str:
    """Text that cannot steer a terminal."""
    return "".join(map(_visible, text))


def visible_lines(text: str) -> str:
    return "\n".join(map(visible, text.split("\n")))


def _visible(character: str) -> str:
    if character.isprintable():
        return character
    return " " if character.isspace() else repr(character)[1:-1]
