"""Files with one row a cell."""

import json

import numpy as np
import pytest

import stanch
from small_economy import (
    ADDED,
    CODES,
    DEMAND,
    DOMESTIC,
    IMPORTED,
    IMPORTS,
    NAMES,
    OUTPUT,
    PRODUCT_TAXES,
    assert_domestic,
)
from table_files import text

PRODUCTS = [f"CPA_{code}" for code in ("A01", "B", "C10", "G45")]
SDMX_HEADER = "DATAFLOW,LAST UPDATE,freq,unit,stk_flow,induse,prod_na,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"
PRIMARY = {"D21X31": PRODUCT_TAXES, "B1G": ADDED, "P1": OUTPUT}


def records(flows, under, labels=PRODUCTS, buyers=None):
    """As (seller, buyer, value), with a total on both axes."""
    rows = {**dict(zip(labels, flows, strict=True)), "TOTAL": flows.sum(axis=0), **under}
    columns = [*(buyers or labels), "TOTAL"]
    return [
        (seller, buyer, float(value))
        for seller, row in rows.items()
        for buyer, value in zip(columns, [*row, row.sum()], strict=True)
    ]


def eurostat():
    """SDMX-CSV. Value added stands only beside the total flows."""
    tables = {
        "DOM": records(DOMESTIC, {}),
        "IMP": records(IMPORTED, {}),
        "TOTAL": records(DOMESTIC + IMPORTED, PRIMARY | {"P7": IMPORTED.sum(axis=1)}),
    }
    header = SDMX_HEADER.split(",")
    scales = {
        ("FI", 2019, "MIO_EUR"): 1,
        ("FI", 2020, "MIO_EUR"): 2,
        ("SE", 2020, "MIO_EUR"): 3,
        ("SE", 2020, "MIO_NAC"): 30,
    }
    return [header] + [
        ["ESTAT:NAIO(1.0)", "01/02/24", "A", unit, flow, buyer, seller, geo, year, scale * value, "p" * (value > 500)]
        for (geo, year, unit), scale in scales.items()
        for flow, table in tables.items()
        for seller, buyer, value in table
    ]


def test_one_table_of_many_is_picked(read):
    table = read(eurostat(), region="FI", year=2020)
    assert_domestic(table, scale=2)
    assert (table.labels.tolist(), table.unit, table.name) == (PRODUCTS, "MIO_EUR", "table.dat (FI 2020)")
    assert_domestic(read(eurostat(), region="se", where={"unit": "MIO_NAC"}), scale=30)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "several regions; pick one of FI, SE with region="),
        ({"region": "FI"}, "pick one of 2019, 2020 with year="),
        ({"region": "NO"}, "no table for 'NO'.*FI, SE"),
        ({"region": "SE", "year": 2019}, "no table for 2019; pick one of 2020"),
        ({"region": "SE"}, "MIO_EUR.*MIO_NAC.*where="),
        ({"region": "SE", "where": {"units": "MIO_NAC"}}, "where names 'units'.*unit"),
    ],
)
def test_an_open_choice_names_its_option(read, options, message):
    with pytest.raises(stanch.InputError, match=message):
        read(eurostat(), **options)


def test_on_the_command_line(run, tmp_path):
    (path := tmp_path / "naio.csv").write_text(text(eurostat()))
    info = json.loads(run("info", path, "--region", "SE", "--where", "unit=MIO_EUR", "--json").out)
    assert info["table"]["output"] == 3 * OUTPUT.sum()
    plain = [["from", "to", "value"], *map(list, records(DOMESTIC, {"IMP": IMPORTS, **PRIMARY}))]
    path.write_text(text(plain))
    assert json.loads(run("info", path, "--json").out)["table"]["nodes"] == 4


def test_eurostats_bulk_file(read):
    cells = records(DOMESTIC, {"IMP": IMPORTS, **PRIMARY})
    rows = [
        [f"A,MIO_EUR,{buyer},{seller},FI", ": ", f"{value} {'p' * (value > 500)}"] for seller, buyer, value in cells
    ]
    assert_domestic(
        read(text([["freq,unit,induse,prod_na,geo\\TIME_PERIOD", "2019 ", "2020 "], *rows], "\t"), year=2020)
    )


