"""The options that pick one table of a file: which panels they leave open, and how errors offer them."""

from __future__ import annotations

from collections.abc import Sequence

from ..._base.errors import InputError
from ..._base.labels import fold
from ..._base.words import listed
from ..years import year_error
from .panel import Panel
from .request import Request, option

MOST_LISTED = 50


def is_left_open(panel: Panel, request: Request) -> bool:
    """Whether nothing that is known of it differs from what was asked for."""
    origin = panel.origin
    is_that_block = request.block is None or fold(request.block) == fold(origin.corner)
    is_in_that_place = request.leaves_open(origin.sheet) and is_that_block
    return is_in_that_place and _is_of_that_year(panel, request) and _is_there(panel, request)


def _is_of_that_year(panel: Panel, request: Request) -> bool:
    return request.year is None or panel.origin.year in (None, request.year)


def _is_there(panel: Panel, request: Request) -> bool:
    """A file with one row a cell has been narrowed down to its region already, perhaps by another name."""
    region = panel.origin.picks.region
    return request.region is None or not (region and panel.origin.is_ordered) or fold(region) == fold(request.region)


def none_left(panels: Sequence[Panel], request: Request) -> InputError:
    """For `panels` of which the request leaves none open."""
    file = panels[0].origin.sheet.file
    panels = [panel for panel in panels if request.leaves_open(panel.origin.sheet)] or panels
    if not any(_is_of_that_year(panel, request) for panel in panels):
        return year_error(file, _years(panels), request.year)
    if not any(_is_there(panel, request) for panel in panels):
        regions = dict.fromkeys(panel.origin.picks.region for panel in panels)
        return InputError(f"{file} has no table for {request.region!r}; it has {listed(regions, MOST_LISTED)}")
    corners = dict.fromkeys(panel.origin.corner for panel in panels)
    return InputError(f"{file} has no table that begins in {request.block!r}; they begin in {listed(corners, 20)}")


def several(panels: Sequence[Panel]) -> InputError:
    """By one option, if one tells them all apart."""
    file = panels[0].origin.sheet.file
    if len(set(_years(panels))) == len(panels):
        return year_error(file, _years(panels), None)
    picks = [panel.origin.picks.by_name() for panel in panels]
    names = dict.fromkeys(name for own in picks for name in own)
    values = {name: [own.get(name) for own in picks] for name in names}
    kinds = {name: len(set(map(str, values[name]))) for name in names}
    for name in names:
        if kinds[name] == len(panels) and None not in values[name]:
            shown = map(_block_with_title, panels) if name == "block" else values[name]
            return InputError(
                f"{file} holds several tables: {listed(shown, MOST_LISTED)}; pick one with {option(name)}"
            )
    differing = [name for name in names if kinds[name] > 1]
    choices = [" ".join(f"{name}={own[name]!r}" for name in differing if name in own) for own in picks]
    flags = " and ".join(f"--{name}" for name in differing)
    return InputError(
        f"{file} holds several tables; pick one with {listed(choices, MOST_LISTED)} (on the command line, {flags})"
    )


def _years(panels: Sequence[Panel]) -> list[int]:
    return [panel.origin.year for panel in panels if panel.origin.year is not None]


def _block_with_title(panel: Panel) -> str:
    origin = panel.origin
    return f"{origin.corner} ({origin.titles[0]})" if origin.titles else origin.corner
