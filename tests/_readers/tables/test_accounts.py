"""Each thing that makes a published table hard, in a small file."""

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
    PRODUCTION_TAXES,
    SURPLUS,
    UNDER,
    WAGES,
    assert_domestic,
    laid_out,
    rows_of,
)
from table_files import text, workbook

INPUTS = DOMESTIC.sum(axis=0)
TOTAL = DOMESTIC + IMPORTED
REST = {label: row for label, row in UNDER.items() if label != "Imports"}
PARTS = {"Wages": WAGES, "Other taxes on production": PRODUCTION_TAXES, "Operating surplus": SURPLUS}
TAXES = {"Taxes on products": PRODUCT_TAXES}
END = {"Value added": ADDED, "Output": OUTPUT}

BOTTOM_ROWS = {
    "two rows of imports between subtotals": {
        "Total domestic use": INPUTS,
        "Imports from the rest of the country": IMPORTED[:2].sum(axis=0),
        "Imports from the rest of the world": IMPORTED[2:].sum(axis=0),
        "Total use with imports": INPUTS + IMPORTS,
        **REST,
    },
    "components only": {"Imports": IMPORTS, **TAXES, **PARTS, "Output": OUTPUT},
    "taxes on products among components": {**PARTS, **TAXES, "Competing imports": IMPORTS, "Production": OUTPUT},
    "value added under output": {"Imports": IMPORTS, **TAXES, "Australian production": OUTPUT, "Value added": ADDED},
    "factor cost and net first": {
        "Imports": IMPORTS,
        **TAXES,
        "Value added at factor cost": WAGES + SURPLUS,
        "Net value added": ADDED - SURPLUS / 3,
        **END,
    },
    "market prices too": {"Imports": IMPORTS, **TAXES, "Value added at market prices": ADDED + PRODUCT_TAXES, **END},
    "jobs and of which": {**UNDER, "of which: imports of energy": IMPORTED[1], "Jobs": OUTPUT / 7},
    "subsidies without a sign": {
        "Imports": IMPORTS,
        **TAXES,
        **PARTS,
        "Other taxes on production": 3 * PRODUCTION_TAXES,
        "Subsidies on production": 2 * PRODUCTION_TAXES,
        "Total": OUTPUT,
    },
    "taxes that speak of imports": {
        "Imports": IMPORTS,
        "Import duties": PRODUCT_TAXES / 2,
        "Other taxes on imports": PRODUCT_TAXES / 4,
        "Import subsidies": PRODUCT_TAXES / 8,
        "Other taxes": PRODUCT_TAXES * 3 / 8,
        **END,
    },
    "output that is only the block's sum": {
        "Total output": INPUTS,
        "Imports": IMPORTS,
        **TAXES,
        **PARTS,
        "Sum": OUTPUT,
    },
    "imports of the same product too": {
        **UNDER,
        "Imports cif": IMPORTED.sum(axis=1),
        "Supply": OUTPUT + IMPORTED.sum(axis=1),
    },
    "no output": {"Imports": IMPORTS, **TAXES, **PARTS},
    "codes": {"IMP": IMPORTS, "D21X31": PRODUCT_TAXES, "D1": WAGES, "D11": 0.8 * WAGES, "B1G": ADDED, "P1": OUTPUT},
}


@pytest.mark.parametrize("kind", BOTTOM_ROWS)
def test_rows_under_the_block(read, kind):
    assert_domestic(read(laid_out(BOTTOM_ROWS[kind])))


@pytest.mark.parametrize(
    ("rows", "columns", "labels", "names"),
    [
        ([f"DOM_{code}" for code in CODES], [f"D{code}" for code in CODES], ["D01", "D05", "D10", "D45"], None),
        ([101, 502, 1001, 4500], ["0101", "0502", "1001", "4500"], ["101", "502", "1001", "4500"], None),
        ([f"{code} - {name}" for code, name in zip(CODES, NAMES, strict=True)], CODES, CODES, NAMES),
        (NAMES, [f"Intermediate demand|{name}" for name in NAMES], NAMES, NAMES),
        (NAMES, ["Farming", "Mines", "Factories", "Service sector"], NAMES, NAMES),
        (NAMES, ["AGR", "MIN", "MAN", "SER"], ["AGR", "MIN", "MAN", "SER"], NAMES),
    ],
)
def test_axes_that_differ(read, rows, columns, labels, names):
    table = read(laid_out(rows=rows, columns=columns))
    assert_domestic(table)
    assert table.labels.tolist() == labels
    assert (table.sector_names if names is None else table.sector_names.tolist()) == names


