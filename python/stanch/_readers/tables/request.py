"""What a user says about the table that they want."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import TypeAlias

from ..._base.errors import InputError
from ..._base.labels import fold
from ..._base.types import FilePath
from ..sheet import Sheet

RowName: TypeAlias = str | int
"""A row's label, a pattern of labels, or its number in the spreadsheet."""
RowNames: TypeAlias = RowName | Iterable[RowName]


@dataclass(frozen=True)
class Request:
    """The arguments of `read_table` that matter once a file is open. For rows, None leaves it to the vocabulary."""

    year: int | None = None
    sheet: str | None = None
    region: str | None = None
    block: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    output: RowName | None = None
    value_added: tuple[RowName, ...] | None = None
    imports: tuple[RowName, ...] | None = None
    supply: FilePath | None = None
    merge_regions: bool = True

    def leaves_open(self, sheet: Sheet) -> bool:
        return self.sheet is None or not sheet.name or fold(sheet.name) == fold(self.sheet)


def row_names(argument: str, names: RowNames | None) -> tuple[RowName, ...] | None:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        return (row_name(argument, names),)
    return tuple(row_name(argument, name) for name in names)


def row_name(argument: str, name: object) -> RowName:
    if isinstance(name, bool) or not isinstance(name, str | Integral):
        raise InputError(f"{argument} is {name!r}; give a row's label, or its number in the spreadsheet")
    return name if isinstance(name, str) else int(name)


def conditions(where: Mapping[str, object] | None) -> dict[str, str]:
    if where is not None and not isinstance(where, Mapping):
        raise InputError(f"where is {where!r}; give a value for each column's name, such as {{'unit': 'MIO_EUR'}}")
    return {str(name): str(value) for name, value in (where or {}).items()}


def option(name: str) -> str:
    """An argument as an error asks for it."""
    return f"{name}= (on the command line, --{name.replace('_', '-')})"
