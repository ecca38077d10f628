"""A file is read as what it shows, or its owner hears what was assumed."""

import json
from contextlib import nullcontext

import openpyxl
import pytest
import xlsxwriter

import stanch
from table_files import OUTPUT, plain, text

FIRMS = [["firm", "own assets", "threshold", "failure cost"], ["Ash", 100, 60, 5], ["Elm", 100, 60, 5]]
HOLDINGS = [["holder", "issuer", "share"], ["Ash", "Elm", 0.3]]


@pytest.fixture
def book(tmp_path):
    """Saves sheets by name. `formats` are for the last cell of the last sheet, and `hidden` is a sheet's state."""

    def book(formats=None, hidden=None, **sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            sheet.sheet_state = (hidden or {}).get(name, "visible")
            for row in rows:
                sheet.append(row)
        sheet.cell(sheet.max_row, sheet.max_column).number_format = formats or "General"
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return book


@pytest.fixture
def folder(tmp_path):
    def folder(**files):
        for name, rows in ({"firms": FIRMS, "holdings": HOLDINGS} | files).items():
            (tmp_path / f"{name}.csv").write_text(text(rows), encoding="utf-8")
        return tmp_path

    return folder


@pytest.mark.parametrize(
    ("heading", "stored", "shown"),
    [("share (%)", 0.3, "0%"), ("Stake [%]", 0.3, "0.0%;[Red]-0.0%"), ("share", 0.3, "0%"), ("share", 30, '0"%"')],
)
def test_a_cell_that_shows_30_percent(book, heading, stored, shown):
    file = book(shown, firms=FIRMS, holdings=[["holder", "issuer", heading], ["Ash", "Elm", stored]])
    assert stanch.read_network(file).holdings[0, 1] == 0.3
    assert stanch.read_values(book(shown, values=[["firm", heading], ["Ash", stored]])) == {"Ash": 0.3}


def test_fractions_under_a_heading_of_percent_are_doubted(folder):
    with pytest.warns(stanch.StanchWarning, match="0.3 is read as 0.3%"):
        stanch.read_network(folder(holdings=[["holder", "issuer", "share (%)"], HOLDINGS[1]]))


def test_formulas_whose_zero_is_no_result(tmp_path):
    def read(*results):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            firms, holdings = book.add_worksheet(), book.add_worksheet()
            for sheet, rows in ((firms, FIRMS), (holdings, HOLDINGS)):
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            for row, result in enumerate(results, 1):
                firms.write_formula(row, 2, f"=0.6*B{row + 1}", None, result)
        return stanch.read_network(book.filename)

    with pytest.raises(stanch.InputError, match="cell C2.*formula without a stored result.*open the file in Excel"):
        read(0, 0)
    assert read(60, 60).notes == ()
    assert "formulas such as that in C3" in read(60, 0).notes[0]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_hidden_sheets_do_not_compete(book, state):
    hidden = {"old": state}
    doubled = [[2 * cell if isinstance(cell, float | int) else cell for cell in row] for row in plain()]
    tables = book(hidden=hidden, new=plain(), old=doubled)
    assert stanch.read_table(tables).output == pytest.approx(OUTPUT)
    assert any("were not searched: 'old'" in note for note in stanch.read_table(tables).notes)
    assert stanch.read_table(tables, sheet="old").output == pytest.approx(2 * OUTPUT)
    with pytest.warns(stanch.StanchWarning, match="'old' was read, though it is hidden"):
        stanch.read_table(book(hidden=hidden, notes=[["x"]], old=doubled))

    stale = [HOLDINGS[0], ["Elm", "Ash", 0.1]]
    assert stanch.read_network(book(hidden=hidden, firms=FIRMS, old=stale, new=HOLDINGS)).holdings[0, 1] == 0.3
    with pytest.warns(stanch.StanchWarning, match="'old' was read, though it is hidden"):
        stanch.read_network(book(hidden=hidden, firms=FIRMS, old=stale))
    assert stanch.read_values(book(hidden=hidden, new=[["Ash", -0.5]], old=[["Ash", -0.1]])) == {"Ash": -0.5}


@pytest.mark.parametrize(
    ("files", "note"),
    [
        ({"holdings": HOLDINGS[:1]}, "list of holdings has a header and no row"),
        ({"assets": [["firm", "asset", "amount"]]}, "list of assets has a header and no row"),
        ({"holdings": [*HOLDINGS, ["Elm", "Ash", ""]]}, "holdings.csv: blank cells (C3) are read as 0"),
        ({"firms": [[*row, cell] for row, cell in zip(FIRMS, ["Total assets", 9, 9], strict=True)]}, "'Total assets'"),
        ({"firms": [[*row, cell] for row, cell in zip(FIRMS, ["buffer", 9, 9], strict=True)]}, "not used: 'buffer'"),
        ({"bonds": [["who", "what", "how much"], ["Ash", "Bonds", 5]]}, "no list is read from it: bonds.csv"),
        ({"holdings": [HOLDINGS[0], ["Ash", "Elm", "100%"]]}, "Wholly owned by other firms: 1 firm (Elm)"),
    ],
)
def test_what_was_assumed_of_lists_is_said(folder, run, files, note):
    assert note in stanch.read_network(folder(**files)).notes[0]
    assert run("cascade", folder(**files)).err.count(note) == 1


@pytest.mark.parametrize("header", [["lender", "borrower", "amount"], ["from", "to", "amount (loans)"]])
def test_loans_are_not_equity_in_silence(folder, run, header):
    loans = folder(holdings=[header, ["Ash", "Elm", 30]])
    with pytest.warns(stanch.StanchWarning, match="suggests loans, but these are read as equity") as caught:
        stanch.read_network(loans)
    assert caught[0].filename == __file__
    assert run("cascade", loans).err.count("suggests loans") == 1


@pytest.mark.parametrize(
    "heading", ["Loss", "Haircut (%)", "Expected losses", "Shock (fall)", "ExchangeLoss", "Verlust"]
)
def test_losses_are_no_gains(tmp_path, run, heading):
    (shock := tmp_path / "shock.csv").write_text(f"Asset,{heading}\nOffices,60%\n")
    with pytest.warns(stanch.StanchWarning, match="as returns they would be gains"):
        assert stanch.read_values(shock) == {"Offices": 0.6}
    assert [stanch.read_values(shock, losses=losses)["Offices"] for losses in (True, False)] == [-0.6, 0.6]
    printed = run("cascade", "example:group", "--shock", shock, "--json")
    assert json.loads(printed.out)["waves"] == [["Insurer", "Property"]]
    assert "are losses" in printed.err


def test_losses_with_signs(tmp_path, run):
    for content in ("Asset,Loss\nOffices,-0.6\nMortgages,0\n", "Asset,Gain or loss\nOffices,-0.6\nMortgages,0.001\n"):
        (shock := tmp_path / "shock.csv").write_text(content)
        assert stanch.read_values(shock)["Offices"] == -0.6
        assert json.loads(run("cascade", "example:group", "--shock", shock, "--json").out)["defaults"] == 2
    shock.write_text("Asset,Value,Loss\nOffices,0.9,-0.6\n")
    with pytest.warns(stanch.StanchWarning, match="not used: 'Value'"):
        assert stanch.read_values(shock, losses=True) == {"Offices": -0.6}
    shock.write_text("Asset,Loss\nOffices,-0.6\nMortgages,0.1\n")
    assert "both signs" in run("cascade", "example:group", "--shock", shock, status=2).err


@pytest.mark.parametrize(
    ("content", "warning"),
    [("firm,return\nAsh,-0.3\nElm,\n", r"blank cells \(B3\)"), ("firm,value,haircut\nAsh,9,0.3\n", "'haircut'")],
)
def test_what_was_assumed_of_values_is_said(tmp_path, content, warning):
    (tmp_path / "shock.csv").write_text(content)
    with pytest.warns(stanch.StanchWarning, match=warning):
        stanch.read_values(tmp_path / "shock.csv")


@pytest.mark.parametrize(
    "words", ["stress --scenarios 5 --volatility", "cascade --shock", "worst --effort 1 --samples 9 --uncertainty"]
)
def test_a_percentage_without_its_sign(run, words):
    command, *flags = words.split()
    assert run(command, "example:group", *flags, "15").err.count("15 is read as 1500%") == 1
    assert not run(command, "example:group", *flags, "15%").err


def test_a_volatility_in_percent_from_python():
    with pytest.warns(stanch.StanchWarning, match="volatility of 15 is 1500%; write 0.15"):
        stanch.GaussianShocks(volatility=15).sample(2, 1)


@pytest.mark.parametrize(
    ("shares", "is_whole"),
    [(["33.3%"] * 3, True), ([0.3333] * 3, True), (["16.7%"] * 6, True), ([0.332] * 3, False), ([0.5, 0.499], False)],
)
def test_a_joint_venture_in_rounded_shares(folder, shares, is_whole):
    owners = [[f"Owner {number}", 100, 0, 0] for number in range(len(shares))]
    stakes = [[owner[0], "Elm", share] for owner, share in zip(owners, shares, strict=True)]
    with nullcontext() if is_whole else pytest.warns(stanch.StanchWarning, match="failing without any shock: Elm"):
        net = stanch.read_network(folder(firms=[*FIRMS, *owners], holdings=[HOLDINGS[0], *stakes]))
    assert ("Wholly owned" in str(net.notes)) == is_whole
    assert net.cascade().failed.any() != is_whole


def test_a_row_of_units_is_part_of_the_heading(folder):
    assert stanch.read_network(folder(holdings=[HOLDINGS[0], ["", "", "%"], ["Ash", "Elm", 30]])).holdings[0, 1] == 0.3
