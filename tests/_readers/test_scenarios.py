import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import stanch
from table_files import workbook

NET = stanch.Network(np.zeros((3, 3)), 10, [9.5, 8, 6], 0, labels=["N:a", "N:b", "S:a"])
EXPECTED = {"Slump": [-0.1, -0.1, -0.1], "North 50%": [-0.5, -0.5, -0.1]}
FILES = {
    "wide": "scenario,*,N:*\nSlump,-10%,\nNorth 50%,-0.1,-0.5\n",
    "wide, blank corner": ",*,N:*\nSlump,-0.1,\nNorth 50%,-0.1,-0.5\n",
    "wide, from pandas": ",name,*,N:*\n0,Slump,-0.1,\n1,North 50%,-0.1,-0.5\n",
    "wide, described": "Cases\n\nScenario,Note,*,N:*\nSlump,Mild,-0.1,\nNorth 50%,Bad,-0.1,-0.5\n\nSource: us\n",
    "wide, in percent": "Returns (%)\nscenario;*;N:*\nSlump;-10,0;\nNorth 50%;-10,0;-50,0\n",
    "wide, names last": "*,N:*,scenario\n-0.1,,Slump\n-0.1,-0.5,North 50%\n",
    "wide, with units": "scenario,*,N:*\n,%,%\nSlump,-10,\nNorth 50%,-10,-50\n",
    "across": "asset,Slump,North 50%\n*,-0.1,-0.1\nN:*,,-0.5\n",
    "across, by level": "region,sector,Slump,North 50%\n*,*,-0.1,-0.1\nN,*,,-0.5\n",
    "long": "scenario,label,return\nSlump,*,-10%\nNorth 50%,*,-10%\nNorth 50%,N:*,-50%\n",
    "long, by level": "Shock (%),Country,Sector,Scenario\n-10,*,*,Slump\n-10,*,*,North 50%\n-50,N,*,North 50%\n",
    "long, named once": "scenario,asset,return\nSlump,N:*,-0.1\n,S:a,-0.1\nNorth 50%,*,-0.1\n,N:*,-0.5\n",
}


def read(tmp_path, text, **options):
    (tmp_path / "cases.csv").write_text(text)
    return stanch.read_scenarios(tmp_path / "cases.csv", **options)


def assert_as_expected(scenarios):
    result = stanch.stress_test(NET, scenarios, budgets=1)
    assert result.scenario_names.tolist() == list(EXPECTED)
    plain = stanch.stress_test(NET, list(EXPECTED.values()), budgets=1)
    assert result.to_frame().drop(columns="name").equals(plain.to_frame())


@pytest.mark.parametrize("layout", FILES)
def test_each_layout(tmp_path, layout):
    scenarios = pickle.loads(pickle.dumps(read(tmp_path, FILES[layout])))
    assert_as_expected(scenarios)
    for name in scenarios:
        np.testing.assert_allclose(NET.cascade(scenarios[name]).book_values / 10 - 1, EXPECTED[name])


def test_scenarios_without_names_are_numbered(tmp_path):
    assert read(tmp_path, "N:a,S:a\n0,-0.2\n-0.1,0\n")["2"] == {"N:a": -0.1, "S:a": 0}


def test_a_workbook_a_frame_and_a_mapping(tmp_path):
    rows = [["scenario", "*", "N:*"], ["Slump", -0.1, ""], ["North 50%", -0.1, -0.5]]
    (tmp_path / "cases.xlsx").write_bytes(workbook(("Notes", [["Our cases"], ["Made up", "by us"]]), ("Cases", rows)))
    assert_as_expected(stanch.read_scenarios(tmp_path / "cases.xlsx"))
    assert_as_expected(pd.DataFrame.from_dict(EXPECTED, orient="index", columns=NET.labels))
    assert_as_expected({"Slump": -0.1, "North 50%": {"*": -0.1, "N:*": -0.5}})


@pytest.mark.parametrize("text", [",Offices,Mortgages\nCrash,-0.6,-0.2\n", ",Crash\nOffices,-0.6\nMortgages,-0.2\n"])
def test_the_network_settles_a_direction_that_the_file_leaves_open(tmp_path, text):
    net = stanch.examples.business_group()
    result = stanch.stress_test(net, read(tmp_path, text), budgets=1)
    assert result.scenario_names.tolist() == ["Crash"]
    assert result.defaults_before[0] == net.cascade({"Offices": -0.6, "Mortgages": -0.2}).failed.sum()


@pytest.mark.parametrize(
    "text",
    [
        "scenario,probability,*\na,0.75,-0.1\nb,0.25,-0.5\n",
        "scenario,label,return,probability\na,*,-0.1,75%\nb,*,-0.5,25%\n",
    ],
)
def test_probabilities_weight_the_scenarios(tmp_path, text):
    result = stanch.stress_test(NET, read(tmp_path, text), budgets=0)
    assert result.tvar(1)[0] == pytest.approx(0.75 / 3 + 0.25)


