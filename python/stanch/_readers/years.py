"""Picks one of several tables by the year in its name."""

from __future__ import annotations

import re
from functools import lru_cache
from pathlib import PurePosixPath

from .._base.errors import InputError
from .._base.words import listed
from .vocabulary import REMEMBERED

YEARS = range(1000, 10_000)  # numbers that can be one


@lru_cache(REMEMBERED)
def year_in(name: str) -> int | None:
    """The year that a file or sheet is named for. In `ICIO2018_2010` the first number is the edition."""
    name = PurePosixPath(name).name
    if short := re.match(r"wiot(\d\d)(?!\d)", name, re.IGNORECASE):
        return int(short[1]) + (1900 if short[1] >= "50" else 2000)
    years = years_in(name)
    return years[-1] if years else None


def years_in(text: str) -> list[int]:
    return [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)]


def choose(file: str, names: list[str], year: int | None, option: str) -> int:
    """Which of several tables is meant. `option` is the argument that picks one by name."""
    years = [year_in(name) for name in names]
    of_that_year = [at for at, named in enumerate(years) if year in (None, named)]
    undated = [at for at, named in enumerate(years) if named is None]
    candidates = of_that_year or undated
    if len(candidates) == 1:
        return candidates[0]
    years_left = {years[at] for at in candidates} - {None}
    if not candidates or len(years_left) > 1:
        raise year_error(file, [known for known in years if known], year)
    raise InputError(
        f"{file} holds several tables: {listed([names[at] for at in candidates], 50)}; "
        f"pick one with {option}= (on the command line, --{option})"
    )


def year_error(file: str, years: list[int], wanted: int | None) -> InputError:
    problem = "holds several years" if wanted is None else f"has no table for {wanted}"
    known = ", ".join(map(str, sorted(set(years))))
    return InputError(f"{file} {problem}; pick one of {known} with year= (on the command line, --year)")
