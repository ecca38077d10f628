"""Draws a report's figures, without pyplot and its global state, in fonts that have the labels' letters."""

from __future__ import annotations

import io
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ..plot._style import HEIGHT, WIDTH
from .content import Drawing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DOTS_AN_INCH = 160


class Picture(NamedTuple):
    png: bytes
    svg: bytes
    missing: set[str]  # the letters that no installed font has, and that the PNG shows as boxes


def picture_of(drawing: Drawing) -> Picture:
    from matplotlib import rc_context, rcParams

    with rc_context({"svg.hashsalt": "stanch"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = _drawn(drawing)
        png = _png(figure)
        missing = _letters(figure)
        for family in rcParams["font.family"]:
            missing -= _covered(missing, family)
        further, missing = _further_fonts(missing)
        if further:
            rcParams["font.family"] = [*rcParams["font.family"], *further]
            figure = _drawn(drawing)
            png = _png(figure)
        if missing:
            rcParams["svg.fonttype"] = "none"  # leaves the letters to the reader's browser
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return Picture(png, svg.getvalue(), missing)


def _drawn(drawing: Drawing) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure((WIDTH, WIDTH if drawing.square else HEIGHT), layout="constrained")
    drawing.draw(figure.add_subplot())
    return figure


def _png(figure: Figure) -> bytes:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=DOTS_AN_INCH)
    return png.getvalue()


def _letters(figure: Figure) -> set[str]:
    from matplotlib.text import Text

    return {letter for text in figure.findobj(Text) for letter in text.get_text() if not letter.isspace()}


def _further_fonts(missing: set[str]) -> tuple[list[str], set[str]]:
    """Installed families that have some of the letters, and the letters that are missing even then."""
    from matplotlib.font_manager import fontManager

    upright = {font.name for font in fontManager.ttflist if font.style == "normal" and font.weight in (400, "normal")}
    further = []
    # Matplotlib's last resort has a box for every letter.
    for family in sorted(name for name in upright if not name.replace(" ", "").startswith("LastResort")):
        if missing and (covered := _covered(missing, family)):
            further.append(family)
            missing = missing - covered
    return further, missing


def _covered(letters: set[str], family: str) -> set[str]:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    with suppress(OSError, RuntimeError, ValueError):  # a font can be absent or damaged
        font = get_font(findfont(FontProperties(family=[family]), fallback_to_default=False))
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()
