"""The methods and modes by name, and the checks of what goes with which."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from .. import _core
from .._base import checks as check
from .._base.checks import NON_NEGATIVE
from .._base.errors import InputError
from .._base.limits import require_finite_searches
from .rules import Rules

Method: TypeAlias = Literal["auto", "exact", "discount", "greedy-int", "greedy-frac", "largest-first", "first-wave"]
FastMethod: TypeAlias = Literal["auto", "discount", "greedy-int", "greedy-frac", "largest-first", "first-wave"]
SearchMethod: TypeAlias = Literal["auto", "exact"]
Mode: TypeAlias = Literal["reverse", "prevent"]

EFFORT = 1000.0  # of one search; docs/performance.md has the time and the gaps that it gives
SAMPLES = 10_000  # as in the paper

METHODS: dict[Method, _core.Method] = {
    "auto": _core.Method.AUTO,
    "exact": _core.Method.AUTO,  # gives the plan that HiGHS starts from
    "discount": _core.Method.DISCOUNT,
    "greedy-int": _core.Method.GREEDY_INT,
    "greedy-frac": _core.Method.GREEDY_FRAC,
    "largest-first": _core.Method.LARGEST_FIRST,
    "first-wave": _core.Method.FIRST_WAVE,
}
SEARCH_METHODS: tuple[SearchMethod, ...] = get_args(SearchMethod)
GREEDY_METHODS: tuple[Method, ...] = ("greedy-int", "greedy-frac")
BLIND_METHODS: tuple[Method, ...] = ("discount", "largest-first", "first-wave")  # they ignore weights
MODES: dict[Mode, _core.Mode] = {"reverse": _core.Mode.REVERSE, "prevent": _core.Mode.PREVENT}


@dataclass(frozen=True)
class Strategy:
    """How a plan is looked for."""

    method: Method
    mode: Mode
    effort: float

    @classmethod
    def checked(cls, method: object, mode: object, effort: object, *, is_cash: bool = False) -> Strategy:
        """Cash comes before any failure, so whatever chooses the payments, they work as in prevent mode."""
        method = check.choice("method", method, METHODS)
        mode = check.choice("mode", mode, MODES)
        if mode == "prevent" and not is_cash and method not in SEARCH_METHODS:
            raise InputError(
                f"method {method!r} plans in mode 'reverse' only; for mode 'prevent' use 'auto' or 'exact'"
            )
        effort = check.number("effort", effort, NON_NEGATIVE)
        require_finite_searches(effort)
        return cls(method, "prevent" if is_cash else mode, effort)

    @property
    def core_mode(self) -> _core.Mode:
        return MODES[self.mode]

    def planner(self, *, per_cost: bool = True) -> _core.Planner:
        """Under fixed thresholds. There, only "discount" goes without `per_cost`."""
        method = METHODS[self.method] if per_cost else _core.Method.DISCOUNT_AS_PRINTED
        return _core.Planner(method=method, mode=self.core_mode, effort=self.effort)


@dataclass(frozen=True)
class Terms:
    """How much a plan may cost, how it may pay, and on which samples it is chosen if it needs any."""

    budget: float | None
    per_cost: bool
    step: float | None
    samples: int
    seed: int

    @classmethod
    def checked(
        cls, method: Method, *, budget: float | None, per_cost: bool, step: float | None, samples: int, seed: int | None
    ) -> Terms:
        if not per_cost:
            _require_method("per_cost=False", method, ("discount", *GREEDY_METHODS))
        if step is not None:
            _require_method("step", method, ("greedy-frac",))
        if step is not None and (step := check.number("step", step, NON_NEGATIVE)) == 0:
            raise InputError("step is 0; it must be an amount of money above 0")
        return cls(
            budget=None if budget is None else check.limit("budget", budget),
            per_cost=bool(per_cost),
            step=step,
            samples=check.count("samples", samples),
            seed=check.seed(seed),
        )

    @property
    def money(self) -> float:
        """The budget, which is infinite where only rules limit the plan."""
        return math.inf if self.budget is None else self.budget


def require_keeps(method: Method, rules: Rules, also: tuple[Method, ...] = ()) -> None:
    """The searches keep all rules. `also` are the methods that keep `max_firms` here."""
    for rule in rules.given:
        able = (*SEARCH_METHODS, *also) if rule == "max_firms" else SEARCH_METHODS
        if method not in able:
            raise InputError(f"method {method!r} cannot keep the rule {rule}; use {' or '.join(map(repr, able))}")


def _require_method(option: str, method: Method, allowed: tuple[Method, ...]) -> None:
    if method not in allowed:
        raise InputError(f"{option} is for method {' or '.join(map(repr, allowed))}, not {method!r}")


def deadline_after(time_limit: float | None) -> float:
    """On the monotonic clock."""
    seconds = math.inf if time_limit is None else check.limit("time_limit", time_limit)
    return time.monotonic() + seconds
