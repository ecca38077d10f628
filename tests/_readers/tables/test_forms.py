"""Reading input-output tables, from generated files and from the real samples."""

import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import stanch
from table_files import ADDED, FLOWS, OUTPUT, REGIONS, SECTORS, icio, plain, text, two_levels, wiod, workbook, zipped


def assert_clean(table):
    assert np.array_equal(table.flows, FLOWS)
    assert np.array_equal(table.value_added, ADDED)
    assert np.array_equal(table.output, OUTPUT)
    assert table.sectors.tolist() == SECTORS
    assert [region.replace("NAM", "NA") for region in table.regions] == REGIONS


def continental(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def sloppy(rows):
    """The headers in another case, and spaces around everything."""
    first = next(index for index, row in enumerate(rows) if any(not isinstance(cell, str) for cell in row))
    return [[cell and f" {cell.swapcase()} " for cell in row] for row in rows[:first]] + rows[first:]


FORMS = {
    "csv": text,
    "xlsx": lambda rows: workbook(("Notes", [["Made up"]]), ("Data", rows)),
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: text(rows, "\t", newline="\r\n").encode("utf-16"),
    "code page": lambda rows: text(rows).encode("cp1252"),
    "decimal commas": lambda rows: text(rows, ";", continental),
    "thousands": lambda rows: text(rows, number="{:,}".format),
    "title": lambda rows: text([["My table (in millions), 2014"], [], [""] * 9, *rows]),
    "stray sums": lambda rows: text([*rows, [], ["", "", "", "", 12.5, 99], ["Source: made up"], [""] * 9]),
    "sloppy labels": lambda rows: text(sloppy(rows)),
    "numbers as text": lambda rows: workbook(("Data", [[str(cell) for cell in row] for row in rows])),
    "dashes": lambda rows: text(rows, number=lambda number: str(number) if number else "–"),
    "blanks": lambda rows: workbook(("Data", [[cell or "" for cell in row] for row in rows])),
    "shifted": lambda rows: workbook(("Data", [[], *(["", *row] for row in rows)])),
    "decomposed accents": lambda rows: text(rows).replace("é", "e\u0301", 1),
    "zip": lambda rows: zipped(table=text(rows)),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
}


@pytest.mark.parametrize("layout", [plain, two_levels, wiod, icio])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_one(read, layout, form):
    assert_clean(read(FORMS[form](layout())))


@pytest.mark.parametrize("names", [("VA+TAXSUB", "OUT", "HFCE_NAM"), ("VALU", "OUTPUT", "NAM_HFCE")])
def test_icio_editions(read, names):
    assert_clean(read(text(icio(*names))))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_text_that_comes_in_many_chunks(read, monkeypatch, encoding):
    """They end inside letters and quotes, and the first byte that is not UTF-8 comes late."""
    monkeypatch.setattr("stanch._readers.delimited.SAMPLE", 21)
    monkeypatch.setattr("stanch._readers.delimited.CHUNK", 3)
    rows = [["sep=,"], ['A "title",\nin two lines, of some length'], *plain()]
    assert_clean(read((text(rows, number="{:.12f}".format, newline="\r\n") + "\x1a").encode(encoding)))


def test_utf_16_without_a_mark(read):
    assert_clean(read(text(plain()).encode("utf-16-le"), encoding="UTF-16"))


def test_stata(read):
    frame = pd.DataFrame([row[4:9] for row in wiod()[5:]], columns=["vNAM1", "vNAM2", "vCIV1", "vCIV3", "vCIV4"])
    frame.insert(0, "IndustryCode", [*SECTORS, "II_fob", "VA", "GO"])
    frame.insert(1, "Country", ["NAM", "NAM", "CIV", "CIV", "CIV", "TOT", "TOT", "TOT"])
    frame.insert(2, "RNr", [1, 2, 1, 3, 4, 65, 70, 73])
    frame.to_stata(out := io.BytesIO(), version=118, write_index=False)
    assert_clean(read(out.getvalue()))


def test_numbered_sectors_and_an_output_column(read):
    table = read("code,name,1,2,3,Final demand,Total output\n1,a,1,2,3,4,10\n2,b,2,1,0,7,10\n3,c,0,3,1,6,10\n")
    assert (table.labels.tolist(), table.value_added.tolist()) == (["1", "2", "3"], [7, 4, 6])
    assert any("output less inputs" in note for note in table.notes)


def test_years(read):
    archive = zipped(ICIO2018_2010=text(icio()), ICIO2018_2011="not this one")
    assert_clean(read(archive, year=2010))
    assert_clean(read(workbook(("2013", wiod()[:-1]), ("2014", wiod())), year=2014))
    for year in (None, 1999):
        with pytest.raises(stanch.InputError, match="2010, 2011 with year="):
            read(archive, year=year)


def test_an_ambiguous_number_names_the_option(read):
    content = "\ta\tb\na\t1.234\t2\nb\t3\t4\nOutput\t5.000\t9\n"
    with pytest.raises(stanch.InputError, match="cell B2: '1.234'.*decimal="):
        read(content)
    assert [read(content, decimal=mark).flows[0, 0] for mark in ".,"] == [1.234, 1234]


def changed(rows, row, column, value):
    rows[row][column] = value
    return rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: workbook(("IO", changed(plain(), 2, 3, "#DIV/0!"))), "sheet 'IO', cell D3: '#DIV/0!' is an error"),
        (lambda: workbook(("IO", changed(plain(), 2, 3, "=1+1"))), "cell D3.*formula"),
        (lambda: text(changed(wiod(), 6, 5, "n/a")), "cell F7: 'n/a' is not a number"),
        (lambda: text(changed(plain(), 2, 0, "NA:01")), "cell A3.*also in A2"),
        (lambda: text(changed(plain(), 3, 0, "CIV:02")), "cell A4: the row 'CIV:02' has no column"),
        (lambda: text(changed(plain(), 5, 0, "Other")), "cell F1: the column 'CIV:T' has no row"),
        (lambda: text(plain()[:1] + plain()[2:]), "cell B1: the column 'NA:01' has no row"),
        (lambda: text([row[:1] + row[2:] for row in plain()]), "cell A2: the row 'NA:01' has no column"),
        (lambda: text([row[:4] + row[6:] for row in plain()]), "cell A5: the row 'CIV:C31_C32' has no column"),
        (lambda: text(plain())[1:], "cell A2.*no column"),
        (lambda: text(wiod()[:-1]), "cell A12.*cut short"),
        (lambda: text(wiod())[:-7], "cell J13.*cut short"),
        (lambda: text(icio())[:200], "cut short"),
        (lambda: text(plain()).replace("2500.5", "2,500.5"), "cell I2.*9 cells"),
        (lambda: workbook(("IO", plain()))[:-99], "damaged, cut short"),
        (lambda: text(changed(plain(), 7, 2, -5)), "cell C8.*negative"),
        (lambda: "", "empty"),
        (lambda: bytes(range(256)), "not a workbook"),
        (lambda: "a,b\n1,2\n", "no input-output table"),
    ],
)
def test_nothing_is_misread_in_silence(read, content, message):
    with pytest.raises(stanch.InputError, match=message):
        read(content())


