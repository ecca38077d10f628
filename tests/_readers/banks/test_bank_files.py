import json

import numpy as np
import openpyxl
import pytest

import stanch

EXPOSURES = np.array([[0, 4, 1], [0, 0, 2], [3, 0, 0]])
BANKS = "bank,total assets,equity\nA,50,5\nB,40,3\nC,30,2\n"
WITH_TOTALS = "bank,total assets,equity,interbank assets,interbank liabilities\nA,50,5,5,3\nB,40,3,2,4\nC,30,2,3,3\n"
LOANS = "lender,borrower,amount\nA,B,4\nA,C,1\nB,C,2\nC,A,3\n"


@pytest.fixture
def read(tmp_path):
    def read(loans, banks=BANKS, model="eisenberg-noe", **options):
        (tmp_path / "banks.csv").write_text(banks, encoding="utf-8")
        if loans is None:
            return stanch.read_network(tmp_path / "banks.csv", model=model, **options)
        (tmp_path / "loans.csv").write_text(loans, encoding="utf-8")
        return stanch.read_network(tmp_path / "loans.csv", firms=tmp_path / "banks.csv", model=model, **options)

    return read


def assert_is_the_network(banks):
    assert np.array_equal(banks.exposures, EXPOSURES)
    assert [*banks.book_values, *banks.equity] == pytest.approx([50, 40, 30, 5, 3, 2])


@pytest.mark.parametrize(
    "banks",
    [
        BANKS,
        WITH_TOTALS,
        WITH_TOTALS.replace("interbank assets,interbank liabilities", "lending,borrowing"),
        "bank_name,external_asset,external_liabilities\nA,45,42\nB,38,33\nC,27,25\n",
        "Bank,Assets,Liabilities\nA,50,45\nB,40,37\nC,30,28\n",
        "Name;Total liabilities (EUR m);Tier 1 capital\nA;45;5\nB;37;3\nC;28;2\n",
        ",Ext. Asset,Capital\nA,45,5\nB,38,3\nC,27,2\nTotal,110,10\n",
        "id,Institution name,Country,total assets,CET1 capital\n1,A,X,50,5\n2,B,X,40,3\n3,C,Y,30,2\n",
        BANKS + "Banking system,120,10\n",
    ],
)
def test_forms_of_balance_sheets(read, banks):
    assert_is_the_network(read(LOANS, banks))


@pytest.mark.parametrize(
    "loans",
    [
        ",A,B,C\nA,0,4,1\nB,0,0,2\nC,3,0,0\n",
        "Loans in 2024\n\nbank,C,B,A,Total\nB,2,-,,2\nA,1,4,x,5\nC,,,3,3\nTotal,3,4,3,10\n\nSource: survey\n",
        '"A","B","C"\n"A",0,4,1\n"B",0,0,2\n"C",3,0,0\n',
        "A,B,C\n0,4,1\n0,0,2\n3,0,0\n",
        "A,0,4,1\nB,0,0,2\nC,3,0,0\n",
        "0,4,1\n0,0,2\n3,0,0\n",
        ",0,1,2\n0,0,4,1\n1,0,0,2\n2,3,0,0\n",
        ",A,B,C\nA,0,0,3\nB,4,0,0\nC,1,2,0\n",
        "Sourceid,Targetid,Weights\nB,A,4\nC,A,1\nC,B,2\nA,C,3\n",
        "Debtor,Creditor,Exposure\nB,A,3\nC,A,1\nC,B,2\nA,C,3\nb,a,1\n",
        "loan,lender_lei,borrower_lei,principal,due date\n1,A,B,4,2030\n2,A,C,1,2031\n3,B,C,2,2030\n4,C,A,3,2030\n",
        "Sum of amount,Column Labels,,,\nRow Labels,A,B,C,All\nA,,4,1,5\nB,,,2,2\nC,3,,,3\nAll,3,4,3,10\n",
        "Exposure to borrower,A,B,C,Remarks\n,-,-,-,\nA,0,4,1,checked\nB,0,0,2,\nC,3,0,0,checked\n",
    ],
)
def test_forms_of_loans_and_their_direction_by_the_totals(read, loans):
    assert_is_the_network(read(loans, WITH_TOTALS))


