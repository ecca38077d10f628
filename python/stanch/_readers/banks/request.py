"""What a user says about files of banks."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Literal, TypeAlias, get_args

from ..._base import checks as check
from ..._networks.debt.reconstruction import Balance, Reconstruction

Direction: TypeAlias = Literal["rows-lend", "rows-owe"]
NegativeLoans: TypeAlias = Literal["drop", "reverse"]
Insolvent: TypeAlias = Literal["keep", "drop"]

CHOICES = {
    "direction": Direction,
    "negative_loans": NegativeLoans,
    "insolvent": Insolvent,
    "reconstruction": Reconstruction,
    "balance": Balance,
}
FOR_TOTALS = ("reconstruction", "density", "seed", "balance")


@dataclass(frozen=True, kw_only=True)
class BankRequest:
    """The arguments of `read_network` that go with a model. None stands for one that was not given."""

    direction: Direction | None = None
    negative_loans: NegativeLoans | None = None
    insolvent: Insolvent | None = None
    reconstruction: Reconstruction | None = None
    density: float | None = None
    seed: int | None = None
    balance: Balance | None = None

    def __post_init__(self) -> None:
        for name in CHOICES.keys() & self.given:
            check.choice(name, getattr(self, name), get_args(CHOICES[name]))

    @property
    def given(self) -> list[str]:
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


def how_to_say(name: str, *values: str) -> str:
    """An argument with its choices, in Python and on the command line."""
    in_python = " or ".join(f'{name}="{value}"' for value in values)
    return f"{in_python} (on the command line, --{name.replace('_', '-')} {' or '.join(values)})"
