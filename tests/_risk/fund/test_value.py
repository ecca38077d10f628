"""Where a fund's figures come from, and the cases at the edges."""

import pickle

import numpy as np
import pytest

import stanch
from fund_oracle import Sample, coupled_network

SHOCKS = stanch.GaussianShocks(-0.12, 0.15, 0.3)
QUICK = {"scenarios": 200, "seed": 1, "effort": 0.02}


@pytest.fixture(scope="module")
def net():
    return coupled_network("core", 16, cost=0.15)


@pytest.mark.parametrize(("weights", "measure", "q"), [("count", "defaults", 1), ("value", "value", 0.2)])
def test_a_stress_test_with_its_seed_repeats_its_figures(net, weights, measure, q):
    fund = stanch.allocate(net, SHOCKS, 15, weights=weights, q=q, **QUICK)
    again = stanch.stress_test(net, SHOCKS, payments=fund.payments, scenarios=200, seed=fund.seed)
    assert not fund.in_sample
    assert fund.reduction == pytest.approx(again.reduction(q, measure)[0])
    assert fund.interval == pytest.approx(np.ravel(again.interval(q, measure)))
    assert fund.failure_rate == pytest.approx(again.failure_rate)


def test_the_alternatives_are_valued_on_the_same_scenarios(net):
    fund = stanch.allocate(net, SHOCKS, 15, **QUICK)
    sample = Sample(net, SHOCKS.sample(net, 200, seed=1))
    planned = stanch.stress_test(net, SHOCKS, budgets=15, scenarios=200, seed=1, mode="prevent")
    assert fund.alternatives["equal"] == pytest.approx(sample.reduction(15 / 16))
    assert fund.alternatives["assets"] == pytest.approx(sample.reduction(15 * net.prices / net.total_assets))
    assert planned.reduction(1)[0] - 1e-12 <= fund.alternatives["hindsight"] <= planned.reduction(1, policy="bound")[0]
    assert fund.failure_rate_after == pytest.approx(sample.failed(fund.payments).mean(axis=0))


def test_the_scenarios_that_value_it_have_no_part_in_the_choice(net):
    returns = SHOCKS.sample(net, 200, seed=4)
    fund = stanch.allocate(net, returns, 15, effort=0.02)
    assert (fund.in_sample, fund.scenarios, fund.scenarios_choosing) == (False, 100, 100)
    assert fund.reduction == pytest.approx(Sample(net, returns[fund.held_out]).reduction(fund.payments))
    returns[fund.held_out] = SHOCKS.sample(net, 100, seed=5)
    assert np.array_equal(stanch.allocate(net, returns, 15, effort=0.02).payments, fund.payments)


def test_drawn_scenarios_that_value_it_are_not_those_that_chose_it(world):
    """Fitted to its own five scenarios, this budget would save every firm in them."""
    shocks = stanch.GaussianShocks()
    fitted = stanch.allocate(world, shocks.sample(world, 5, seed=1), np.inf, effort=0)
    assert fitted.reduction == 1
    assert stanch.allocate(world, shocks, fitted.cost, scenarios=5, seed=1, effort=0).reduction < 0.95


def test_few_scenarios_or_very_uneven_ones_are_in_sample(net, tmp_path):
    few = stanch.allocate(net, SHOCKS.sample(net, 99, seed=4), 15, effort=0.02)
    assert few.in_sample
    assert few.held_out is None
    assert "in-sample" in " ".join(str(few).split())
    assert stanch.allocate(net, SHOCKS.sample(net, 10, seed=4).repeat(20, axis=0), 15, effort=0.02).in_sample
    rows = [f"s{number},{0.5 if number == 0 else 0.5 / 199},{-0.001 * number}" for number in range(200)]
    (tmp_path / "shocks.csv").write_text("\n".join(["scenario,probability,*", *rows]))
    assert stanch.allocate(net, stanch.read_scenarios(tmp_path / "shocks.csv"), 15, effort=0.02).in_sample


def test_probabilities_decide_between_scenarios(tmp_path):
    net = stanch.Network(np.zeros((3, 3)), 10, 7, 1, labels=["A", "B", "C"])
    (tmp_path / "shocks.csv").write_text("scenario,probability,A,B,C\nlikely,0.8,-0.5,0,0\nwide,0.2,0,-0.4,-0.4")
    fund = stanch.allocate(net, stanch.read_scenarios(tmp_path / "shocks.csv"), 2)
    assert fund.payments == pytest.approx([2, 0, 0])
    assert fund.reduction == pytest.approx(0.8 / 1.2)


@pytest.mark.parametrize("shocks", [SHOCKS, stanch.FactorShocks(-0.1, {"*": [0.08]}, 0.1, degrees_of_freedom=5)])
def test_it_takes_the_weighted_scenarios_of_a_tail(net, shocks):
    tail = stanch.tail_probability(net, shocks, at_least=12, samples=2000, seed=1)
    fund = stanch.allocate(net, tail, 15, effort=0.02)
    scenarios, rows = tail.scenarios, fund.held_out
    assert not fund.in_sample
    expected = Sample(net, scenarios.returns[rows]).reduction(fund.payments, masses=scenarios.weights[rows])
    assert fund.reduction == pytest.approx(expected)
    assert expected > fund.alternatives["equal"]


def test_a_budget_of_0_pays_nobody(net):
    fund = stanch.allocate(net, SHOCKS, 0, **QUICK)
    assert (fund.cost, fund.reduction, fund.interval, fund.bound) == (0, 0, (0, 0), 0)


