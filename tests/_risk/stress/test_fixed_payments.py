from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import stanch
from fund_oracle import Sample, coupled_network

SHOCKS = stanch.GaussianShocks(-0.12, 0.15, 0.3)
RUN = {"scenarios": 300, "seed": 1}


@pytest.fixture(scope="module")
def net():
    return stanch.examples.business_group()


@pytest.mark.parametrize("kind", ["dense", "sparse", "world"])
def test_each_scenario_is_the_best_equilibrium_under_the_payments(kind, world):
    net = world if kind == "world" else coupled_network("core", 20, cost=0.15, engine=kind)
    rng = np.random.default_rng(0)
    payments = 0.1 * net.book_values * rng.random(len(net)) * (rng.random(len(net)) < 0.6)
    result = stanch.stress_test(net, SHOCKS, payments=payments, **RUN)
    sample = Sample(net, SHOCKS.sample(net, 300, seed=1))
    before, after = sample.failed(), sample.failed(payments)
    assert after.sum() < before.sum()
    assert np.array_equal(result.defaults_after[:, 0], after.sum(axis=1))
    assert result.value_lost_after[:, 0] == pytest.approx(after @ net.market_values)
    assert result.paid_rate[0] == pytest.approx((before & ~after & (payments > 0)).mean(axis=0))
    assert result.carried_rate[0] == pytest.approx((before & ~after & (payments == 0)).mean(axis=0))
    assert (result.defaults_bound <= result.defaults_after).all()
    assert np.array_equal(result.payments, payments)
    assert result.budgets == pytest.approx([payments.sum()])
    assert result.spent == pytest.approx(payments.sum())


def test_it_saves_resumes_and_compares_like_any_result(net, tmp_path):
    run = {"payments": {"Steel": 40, "Retail": 30}, **RUN}
    with ThreadPoolExecutor(2) as pool:
        result = stanch.stress_test(net, SHOCKS, executor=pool, checkpoint=tmp_path / "kept", **run)
    result.save(tmp_path / "result.stanch")
    assert str(stanch.load(tmp_path / "result.stanch")) == str(result) == str(stanch.stress_test(net, SHOCKS, **run))
    with pytest.raises(stanch.InputError, match="what differs: payments"):
        stanch.stress_test(net, SHOCKS, payments={"Steel": 30, "Retail": 40}, checkpoint=tmp_path / "kept", **RUN)
    planned = stanch.stress_test(net, SHOCKS, budgets=70, **RUN)
    compared = stanch.compare({"early": result, "late": planned})
    assert planned.payments is None
    assert compared.interval(1)[0][1, 0] > 0
    assert "early: fixed payments to 2 firms" in str(compared)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"payments": {"Bank": -1}}, r"payments\[\d\] \(Bank\) is -1"),
        ({"payments": {"Bnak": 1}}, "no firm matches 'Bnak'"),
        ({"payments": np.inf}, "payments is inf"),
        ({"payments": 1, "budgets": 5}, "budgets or payments, not both"),
        ({"payments": 1, "method": "discount"}, "none to make"),
        ({"payments": 1, "eligible": "Bank"}, "break the rules.*too much for Holding"),
        ({"payments": 1, "max_firms": 2}, "break the rules.*for 8 firms"),
        ({"payments": "payments.csv"}, "read_values"),
        ({}, "give `budgets`"),
    ],
)
def test_bad_input_is_named(net, options, message):
    with pytest.raises(stanch.InputError, match=message):
        stanch.stress_test(net, SHOCKS, **options)
