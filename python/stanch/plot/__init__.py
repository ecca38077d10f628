"""Figures. Each function takes a result and an optional Matplotlib `ax`, and returns the axes.

Where a figure shows one budget of a stress test, `budget` is its position in `result.budgets`; by default the
largest.
"""

from ._causes import breakdown, waterfall
from ._fund import alternatives
from ._network import network
from ._policies import comparison, methods
from ._shocks import damage, tail, waves
from ._spending import spending
from ._stress import averted, averted_and_value, defaults, exceedance, saved, tvar

__all__ = [
    "alternatives",
    "averted",
    "averted_and_value",
    "breakdown",
    "comparison",
    "damage",
    "defaults",
    "exceedance",
    "methods",
    "network",
    "saved",
    "spending",
    "tail",
    "tvar",
    "waterfall",
    "waves",
]
