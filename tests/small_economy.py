"""One economy of four industries whose rows and columns add up, in parts that a test lays out as it likes."""

import numpy as np
import pytest

NAMES = ["Farming", "Mining", "Factories", "Services"]
CODES = ["01", "05", "10", "45"]
DOMESTIC = np.array([[120.0, 3, 610, 45], [14, 61, 380, 27], [210, 95, 1530, 720], [160, 130, 940, 2210]])
IMPORTED = np.array([[31.0, 0, 150, 8], [2, 17, 290, 5], [66, 41, 870, 230], [9, 12, 110, 340]])
IMPORTS = IMPORTED.sum(axis=0)
PRODUCT_TAXES = np.array([23.0, 11, 74, 190])
WAGES = np.array([260.0, 210, 1900, 4800])
PRODUCTION_TAXES = np.array([19.0, 37, 58, 143])
SURPLUS = np.array([530.0, 440, 1270, 3100])
ADDED = WAGES + PRODUCTION_TAXES + SURPLUS
OUTPUT = DOMESTIC.sum(axis=0) + IMPORTS + PRODUCT_TAXES + ADDED
DEMAND = OUTPUT - DOMESTIC.sum(axis=1)
UNDER = {"Imports": IMPORTS, "Taxes on products": PRODUCT_TAXES, "Value added": ADDED, "Output": OUTPUT}


def rows_of(labels, values):
    return [[label, *row] for label, row in zip(labels, np.asarray(values).tolist(), strict=True)]


def laid_out(under=UNDER, flows=DOMESTIC, rows=NAMES, columns=NAMES, beside=None):
    """The rows of a sheet. `under` and `beside` are the rows and columns round the block, by label."""
    beside = {"Final demand": OUTPUT - flows.sum(axis=1), "Total": OUTPUT} if beside is None else beside
    body = rows_of(rows, np.column_stack([flows, *beside.values()]))
    bottom = [[*row, *[""] * len(beside)] for row in rows_of(under, list(under.values()))]
    return [["", *columns, *beside], *body, *bottom]


def assert_domestic(table, scale=1):
    assert table.flows == pytest.approx(scale * DOMESTIC)
    assert table.outside_inputs == pytest.approx(scale * IMPORTS)
    assert table.value_added == pytest.approx(scale * ADDED)
    assert table.output == pytest.approx(scale * OUTPUT)