def test_limits(read, monkeypatch):
    monkeypatch.setattr("stanch._readers.files.MOST_BYTES", 10**5)
    for bomb in (zipped(table="0," * 10**6), gzip.compress(b"0," * 10**6)):
        with pytest.raises(stanch.InputError, match="over the limit"):
            read(bomb)
    monkeypatch.setattr("stanch._readers.tables.reading.MOST_NODES", 4)
    with pytest.raises(stanch.InputError, match="5 nodes, over the limit"):
        read(text(plain()))


def test_info_lists_every_adjustment(run, tmp_path):
    rows = changed(changed(changed(plain(), 6, 2, 0), 6, 3, -30), 7, 4, 0)
    (tmp_path / "t.csv").write_text(text(rows), encoding="utf-8")
    notes = " ".join(json.loads(run("info", tmp_path / "t.csv", "--json").out)["notes"])
    for words in (
        "1 negative flow",
        "Dropped sector T",
        "Negative value added",
        "No output",
        "do not add up",
        "no value added",
    ):
        assert words in notes
    with pytest.warns(stanch.StanchWarning, match="do not add up"):
        net = stanch.Network.from_table(stanch.read_table(tmp_path / "t.csv"))
    assert np.isfinite(net.to_frame()).all(axis=None)
    assert net.retained[1] == pytest.approx(0.001)


def cells(path, sheet=0):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(sheet).to_python(skip_empty_area=False)


@pytest.mark.filterwarnings("ignore:Totals do not add up")  # these are cuts
@pytest.mark.parametrize(("name", "size"), [("WIOTtest_Nov16_ROW.xlsb", 112), ("wiot09_row_sep12.xlsx", 48)])
def test_world_workbooks(shared, name, size):
    table, rows = stanch.read_table(shared / "layouts" / name), cells(shared / "layouts" / name)
    assert table.labels.tolist() == [f"{row[2]}:{row[0]}".removesuffix(".0") for row in rows[6 : 6 + size]]
    assert table.flows.tolist() == [row[4 : 4 + size] for row in rows[6 : 6 + size]]
    assert [table.value_added.tolist(), table.output.tolist()] == [rows[-3][4 : 4 + size], rows[-1][4 : 4 + size]]


def test_the_national_table(shared):
    path = shared / "layouts/USA_NIOT_nov16.xlsx"
    table, rows = stanch.read_table(path, year=2007), np.array([row[4:60] for row in cells(path, 1) if row[0] == 2007])
    assert np.array_equal([*table.flows, table.value_added, table.output], [*rows[:56], rows[-3], rows[-1]])
    share = rows[1, 0] / (rows[:112, 0].sum() + rows[-3, 0])
    assert stanch.Network.from_table(table).holdings[1, 0] == pytest.approx(share)


@pytest.mark.parametrize("name", ["ICIO2018_2010.CSV", "ICIO2018_2010.zip"])
def test_the_icio_sample(shared, name):
    table = stanch.read_table(shared / "layouts" / name, merge_regions=False)
    frame = pd.read_csv(shared / "layouts" / name, index_col=0).iloc[:, :48]
    assert table.labels.tolist() == [label.replace("_", ":") for label in frame.columns]
    assert np.array_equal(
        [*table.flows, table.value_added, table.output], frame.loc[[*frame.columns, "VALU", "OUTPUT"]]
    )


@pytest.mark.filterwarnings("ignore:Totals do not add up")  # it is a cut
def test_the_r_sample(shared):
    import rdata

    table, (frame,) = (
        stanch.read_table(shared / "layouts/w2002.rda"),
        rdata.read_rda(shared / "layouts/w2002.rda").values(),
    )
    columns = [f"{country}{number:.0f}" for country, number in zip(frame["Country"][:112], frame["RNr"], strict=False)]
    assert np.array_equal([*table.flows, table.value_added, table.output], frame[columns].iloc[[*range(112), -3, -1]])
    assert (table.labels[0], table.labels[-1]) == ("FRA:A01", "USA:U")