@pytest.mark.parametrize("budget", [1e6, np.inf])
def test_a_budget_that_saves_everybody_pays_no_more_than_the_worst_takes(net, budget):
    fund = stanch.allocate(net, SHOCKS, budget, **QUICK)
    assert (fund.reduction, fund.bound) == (1, 1)
    assert not net.cascade(-1, payments=fund.payments).failed.any()
    assert fund.payments == pytest.approx(net.thresholds / net.retained)


def test_spare_money_goes_only_to_the_firms_that_count():
    net = stanch.examples.business_group()
    fund = stanch.allocate(net, stanch.GaussianShocks(-0.15), 2000, focus="Steel", **QUICK)
    assert net.labels[fund.payments > 0].tolist() == ["Steel"]
    assert not net.cascade(-1, payments=fund.payments).failed[net.find("Steel").mask].any()


@pytest.mark.parametrize("limit", [0, 1e-12, 1e-3])
def test_a_group_budget_of_nothing_or_next_to_it_holds_with_the_whole_budget(limit):
    net = stanch.examples.business_group()
    fund = stanch.allocate(net, stanch.GaussianShocks(-0.15), 50, group_budgets={("Bank", "Insurer"): limit}, **QUICK)
    assert fund.to_frame().payment[["Bank", "Insurer"]].sum() <= limit
    assert 45 < fund.cost <= 50
    assert fund.reduction <= fund.bound


def test_shocks_that_fail_nobody_need_no_fund(net):
    fund = stanch.allocate(net, stanch.GaussianShocks(0, 0.001), 15, **QUICK)
    assert (fund.cost, fund.reduction, fund.interval, fund.bound) == (0, 0, (0, 0), 0)
    assert "No firm fails" in str(fund)


def test_for_one_scenario_it_is_as_good_as_the_rescue(world):
    returns, budget = stanch.GaussianShocks().sample(world, 1, seed=8), 0.002 * world.total_assets
    plan = world.rescue(returns[0], budget, mode="prevent")
    fund = stanch.allocate(world, returns, budget)
    assert 0 < plan.value / plan.failed.sum() <= fund.reduction + 1e-12 <= plan.bound / plan.failed.sum() + 1e-11


@pytest.mark.parametrize("rules", [{"max_firms": 20}, {"max_payment": 300, "group_budgets": {"R02:*": 500}}])
def test_smooth_curves_keep_the_rules(world, rules):
    budget = 0.01 * world.total_assets
    fund = stanch.allocate(world, stanch.GaussianShocks(), budget, eligible=["R0*"], **rules, **QUICK)
    assert not fund.payments[world.find("R1*").mask].any()
    assert np.count_nonzero(fund.payments) <= rules.get("max_firms", np.inf)
    assert fund.payments.max() <= rules.get("max_payment", np.inf)
    assert fund.payments[world.find("R02:*").mask].sum() <= rules.get("group_budgets", {}).get("R02:*", np.inf)
    riskiest = np.argsort(-fund.failure_rate * world.find("R0*").mask * ~world.find("R02:*").mask)[:20]
    plain = dict.fromkeys(world.labels[riskiest], min(budget / 20, rules.get("max_payment", np.inf)))
    rival = stanch.stress_test(world, stanch.GaussianShocks(), payments=plain, scenarios=200, seed=1)
    assert rival.reduction(1)[0] < fund.reduction <= fund.bound


def test_any_number_of_threads_gives_the_same_bits(net, world):
    for network, shocks, budget in ((net, SHOCKS, 15), (world, stanch.GaussianShocks(), 1e5)):
        options = {"scenarios": 300, "seed": 1, "effort": 0.05}
        one, three = (stanch.allocate(network, shocks, budget, threads=threads, **options) for threads in (1, 3))
        assert one.to_frame().equals(three.to_frame())
        assert (one.reduction, one.bound, one.alternatives) == (three.reduction, three.bound, three.alternatives)


def test_it_hears_ctrl_c_and_reports_its_progress(world, ctrl_c):
    shares = []
    stanch.allocate(world, SHOCKS, 1e5, progress=lambda done, total: shares.append(done / total), **QUICK)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    ctrl_c(0.3)
    with pytest.raises(KeyboardInterrupt):
        stanch.allocate(world, stanch.GaussianShocks(), 1e5, scenarios=10**6)


def test_it_pickles_and_adds_up_by_group(world):
    fund = stanch.allocate(world, stanch.GaussianShocks(), 1e5, **QUICK)
    assert str(pickle.loads(pickle.dumps(fund))) == str(fund)
    assert fund.by("region").spent.sum() == pytest.approx(fund.cost)
    assert fund.by("sector").defaults_after.sum() == pytest.approx(fund.failure_rate_after.sum())
    assert all(words in str(fund) for words in ("by region", "by sector", "equal split", "hindsight"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": -1}, "budget is -1"),
        ({"q": 10}, "q is 10"),
        ({"eligible": "Nobody"}, "no firm matches 'Nobody'"),
        ({"weights": stanch.GroupWeights(np.arange(16) % 2)}, "one weight a firm"),
        ({"scenarios": 10**9}, "this fund"),
    ],
)
def test_bad_input_is_named(net, options, message):
    with pytest.raises(stanch.InputError, match=message):
        stanch.allocate(net, SHOCKS, **{"budget": 1} | options)