def test_probabilities_that_miss_1_are_scaled_with_a_warning_and_shown(tmp_path):
    with pytest.warns(stanch.StanchWarning, match="sum to 0.06"):
        scenarios = read(tmp_path, "scenario,probability,*\nSlump,5%,-0.1\nCrash,1%,-0.5\nNever,0,-0.9\n")
    result = stanch.stress_test(NET, scenarios, budgets=100)
    assert re.search(r"Crash +all assets -50% +16.7%", repr(result))
    assert result.reduction(0)[0] == 1


def test_losses_are_falls_and_gains_are_doubted(tmp_path):
    with pytest.warns(stanch.StanchWarning, match="numbers are losses"):
        assert read(tmp_path, "scenario,asset,haircut\na,*,30%\n")["a"] == {"*": -0.3}
    with pytest.warns(stanch.StanchWarning, match="all are gains"):
        assert read(tmp_path, "scenario,*\na,0.3\n")["a"] == {"*": 0.3}
    assert read(tmp_path, "scenario,*\na,0.3\n", losses=True)["a"] == {"*": -0.3}


def test_an_entry_that_a_later_one_overrules_is_pointed_out(tmp_path):
    with pytest.warns(stanch.StanchWarning, match=r"return of N:\* has no effect"):
        stanch.stress_test(NET, read(tmp_path, "scenario,N:*,*\na,-0.5,-0.1\n"), budgets=1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("scenario,*\na,-30\n", "cell B2: the return is -3000%.*write a % sign"),
        ("scenario,*,N:a\na,-0.1,tbd\n", "cell C2: 'tbd' is not a number"),
        ("scenario,*\na,-0.1\nA,-0.2\n", "cell A3: 'A' is also in A2"),
        ("scenario,N:a,N:a\na,-0.1,-0.2\n", "cell C1: 'N:a' is also in B1"),
        ("scenario,N:a,,S:a\na,-0.1,-0.2,0\n", "cell C1: this column has numbers and no heading"),
        ("scenario,label,return\na,*,-0.1\na,*,-0.2\n", "also in A2"),
        ("scenario,label,return\na,*,\n", "cell C2: the amount is missing"),
        ("scenario,label,return,probability\na,N:*,-0.1,0.5\na,S:*,-0.1,0.4\n", "another probability"),
        ("scenario,*\n", "no value under it"),
        ("scenario,N\na,-0.1\n", r"cases.csv: no firm matches 'N' \(did you mean 'N:\*'"),
    ],
)
def test_faults_are_named(tmp_path, text, words):
    with pytest.raises(stanch.InputError, match=words):
        stanch.stress_test(NET, read(tmp_path, text), budgets=1)


def test_the_command_lists_each_scenario_by_name(run, tmp_path):
    (tmp_path / "cases.csv").write_text("scenario,*,Offices\nCalm,0,\n[bold]Crash,-0.1,-0.6\n")
    command = "stress", "example:group", "--shocks", tmp_path / "cases.csv"
    assert "[bold]Crash" in run(*command, "--out", tmp_path / "report").out
    assert '<td style="text-align:left">Calm</td>' in (tmp_path / "report/report.html").read_text(encoding="utf-8")
    named = json.loads(run(*command, "--json").out)["named_scenarios"]
    assert [(row["name"], row["defaults_before"] > 0) for row in named] == [("Calm", False), ("[bold]Crash", True)]
    assert "drop one" in run(*command, "--volatility", "5%", status=2).err


@pytest.mark.parametrize(
    ("flag", "text", "words"),
    [
        (
            "--loadings",
            "asset,cycle,rents,drift,residual\n*,0.1,0,-5%,0\nOffices,0.1,,-5%,0\n",
            "drift -5.0%, volatility 10.0%",
        ),
        ("--covariance", ",Offices,Mortgages\nMortgages,0.01,0.04\nOffices,0.09,\n", "volatility from 0.0% to 30.0%"),
        ("--history", "label,2001Q1,2001Q2,2001Q3\n*,,-0.2,0\n", "drift -10.0%, volatility 14.1%"),
        ("--history", "year,*\n2001,-0.2\n2002,0\n2003,-0.1\n", "drift -10.0%, volatility 10.0%"),
    ],
)
def test_factor_models_from_files(run, tmp_path, flag, text, words):
    (tmp_path / "model.csv").write_text(text)
    command = "stress", "example:group", flag, tmp_path / "model.csv", "--scenarios", 20, "--degrees-of-freedom", 5
    described = json.loads(run(*command, "--json").out)["shocks"]
    assert words in described
    assert "Student's t with 5" in described
