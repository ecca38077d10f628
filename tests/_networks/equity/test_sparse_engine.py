import numpy as np
import pytest
from scipy import sparse

import oracle
import stanch
from networks import firm_level

SHOCKS = stanch.GaussianShocks(-0.22, 0.1, 0.3)


def both(*parts, **options):
    return [stanch.Network(*parts, engine=engine, **options) for engine in ("dense", "sparse")]


@pytest.mark.parametrize("held", [(0.2, 0.7), (0.99, 0.99)])
def test_the_engines_agree(held):
    dense, thin = both(*firm_level(1200, held=held))
    assert not thin.cascade().failed.any()
    for returns, kind in zip(SHOCKS.sample(dense, 4, seed=1), ("best", "worst") * 2, strict=True):
        one, other = (net.cascade(returns, equilibrium=kind) for net in (dense, thin))
        assert np.array_equal(one.wave, other.wave)
        assert (np.abs(one.book_values - other.book_values) <= 1e-10 * dense.book_values).all()


def test_small_networks_against_the_oracle():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        net = oracle.random_network(rng, assets=[None, 5][seed % 2], held=0.99, engine="sparse")
        returns, mode = rng.uniform(-0.5, 0.1, len(net.prices)), ["reverse", "prevent"][seed % 3 == 0]
        assert np.array_equal(net.cascade(returns).wave, oracle.cascade(net, returns))
        dense = stanch.Network(
            net.holdings, net.prices, net.thresholds, net.failure_costs, asset_shares=net.asset_shares
        )
        plan, best = (x.rescue(returns, 0.04 * net.total_assets, mode=mode, method="exact") for x in (net, dense))
        assert plan.value <= best.value <= plan.bound


def test_a_long_chain():
    chain = sparse.diags_array([np.full(399, 0.99)], offsets=[1])
    dense, thin = both(chain, 1, None, 3, buffers=(1 - chain.sum(axis=0)) * 0.9)
    waves = [net.cascade({"399": -0.91}).wave for net in (dense, thin)]
    assert waves[0].all()
    assert np.array_equal(*waves)


def test_plans_on_5000_firms_are_within_two_percent():
    dense, thin = both(*firm_level(5000))
    returns = SHOCKS.sample(dense, 1, seed=2)[0]
    budget = 0.15 * dense.rescue_problem(returns).shortfall.sum()
    for weights in ("count", "value"):
        exact, approximate = (net.rescue(returns, budget, weights=weights, effort=100) for net in (dense, thin))
        assert 0.98 * exact.value <= approximate.value
        assert exact.value <= approximate.bound
        assert not (dense.cascade(returns, payments=approximate.payments).failed & approximate.saved).any()


def test_everything_runs_on_it():
    dense, thin = both(*firm_level(400))
    budget = 0.01 * dense.total_assets
    for compute in (
        lambda net: stanch.stress_test(net, SHOCKS, budgets=[budget], scenarios=40, seed=1).reduction(1)[0],
        lambda net: stanch.worst_shock(net, 5 * budget, effort=20).value,
        lambda net: stanch.systemic_importance(net, returns=-0.14, loss=1).defaults.sum(),
        lambda net: net.rescue(-0.3, budget, uncertainty=0.3, samples=300, seed=1, effort=10).value,
    ):
        assert 0 < compute(thin) == pytest.approx(compute(dense), rel=0.02)
    one, other = (stanch.tail_probability(net, SHOCKS, at_least=270, samples=3000, seed=1) for net in (dense, thin))
    assert abs(one.mean - other.mean) < 4 * np.hypot(one.stderr, other.stderr) < one.mean


def test_a_large_network_is_sparse_and_threads_change_nothing():
    net = stanch.Network(*firm_level(40_000))
    assert net.engine == "sparse"
    one, many = (stanch.stress_test(net, SHOCKS, budgets=[1e3], scenarios=2, seed=1, threads=n) for n in (1, 3))
    assert one.to_frame().equals(many.to_frame())
    for method in ("exact", "greedy-int"):
        with pytest.raises(stanch.InputError, match="use 'auto'"):
            stanch.RescueProblem(sparse.csr_array((30_000, 30_000)), 1).solve(5, method=method)


def tight_holdings(shape, held):
    """In a random order, so that no sweep follows the links."""
    rng = np.random.default_rng(0)
    links = {
        "ring": lambda: np.roll(np.eye(900), 1, axis=0),
        "both ways": lambda: np.roll(np.eye(900), 1, axis=0) + np.roll(np.eye(900), -1, axis=0),
        "grid": lambda: sparse.kronsum(
            *[sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(30, 30))] * 2
        ).toarray(),
        "clusters": lambda: np.kron(np.eye(30), 1 - np.eye(30)) + 1e-3 * np.roll(np.eye(900), 30, axis=0),
        "rings on a core": lambda: (
            np.kron(np.eye(90), np.roll(np.eye(10), 1, axis=0))
            + 1e-3 * (rng.random((900, 900)) < 0.003) * (1 - np.eye(900))
        ),
    }[shape]()
    order = rng.permutation(900)
    return sparse.csr_array((held * links / links.sum(axis=0))[np.ix_(order, order)])


@pytest.mark.parametrize("held", [0.999, 0.99999])
@pytest.mark.parametrize("shape", ["ring", "both ways", "grid", "clusters", "rings on a core"])
def test_firms_that_hold_each_other_almost_wholly(shape, held):
    rng = np.random.default_rng(1)
    prices = rng.lognormal(0, 1, 900)
    dense, thin = both(tight_holdings(shape, held), prices, None, 0.05, buffers=rng.uniform(0.1, 0.7, 900))
    returns = rng.uniform(-0.3, 0, 900)
    one, other = (net.cascade(returns) for net in (dense, thin))
    assert 0 < one.failed.sum() < 900
    assert np.array_equal(one.wave, other.wave)
    assert (np.abs(one.book_values - other.book_values) <= 1e-9 * dense.book_values).all()
    assert thin.rescue(returns, np.inf, effort=1).saved.sum() == one.failed.sum()


def test_no_convergence_is_an_error():
    holdings, *_ = firm_level(4000, held=(1 - 1e-11,) * 2, holders=150)
    with pytest.raises(stanch.AccuracyError, match="did not converge"):
        stanch.Network(holdings, 1, 0, 1, engine="sparse").cascade(-0.5)


def test_a_dense_network_that_cannot_fit_is_refused():
    with pytest.raises(stanch.InputError, match=r'needs 8,800.0 GB.*engine="sparse"'):
        stanch.Network(sparse.csr_array((10**6, 10**6)), 1, 0, 0, engine="dense")
