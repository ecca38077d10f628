import re

import numpy as np
import pandas as pd
import polars as pl
import pytest

import stanch
from stanch._base.patterns import Matcher


def test_labels_and_patterns(world):
    expected = np.where(np.char.startswith(world.labels, "R02:"), -0.6, 0.0)
    expected[0] = -1
    assert np.array_equal(
        world.cascade({"r02:*": -0.6, "R01:S01": -1}).book_values, world.cascade(expected).book_values
    )
    assert world.cascade(expected).to_frame().loc["R01:S01", "wave"] == 1


def test_the_index_of_patterns_finds_what_a_scan_does():
    rng = np.random.default_rng(0)
    names = {"".join(rng.choice(list("ab[:"), rng.integers(1, 18))) for _ in range(400)}
    matcher = Matcher(names)
    for name in sorted(names):
        pattern = "".join(rng.choice([letter, "?", "*"], p=[0.8, 0.1, 0.1]) for letter in name)
        expression = re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."))
        assert sorted(matcher.matching(pattern)) == sorted(filter(expression.fullmatch, names))


@pytest.mark.parametrize("form", ["R{}:*", "*:S{}", "*R{}:*", "R{}:?*"])
def test_each_of_many_patterns_is_tried_on_few_labels(form):
    matcher = Matcher(f"R{number}:S{number}" for number in range(3000))
    assert all(len(matcher._candidates(form.format(number))) == 1 for number in range(0, 3000, 7))


def unlinked(labels):
    return stanch.Network(np.zeros((len(labels),) * 2), 100, 80, 1, labels=labels)


def test_whole_number_labels_are_not_mistaken_for_positions():
    net, shocks = unlinked([1, 2, 3, 4]), pd.Series([0, 0, -0.5, 0])
    assert net.cascade(shocks).waves == [["3"]]
    assert net.cascade(pd.Series([0, 0, -0.5, 0], range(1, 5))).waves == [["3"]]
    assert net.cascade(shocks[2:].rename_axis("firm")).waves == [["2"]]
    with pytest.raises(stanch.InputError, match="positions or labels"):
        net.cascade(shocks[2:])
    with pytest.warns(stanch.StanchWarning, match="taken as labels"):
        assert net.cascade(pd.Series({2: -0.5, 3: 0})).waves == [["2"]]
    with pytest.warns(stanch.StanchWarning, match="taken as labels"):
        stanch.stress_test(net, shocks[2:].to_frame().T, budgets=0)
    with pytest.warns(stanch.StanchWarning, match="taken as labels"):
        assert net.cascade(pd.Series([-0.5], np.array([2]))).waves == [["2"]]
    with pytest.warns(stanch.StanchWarning, match="taken by position"):
        assert unlinked([3, 2, 1, 0]).cascade(shocks).waves == [["1"]]
    assert unlinked([0, 1, 2, 3]).cascade(shocks[2:]).waves == [["2"]]


def test_polars_columns_go_by_name():
    net, by_name = unlinked(["A", "B", "C"]), pl.DataFrame({"C": [-0.5], "a": [0.0]})
    assert stanch.stress_test(net, by_name, budgets=0).failure_rate.tolist() == [0, 0, 1]
    assert net.cascade(by_name).waves == [["C"]]
    assert net.cascade(pl.DataFrame({"firm": ["C", "A"], "return": [-0.5, 0]})).waves == [["C"]]
    assert net.cascade(pl.DataFrame(np.array([0, -0.5, 0]))).waves == [["B"]]
    with pytest.raises(stanch.InputError, match="no firm matches 'D'"):
        stanch.stress_test(net, by_name.rename({"a": "D"}), budgets=0)
    with pytest.warns(stanch.StanchWarning, match="taken by position"):
        stanch.stress_test(net, pl.DataFrame({"x": [0], "y": [0], "z": [0]}), budgets=0)


def test_polars_matrices_go_by_name():
    holdings, shares = pl.DataFrame({"B": [0.0, 0.3], "A": [0.0, 0.0]}), pl.DataFrame({"y": [1, 0], "x": [0, 1]})
    net = stanch.Network(holdings, [1, 2], 0, 0, labels=["A", "B"], asset_shares=shares, asset_labels=["x", "y"])
    assert net.holdings.tolist() == [[0, 0.3], [0, 0]]
    assert net.asset_shares.tolist() == [[0, 1], [1, 0]]
    assert stanch.Network(holdings, 1, 0, 0).labels.tolist() == ["B", "A"]
    assert stanch.Table(holdings, None, [1, 2], sectors=["A", "B"]).flows.tolist() == [[0, 0.3], [0, 0]]
    assert stanch.Table(holdings, None, [1, 2]).labels.tolist() == ["B", "A"]
