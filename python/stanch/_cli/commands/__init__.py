"""One thin file for each command or family of commands. They load on use, so their summaries stand here."""

from typing import NamedTuple


class Command(NamedTuple):
    """Its `name` is that of a function in the `module`, whose docstring describes the flags."""

    name: str
    module: str
    summary: str


COMMANDS = (
    Command("stress", "stress", "Draw shocks, plan a bailout for each, and show how much tail risk that removes."),
    Command("allocate", "fund", "Share out a fund before the shock is known, and show what deciding early costs."),
    Command("report", "saved", "Draw the report of a saved stress test again, without recomputing it."),
    Command("compare", "saved", "Set saved stress tests of the same scenarios side by side."),
    Command("cascade", "cascade", "Show who fails after one shock."),
    Command("explain", "causes", "Show why one firm fails after a shock, or how near it comes."),
    Command("rescue", "rescue", "Plan a bailout after one shock, and show how far from the best it can be."),
    Command("worst", "worst", "Find the shock of a given size that fails the most."),
    Command("tail", "tail", "Estimate the chance that at least so many firms fail, however small it is."),
    Command("systemic", "causes", "Rank firms by the damage that their failure does to the others."),
    Command("info", "data", "Say what was read and how it became a network, or list its labels."),
    Command("fetch", "data", "Download a table to the cache and print its path. Other commands then take wiod:2014."),
)