def test_where_totals_do_not_tell_the_direction(read):
    owing = ",A,B,C\nA,0,0,3\nB,4,0,0\nC,1,2,0\n"
    with pytest.raises(stanch.InputError, match="--direction rows-lend or rows-owe"):
        read(owing)
    banks = read(owing, direction="rows-owe")
    assert_is_the_network(banks)
    assert "each row is taken to owe the columns, as was asked" in repr(banks)
    assert_is_the_network(read("Borrower \\ Lender" + owing))
    assert_is_the_network(read("Lender (columns) / Borrower (rows)" + owing))
    by_identity = "bank,external assets,external liabilities,equity\nA,45,42,5\nB,38,33,3\nC,27,25,2\n"
    assert_is_the_network(read(owing, by_identity))
    assert read(",A,B\nA,0,1\nB,1,0\n").lent.tolist() == [1, 1, 0]
    with pytest.warns(stanch.StanchWarning, match="totals fit the reverse"):
        read(owing, WITH_TOTALS, direction="rows-lend")


def test_labels_that_are_numbers(read):
    banks = "bank,total assets,equity\n3.00,50,5\n1.00,40,3\n2.00,30,2\n"
    assert_is_the_network(read(",1,2,3\n1,0,2,0\n2,0,0,3\n3,4,1,0\n", banks, direction="rows-lend"))
    assert_is_the_network(read("3,1,2\n0,4,1\n0,0,2\n3,0,0\n", banks, direction="rows-lend"))
    assert read(",1,2\n1,0,2\n2,7,0\n", banks, direction="rows-lend").lent.tolist() == [0, 2, 7]
    indexed = ",bank_code,total assets,equity\n0,1,50,5\n1,2,40,3\n2,3,30,2\n"
    assert read("lender,borrower,amount\n1,2,4\n", indexed).lent.tolist() == [4, 0, 0]


def test_loans_that_are_part_of_the_totals_keep_the_equity(read):
    banks = read(LOANS, "bank,ext assets,ext liabilities,lent,borrowed\nA,40,39,10,6\nB,36,29,4,8\nC,24,22,6,6\n")
    assert_is_the_network(banks)
    assert "50.0% of the stated claims" in repr(banks)


def test_totals_alone(read):
    with pytest.warns(stanch.StanchWarning, match=r"guessed .* \(max-entropy\)"):
        assert read(None, WITH_TOTALS).exposures == pytest.approx(stanch.reconstruct([5, 2, 3], [3, 4, 3]))
    unbalanced = WITH_TOTALS.replace("A,50,5,5,3", "A,50,5,6,3")
    with pytest.raises(stanch.InputError, match="--balance"):
        read(None, unbalanced)
    with pytest.warns(stanch.StanchWarning, match="min-density, seed 3"):
        banks = read(None, unbalanced, balance="bank", reconstruction="min-density", seed=3)
    assert (len(banks), banks.lent.sum()) == (3, pytest.approx(10))
    assert banks.book_values == pytest.approx([50, 40, 30])


def test_negative_loans(read):
    loans = LOANS.replace("C,A,3", "A,C,-3")
    with pytest.raises(stanch.InputError, match=r"cell C5: this loan is -3.*--negative-loans drop or reverse"):
        read(loans)
    assert_is_the_network(read(loans, negative_loans="reverse"))
    assert read(loans, negative_loans="drop").lent.tolist() == [5, 2, 0]


def test_insolvent_banks(read):
    banks = BANKS.replace("C,30,2", "C,30,-2")
    with pytest.warns(stanch.StanchWarning, match=r"1 bank \(C\).*--insolvent drop"):
        assert read(LOANS, banks).cascade().waves == [["C"]]
    with pytest.raises(stanch.InputError, match="--insolvent drop"):
        read(LOANS, banks, "debtrank")
    others = read(LOANS, banks, "debtrank", insolvent="drop")
    assert (others.book_values.tolist(), others.equity.tolist(), others.lent.tolist()) == ([50, 40], [5, 3], [4, 0])


def test_a_workbook_with_shared_assets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these figures"])
    for name, text in {"banks": BANKS, "loans": LOANS, "assets": "bank,asset,amount\nA,Bonds,20\nC,Bonds,27"}.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "banks.xlsx")
    banks = stanch.read_network(tmp_path / "banks.xlsx", model=stanch.Furfine(1))
    assert_is_the_network(banks)
    assert dict(zip(banks.asset_labels, banks.prices, strict=True)) == {"Bonds": 47, "A": 25, "B": 38}
    assert banks.cascade({"Bonds": -0.1}).equity == pytest.approx([3, 3, -0.7])


