"""The flags that say whom plans aim at, and who may be paid how much."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, TypedDict

from cyclopts import Parameter

from .._base.errors import InputError
from .._networks.base_network import BaseNetwork
from .._readers.values import VALUES
from .flags import Signed, amount, names_a_file
from .sources import DataFlags


class Arguments(TypedDict):
    """As `rescue`, `least_budget`, `stress_test` and `allocate` take them."""

    focus: tuple[str, ...] | None
    eligible: tuple[str, ...] | None
    max_payment: dict[str, float] | None
    group_budgets: dict[str, float] | None
    max_firms: int | None


@Parameter(name="*", group="Focus and rules")
@dataclass(frozen=True, kw_only=True)
class PolicyFlags:
    """Repeat a flag for several labels or patterns.

    Attributes:
        focus: The firms that plans aim at and results speak of, such as `'DEU:*'`. All still pass the shock on.
        eligible: Who may be paid. Others can still be saved by the network.
        max_payment: The most that a firm may get: money or a percentage of all assets, `LABEL=AMOUNT`, or a file.
            Later ones win.
        group_budget: The most that a group may get together, such as `'DEU:*=500'`. No firm may be in two.
        max_firms: The most firms to pay. For `rescue` without --budget, the only limit.
    """

    focus: tuple[str, ...] = ()
    eligible: tuple[str, ...] = ()
    max_payment: Annotated[tuple[str, ...], Signed] = ()
    group_budget: tuple[str, ...] = ()
    max_firms: int | None = None

    def arguments(self, net: BaseNetwork, data: DataFlags) -> Arguments:
        return Arguments(
            focus=self.focus or None,
            eligible=self.eligible or None,
            max_payment=self._caps(net, data) or None,
            group_budgets=self._group_budgets(net) or None,
            max_firms=self.max_firms,
        )

    def _caps(self, net: BaseNetwork, data: DataFlags) -> dict[str, float]:
        caps: dict[str, float] = {}
        for text in self.max_payment:
            label, equals, money = text.rpartition("=")
            if names_a_file(text):
                given = data.values(text, VALUES).by_label
            else:
                given = {label if equals else "*": amount("--max-payment", money, net.total_assets)}
            caps = {label: cap for label, cap in caps.items() if label not in given} | given
        return caps

    def _group_budgets(self, net: BaseNetwork) -> dict[str, float]:
        budgets = {}
        for text in self.group_budget:
            label, equals, money = text.rpartition("=")
            if not equals:
                raise InputError(f"--group-budget is {text!r}; write it as PATTERN=AMOUNT, such as 'DEU:*=500'")
            if label in budgets:
                raise InputError(f"--group-budget names {label!r} twice; give it one budget")
            budgets[label] = amount("--group-budget", money, net.total_assets)
        return budgets


POLICY = PolicyFlags()