def test_a_first_industry_that_sounds_like_an_account_where_no_labels_agree(read):
    assert_domestic(read(laid_out(rows=["Food production", *NAMES[1:]], columns=["Eins", "Zwei", "Drei", "Vier"])))


def test_numbers_that_run_on_past_the_block(read):
    header, *body = laid_out()
    numbered = [["", "", *range(1, len(header))], *([number, *row] for number, row in enumerate(body, 1))]
    assert_domestic(read(numbered))


def test_labels_on_the_right(read):
    assert_domestic(read([[*row[1:], row[0]] for row in laid_out()]))


def test_totals_and_final_demand_before_the_block(read):
    rows = laid_out(beside={"Intermediate demand": DOMESTIC.sum(axis=1), "Final demand": DEMAND, "Total use": OUTPUT})
    assert_domestic(read([[row[0], *row[:4:-1], *row[1:5]] for row in rows]))


def test_a_column_called_output_that_is_not(read):
    beside = {"Total Output": DOMESTIC.sum(axis=1), "Households": DEMAND / 4, "Exports": 3 * DEMAND / 4}
    assert_domestic(read(laid_out(BOTTOM_ROWS["no output"], beside=beside)))


@pytest.mark.parametrize("at", [0, 2])
def test_a_subtotal_in_the_block_that_looks_like_an_industry(read, at):
    grouping = np.insert(np.eye(4), at, [1, 1, 0, 0], axis=0)
    names = [*NAMES[:at], "Primary sector", *NAMES[at:]]
    under = {label: grouping @ row for label, row in UNDER.items()}
    table = read(laid_out(under, grouping @ DOMESTIC @ grouping.T, names, names, beside={}))
    assert_domestic(table)
    assert "Primary sector" in " ".join(table.notes)


def test_an_industry_without_output_is_kept(read):
    spread = np.insert(np.eye(4), 4, 0, axis=0)
    under = {label: spread @ row for label, row in UNDER.items()}
    rows = laid_out(under, spread @ DOMESTIC @ spread.T, range(1, 6), range(1, 6), beside={"Exports": spread @ DEMAND})
    assert read([[cell or "" for cell in row] for row in rows]).output.tolist() == [*OUTPUT, 0]


def test_a_transposed_table_and_columns_of_figures(read):
    assert_domestic(read([list(column) for column in zip(*laid_out(), strict=True)]))
    assert_domestic(read(laid_out({}, beside=UNDER)))


def stacked(*blocks, under=REST):
    header, *body = laid_out(under, beside={})
    rows = [row for title, flows in blocks for row in ([title, "", "", "", ""], *rows_of(NAMES, flows))]
    return [header, *rows, *body[4:]]


@pytest.mark.parametrize(
    "blocks",
    [
        [("Domestic", DOMESTIC), ("Imported", IMPORTED)],
        [("Imported", IMPORTED), ("Domestic", DOMESTIC)],
        [("", DOMESTIC), ("", IMPORTED)],
        [("Total", TOTAL), ("Imported", IMPORTED)],
        [("Total", TOTAL), ("Domestic", DOMESTIC)],
        [("", TOTAL), ("", DOMESTIC), ("", IMPORTED)],
    ],
)
def test_stacked_blocks(read, blocks):
    assert_domestic(read(stacked(*blocks)))


def test_imports_under_headers_of_their_own(read):
    first, second = laid_out({}), laid_out(REST, IMPORTED, beside={"Final demand": 0 * DEMAND, "Total": 0 * DEMAND})
    assert_domestic(read([["Domestic production"], *first, [], ["Imports"], *second]))


def in_two_bands(rows, cut):
    return [*(row[:cut] for row in rows), [], *([row[0], *row[cut:]] for row in rows)]


def test_final_demand_in_a_second_band_is_no_block_of_imports(read):
    assert_domestic(read(in_two_bands(laid_out(), 5)))


def test_industries_in_a_second_band_are_refused(read):
    with pytest.raises(stanch.InputError, match="put side by side"):
        read(in_two_bands(laid_out(), 4))