@pytest.mark.parametrize(
    ("loans", "banks", "options", "message"),
    [
        (None, BANKS, {}, "the loans between the banks are missing"),
        (None, LOANS, {}, "no balance sheets"),
        (LOANS, "bank,total assets\nA,50\nB,40\nC,30\n", {}, "equity is missing"),
        (LOANS, "bank,equity\nA,5\nB,3\nC,2\n", {}, "external assets are missing"),
        (LOANS, BANKS.replace("40", ""), {}, "cell B3: the total assets is missing"),
        (LOANS, "bank,assets,liabilities,equity\nA,45,42,5\nB,38,33,3\nC,27,25,4\n", {}, "call them 'total'"),
        (LOANS.replace("4", "4000"), BANKS, {}, "one unit of money"),
        (LOANS.replace("B,C", "B,D"), BANKS, {}, "cell B4: 'D' is not in the list"),
        (LOANS.replace("B,C", "B,B"), BANKS, {}, "cell C4: a bank cannot lend to itself"),
        (LOANS.replace("lender,borrower,amount", "one,other,sum"), WITH_TOTALS, {}, "no list of loans"),
        (LOANS.replace("amount", "owed"), BANKS, {}, "call it 'amount'"),
        ("year,lender,borrower,amount\n2023,A,B,4\n2024,A,B,5\n", BANKS, {}, r"several dates \(2023, 2024\)"),
        (LOANS, BANKS.replace("equity", "CET1 (%)"), {}, "has percentages"),
        (LOANS.replace("amount", "amount (EUR m)"), BANKS.replace("equity", "equity (bn)"), {}, "is in billions"),
        (LOANS, "bank,total assets,total liabilities\nA,50,50\nB,40,40\nC,30,30\n", {}, "must include the equity"),
        ("0,4\n1,0\n", BANKS, {}, "a row for each of the 3"),
        (",A,B,C\nA,0,4,1\nB,0,0,n/a\nC,3,0,0\n", WITH_TOTALS, {}, "cell D3: 'n/a' is not a number"),
        (LOANS, WITH_TOTALS, {"balance": "bank"}, "balance is for totals alone"),
        (LOANS, BANKS, {"direction": "rows"}, "unknown direction"),
        (LOANS, BANKS, {"model": None}, "If these are banks, name a model"),
        (LOANS, BANKS, {"model": None, "insolvent": "drop"}, "insolvent is for banks"),
    ],
)
def test_what_is_missing_or_wrong_is_named(read, loans, banks, options, message):
    with pytest.raises(stanch.InputError, match=message):
        read(loans, banks, **options)


@pytest.mark.parametrize(
    ("command", "banks", "said"),
    [
        ("neva_exposures_list.csv --firms neva_balance_sheets.csv", 3, ""),
        ("neva_exposures_table.csv --firms neva_balance_sheets.csv", None, "--direction"),
        ("neva_exposures_table.csv --firms neva_balance_sheets.csv --direction rows-lend", 3, "as was asked"),
        ("german_liabilities_matrix.csv --firms german_balance_sheets.csv", 22, "taken to owe the columns, since"),
        ("german_balance_sheets.csv --balance rescale", 22, "guessed"),
        ("bis_claims_2015.csv", None, "capital is missing"),
        ("sim_data.csv --density 5%", 125, "sampled, seed 0"),
        ("sim_data_exposures.csv --firms sim_data.csv", 125, "no external assets"),
        ("ai4risk_edges_2023Q4.csv --firms ai4risk_banks_2023Q4.csv", None, "140 negative loans"),
        ("ai4risk_edges_2023Q4.csv --firms ai4risk_banks_2023Q4.csv --negative-loans drop", 4548, "13 banks"),
        ("ai4risk_banks_2023Q4.csv --balance bank --insolvent drop --reconstruction min-density", 4535, "left out"),
    ],
)
def test_real_files(shared, run, monkeypatch, command, banks, said):
    monkeypatch.chdir(shared / "debt")
    printed = run("info", *command.split(), "--model", "furfine", "--json", status=0 if banks else 2)
    if banks is None:
        assert said in printed.err
    else:
        facts = json.loads(printed.out)
        assert (facts["firms"], said in " ".join(facts["notes"])) == (banks, True)


def test_the_weights_of_a_list_of_banks(tmp_path):
    (tmp_path / "banks.csv").write_text("bank,assets,weights\nA,0.5,2\nB,1.5,3\n", encoding="utf-8")
    with pytest.warns(stanch.StanchWarning, match="not used: 'assets'"):
        assert stanch.read_values(tmp_path / "banks.csv") == {"A": 2, "B": 3}


def test_one_of_several_sheets_of_loans(tmp_path, run):
    book = openpyxl.Workbook()
    for name, text in {"banks": BANKS, "2023": LOANS, "2024": LOANS.replace("4", "6")}.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "banks.xlsx")
    command = "info", tmp_path / "banks.xlsx", "--model", "furfine", "--json"
    assert "--sheet" in run(*command, status=2).err
    assert json.loads(run(*command, "--sheet", "2024").out)["lent"] == 12
