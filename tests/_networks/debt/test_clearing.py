import json
import pickle

import numpy as np
import pytest
from scipy import sparse

import stanch
from debt_oracle import MODELS, Banks

ALL_MODELS = [*MODELS, stanch.DebtRank()]
KINDS = {"eisenberg-noe": stanch.EisenbergNoe, "furfine": stanch.Furfine, "debtrank": stanch.DebtRank}


def ring(size, loan):
    """Each bank has lent to the next."""
    return sparse.csr_array((np.full(size, loan), (np.arange(size), (np.arange(size) + 1) % size)))


def test_the_peers_cases(shared):
    cases = json.loads((shared / "debt/cases.json").read_text(encoding="utf-8"))
    assert len(cases) == 24
    for case in cases:
        model = KINDS[case["model"]](**case["parameters"])
        banks = stanch.DebtNetwork(
            case["exposures"], case["external_assets"], case["external_liabilities"], model=model
        )
        for equilibrium, prefix in [("best", ""), ("worst", "worst_" if "worst_equity" in case else "")]:
            hit = banks.cascade(case["returns"], equilibrium=equilibrium)
            assert hit.equity == pytest.approx(case[f"{prefix}equity"], abs=1e-9), case["name"]
            assert hit.failed.tolist() == case[f"{prefix}failed"], case["name"]
        if "budget" in case:
            for method in ("auto", "exact"):
                plan = banks.rescue(case["returns"], case["budget"], method=method)
                assert plan.value == case["most_saved"] <= plan.bound, case["name"]
            assert plan.gap == 0


@pytest.mark.parametrize("model", ALL_MODELS, ids=repr)
def test_it_is_plain_iteration_run_to_its_end(model):
    rng = np.random.default_rng(1)
    self_fulfilling = 0
    for trial in range(60):
        size = rng.choice([2, 5, 12, 70])
        case = Banks.random(rng, size, model, scale=10.0 ** rng.integers(-3, 13), density=rng.choice([2 / size, 0.7]))
        case = case.under(case.returns * rng.choice([0.01, 0.3, 1]))
        payments = rng.random(size) * 0.05 * case.external * (trial % 2)
        banks = case.network(sparse.csr_array if trial % 3 else np.asarray)
        hits = {}
        for equilibrium, start in [("best", 1.0), ("worst", 0.0)]:
            hits[equilibrium] = hit = banks.cascade(case.returns, payments=payments, equilibrium=equilibrium)
            shares = case.shares(payments, start=start)
            assert (np.abs(hit.equity - case.equity(shares, payments)) <= 1e-10 * case.assets).all()
            assert (np.abs(hit.unpaid - case.debts * (1 - shares)) <= 1e-10 * case.assets).all()
            assert np.array_equal(hit.failed, case.fails(case.equity(shares, payments)))
        assert np.array_equal(hits["worst"].wave * hits["best"].failed, hits["best"].wave)
        self_fulfilling += hits["worst"].failed.sum() - hits["best"].failed.sum()
    assert (self_fulfilling == 0) == (model == stanch.EisenbergNoe())


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_waves_are_the_rounds_of_the_fictitious_default_algorithm(model):
    rng = np.random.default_rng(2)
    longest = 0
    for _ in range(40):
        case = Banks.random(rng, 80, model, density=0.03, interbank=20)
        wave = case.network().cascade(case.returns).wave
        assert np.array_equal(wave, case.waves())
        longest = max(longest, wave.max())
    assert longest >= 3


def test_waves_under_debtrank_do_not_depend_on_the_banks_order():
    rng = np.random.default_rng(3)
    case = Banks.random(rng, 50, stanch.DebtRank(), density=0.05)
    order = rng.permutation(50)
    exposures = case.exposures[np.ix_(order, order)]
    shuffled = stanch.DebtNetwork(exposures, case.external[order], case.liabilities[order], model="debtrank")
    wave = case.network().cascade(-0.002).wave
    assert wave.max() > 3
    assert np.array_equal(shuffled.cascade(-0.002).wave, wave[order])


@pytest.mark.parametrize("equilibrium", ["best", "worst"])
@pytest.mark.parametrize(("size", "loan"), [(3, 100), (3, 1e6), (5000, 1e4)])
def test_a_ring_in_which_iteration_crawls(size, loan, equilibrium):
    """Each bank repays the share v with (loan + 1) v = 0.5 + loan v, which is a half."""
    banks = stanch.DebtNetwork(ring(size, loan), 1.0, 1.0)
    hit = banks.cascade(-0.5, equilibrium=equilibrium)
    assert hit.equity == pytest.approx(-(loan + 1) / 2, rel=1e-9)


