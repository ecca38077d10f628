"""The flags that several commands share, and how an amount is written."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from .._base.errors import InputError
from .._base.words import percent
from .terminal import remark

Signed = Parameter(allow_leading_hyphen=True)
Source = Annotated[
    str | None,
    Parameter(
        help="A file, `wiod:2014`, `example:europe`, `example:group` or `example:banks`. By default a synthetic table."
    ),
]
Shock = Annotated[
    tuple[str, ...],
    Signed,
    Parameter(help="A return such as `-30%`, `'CHN:*=-40%'`, or a file of labels and returns. Later ones win."),
]
Method = Annotated[str, Parameter(help="auto, exact, discount, greedy-int, greedy-frac, largest-first or first-wave.")]
Mode = Annotated[
    str,
    Parameter(
        help="`reverse` undoes failures in turn; `prevent`, as always for banks, lets rescues hold each other up."
    ),
]
Weights = Annotated[
    str,
    Parameter(
        help="What counts: count, value, balanced (both), failure_cost, equity (of banks), or a file of weights."
    ),
]
Payments = Annotated[
    str | None, Parameter(help="A file of labels and money, paid before any shock, such as `allocate` writes.")
]
Seed = Annotated[int | None, Parameter(help="Repeats a run exactly. By default one is drawn and shown.")]
Threads = Annotated[int | None, Parameter(help="By default one a core. Results do not depend on it.")]
Rows = Annotated[int, Parameter(help="How many firms to list.")]
Out = Annotated[str | None, Parameter(help="A folder for report.html, its figures and CSV files.")]
Title = Annotated[str | None, Parameter(help="The title of the report.")]
By = Annotated[
    tuple[str, ...],
    Parameter(help="Also add up by `region`, by `sector`, or by your own groups, each as `NAME=PATTERN`. Repeat it."),
]
Json = Annotated[bool, Parameter(help="Print the whole result as JSON.")]

BUDGET = "1%"  # of all assets, as in the paper
WRITE_PERCENT = "if percent is meant, write a % sign"


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def given_in(flags: Any) -> list[str]:
    """The fields of a group of flags that differ from their defaults."""
    return [field.name for field in fields(flags) if getattr(flags, field.name) != field.default]


def names_a_file(text: str) -> bool:
    """Rather than an amount, or `LABEL=AMOUNT`."""
    has_letters = any(character.isalpha() and character not in "eE" for character in text)
    return Path(text).is_file() or (has_letters and "=" not in text and text != "inf")


def fraction(name: str, text: str, whole: float = 1.0) -> float:
    """A number, or a percentage of `whole`."""
    plain = text.strip().replace("−", "-")
    try:
        return float(plain[:-1]) / 100 * whole if plain.endswith("%") else float(plain)
    except ValueError:
        raise InputError(f"{name} is {text!r}; write a number such as 2500.5, or a percentage such as 1%") from None


def share(name: str, text: str) -> float:
    """A fraction that is seldom over 1, so that a larger number has probably lost its % sign."""
    value = fraction(name, text)
    if value > 1 and "%" not in text:
        remark(f"warning: {name} {text} is read as {percent(value, 0)}; {WRITE_PERCENT}")
    return value


def optional_share(name: str, text: str | None) -> float | None:
    return None if text is None else share(name, text)


def amount(name: str, text: str, whole: float = 1.0) -> float:
    """The same, but never negative."""
    value = fraction(name, text, whole)
    if not value >= 0:
        raise InputError(f"{name} is {text}; it must be 0 or more")
    return value


def optional_amount(name: str, text: str | None, whole: float = 1.0) -> float | None:
    return None if text is None else amount(name, text, whole)
