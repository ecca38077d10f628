import json

import pytest

import stanch


def test_stress_without_a_table_says_that_it_is_synthetic(run):
    printed = run("stress", "--scenarios", 20, "--seed", 3)
    assert "synthetic" in printed.err
    assert all(words in printed.out for words in ("synthetic world", "DiscountFrac", "TVaR by value", "seed 3"))
    assert max(map(len, printed.out.splitlines())) <= 80


def test_stress_as_json_matches_python(run):
    printed = run("stress", "example:europe", "--budget", "5%", "--budget", 9, "--drift", "-2%", "--seed", 1, "--json")
    net = stanch.examples.europe_2011()
    result = stanch.stress_test(net, stanch.GaussianShocks(-0.02), budgets=[0.05 * net.total_assets, 9], seed=1)
    assert json.loads(printed.out)["value"][2]["reduction"] == pytest.approx(result.reduction(0.4, "value"))


def test_shocks_in_every_form(run, tmp_path):
    (tmp_path / "shock.csv").write_text("Country;Return\nitaly;-20%\nSpain;0,5\n")
    shocks = ["--shock", "-1%", "--shock=G*=0.4", "--shock", tmp_path / "shock.csv"]
    printed = run("cascade", *shocks, "example:europe", "--json")
    hit = stanch.examples.europe_2011().cascade([-0.01, 0.4, 0.4, -0.2, -0.01, 0.5])
    failed = json.loads(printed.out)["failed"]
    assert [firm["book_value"] for firm in failed] == pytest.approx(hit.book_values[hit.failed])
    assert [firm["firm"] for firm in failed] == ["Italy"]


def test_rescue_shows_the_gap_and_each_firm(run):
    printed = run("rescue", "example:europe", "--shock=-2%", "--budget", "2%")
    assert all(words in printed.out for words in ("Optimal", "Greece", "Shortfall", "Saved by"))
    assert json.loads(run("rescue", "example:europe", "--shock=-2%", "--save", "100%", "--json").out)["saved"] == 6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("info missing.csv", "no file missing.csv"),
        ("info .", "folder"),
        ("cascade example:europe --shock=-130%", "returns is -1.3"),
        ("cascade example:europe --shock Mars=-10%", "no firm matches 'Mars'"),
        ("rescue example:europe --budget=-1%", "--budget is -1%"),
        ("rescue example:europe --budget lots", "--budget is 'lots'"),
        ("stress example:europe --method best", "unknown method 'best'"),
        ("stress example:europe --weights size", "unknown weights 'size'"),
        ("stress --scenarios many", "--scenarios"),
        ("stress --correlation 2", "correlation is 2"),
        ("strss", "stress"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    printed = run(*arguments.split(), status=2)
    assert message in printed.err
    assert not printed.out


def test_tail_and_worst(run):
    printed = run("tail", "example:europe", "--at-least", "100%", "--drift", "10%", "--volatility", "3%", "--json")
    assert 0 < json.loads(printed.out)["probability"] < 1e-3
    assert "Damage against size" in run("worst", "example:europe", "--budget", "0.001%", "--budget", "1%").out
    assert json.loads(run("worst", "example:europe", "--fail", "100%", "--json").out)["value"] == 6
