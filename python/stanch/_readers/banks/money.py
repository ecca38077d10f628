"""Checks that the columns which were read as money are that, and in one unit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..._base.errors import InputError
from ..records import PERCENT, Records
from ..vocabulary import words

SCALES = {
    "thousands": re.compile(r"\b(thousands?|thsd|k|000s?)\b"),
    "millions": re.compile(r"\b(millions?|mio|mn|mm|m)\b"),
    "billions": re.compile(r"\b(billions?|bn|bln)\b"),
}


class Money(NamedTuple):
    records: Records
    role: str

    def __str__(self) -> str:
        return f"{self.records.heading(self.role)!r} in {self.records.sheet.place()}"


def require_one_unit(columns: Iterable[Money]) -> None:
    by_scale: dict[str, Money] = {}
    for column in columns:
        heading = column.records.heading(column.role)
        if any(PERCENT.search(text) for text in (heading, *column.records.texts(column.role))):
            raise InputError(f"{column} has percentages, and does not say of what; give amounts of money")
        for scale, pattern in SCALES.items():
            if pattern.search(words(heading)):
                by_scale.setdefault(scale, column)
    if len(by_scale) > 1:
        scales = ", and ".join(f"{column} is in {scale}" for scale, column in by_scale.items())
        raise InputError(f"{scales}; give all in one unit, since no amount is converted")