BLOCK_ALONE = {"beside": {}, "under": {}}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Total": laid_out(REST, TOTAL), "Domestic": laid_out(), "Imports": laid_out(flows=IMPORTED, **BLOCK_ALONE)},
        {"1": laid_out(REST, TOTAL), "2": laid_out()},
        {"Total": laid_out(REST, TOTAL), "ImportUse": laid_out(flows=IMPORTED, **BLOCK_ALONE)},
        {"Total": laid_out(REST, TOTAL), "DomesticUse": laid_out(**BLOCK_ALONE)},
        {"Domestic": laid_out(REST), "Imports": laid_out(flows=IMPORTED, **BLOCK_ALONE)},
    ],
)
def test_the_domestic_table_is_preferred(read, sheets):
    assert_domestic(read(workbook(*sheets.items())))


def test_value_added_on_a_sheet_of_its_own(read):
    accounts = [["", *NAMES], *rows_of(END, [ADDED, OUTPUT])]
    table = read(workbook(("Flows", laid_out({"Imports": IMPORTS, **TAXES})), ("Accounts", accounts)))
    assert_domestic(table)
    assert "Value added: sheet 'Accounts', B2:E2 (Value added)." in table.notes


def test_total_flows_with_imports_as_a_negative_use(read):
    beside = {"Final demand": DEMAND, "Imports": -IMPORTED.sum(axis=1)}
    table = read(laid_out(REST, TOTAL, beside=beside))
    assert (table.flows.tolist(), table.outside_inputs.any()) == (TOTAL.tolist(), False)
    assert "No imports are set apart" in " ".join(table.notes)


def doubled():
    return [[2 * cell if isinstance(cell, float) else cell for cell in row] for row in laid_out()]


@pytest.mark.parametrize(
    ("rows", "second"),
    [
        ([["Before"], *laid_out(), [], ["After"], *doubled()], "B14"),
        ([[*left, "", *right] for left, right in zip(laid_out(), doubled(), strict=True)], "J2"),
    ],
)
def test_two_tables_on_a_sheet(read, rows, second):
    with pytest.raises(stanch.InputError, match=f"several tables: B.*{second}.*block="):
        read(rows)
    assert_domestic(read(rows, block=second.lower()), scale=2)
    with pytest.raises(stanch.InputError, match=f"no table that begins in 'Z9'.*{second}"):
        read(rows, block="Z9")


def test_years_and_countries_under_one_header(read):
    header, *body = laid_out()
    tables = {("FI", 2019): body, ("FI", 2020): body, ("SE", 2020): doubled()[1:]}
    rows = [["Country", "Year", *header], *([*key, *row] for key, table in tables.items() for row in table)]
    assert_domestic(read(rows, region="se", year=2020), scale=2)
    with pytest.raises(stanch.InputError, match="region='FI' year=2019, region='FI' year=2020, region='SE'"):
        read(rows)


def test_years_side_by_side_in_the_headers(read):
    header, *body = laid_out()
    dated = [f"{year} {label}" for year in (2019, 2020) for label in header[1:]]
    rows = [["Product", *dated], *([*left, *right[1:]] for left, right in zip(body, doubled()[1:], strict=True))]
    assert_domestic(read(rows, year=2020), scale=2)
    with pytest.raises(stanch.InputError, match="pick one of 2019, 2020 with year="):
        read(rows)


def test_years_in_titles(read):
    book = workbook(("A", [["Table for 2019 (ESA 2010)"], *laid_out()]), ("B", [["2020, ESA 2010"], *doubled()]))
    assert_domestic(read(book, year=2020), scale=2)
    with pytest.warns(stanch.StanchWarning, match="2020 was asked for, but the titles name 2019, 2010"):
        read(book, sheet="A", year=2020)


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Unidade: 10^6 euros", "10^6 euros"),
        ("Anno 2018 - milioni di euro", "milioni di euro"),
        ("Table 9, basic prices, €m", "€m"),
        ("(単位\N{FULLWIDTH COLON}百万円)", "百万円"),
        ("Tabelle in Mill. EUR", "Mill. EUR"),
        ("Input-output table", ""),
    ],
)
def test_the_unit_in_a_title(read, title, unit):
    assert read([[title], *laid_out()]).unit == unit


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp932", ["輸入", "関税", "粗付加価値部門計", "国内生産額"]),
        ("gbk", ["进口", "产品税", "增加值合计", "总投入"]),
        ("big5", ["進口", "關稅", "原始投入", "生產總額"]),
    ],
)
def test_the_encodings_of_east_asia(read, encoding, labels):
    assert_domestic(read(text(laid_out(dict(zip(labels, UNDER.values(), strict=True)))).encode(encoding)))