def test_a_tight_core_among_many_banks_is_its_linear_system():
    rng = np.random.default_rng(4)
    links = sum(ring(400, 1.0)[:, order][order] * rng.uniform(1e3, 1e4) for order in map(rng.permutation, [400] * 3))
    external = rng.uniform(1, 2, 400)
    banks = stanch.DebtNetwork(links, external, external)
    hit = banks.cascade(-0.6)
    shares = np.linalg.solve(np.diag(banks.book_values) - links.toarray(), 0.4 * external)
    assert hit.failed.all()
    assert hit.unpaid == pytest.approx(banks.book_values * (1 - shares), rel=1e-9)


@pytest.mark.parametrize(("leverage", "stress"), [(0.9999, 1e-2), (1.0, 1.0), (1.0001, 1.0)])
def test_debtrank_at_the_edge_of_instability(leverage, stress):
    """A loss of a millionth of equity grows to 1e-6 / (1 - leverage), or without end."""
    banks = stanch.DebtNetwork(ring(4, leverage), 10.0, equity=1.0, model="debtrank")
    assert banks.cascade(-1e-7).equity == pytest.approx(1 - 1e-6 - leverage * stress, abs=1e-9)
    assert banks.cascade().equity == pytest.approx(1.0, abs=1e-14)


def test_a_long_chain_fails_one_bank_a_wave():
    banks = stanch.DebtNetwork(ring(50_000, 2.0), 10.0, equity=1.0, model="furfine")
    assert np.array_equal(banks.cascade({"49999": -0.2}).wave, np.arange(50_000, 0, -1))


def test_shared_assets():
    rng = np.random.default_rng(5)
    case = Banks.random(rng, 6, stanch.EisenbergNoe(0.8, 0.8))
    amounts = rng.dirichlet(np.ones(3), 6) * case.external[:, None]
    prices = amounts.sum(axis=0)
    banks = stanch.DebtNetwork(
        case.exposures, prices, case.liabilities, model=case.model, asset_shares=amounts / prices, asset_labels=[*"xyz"]
    )
    case = case.under(-0.5 * amounts[:, 1] / case.external)
    assert case.failed().any()
    assert banks.cascade({"y": -0.5}).equity == pytest.approx(case.equity(case.shares()))
    assert banks.external_assets == pytest.approx(case.external)


@pytest.mark.parametrize("model", ALL_MODELS, ids=repr)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_it_saves_and_pickles(model, form, tmp_path):
    case = Banks.random(np.random.default_rng(6), 9, model)
    banks = case.network(form)
    banks.save(tmp_path / "banks.stanch")
    hit = banks.cascade(case.returns)
    for copy in (stanch.load(tmp_path / "banks.stanch"), pickle.loads(pickle.dumps(banks))):
        assert (copy.model, repr(copy), type(copy.exposures)) == (model, repr(banks), type(banks.exposures))
        assert copy.cascade(case.returns).to_frame().equals(hit.to_frame())
    assert repr(pickle.loads(pickle.dumps(hit))) == repr(hit)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"equity": None}, "either external_liabilities"),
        ({"external_liabilities": 1}, "either external_liabilities"),
        ({"exposures": [[0, -1], [1, 0]]}, r"exposures\[0, 1\] is -1.*the other way"),
        ({"exposures": [[1, 0], [0, 0]]}, "does not lend to itself"),
        ({"external_assets": [1, 2, 3]}, "external_assets has shape"),
        ({"equity": [1, 9]}, "the equity of 1 is 9.*rows of exposures lend"),
        ({"equity": [1, -1], "model": "DebtRank"}, r"1 bank had none before any shock \(1\)"),
        ({"model": "furfin"}, "did you mean 'furfine'"),
        ({"model": stanch.Furfine}, "such as stanch.Furfine()"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(stanch.InputError, match=message):
        stanch.DebtNetwork(**{"exposures": [[0, 4], [0, 0]], "external_assets": [6, 10], "equity": 1} | arguments)


def test_a_recovery_is_a_share():
    with pytest.raises(stanch.InputError, match="recovery is 40"):
        stanch.Furfine(40)


@pytest.mark.parametrize("loan", [1e3, 1e5])
def test_several_tight_groups_at_once(loan):
    exposures = np.zeros((8, 8))
    for one, other in [(0, 1), (0, 7), (2, 3), (2, 5), (3, 7), (4, 6)]:
        exposures[one, other] = exposures[other, one] = loan
    banks = stanch.DebtNetwork(exposures, 1.1, 1.0)
    debts = banks.book_values - banks.equity
    for returns in stanch.GaussianShocks(-0.2, 0.2, 0.3).sample(banks, 100, seed=1):
        best, worst = (banks.cascade(returns, equilibrium=which) for which in ("best", "worst"))
        failed = best.failed
        inflows = 1.1 * (1 + returns[failed]) + exposures[failed] @ ~failed
        shares = np.linalg.solve((np.diag(debts) - exposures)[np.ix_(failed, failed)], inflows)
        assert best.unpaid[failed] == pytest.approx(debts[failed] * (1 - shares), abs=1e-9 * loan)
        assert worst.equity == pytest.approx(best.equity, abs=1e-9 * loan)
