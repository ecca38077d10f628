"""What commands print and write."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import get_args

import numpy as np
from rich.console import Console

from .._base.about import Level
from .._base.checks import choice, count
from .._base.errors import InputError
from .._base.groups import Grouping, Groups
from .._base.paths import as_path, writable_folder
from .._base.progress import reporting
from .._base.results import Json, about_of, json_of, summary_of
from .._base.summary import ROWS
from .._networks.base_network import BaseNetwork
from .._networks.cascade import Cascade
from .._report.folder import write_report
from .._report.kinds import Reportable
from .._rescue.plan import Plan
from .._risk.fund.result import Fund
from .._risk.stress.result import StressResult
from .terminal import remark, repeated

LISTED_GROUPS = 60  # all regions or sectors of a world table


@dataclass(frozen=True)
class Output:
    """What the user wants of a result."""

    as_json: bool
    rows: int
    folder: str | None
    title: str | None
    levels: tuple[Level, ...]
    own_groups: dict[str, list[str]]

    @classmethod
    def checked(
        cls, *, json: bool = False, rows: int = ROWS, out: str | None, title: str | None, by: tuple[str, ...] = ()
    ) -> Output:
        """Before the work starts, so that none is lost to a slip here."""
        if out is not None:
            writable_folder(as_path(out))
        elif title is not None:
            raise InputError("--title is that of a report; add --out with a folder for it")
        known: tuple[Level, ...] = get_args(Level)
        own_groups: dict[str, list[str]] = {}
        for text in by:
            name, equals, pattern = text.partition("=")
            if equals:
                own_groups.setdefault(name, []).append(pattern)
        levels = tuple(choice("grouping", text, known) for text in by if "=" not in text)
        return cls(json, count("--rows", rows, 0), out, title, levels, own_groups)

    @property
    def groupings(self) -> list[Grouping]:
        return [*self.levels, self.own_groups] if self.own_groups else [*self.levels]

    def require_groups_of(self, net: BaseNetwork) -> None:
        for grouping in self.groupings:
            Groups.checked(grouping, about_of(net))

    def give(self, result: Reportable, command: str | None = None) -> None:
        """Print it, and write its report if one is wanted. `command` repeats the run; by default, as it was typed."""
        breakdowns = []
        if isinstance(result, Cascade | Plan | StressResult | Fund):
            breakdowns = [result.by(grouping) for grouping in self.groupings]
        if self.as_json:
            about = about_of(result)
            by_group = {key: rows for breakdown in breakdowns for key, rows in json_of(breakdown).items()}
            show_json(
                {"source": about.name, "unit": about.unit, **json_of(result), **by_group, "notes": about.note_texts}
            )
        else:
            listings = [
                listing for each in breakdowns for listing in summary_of(each, max(self.rows, LISTED_GROUPS)).listings
            ]
            Console().print(summary_of(result, self.rows), *listings)
        self.publish(result, repeated() if command is None else command)

    def publish(self, result: Reportable, command: str) -> None:
        if self.folder is not None:
            with reporting(True, "Writing the report"):
                groups = self.own_groups or None
                report = write_report(result, self.folder, title=self.title, groups=groups, command=command)
            remark(f"Wrote {report}")


def show_json(document: Json) -> None:
    print(json.dumps(_plain(document), indent=2, allow_nan=False))


def _plain(value: object) -> object:
    """JSON has no infinity, so an unlimited budget is null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
