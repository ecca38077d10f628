"""The limits on work, past which it would not end. docs/limits.md lists them with all others."""

from __future__ import annotations

from .errors import InputError
from .memory import require_memory

MOST_DRAWS = 10**9  # samples or scenarios: a minute on a handful of firms, and days on a world table
MOST_EFFORT = 10**7  # of one search: about an hour
MOST_EFFORT_IN_ALL = 10**10  # of the searches of one call: weeks on one core, so a day on a small cluster
MOST_STEPS = 10**5  # in which a budget is handed out; each tries every firm in every sample


def require_end(amount: float, most: int, what: str, advice: str) -> None:
    if amount > most:
        raise InputError(f"{what} is {amount:.3g}, over the limit of {most:,}, so the work would not end; {advice}")


def require_few_draws(name: str, count: int) -> None:
    require_end(count, MOST_DRAWS, name, "ask for fewer")


def require_samples(count: int, bytes_each: int) -> None:
    """For samples that are all kept."""
    require_memory(bytes_each * count, f"{count:,} samples", "ask for fewer")
    require_few_draws("samples", count)


def require_finite_searches(effort: float, searches: int = 1) -> None:
    require_end(effort, MOST_EFFORT, "effort", "lower it")
    require_end(effort * searches, MOST_EFFORT_IN_ALL, f"the effort of all {searches:,} searches", "lower `effort`")
