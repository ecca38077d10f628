import json

import numpy as np
import pandas
import pytest
from scipy import sparse

import stanch

METHODS = [("max-entropy", None), ("min-density", None), ("sampled", 0.4)]


def totals(rng, size, spread=1.5):
    exposures = np.outer(*rng.lognormal(0, spread, (2, size))) * (rng.random((size, size)) < 0.6)
    np.fill_diagonal(exposures, 0)
    return exposures


def assert_meets(exposures, lent, borrowed):
    assert exposures.min() >= 0
    assert not exposures.diagonal().any()
    for sums, wanted in ((exposures.sum(axis=1), lent), (exposures.sum(axis=0), borrowed)):
        assert sums == pytest.approx(wanted, rel=1e-9, abs=1e-13 * np.sum(wanted))


@pytest.mark.filterwarnings("ignore:the density is")
@pytest.mark.parametrize(("method", "density"), METHODS)
def test_the_totals_are_met_also_where_one_bank_is_party_to_all(method, density):
    rng = np.random.default_rng(1)
    for trial in range(150):
        true = totals(rng, rng.choice([1, 2, 3, 8, 40]), rng.choice([0.3, 3]))
        true[1:, 1:] *= rng.choice([1, 1, 1e-6, 0])
        true = (true.round() if trial % 4 == 0 else true) * 10.0 ** rng.integers(-3, 13)
        lent, borrowed = true.sum(axis=1), true.sum(axis=0)
        assert_meets(stanch.reconstruct(lent, borrowed, method=method, density=density, seed=trial), lent, borrowed)


@pytest.mark.parametrize("others", [1, 0.02])
def test_maximum_entropy_is_the_end_of_scaling_rows_and_columns(others):
    true = totals(np.random.default_rng(2), 7)
    true[1:, 1:] *= others
    lent, borrowed = true.sum(axis=1), true.sum(axis=0)
    scaled = 1 - np.eye(7)
    for _ in range(5000):
        scaled *= (lent / scaled.sum(axis=1))[:, None]
        scaled *= borrowed / scaled.sum(axis=0)
    assert stanch.reconstruct(lent, borrowed) == pytest.approx(scaled, rel=1e-8)


def test_the_published_example(shared):
    example = json.loads((shared / "debt/sim_data_results.json").read_text(encoding="utf-8"))["max_entropy_example"]
    found = stanch.reconstruct(example["lent"], example["borrowed"])
    assert found == pytest.approx(np.array(example["exposures"]), abs=6e-5)


def test_minimum_density_draws_pairs_by_the_larger_ratio():
    """The lender of 1 has one loan, to the borrower of 2 or to that of 8."""
    lent, borrowed = [1, 9, 0, 0], [0, 0, 2, 8]
    draws = [stanch.reconstruct(lent, borrowed, method="min-density", seed=seed) for seed in range(3000)]
    assert max(np.count_nonzero(exposures) for exposures in draws) == 3
    # The first pair has the weights 2, 8, 4.5 and 9/8. After the first or the last of them, the loan is to the former.
    assert np.mean([exposures[0, 2] > 0 for exposures in draws]) == pytest.approx((2 + 9 / 8) / 15.625, abs=0.025)


def test_samples_have_the_density_and_repeat_with_their_seed():
    true = totals(np.random.default_rng(3), 60)
    draws = [
        stanch.reconstruct(true.sum(axis=1), true.sum(axis=0), method="sampled", density=0.1, seed=seed % 40)
        for seed in range(41)
    ]
    assert np.count_nonzero(draws) / (41 * 60 * 59) == pytest.approx(0.1, rel=0.02)
    assert np.array_equal(draws[0], draws[40])
    assert not np.array_equal(draws[0], draws[1])
    with pytest.warns(stanch.StanchWarning, match="these totals need more loans"):
        stanch.reconstruct(true.sum(axis=1), true.sum(axis=0), method="sampled", density=0.001, seed=1)


def test_totals_that_do_not_balance():
    with pytest.raises(stanch.InputError, match=r"lent 12 to each other, but have borrowed 6.*rescale.*bank"):
        stanch.reconstruct([6, 4, 2], [1, 2, 3])
    assert_meets(stanch.reconstruct([6, 4, 2], [1, 2, 3], balance="rescale"), [3, 2, 1], [1, 2, 3])
    assert_meets(stanch.reconstruct([6, 4, 2], [1, 2, 3], balance="bank"), [6, 4, 2, 0], [1, 2, 3, 6])
    with pytest.raises(stanch.InputError, match="bank 0 has lent 8, but the others have borrowed only 2"):
        stanch.reconstruct([8, 1, 1], [8, 1, 1])
    assert_meets(stanch.reconstruct([8, 1, 1], [8, 1, 1], balance="bank"), [8, 1, 1, 6], [8, 1, 1, 6])


def test_labels_go_through_to_a_network():
    lent = pandas.Series({"a": 3, "b": 2, "c": 1})
    exposures = stanch.reconstruct(lent, {"c": 3, "a": 1, "b": 2})
    banks = stanch.DebtNetwork(exposures, {"c": 30, "b": 20, "a": 10}, equity=1)
    assert (banks.labels.tolist(), banks.prices.tolist()) == (["a", "b", "c"], [10, 20, 30])
    assert banks.borrowed == pytest.approx([1, 2, 3])
    with pytest.warns(stanch.StanchWarning, match="equity has none"):
        stanch.DebtNetwork(exposures, 30, equity=pandas.Series([1, 2, 3]))


def test_many_banks_come_back_sparse():
    lent = np.random.default_rng(4).lognormal(0, 2, 20_000)
    exposures = stanch.reconstruct(lent, lent[::-1], method="min-density", seed=1)
    assert sparse.issparse(exposures)
    assert exposures.nnz < 2 * len(lent) + 10
    assert_meets(exposures, lent, lent[::-1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "sampled"}, "needs one"),
        ({"density": 0.5}, "goes with the method 'sampled'"),
        ({"method": "entropy"}, "did you mean 'max-entropy'"),
        ({"balance": True}, "unknown balance"),
        ({"lent": [3, -2, 5]}, r"lent\[1\] is -2"),
        ({"borrowed": [1, 2]}, "borrowed has shape"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(stanch.InputError, match=message):
        stanch.reconstruct(**{"lent": [3, 2, 1], "borrowed": [1, 2, 3]} | arguments)