def test_codes_are_the_labels_where_both_axes_have_them(read):
    header, *body = laid_out()
    coded = [[code, *row] for code, row in zip([*CODES, "P7", "D21X31", "B1G", "P1"], body, strict=True)]
    table = read([["", "", *CODES, "", ""], ["", *header], *coded])
    assert (table.labels.tolist(), table.sector_names.tolist()) == (CODES, NAMES)


def test_sectors_that_are_named_like_accounts(read):
    sectors, regions = ["Production", "Labour"] * 2, ["N", "N", "S", "S"]
    header, *body = laid_out(rows=sectors, columns=sectors, beside={})
    down = [*regions, *[""] * len(UNDER)]
    assert_domestic(read([["", "", *regions], ["", *header], *([a, *b] for a, b in zip(down, body, strict=True))]))


def test_a_row_of_unknown_meaning_under_output_is_no_cost(read):
    assert read(laid_out({"Output": OUTPUT, "CO2": IMPORTS})).output == pytest.approx(OUTPUT)


def test_a_domestic_table_without_rows_under_it(read):
    beside = {"Exports": DEMAND, "of which: to the EU": DEMAND / 2}
    sheets = {"Domestic": laid_out({}, beside=beside), "Imports": laid_out({}, IMPORTED, beside=beside)}
    with pytest.warns(stanch.StanchWarning, match="No row of output"):
        table = read(workbook(*sheets.items()))
    assert np.allclose([*table.flows, table.outside_inputs, table.output], [*DOMESTIC, IMPORTS, OUTPUT])


COEFFICIENTS = DOMESTIC / OUTPUT
INVERSE = np.linalg.inv(np.eye(4) - COEFFICIENTS)
SHARES = {label: row / OUTPUT for label, row in UNDER.items()}
NINE = "ABCDEFGHI"
PERCENTAGES = {label: 100 * row for label, row in SHARES.items()}


@pytest.mark.parametrize(
    ("rows", "kind"),
    [
        (laid_out(SHARES, COEFFICIENTS, beside={}), "coefficients.*every column totals 1"),
        (laid_out({}, COEFFICIENTS, beside={}), "coefficients"),
        (laid_out({"Output": OUTPUT}, COEFFICIENTS, beside={}), "coefficients"),
        ([["Per cent"], *laid_out(PERCENTAGES, 100 * COEFFICIENTS, beside={})], "totals 100"),
        (laid_out({"Output": np.full(9, 100)}, np.arange(81).reshape(9, 9) / 9, NINE, NINE, {}), "totals 100"),
        (laid_out({"Total": INVERSE.sum(axis=0)}, INVERSE, beside={}), "Leontief inverse"),
        (laid_out({}, (1000 * INVERSE).round(), beside={}), "Leontief inverse"),
        ([["Imports, cif"], *laid_out({}, IMPORTED)], "imports alone"),
    ],
)
def test_what_is_no_table_of_flows_is_called_what_it_is(read, rows, kind):
    with pytest.raises(stanch.InputError, match=f"this is a.*{kind}.*bring"):
        read(rows)


def test_coefficients_beside_the_flows_are_passed_over(read):
    others = [laid_out(SHARES, COEFFICIENTS, beside={}), laid_out({}, INVERSE, beside={})]
    table = read([*others[0], [], *laid_out(), [], *others[1]])
    assert_domestic(table)
    assert "(a table of coefficients)" in table.notes[-1]
    assert "(a Leontief inverse)" in table.notes[-1]


CZECH = {"Dovoz": IMPORTS, "Daně z produktů": PRODUCT_TAXES, "Přidaná hodnota": ADDED, "Produkce": OUTPUT}


def test_rows_of_unknown_meaning_are_asked_about(read):
    rows = laid_out(CZECH)
    with pytest.raises(stanch.InputError, match="cell A6: the row 'Dovoz'.*imports=.*value_added="):
        read(rows)
    assert_domestic(read(rows, imports="dovoz", value_added=[8], output="Prod*"))
    with pytest.raises(stanch.InputError, match="imports is 'Dovos'.*did you mean 'Dovoz'"):
        read(rows, imports="Dovos")
    with pytest.warns(stanch.StanchWarning, match="unknown meaning are taken to be value added: 'Daně"):
        read(rows, imports="Dovoz")


def test_named_rows_override_the_vocabulary(read):
    rows = laid_out({"Imports": PRODUCT_TAXES, "Taxes": IMPORTS, "Output": ADDED, "Value added": OUTPUT})
    assert_domestic(read(rows, imports="Taxes", value_added="Output", output="Value added"))
    assert not read(laid_out(), imports=[], value_added="Value added").outside_inputs.any()
    with pytest.raises(stanch.InputError, match="named as output and as imports"):
        read(rows, imports=6, output=6)


