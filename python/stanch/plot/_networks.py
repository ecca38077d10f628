"""Figures of a network, and of what moves through it."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _checks as check
from .._cascade import Cascade
from .._display import ratio
from .._errors import InputError
from .._network import Network
from .._plan import Plan
from .._stress_result import StressResult
from .._worst import WorstShock
from ._style import BLUE, GREY, ORANGE, Axes, as_amount, chosen, literal, prepared, remark

BARS = 12


def network(net: Network | StressResult, ax: Axes | None = None, *, links: int = 50) -> Axes:
    """The regions (or without any, the largest firms) and the strongest holdings between them."""
    if not isinstance(net, StressResult):
        check.instance("net", net, Network)
    view = net._overview
    count, held = len(view.names), view.links * (1 - np.eye(len(view.names)))
    largest = f"the {count} largest " * (view.total > count)
    ax = prepared(ax, f"Holdings between {largest}{view.noun}s", size=(5.4, 5.6))
    angles = np.zeros(count)
    angles[_ring(held + held.T)] = np.pi / 2 - 2 * np.pi * (np.arange(count) + 0.5) / count
    places = np.c_[np.cos(angles), np.sin(angles)]
    areas = 10 + min(420, 9000 / count) * ratio(view.sizes, view.sizes.max())
    strongest = np.argsort(-held, axis=None, kind="stable")[
        : min(check.count("links", links, 0), np.count_nonzero(held))
    ]
    for holder, issuer in zip(*np.unravel_index(strongest[::-1], held.shape), strict=True):
        strength = np.sqrt(held[holder, issuer] / held.max())
        turn = np.sin(angles[holder] - angles[issuer])  # bends each arrow toward the centre
        arrow = {"arrowstyle": "-|>", "color": BLUE, "alpha": 0.25 + 0.55 * strength, "linewidth": 0.3 + 2.6 * strength}
        arrow |= {"shrinkA": np.sqrt(areas[holder]) / 2, "shrinkB": np.sqrt(areas[issuer]) / 2 + 1, "mutation_scale": 9}
        bend = np.copysign(0.12 + 0.2 * abs(turn) + 0.08 * (holder < issuer), turn)
        ax.annotate("", places[issuer], places[holder], arrowprops=arrow | {"connectionstyle": f"arc3,rad={bend}"})
    ax.scatter(*places.T, s=areas, color=ORANGE, edgecolors=GREY, linewidths=0.5, zorder=4)
    longest = min(max(map(len, view.names)), 16)
    for name, angle, place in zip(view.names, angles, places, strict=True):
        left = place[0] < 0
        turned = {"rotation": np.degrees(angle) + 180 * left, "rotation_mode": "anchor"} if count > 12 else {}
        ax.text(
            *1.11 * place, literal(name, longest), ha="right" if left else "left", va="center", fontsize=8.5, **turned
        )
    reach = 1.15 + 0.062 * longest
    ax.set(
        xlim=(-reach, reach), ylim=(-reach, reach) if count > 12 else (-1.3, 1.3), aspect="equal", xticks=[], yticks=[]
    )
    ax.spines[:].set_visible(False)
    ax.set_xlabel(
        f"Area: market value. Arrows run from holder to held;\nthe {len(strongest)} largest are shown.", fontsize=9
    )
    return ax


def _ring(ties: Any) -> list[int]:
    """An order in which each node is followed by the one most tied to it, for its size."""
    order, strength = [int(ties.sum(axis=1).argmax())], np.maximum(ties.sum(axis=1), 1e-300)
    while len(order) < len(ties):
        pull = ties[order[-2:]].sum(axis=0) / strength
        pull[order] = -1
        order.append(int(pull.argmax()))
    return order


def spending(
    result: StressResult | Plan | WorstShock,
    ax: Axes | None = None,
    *,
    by: str | None = None,
    budget: int | None = None,
) -> Axes:
    """Where the money goes, or where a worst shock falls: `by` "region" (the default, if any), "sector" or "firm"."""
    noun = "firm"
    if isinstance(result, WorstShock):
        amounts, title, label, noun = result.losses, "Where the shock falls", "Loss", "asset"
    elif isinstance(result, Plan):
        amounts, title, label = result.payments, "Where the money goes", "Payments"
    else:
        budget = chosen(result, budget)
        amounts, title, label = result.mean_payment[budget], "Where the money goes", "Mean payments"
    about = result._assets if isinstance(result, WorstShock) else result._about
    levels = {"region": about.regions, "sector": about.sectors, "firm": about.labels}
    by = check.choice("by", by or next(level for level, names in levels.items() if names is not None), list(levels))
    if (members := levels[by]) is None:
        raise InputError(f"these firms have no {by}s; label them like 'DEU:C29', or pass by='firm'")
    ax = prepared(ax, f"{title}, by {noun if by == 'firm' else by}", result._about.measured(label))
    names, groups = np.unique(members, return_inverse=True)
    totals = np.bincount(groups, amounts, len(names))
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    if len(order) == 0:
        return remark(ax, "Nothing")
    shown, others = (order, order[:0]) if len(order) <= BARS else (order[: BARS - 1], order[BARS - 1 :])
    ax.barh(np.arange(len(shown)), totals[shown], color=BLUE)
    if len(others):
        ax.barh(len(shown), totals[others].sum(), color="#999999")
    ticks = [*(literal(name, 22) for name in names[shown]), *([f"{len(others):,} others"] if len(others) else [])]
    ax.set_yticks(np.arange(len(ticks)), ticks, fontsize=9)
    ax.set_ylim(max(len(ticks), 4) - 0.4, -0.6)
    ax.grid(False, axis="y")
    as_amount(ax.xaxis)
    return ax


def waves(cascade: Cascade | WorstShock, ax: Axes | None = None) -> Axes:
    """How many firms fail in each wave of one cascade."""
    cascade = cascade.cascade if isinstance(cascade, WorstShock) else cascade
    check.instance("cascade", cascade, Cascade)
    ax, counts = prepared(ax, "Waves of failure", "Wave", "Failures (number of firms)"), np.bincount(cascade.wave)[1:]
    if len(counts) == 0:
        return remark(ax, "No firm fails")
    bars = ax.bar(np.arange(1, len(counts) + 1), counts, color=ORANGE)
    as_amount(ax.xaxis, whole=True)
    as_amount(ax.yaxis, whole=True)
    if len(counts) <= 10:
        ax.bar_label(bars, [f"{count:,}" for count in counts], fontsize=9, padding=2)
        ax.set_xticks(np.arange(1, len(counts) + 1))
    ax.set(xlim=(0.4, max(len(counts), 3) + 0.6), ylim=(0, 1.12 * counts.max()))
    ax.grid(False, axis="x")
    return ax
