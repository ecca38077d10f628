import json
import pickle

import numpy as np
import pytest

import stanch

NET = stanch.examples.business_group()
SHOCKS = stanch.GaussianShocks(-0.15)


def run_with(shocks=SHOCKS, net=NET, **options):
    return stanch.stress_test(net, shocks, **{"budgets": [40, 90], "scenarios": 400, "seed": 1} | options)


def test_differences_are_paired_and_so_sharper_than_either_result():
    one, other = run_with(), run_with(budgets=[41, 91])
    compared = pickle.loads(pickle.dumps(stanch.compare({"one": one, "other": other})))
    np.testing.assert_allclose(compared.difference(1), [[0, 0], other.reduction(1) - one.reduction(1)])
    np.testing.assert_allclose(compared.difference(1, against="other")[0], one.reduction(1) - other.reduction(1))
    low, high = compared.interval(1)
    assert ((high - low)[1] < 0.3 * np.ptp(one.interval(1), axis=0)).all()
    frame = compared.to_frame().query("measure == 'value' and q == 0.1").loc["other"]
    np.testing.assert_allclose(frame["reduction"], other.reduction(0.1, "value"))
    np.testing.assert_allclose(frame["high"], other.interval(0.1, "value")[1])


def test_the_returns_that_a_seed_draws_are_the_same_scenarios():
    assert (
        stanch.compare({"drawn": run_with(), "given": run_with(SHOCKS.sample(NET, 400, seed=1))}).difference(1).max()
        == 0
    )


@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        ({}, {"seed": 2}, "not of the same scenarios"),
        ({}, {"scenarios": 401}, "not of the same scenarios"),
        (
            {"shocks": stanch.GaussianShocks(-0.9, 0.01)},
            {"shocks": stanch.GaussianShocks(-0.8, 0.01)},
            "same scenarios",
        ),
        ({"shocks": [[-0.9] * 10]}, {"shocks": [[-0.8] * 10]}, "not of the same scenarios"),
        ({}, {"net": stanch.examples.europe_2011()}, "different networks"),
        ({}, {"focus": "Bank"}, "same focus"),
        ({}, {"budgets": 5}, "equally many budgets"),
    ],
)
def test_results_that_cannot_be_paired_are_refused(one, other, words):
    with pytest.raises(stanch.InputError, match=words):
        stanch.compare({"one": run_with(**one), "other": run_with(**other)})


def test_the_command_compares_saved_results(run, tmp_path):
    for name, budget in (("small", 20), ("other", 90)):
        run_with(budgets=budget).save(tmp_path / f"{name}.stanch")
    printed = run(
        "compare", tmp_path / "small.stanch", f"large={tmp_path / 'other.stanch'}", "--json", "--out", tmp_path
    )
    assert json.loads(printed.out)["policies"] == ["small", "large"]
    assert "clearly ahead by count" in (tmp_path / "report.html").read_text(encoding="utf-8")
