"""A use table with its supply or make table."""

import numpy as np
import pytest

import stanch
from small_economy import rows_of
from table_files import text, workbook

INDUSTRIES = ["Farms", "Mills", "Shops"]
PRODUCTS = ["Grain", "Flour", "Trade", "Scrap", "Coffee"]
MADE = np.array([[900.0, 100, 0, 10, 0], [0, 1500, 300, 30, 0], [100, 0, 2700, 0, 0]])
USED = np.array([[50.0, 600, 20], [40, 200, 500], [110, 130, 400], [4, 24, 8], [0, 70, 90]])
OUTPUT = MADE.sum(axis=1)
ADDED = OUTPUT - USED.sum(axis=0)
# Mills buy 600 of grain, of which farms make nine tenths; 200 of flour, a sixteenth; and 24 of scrap, a quarter.
FARMS_TO_MILLS = 540 + 12.5 + 6


def use(products=PRODUCTS, size=5):
    used, added = USED[:size], OUTPUT - USED[:size].sum(axis=0)
    sold = np.maximum(MADE.sum(axis=0), USED.sum(axis=1))[:size]
    body = rows_of(products[:size], np.column_stack([used, sold - used.sum(axis=1), sold]))
    under = rows_of(["Total intermediate", "Value added", "Total industry output"], [used.sum(axis=0), added, OUTPUT])
    return [["", *INDUSTRIES, "Final uses", "Total use"], *body, *([*row, "", ""] for row in under)]


def make(products=PRODUCTS, scale=1):
    body = rows_of(INDUSTRIES, scale * np.column_stack([MADE, OUTPUT]))
    return [["", *products, "Total output"], *body, ["Total", *(scale * MADE.sum(axis=0)).tolist(), ""]]


def supply(products=PRODUCTS):
    return [list(column) for column in zip(*make(products), strict=True)]


def assert_by_sales_shares(table):
    assert table.labels.tolist() == INDUSTRIES
    assert table.flows[0, 1] == pytest.approx(FARMS_TO_MILLS)
    assert table.flows.sum(axis=0) == pytest.approx(USED[:4].sum(axis=0))
    assert np.array_equal([table.outside_inputs, table.value_added, table.output], [USED[4], ADDED, OUTPUT])


@pytest.mark.parametrize("layout", [make, supply])
@pytest.mark.parametrize("products", [PRODUCTS, [*INDUSTRIES, "Scrap", "Coffee"]])
def test_fixed_product_sales_shares(read, tmp_path, layout, products):
    (path := tmp_path / "supply.csv").write_text(text(layout(products)))
    assert_by_sales_shares(read(use(products), supply=path))


def test_a_product_that_is_spelt_otherwise(read):
    misspelt = ["Grain", "Flower", *PRODUCTS[2:]]
    assert_by_sales_shares(read(workbook(("Supply", supply(misspelt)), ("Use", use())), supply="Supply"))


def test_value_added_on_a_sheet_of_its_own(read):
    header, *rows = use()
    book = workbook(("Make", make()), ("Inputs", [header, *rows[:6]]), ("Accounts", [header[:4], *rows[6:]]))
    assert_by_sales_shares(read(book, supply="Make"))


def test_a_use_table_of_imports_beside_the_domestic_one(read):
    header, *rows = use()
    imported = [header[:4], *rows_of(PRODUCTS[:2], [[5, 6, 7], [1, 0, 2]])]
    accounts = rows_of(["Value added", "Output"], [ADDED - [6, 6, 9], OUTPUT])
    book = workbook(("Make", make()), ("Domestic", [header, *rows[:5], *accounts]), ("Imports", imported))
    assert read(book, supply="Make").outside_inputs == pytest.approx(USED[4] + [6, 6, 9])


def test_both_in_one_workbook(read, tmp_path, run):
    book = workbook(("Supply", supply()), ("Use", use()))
    assert_by_sales_shares(read(book, supply="supply"))
    assert_by_sales_shares(read(book, supply=tmp_path / "table.dat"))
    assert "fixed product sales shares" in " ".join(
        run("info", tmp_path / "table.dat", "--supply", "Supply").out.split()
    )


def test_the_supply_table_of_the_same_year(read, tmp_path):
    (path := tmp_path / "make.xlsx").write_bytes(workbook(("2017", make(scale=0.9)), ("2018", make())))
    assert_by_sales_shares(read(workbook(("2017", use()), ("2018", use())), supply=path, year=2018))
    with pytest.raises(stanch.InputError, match="output is not that of make.xlsx, sheet '2017'.*same year"):
        read(workbook(("2017", use())), supply=path)


@pytest.mark.parametrize(
    "rows",
    [use(), use(size=3), use([*INDUSTRIES, "Scrap", "Coffee"]), [["Use table"], *use()]],
)
def test_a_use_table_alone_is_refused(read, rows):
    with pytest.raises(stanch.InputError, match="this is a use table.*supply="):
        read(rows)


def test_a_square_table_whose_row_sells_too_little_says_so(read):
    assert "Sales fall short of output in 1 row (Mills)" in " ".join(read(use(INDUSTRIES, size=3)).notes)


def test_a_make_table_alone_is_refused(read):
    with pytest.raises(stanch.InputError, match="this is a supply or make table"):
        read([["The make of commodities by industries"], *make([*INDUSTRIES, "Scrap", "Coffee"])])
