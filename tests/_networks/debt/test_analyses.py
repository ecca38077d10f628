"""Every analysis takes a network of debt, and agrees with its clearings."""

import itertools
import json

import numpy as np
import pandas
import pytest

import stanch
from debt_oracle import Banks

MODELS = [stanch.EisenbergNoe(), stanch.EisenbergNoe(0.8, 0.6), stanch.Furfine(0.5), stanch.DebtRank()]
SHOCKS = stanch.GaussianShocks(-0.05, 0.08, 0.3)
each_model = pytest.mark.parametrize("model", MODELS, ids=repr)
each_planning_model = pytest.mark.parametrize("model", MODELS[:3], ids=repr)


@each_model
@pytest.mark.parametrize(("density", "interbank"), [(0.1, 3), (0.9, 0.3), (0.1, 1000)])
def test_a_batch_is_its_single_cascades(model, density, interbank):
    case = Banks.random(np.random.default_rng(1), 30, model, density=density, interbank=interbank)
    banks = case.network()
    returns = SHOCKS.sample(banks, 45, seed=1) * np.repeat([1, 0.01, 5], 15)[:, None].clip(max=2)
    hits = [banks.cascade(shock) for shock in returns]
    values = stanch.expected_market_values(banks, returns)
    assert values.mean == pytest.approx(np.mean([hit.book_values for hit in hits], axis=0), rel=1e-10)
    assert values.failure_probability == pytest.approx(np.mean([hit.failed for hit in hits], axis=0))
    payments = 0.03 * case.external
    result = stanch.stress_test(banks, returns, payments=payments)
    assert result.defaults_after[:, 0].tolist() == [case.under(shock).failed(payments).sum() for shock in returns]
    assert (result.defaults_bound <= result.defaults_after).all()


def test_a_batch_in_which_some_shocks_crawl():
    banks = stanch.DebtNetwork(1e5 * np.roll(np.eye(3), 1, axis=1), 1.0, 1.0)
    returns = np.repeat([[-0.5], [0.1]], 3, axis=1)[np.arange(16) % 2]
    assert stanch.expected_market_values(banks, returns).mean == pytest.approx((0.5 * 100_001 + 100_001.1) / 2)


@each_planning_model
@pytest.mark.parametrize("method", ["auto", "discount", "first-wave"])
def test_a_stress_test_is_its_scenarios(model, method):
    case = Banks.random(np.random.default_rng(2), 14, model, interbank=4)
    banks = case.network()
    returns = SHOCKS.sample(banks, 24, seed=1)
    budgets = np.array([0, 0.01, 0.04]) * banks.total_assets
    result = stanch.stress_test(banks, returns, budgets=budgets, method=method, threads=1)
    assert result.mode == "prevent"
    assert result.to_frame().equals(stanch.stress_test(banks, returns, budgets=budgets, method=method).to_frame())
    assert (result.defaults_bound <= result.defaults_after).all()
    assert np.array_equal(result.defaults_bound[:, 0], result.defaults_before)
    if method == "auto":
        assert (result.defaults_after <= result.defaults_discount).all()
        assert (np.diff(result.defaults_after) <= 0).all()
        return
    for shock, after in zip(returns, result.defaults_after[:, 1], strict=True):
        assert after == case.under(shock).failed(banks.rescue(shock, budgets[1], method=method).payments).sum()


def test_a_stress_test_counts_the_money_of_a_bank_that_still_fails():
    banks = stanch.DebtNetwork([[0, 4], [0, 0]], [6, 11], equity=1)
    result = stanch.stress_test(banks, [[0, -5 / 11]], budgets=2, eligible="1")
    assert (result.defaults_after.item(), result.spent.item()) == (1, pytest.approx(1.5))
    assert result.mean_payment[0] == pytest.approx([0, 1.5])


