"""How often intervals cover the truth, which a very large sample of the same kind stands in for."""

from dataclasses import replace

import numpy as np
import pytest

import stanch

NET = stanch.examples.business_group()
TRIALS = 600
SIZE = 300  # scenarios in a trial
ARRAYS = [f"{loss}_{end}" for loss in ("defaults", "value_lost") for end in ("before", "after", "discount", "bound")]


def population(shocks, **options):
    return stanch.stress_test(NET, shocks, scenarios=TRIALS * SIZE, seed=1, effort=0, **{"budgets": 80} | options)


def trials(result):
    for start in range(0, result.scenarios, SIZE):
        part = {name: getattr(result, name)[start : start + SIZE] for name in ARRAYS}
        if result.likelihoods is not None:
            part["likelihoods"] = (
                result.likelihoods[start : start + SIZE] / result.likelihoods[start : start + SIZE].sum()
            )
        yield replace(result, **part)


def coverage(intervals, truth):
    low, high = np.array(list(intervals)).reshape(-1, 2).T
    return np.mean((low <= truth) & (truth <= high))


@pytest.fixture(scope="module")
def common():
    return population(stanch.GaussianShocks(-0.1, 0.1))


@pytest.mark.parametrize("measure", ["defaults", "value"])
@pytest.mark.parametrize("q", [0.2, 0.5, 1])
def test_95_percent_intervals_cover_that_often(common, q, measure):
    truth = common.reduction(q, measure)[0]
    assert 0.92 <= coverage((trial.interval(q, measure) for trial in trials(common)), truth) <= 0.98


@pytest.mark.parametrize("q", [0.1, 1])
def test_where_few_scenarios_fail_anybody(q):
    rare = population(stanch.GaussianShocks(0, 0.08), budgets=20)
    assert rare.defaults_before.astype(bool).mean() < 0.15
    assert 0.92 <= coverage((trial.interval(q) for trial in trials(rare)), rare.reduction(q)[0]) <= 0.98


@pytest.mark.parametrize("q", [0.3, 1])
def test_for_weighted_scenarios(common, q):
    likelihoods = np.random.default_rng(1).lognormal(0, 0.7, common.scenarios) / (1 + common.defaults_before)
    weighted = replace(common, likelihoods=likelihoods / likelihoods.sum())
    assert 0.92 <= coverage((trial.interval(q) for trial in trials(weighted)), weighted.reduction(q)[0]) <= 0.98


def test_other_levels(common):
    assert 0.44 <= coverage((trial.interval(1, level=0.5) for trial in trials(common)), common.reduction(1)[0]) <= 0.56
    with pytest.raises(stanch.InputError, match="level is 95"):
        common.interval(1, level=95)


def paired_coverage(one, other, q):
    truth = stanch.compare({"a": one, "b": other}).difference(q)[1, 0]
    pairs = (stanch.compare({"a": a, "b": b}) for a, b in zip(trials(one), trials(other), strict=True))
    return coverage((np.array(pair.interval(q))[:, 1] for pair in pairs), truth)


@pytest.mark.parametrize("q", [0.3, 1])
@pytest.mark.parametrize("options", [{"budgets": 60}, {"eligible": "*n*"}])
def test_paired_differences(common, options, q):
    assert 0.92 <= paired_coverage(common, population(stanch.GaussianShocks(-0.1, 0.1), **options), q) <= 0.98


def test_policies_that_seldom_differ_are_not_called_the_same(common):
    by_value = population(stanch.GaussianShocks(-0.1, 0.1), weights="value")
    assert 0 < (by_value.defaults_after != common.defaults_after).mean() < 1 / SIZE
    assert paired_coverage(common, by_value, 1) >= 0.95
    assert not np.any(stanch.compare({"a": common, "again": common}).interval(1))


def test_plain_cases():
    call = {"budgets": [0, 1e6, np.inf], "seed": 1}
    low, high = stanch.stress_test(NET, stanch.GaussianShocks(), scenarios=100, **call).interval(1)
    assert (low[0], high[0], high[1], low[2]) == (0, 0, 1, 1)
    assert 0.9 < low[1] < 1
    for result in (stanch.stress_test(NET, shocks, **call) for shocks in ([[-0.3] * 10], np.zeros((5, 10)))):
        low, high = result.interval(0.1)
        assert (low[1], high[1]) == (0, 1)


def test_one_kind_of_loss_or_none_is_no_certainty():
    def run(shocks, budget):
        return stanch.stress_test(NET, shocks, budgets=budget)

    calm = np.zeros((30, 10))
    one_loss = run(np.r_[calm, [[-0.25] * 10]], 150)
    low, high = one_loss.interval(1)
    assert 0 < one_loss.reduction(1) < 1
    assert high - low > 0.7
    assert np.array(stanch.compare({"a": run(calm, 10), "b": run(calm, 200)}).interval(1))[:, 1, 0].tolist() == [-1, 1]


def test_where_the_edge_of_the_tail_lies_between_two_outcomes():
    """Just under a tenth of the shocks are severe, and the budget then averts nothing. Else it averts all."""
    net = stanch.Network(np.zeros((2, 2)), 10, [9, 5], 0)
    rng = np.random.default_rng(1)
    outcomes = np.array([[-0.9, -0.9], [-0.15, 0], [0, 0]])
    samples = (outcomes[rng.choice(3, 400, p=[0.09, 0.3, 0.61])] for _ in range(200))
    truth = 0.01 / (2 * 0.09 + 0.01)
    assert coverage((stanch.stress_test(net, shocks, budgets=1).interval(0.1) for shocks in samples), truth) >= 0.92
