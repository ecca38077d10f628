"""The figure of who holds whom: nodes on a circle, with arrows across it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base import checks as check
from .._base.arrays import largest_first, ratio
from .._base.results import about_of
from .._base.types import Axes, Floats, Labels
from .._networks.base_network import BaseNetwork, economy_of
from .._risk.stress.findings import presentation_of
from .._risk.stress.result import StressResult
from ._style import BLUE, GREY, ORANGE, literal, prepared

HEIGHT = 5.6
LONGEST_NAME = 16
MOST_LEVEL_NAMES = 12  # more than these would overlap, so they are turned to point outward
# In square points: the smallest node, the most that size adds to it, and the most that it adds to all together.
LEAST_AREA = 10
MOST_AREA = 420
ALL_AREA = 9000


class Circle(NamedTuple):
    angles: Floats
    places: Floats  # [node, x or y]
    areas: Floats


def network(net: BaseNetwork | StressResult, ax: Axes | None = None, *, links: int = 50) -> Axes:
    """The regions (or without any, the largest firms) and the strongest holdings or loans between them.

    >>> import stanch
    >>> ax = stanch.plot.network(stanch.examples.business_group())
    """
    view = presentation_of(net).overview if isinstance(net, StressResult) else economy_of(net).overview
    count = len(view.names)
    held = view.links * (1 - np.eye(count))
    which = f"the {count} largest {view.noun}s" if view.total > count else f"{view.noun}s"
    about = about_of(net)
    ties, direction = ("Loans", "lender to borrower") if about.is_debt else ("Holdings", "holder to held")
    ax = prepared(ax, f"{ties} between {which}", height=HEIGHT)
    circle = _circle(held, view.sizes)
    shown = min(check.count("links", links, 0), int(np.count_nonzero(held)))
    for link in largest_first(held.ravel())[:shown][::-1]:
        holder, issuer = divmod(link, count)
        _arrow(ax, circle, holder, issuer, strength=np.sqrt(held[holder, issuer] / held.max()))
    x, y = circle.places.T
    ax.scatter(x, y, s=circle.areas, color=ORANGE, edgecolors=GREY, linewidths=0.5, zorder=4)
    _names(ax, circle, view.names)
    ax.spines[:].set_visible(False)
    ax.set_xlabel(f"Area: {about.value_noun}. Arrows run from {direction};\nthe {shown} largest are shown.", fontsize=9)
    return ax


def _circle(held: Floats, sizes: Floats) -> Circle:
    count = len(sizes)
    clockwise_from_top = np.pi / 2 - 2 * np.pi * (np.arange(count) + 0.5) / count
    angles = np.zeros(count)
    angles[_ring(held + held.T)] = clockwise_from_top
    areas = LEAST_AREA + min(MOST_AREA, ALL_AREA / count) * ratio(sizes, sizes.max())
    return Circle(angles, np.column_stack([np.cos(angles), np.sin(angles)]), areas)


def _ring(ties: Floats) -> list[int]:
    """An order in which each node is followed by the one most tied to it, for its size."""
    totals = ties.sum(axis=1)
    order = [int(totals.argmax())]
    while len(order) < len(ties):
        pull = ratio(ties[order[-2:]].sum(axis=0), totals)
        pull[order] = -1
        order.append(int(pull.argmax()))
    return order


def _arrow(ax: Axes, circle: Circle, holder: int, issuer: int, strength: float) -> None:
    """It bends toward the centre, and the two arrows of a pair differently."""
    turn = np.sin(circle.angles[holder] - circle.angles[issuer])
    bend = np.copysign(0.12 + 0.2 * abs(turn) + 0.08 * (holder < issuer), turn)
    style = {
        "arrowstyle": "-|>",
        "color": BLUE,
        "alpha": 0.25 + 0.55 * strength,
        "linewidth": 0.3 + 2.6 * strength,
        "shrinkA": np.sqrt(circle.areas[holder]) / 2,
        "shrinkB": np.sqrt(circle.areas[issuer]) / 2 + 1,
        "mutation_scale": 9,
        "connectionstyle": f"arc3,rad={bend}",
    }
    ax.annotate("", circle.places[issuer], circle.places[holder], arrowprops=style)


def _names(ax: Axes, circle: Circle, names: Labels) -> None:
    """Around the circle, with limits that leave them room."""
    longest = min(max(map(len, names)), LONGEST_NAME)
    turned = len(names) > MOST_LEVEL_NAMES
    for name, angle, place in zip(names, circle.angles, circle.places, strict=True):
        x, y = 1.11 * place
        on_the_left = x < 0
        text = ax.text(x, y, literal(name, longest), ha="right" if on_the_left else "left", va="center", fontsize=8.5)
        if turned:
            text.set(rotation=np.degrees(angle) + (180 if on_the_left else 0), rotation_mode="anchor")
    across = 1.15 + 0.062 * longest
    up = across if turned else 1.3
    ax.set(xlim=(-across, across), ylim=(-up, up), aspect="equal", xticks=[], yticks=[])
