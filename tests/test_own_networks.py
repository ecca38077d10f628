"""Networks from lists, from other libraries' objects, and values by label."""

import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import stanch

GROUP = Path(stanch.__file__).parent / "example_group"
FIRMS = "Firm,Own assets,Threshold,Failure costs\n01,100,50,5\nNA,60,40,4\n"


def assert_same(one, other):
    assert one.labels.tolist() == other.labels.tolist()
    for name in ("market_values", "thresholds", "failure_costs"):
        assert getattr(one, name) == pytest.approx(getattr(other, name))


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
        "lender\tborrower\tamount\n01\tNA\t15\n",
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


@pytest.mark.parametrize(
    "content",
    ["DEU:A,-0.3\nFRA:A,0\n", "Land;Schock\nDEU:A;-30 %\nFRA:A;-\n", "Return (%),region,sector\n-30,DEU,A\n0,FRA,A\n"],
)
def test_values_by_label(tmp_path, content):
    (tmp_path / "shock.csv").write_text(content)
    assert stanch.read_values(tmp_path / "shock.csv") == {"DEU:A": -0.3, "FRA:A": 0}


def test_frames_are_aligned_by_label():
    net = stanch.examples.business_group()
    holdings = pd.DataFrame(net.holdings, net.labels, net.labels).iloc[:, ::-1]
    shares = pd.DataFrame(net.asset_shares, net.labels, net.asset_labels).iloc[::-1]
    thresholds, costs = (net.to_frame()[name].sort_values() for name in ("threshold", "failure_cost"))
    prices = pd.Series(net.prices, net.asset_labels).sort_index()
    assert_same(stanch.Network(holdings, prices, thresholds, costs, asset_shares=shares), net)
    with pytest.raises(stanch.InputError, match="no value for Bank"):
        stanch.Network(holdings, prices, thresholds.drop("Bank"), costs, asset_shares=shares)
    with pytest.raises(stanch.InputError, match="'Banc'"):
        stanch.Network(holdings.rename(columns={"Bank": "Banc"}), 1, 0, 0)


@pytest.mark.parametrize("kind", [sparse.coo_matrix, sparse.csc_array, sparse.lil_array])
def test_sparse_matrices(kind):
    net = stanch.examples.business_group()
    parts = net.prices, net.thresholds, net.failure_costs
    assert_same(stanch.Network(kind(net.holdings), *parts, asset_shares=kind(net.asset_shares), labels=net.labels), net)


@pytest.mark.parametrize("example", [stanch.examples.europe_2011, stanch.examples.business_group])
def test_networkx_both_ways(example):
    net = example()
    graph = net.to_networkx()
    assert np.array_equal(nx.to_numpy_array(graph, weight="share"), net.holdings)
    assert_same(stanch.Network.from_networkx(graph), net)
    with pytest.raises(stanch.InputError, match="no attribute 'stake'"):
        stanch.Network.from_networkx(graph, share="stake")


def test_pymrio():
    import pymrio

    system = pymrio.load_test()
    table = stanch.Table.from_pymrio(system)
    assert system.x is None
    system.calc_all()
    assert (table.labels[0], table.unit) == ("reg1:food", "Mill USD")
    assert np.array_equal(table.flows, system.Z)
    assert table.output == pytest.approx(system.x.to_numpy().ravel())
    assert np.array_equal(table.value_added, system.factor_inputs.F.loc["Value Added"])
    shuffled = stanch.Table(system.Z.iloc[:, ::-1], None, system.x.iloc[::-1])
    assert shuffled.value_added == pytest.approx(table.output - table.flows.sum(axis=0))
