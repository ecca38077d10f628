"""Puts a new report in the place of an earlier one: all of it or none, and sparing the user's own files."""

from __future__ import annotations

import re
from contextlib import ExitStack, suppress
from pathlib import Path

from .._base.errors import warn
from .page import listed_files

REPORT = "report.html"
SAVED = "result.stanch"
FIGURES = "figures"
OWN_NAME = re.compile(rf"{FIGURES}/[\w-]+\.png|[\w-]+\.csv|{SAVED}")  # all that a report can have beside its page
TELLING_COMMAS = 2  # a shorter header, such as that of payments, may just as well be the user's

# The pages of the first release list no files. These are what each kind of report had, by how its title begins.
BY_LEVEL = ("by-firm", "by-region", "by-sector")
STRESS_FIGURES = ("defaults", "averted", "tvar", "saved", "methods-by-count", "methods-by-value", "averted-and-value")
UNLISTED = {
    "Stress test": (("scenarios.csv", "firms.csv", SAVED), (*STRESS_FIGURES, *BY_LEVEL, "network")),
    "Rescue plan": (("firms.csv",), BY_LEVEL),
    "Worst shock": (("assets.csv", "firms.csv", "sizes.csv"), ("waves", "damage", *BY_LEVEL)),
}


def earlier_files(folder: Path) -> list[str]:
    """What the report in the folder has beside its page."""
    try:
        page = (folder / REPORT).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return []
    return [name for name in listed_files(page) or _unlisted_files(page) if OWN_NAME.fullmatch(name)]


def _unlisted_files(page: str) -> list[str]:
    for title, (data, figures) in UNLISTED.items():
        if f"<title>{title}" in page and "<footer>Made with stanch" in page:
            return [*data, *(f"{FIGURES}/{name}.png" for name in figures)]
    return []


def free_name(name: str, header: bytes, folder: Path, earlier: list[str]) -> str:
    """For a CSV file that begins with `header`: `name`, unless the user's own data has it."""
    if name in earlier or not (folder / name).exists():
        return name
    with (folder / name).open("rb") as file:
        if header.count(b",") >= TELLING_COMMAS and file.read(len(header)) == header:
            return name
    other = free_name(f"report-{name}", header, folder, earlier)
    warn(f"{folder / name} is no part of a report, so it is kept, and the report's data is in {other}")
    return other


def replace_report(draft: Path, files: list[str], folder: Path, earlier: list[str]) -> None:
    """Moves the page and the `files` from `draft`. The page goes first and comes last, so none stands among others'."""
    attic = draft / "earlier"
    for place in (attic, folder):
        (place / FIGURES).mkdir(parents=True, exist_ok=True)
    leaving = [name for name in dict.fromkeys([REPORT, *earlier, *files]) if (folder / name).is_file()]
    moves = [(folder / name, attic / name) for name in leaving]
    moves += [(draft / name, folder / name) for name in (*files, REPORT)]
    with ExitStack() as undo:
        for source, target in moves:
            undo.callback(_move_back, source, target)
            source.replace(target)
        undo.pop_all()


def _move_back(source: Path, target: Path) -> None:
    if not source.exists():
        with suppress(OSError):
            target.replace(source)