def test_the_oecds_download_has_codes_and_names(read):
    domestic, imported, buyers = ([f"{prefix}{code}" for code in CODES] for prefix in ("DOM_", "IMP_", "D"))
    under = {
        **dict(zip(imported, IMPORTED, strict=True)),
        "TXS_INT_FNL": PRODUCT_TAXES,
        "VALU": ADDED,
        "OUTPUT": OUTPUT,
    }
    described = [*NAMES[:3], "Households as employers; production for own use"]
    names = dict(zip([*domestic, *imported, *buyers], described * 3, strict=True))
    header = ["VAR", "COU", "Country", "ROW", "From industry", "COL", "To industry", "TIME", "Unit", "Value", "Flags"]

    def named(code):
        return code, names.get(code, code)

    rows = [
        ["DOMIMP", "FIN", "Finland", *named(seller), *named(buyer), 2018, "USD", value, ""]
        for seller, buyer, value in records(DOMESTIC, under, domestic, buyers)
    ]
    table = read([header, *rows], region="Finland")
    assert_domestic(table)
    assert table.sector_names.tolist() == described


def test_regions_on_both_sides(read):
    nodes = [("North", "Farming"), ("North", "Mining"), ("South", "Farming"), ("South", "Mining")]
    under = {("", "Imports"): IMPORTS, ("", "Taxes on products"): PRODUCT_TAXES, ("", "Value added"): ADDED}
    sellers = dict(zip(nodes, DOMESTIC, strict=True)) | under
    rows = [
        [*seller, *buyer, float(value)]
        for seller, row in sellers.items()
        for buyer, value in zip(nodes, row, strict=True)
    ]
    rows += [[*seller, "North", "Households", float(value)] for seller, value in zip(nodes, DEMAND, strict=True)]
    table = read([["from_region", "from_sector", "to_region", "to_sector", "value"], *rows])
    assert_domestic(table)
    assert table.labels.tolist() == list(map(":".join, nodes))


def test_basic_prices_are_preferred_and_the_unit_has_its_scale(read):
    under = {"IMP": IMPORTS, "B1G": ADDED, "P1": OUTPUT}
    tables = {
        "Purchaser price": records(DOMESTIC + PRODUCT_TAXES / 4, under),
        "Basic price": records(DOMESTIC, under | PRIMARY),
    }
    rows = [[price, "Dollars", "thousands", *cell] for price, cells in tables.items() for cell in cells]
    table = read([["Valuation", "UOM", "SCALAR_FACTOR", "Supply", "Use", "VALUE"], *rows])
    assert_domestic(table)
    assert table.unit == "Dollars thousands"


def test_no_header(read):
    assert_domestic(read([list(cell) for cell in records(DOMESTIC, {"IMP": IMPORTS, **PRIMARY})]))


def test_zeros_may_be_left_out(read):
    flows = DOMESTIC * np.array([[1], [0], [1], [1]])
    cells = records(flows, {"Value added": OUTPUT - flows.sum(axis=0), "Output": OUTPUT}, NAMES)
    table = read([["seller", "buyer", "amount"], *(list(cell) for cell in cells if cell[2])])
    order = [table.labels.tolist().index(name) for name in NAMES]
    assert np.array_equal(table.flows[np.ix_(order, order)], flows)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: [[row[0].replace("C10", "C1O"), *row[1:]] for row in rows], "column 'CPA_C10' has no row.*C1O"),
        (lambda rows: [*rows, rows[3]], "cell C47: this is the same seller and buyer as in row 4"),
        (lambda rows: [*rows[:3], [*rows[3][:2], "n/a"], *rows[4:]], "cell C4: 'n/a' is not a number"),
    ],
)
def test_faults_name_their_cell(read, change, message):
    rows = [["row", "col", "value"], *map(list, records(DOMESTIC, {"IMP": IMPORTS, **PRIMARY}))]
    with pytest.raises(stanch.InputError, match=message):
        read(change(rows))