def test_a_saved_result_and_a_checkpoint_know_their_model(tmp_path):
    banks = stanch.examples.banks()
    call = {"budgets": 5, "scenarios": 40, "seed": 1, "checkpoint": tmp_path / "kept"}
    result = stanch.stress_test(banks, SHOCKS, **call)
    result.save(tmp_path / "result.stanch")
    assert repr(stanch.load(tmp_path / "result.stanch")) == repr(result)
    assert "share of asset value" in repr(result)
    with pytest.raises(stanch.InputError, match="what differs: network"):
        stanch.stress_test(banks.with_model("furfine"), SHOCKS, **call)


@each_planning_model
def test_a_fund(model):
    case = Banks.random(np.random.default_rng(3), 10, model, interbank=4)
    banks = case.network()
    budget = 0.02 * banks.total_assets
    fund = stanch.allocate(banks, SHOCKS, budget, scenarios=300, seed=1)
    assert fund.alternatives["assets"] < fund.reduction <= min(fund.bound, fund.alternatives["hindsight"])
    again = stanch.stress_test(banks, SHOCKS, payments=fund.payments, scenarios=300, seed=1)
    assert again.reduction(1) == pytest.approx([fund.reduction])
    assert stanch.allocate(banks, SHOCKS, np.inf, scenarios=100, seed=1).reduction == 1
    for_one_shock = stanch.allocate(banks, case.returns[None], 3 * budget)
    assert for_one_shock.reduction * case.failed().sum() == pytest.approx(case.most_saved(3 * budget, np.ones(10)))


@each_model
def test_an_explanation_adds_up(model):
    case = Banks.random(np.random.default_rng(4), 12, model, density=0.3, interbank=40)
    case = case.under(case.returns * (0.02 if model == stanch.DebtRank() else 0.9))
    banks = case.network()
    hit = banks.cascade(case.returns)
    assert hit.wave.max() > 1
    for bank in range(12):
        why = banks.explain(case.returns, bank)
        assert (why.buffer, why.own_assets) == pytest.approx((banks.equity[bank], (case.external - case.own())[bank]))
        assert why.failed == hit.failed[bank] == (why.loss > why.buffer)
        if not why.failed or model == stanch.DebtRank():
            assert why.buffer - why.loss == pytest.approx(hit.equity[bank])


@each_model
def test_importance_is_a_cascade_for_each_bank(model):
    case = Banks.random(np.random.default_rng(5), 40, model, density=0.04, interbank=4)
    banks = case.network()
    first = np.where(np.arange(40) == 0, -0.3, 0.001)
    before = banks.cascade(first)
    found = stanch.systemic_importance(banks, returns=first, loss=1)
    assert found.defaults.any()
    for bank in np.flatnonzero(~before.failed):
        hit = banks.cascade(np.where(np.arange(40) == bank, -1, first))
        others = np.arange(40) != bank
        assert sorted(found.victims(bank)) == sorted(banks.labels[hit.failed & ~before.failed & others])
        assert found.damage[bank] == pytest.approx((before.equity - hit.equity)[others].sum(), abs=1e-9)


def test_the_tables_of_network_risk_measures(shared):
    tables = json.loads((shared / "debt/sim_data_results.json").read_text(encoding="utf-8"))["converged"]
    with pytest.warns(stanch.StanchWarning, match="no external assets"):
        banks = stanch.read_network(
            shared / "debt/sim_data_exposures.csv", firms=shared / "debt/sim_data.csv", model="debtrank"
        )
    weights = pandas.read_csv(shared / "debt/sim_data.csv").weights.to_numpy()
    for name, model in (("debtrank", "debtrank"), ("threshold", "furfine")):
        frame = stanch.systemic_importance(banks.with_model(model), weights=weights).to_frame()
        table = pandas.DataFrame(tables[name]).set_index("scenario").rename(columns={"additional_defaults": "defaults"})
        assert frame.loc[table.index, table.columns].to_numpy() == pytest.approx(table.to_numpy(), abs=1e-6)
    for row in pandas.DataFrame(tables["debtrank_uniform"]).itertuples():
        hit = banks.cascade(-row.scenario * banks.equity / banks.external_assets)
        stress = np.minimum(1 - hit.equity / banks.equity, 1)
        assert np.average(stress, weights=weights) - row.scenario == pytest.approx(row.additional_stress, abs=1e-6)
        assert hit.failed.sum() == row.additional_defaults