def test_two_readings_are_listed(read):
    rows = laid_out({"Output 1": OUTPUT, "Output 2": 1.1 * OUTPUT}, beside={})
    with pytest.raises(stanch.InputError, match=r"as output: 6 \(Output 1\), 7 \(Output 2\); pick one with output="):
        read(rows)
    assert read(rows, output=7).output == pytest.approx(1.1 * OUTPUT)


def test_rounding_is_allowed_for_and_a_miss_is_not(read):
    assert read(laid_out(UNDER | {"Output": OUTPUT * [1, 1.009, 1, 1]})).output[1] > OUTPUT[1]
    with pytest.warns(stanch.StanchWarning, match=r"do not add up.*1 node \(Mining by 9.1%\)"):
        read(laid_out(UNDER | {"Output": OUTPUT * [1, 1.1, 1, 1]}))


def test_a_mark_is_zero_only_if_the_columns_say_so(read):
    rows = stacked(("Domestic", DOMESTIC), ("Imported", IMPORTED))
    rows[7][2] = "..."
    assert_domestic(read(rows))
    rows[4][3] = rows[5][4] = "..."
    with pytest.raises(stanch.InputError, match=r"cell D5: '\.\.\.' is not a number"):
        read(rows)


def test_names_from_a_glossary(read):
    glossary = [["Activities"], *([number, name] for number, name in enumerate(NAMES, 1))]
    table = read(workbook(("Key", glossary), ("Table", laid_out(rows=range(1, 5), columns=range(1, 5)))))
    assert table.sector_names.tolist() == NAMES


def test_split_regions_merge_into_their_country(read):
    labels = [f"{region}_{sector}" for region in ("CHN", "CN1", "CN2") for sector in ("01", "05")]
    spread = np.vstack([np.zeros((2, 4)), np.eye(4)])
    under = {"TLS": spread @ (IMPORTS + PRODUCT_TAXES), "VA": spread @ ADDED, "OUT": spread @ OUTPUT}
    rows = laid_out(under, spread @ DOMESTIC @ spread.T, labels, labels, beside={"CHN_HFCE": spread @ DEMAND})
    assert dict(zip(read(rows).labels, read(rows).output, strict=True)) == {
        "CHN:01": OUTPUT[0] + OUTPUT[2],
        "CHN:05": OUTPUT[1] + OUTPUT[3],
    }
    assert len(read(rows, merge_regions=False)) == 6
    assert read(rows, merge_regions=False, region="CN2").output.tolist() == OUTPUT[2:].tolist()


def test_figaro_has_no_output(read):
    labels = ["AT_A01", "AT_B", "FIGW1_A01", "FIGW1_B"]
    under = {"W2_D21X31": PRODUCT_TAXES, "W2_OP_RES": IMPORTS, "W2_D1": WAGES, "W2_D29X39": PRODUCTION_TAXES}
    beside = {"AT_P3_S14": DEMAND / 4, "FIGW1_P51G": 3 * DEMAND / 4}
    table = read(laid_out(under | {"W2_B2A3G": SURPLUS}, rows=labels, columns=labels, beside=beside))
    assert table.regions.tolist() == ["AT", "AT", "FIGW1", "FIGW1"]
    assert np.array_equal([table.value_added, table.output], [ADDED, OUTPUT])


def test_info_says_which_cells_became_what(run, tmp_path):
    (path := tmp_path / "t.xlsx").write_bytes(workbook(("IO", [["Title"], *laid_out(CZECH)])))
    flags = ["--imports", "Dovoz", "--value-added", "9", "--output", "Produkce"]
    notes = " ".join(json.loads(run("info", path, *flags, "--json").out)["notes"])
    for words in (
        "sheet 'IO'",
        "Flows: B3:E6",
        "B7:E7 (Dovoz)",
        "Value added: B9:E9",
        "Output: B10:E10",
        "close exactly",
    ):
        assert words in notes


@pytest.mark.parametrize(
    "draw", [lambda rng: rng.integers(0, 99, 5), lambda rng: rng.random(5)], ids=["whole", "shares"]
)
def test_a_long_sheet_without_a_table(read, draw):
    rng = np.random.default_rng(0)
    rows = [[f"Firm {at}", f"Town {at % 90}", *draw(rng).tolist()] for at in range(5000)]
    with pytest.raises(stanch.InputError, match="no input-output table"):
        read(text([["name", "town", *"abcde"], *rows]))
