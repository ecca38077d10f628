"""Networks from lists of firms, holdings and assets."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stanch
from comparisons import assert_same

GROUP = Path(stanch.__file__).parent / "example_group"
FIRMS = "Firm,Own assets,Threshold,Failure costs\n01,100,50,5\nNA,60,40,4\n"


@pytest.fixture
def read(tmp_path):
    def read(**files):
        for name, content in ({"firms": FIRMS} | files).items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        return stanch.read_network(tmp_path)

    return read


@pytest.mark.parametrize(
    "holdings",
    [
        "holder,issuer,share\n01,NA,0.25\n",
        "Stakes in 2024\n\nOwner;Company;Stake (%)\n 01 ;na;25,0\n\nSource: made up\n",
        "holder,issuer,share\n01,NA,10%\n01,NA,15%\nTotal,,25%\n",
        "holder,issuer,share\n,,of equity\n01,NA,0.25\n",
        "investor\tinvestee\tamount\n01\tNA\t15\n",
    ],
)
def test_lists_in_their_usual_forms(read, holdings):
    expected = stanch.Network([[0, 0.25], [0, 0]], [100, 60], [50, 40], [5, 4], labels=["01", "NA"])
    assert_same(read(holdings=holdings), expected)


def test_amounts_are_book_values(read):
    net = read(holdings="holder,issuer,amount\n01,NA,20\nNA,01,30\n")
    assert net.holdings * net.book_values == pytest.approx(np.array([[0, 20], [30, 0]]))


def test_assets_by_amount_or_by_share(read):
    by_amount = read(assets="firm,asset,amount\n01,Bonds,30\nNA,bonds,10\n")
    by_share = read(assets="firm,asset,share,price\n01,Bonds,0.75,40\nNA,Bonds,0.25,\n")
    assert_same(by_amount, by_share)
    assert by_share.cascade({"Bonds": -0.5, "NA": -0.1}).book_values == pytest.approx([115, 59])


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"holdings": "holder,issuer,share\n01,NB,0.2\n"}, "holdings.csv, cell B2: 'NB' is not in the list"),
        ({"holdings": "holder,issuer,share\n01,01,0.2\n"}, "cell B2: a firm cannot hold itself"),
        ({"holdings": "holder,issuer,share\n01,NA,25\n"}, "cell C2.*add up to 25.*% sign"),
        ({"holdings": "holder,issuer,share\n01,NA,-0.1\n"}, "cell C2.*negative"),
        ({"holdings": "holder,issuer,share\n01,NA,0.1\nNA,01"}, "cell C3.*cut short"),
        ({"holdings": "holder,issuer,share\n01,NA,0,25\n"}, "cell D2.*4 cells"),
        ({"holdings": "holder,issuer,share\n", "firms": FIRMS + "na,1,1,1\n"}, "cell A4.*also in A3"),
        ({"holdings": "holder,issuer,share\n", "firms": FIRMS + "X,1,,1\n"}, "cell C4: the threshold is missing"),
        ({"holdings": "holder,share\n01,0.1\n", "assets": "firm,asset,amount\n01,Bonds,3\n"}, "no list of holdings"),
        ({"holdings": "a,b,c\n01,NA,0.1\n"}, "no list of holdings"),
    ],
)
def test_bad_lists(read, files, message):
    with pytest.raises(stanch.InputError, match=message):
        read(**files)


def test_every_command_takes_a_network_in_every_form(run, tmp_path):
    with pd.ExcelWriter(tmp_path / "group.xlsx") as book:
        for file in GROUP.glob("*.csv"):
            pd.read_csv(file).to_excel(book, sheet_name=file.stem, index=False)
    stanch.examples.business_group().save(tmp_path / "group.stanch")
    separate = [GROUP / "holdings.csv", "--firms", GROUP / "firms.csv", "--assets", GROUP / "assets.csv"]
    (tmp_path / "weights.csv").write_text("property,2\nBank,5\n")
    commands = {
        "cascade --shock=-20%": "defaults",
        f"rescue --shock=-20% --budget 30% --weights {tmp_path / 'weights.csv'}": "value",
        "stress --scenarios 20 --seed 1": "defaults",
        "worst --effort 5 --budget 10%": "value",
        "tail --at-least 6 --seed 1 --samples 1000": "probability",
        "info": "total_assets",
    }
    for command, key in commands.items():
        sources = [["example:group"], [GROUP], [tmp_path / "group.xlsx"], [tmp_path / "group.stanch"], separate]
        answers = [json.loads(run(*command.split(), *source, "--json").out)[key] for source in sources]
        assert answers[0]
        assert answers.count(answers[0]) == len(answers)
    assert "--firms" in run("info", shutil.copy(GROUP / "holdings.csv", tmp_path), status=2).err