@each_model
def test_the_worst_whole_assets_are_brute_force(model):
    rng = np.random.default_rng(6)
    for _ in range(4):
        banks = Banks.random(rng, 7, model, density=0.3, interbank=3).network()
        budget = 0.2 * banks.total_assets
        shocks = [lost for lost in itertools.product([0, 1], repeat=7) if banks.prices @ lost <= budget]
        most = max(banks.cascade(-np.array(lost)).failed.sum() for lost in shocks)
        assert stanch.worst_shock(banks, budget, whole_assets=True, effort=100).value == most


def test_the_smallest_shock_uses_what_debtrank_amplifies():
    """With loans of 0.9 of equity both ways, a loss on one bank comes back to it, and fails it from 1 - 0.9² on."""
    banks = stanch.DebtNetwork([[0, 0.9], [0.9, 0]], 10, equity=1, model="debtrank")
    assert stanch.smallest_shock(banks, 0.5).size == pytest.approx(0.19, rel=1e-3)


@each_model
def test_a_tail_is_that_of_plain_sampling(model):
    banks = Banks.random(np.random.default_rng(7), 12, model, density=0.3, interbank=0.2).network()
    shocks = stanch.GaussianShocks(0.06 if model == stanch.DebtRank() else 0.02, 0.04, 0.3)
    sampled = (stanch.stress_test(banks, shocks, budgets=0, scenarios=40_000, seed=1).defaults_before >= 6).mean()
    estimate = stanch.tail_probability(banks, shocks, at_least=6, samples=4000, seed=1)
    assert 0 < sampled < 0.1
    assert estimate.probability == pytest.approx(sampled, abs=3 * np.hypot(estimate.stderr, np.sqrt(sampled / 40_000)))


@pytest.mark.parametrize(
    "command",
    [
        "stress --scenarios 30 --seed 1",
        "allocate --scenarios 30 --seed 1 --effort 0 --weights equity",
        "rescue --shock=-7% --effort 1 --model furfine --recovery 40%",
        "cascade --shock=-7% --claim-recovery 0.5",
        "explain --firm 0 --shock=-1% --model debtrank",
        "systemic --model debtrank",
    ],
)
def test_a_report_speaks_of_banks(run, command, tmp_path):
    Banks.random(np.random.default_rng(8), 6, MODELS[1]).network().save(tmp_path / "banks.stanch")
    name, *flags = command.split()
    printed = run(name, tmp_path / "banks.stanch", *flags, "--out", tmp_path / "report").out
    page = (tmp_path / "report/report.html").read_text(encoding="utf-8")
    assert "have lent to each other" in page
    assert not [word for word in ("market value", "failure cost", "threshold") if word in (page + printed).lower()]


def test_the_command_has_its_own_shocks_for_banks(run):
    printed = run("stress", "example:banks", "--scenarios", 10, "--model", "debtrank", "--volatility", "15%")
    assert "by default --drift=-3%." in printed.err
    assert "drift -3.0%, volatility 15.0%" in printed.out
    assert "plans no bailouts" in run("stress", "example:banks", "--model", "debtrank", "--budget", 1, status=2).err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("example:group --model furfine", "no network of debt"),
        ("example:group --recovery 0.4", "name their model too"),
        ("example:banks --model debtrank --recovery 0.4", "does not go with the model debtrank"),
        ("example:banks --direction rows-owe", "is for reading files"),
    ],
)
def test_flags_that_do_not_fit(run, command, message):
    assert message in run("cascade", *command.split(), status=2).err
