"""Whom a result speaks of, and what it needs to know of each firm besides its name."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .about import About
from .arrays import frozen
from .errors import InputError
from .index import Index
from .naming import named
from .types import Firms, Floats, Integers, Mask
from .words import plural

MARK = "*"  # after the name of a firm without a buffer
MARKED = f"{MARK} No buffer: it fails at any loss."


@dataclass(frozen=True, eq=False)
class Scope:
    market_values: Floats | None  # unshocked; None without a network
    no_buffer: Mask
    focus: Mask | None = None
    focus_name: str = ""

    def __post_init__(self) -> None:
        for part in (self.market_values, self.no_buffer, self.focus):
            frozen(part)

    def __reduce__(self) -> tuple[object, ...]:
        return Scope, (self.market_values, self.no_buffer, self.focus, self.focus_name)

    @classmethod
    def without_network(cls, firms: int) -> Scope:
        return cls(None, np.zeros(firms, dtype=bool))

    def focused(self, firms: Firms | None, index: Index, about: About) -> Scope:
        if firms is None:
            return self
        focus = index.mask("focus", firms)
        if not focus.any():
            raise InputError("focus names no firm; leave it out to speak of all")
        if focus.all():
            return self
        return replace(self, focus=focus, focus_name=f"{named(focus, about)} ({plural(focus.sum(), 'firm')})")

    def subset(self, firms: Integers) -> Scope:
        values = None if self.market_values is None else self.market_values[firms]
        focus = None if self.focus is None else self.focus[firms]
        return Scope(values, self.no_buffer[firms], focus, self.focus_name)

    @property
    def counted(self) -> Mask:
        """The firms that the result speaks of."""
        return np.ones(len(self.no_buffer), dtype=bool) if self.focus is None else self.focus

    @property
    def focus_lines(self) -> list[str]:
        """None if all firms count."""
        line = f"Focus: {self.focus_name}. Failures are counted there alone, though all firms pass the shock on."
        return [] if self.focus is None else [line]

    def caption(self, firm: int, about: About) -> str:
        return f"{about.caption(firm)} {MARK}" if self.no_buffer[firm] else about.caption(firm)

    def note(self, firms: Integers, note: str = "") -> str:
        """What stands under a listing of these firms."""
        return f"{note} {MARKED}".strip() if self.no_buffer[firms].any() else note

    def apart(self, failed: Mask) -> list[str]:
        """A line on the `failed` firms that had no buffer, if there are any."""
        count = np.count_nonzero(failed & self.no_buffer)
        others = np.count_nonzero(failed) - count
        line = f"Of those that fail, {count:,} had no buffer and would fail at any loss; {others:,} had one."
        return [line] if count else []
