import itertools

import numpy as np
import pytest
from scipy import optimize

import oracle
import stanch


def best_whole(net, budget):
    choices = np.array(list(itertools.product([0, 1], repeat=len(net.prices))))
    return max((oracle.cascade(net, -lost) > 0).sum() for lost in choices[choices @ net.prices <= budget])


def least_losses(net):
    """For each number of failures, the least total loss: a linear programme for every order of failing."""
    size, inverse = len(net), np.linalg.inv(np.eye(len(net)) - net.holdings)
    exposure = inverse if net.asset_shares is None else inverse @ net.asset_shares
    buffers, least = net.book_values - net.thresholds / net.retained, [0.0]
    for count in range(1, size + 1):
        costs = [np.inf]
        for order in map(list, itertools.permutations(range(size), count)):
            help_ = np.tril((inverse * net.failure_costs)[np.ix_(order, order)], -1).sum(axis=1)
            limits = [(0, price) for price in net.prices]
            found = optimize.linprog(np.ones(len(limits)), -exposure[order], help_ - buffers[order], bounds=limits)
            costs += [found.fun] if found.success else []
        least.append(min(costs))
    return np.array(least)


def test_whole_assets_are_near_brute_force():
    found, best = [], []
    for seed in range(16):
        net = oracle.random_network(np.random.default_rng(seed), firms=9, assets=[None, 9][seed % 2])
        budget = (0.1 + 0.01 * seed) * net.total_assets
        worst = stanch.worst_shock(net, budget, whole_assets=True)
        assert set(worst.returns) <= {0, -1}
        assert worst.size <= budget
        found.append(worst.value)
        best.append(best_whole(net, budget))
    assert np.all(np.array(found) <= best)
    assert sum(found) >= 0.97 * sum(best)


def test_partial_losses_and_the_inverse_are_near_brute_force():
    found, best, sizes = [], [], []
    for seed in range(10):
        net = oracle.random_network(np.random.default_rng(seed), firms=4, assets=[None, 5][seed % 2])
        least = least_losses(net)
        budgets = np.linspace(0.1, 1.1, 7) * least[-1]
        curve = stanch.worst_shock(net, budgets)
        for shock, budget in zip(curve, budgets, strict=True):
            assert shock.size <= budget
            assert shock.returns.min() >= -1
            assert shock.value == (oracle.cascade(net, shock.returns) > 0).sum()
        assert (np.diff(curve.value) >= 0).all()
        found += list(curve.value)
        best += [(least < budget).sum() - 1 for budget in budgets]
        smallest = stanch.smallest_shock(net, 0.75)
        assert smallest.value >= 3
        sizes.append(smallest.size / least[3])
    assert sum(best) >= sum(found) >= 0.97 * sum(best)
    assert 1 <= min(sizes) <= np.mean(sizes) <= 1.03


@pytest.mark.parametrize("seed", range(5))
def test_the_gadget_of_theorem_3(seed):
    rng, size = np.random.default_rng(seed), 7
    edges = {pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.5}
    shares = oracle.independent_set_gadget(size, edges) / size
    firms = len(shares)
    net = stanch.Network(np.zeros((firms, firms)), 1, shares.sum(axis=1) - 0.5 / size, 0, asset_shares=shares)
    for k in range(1, 5):
        failed = stanch.worst_shock(net, k, whole_assets=True).value
        assert failed == best_whole(net, k)
        assert (failed == k * (size - 1)) == (k <= oracle.largest_independent_set(size, edges))


def test_one_percent_of_the_2014_table(wiod):
    assert wiod.cascade(-0.01).failed.sum() == 7
    worst = stanch.worst_shock(wiod, 0.01 * wiod.total_assets)
    assert worst.value == worst.cascade.failed.sum() > 969
    assert np.array_equal(wiod.cascade(worst.assets).failed, worst.cascade.failed)


def test_uncertain_thresholds():
    net = stanch.Network(np.zeros((2, 2)), 10, 8, 0)  # buffers of 2, so uniform on [1, 3]
    sure, half = stanch.worst_shock(net, [3.01, 2.01], uncertainty=0.5, seed=1)
    assert (sure.value, half.value) == (pytest.approx(1, abs=0.01), pytest.approx(0.5, abs=0.02))
    assert (half.seed, half.stderr) == (1, pytest.approx(0.005, rel=0.01))


def test_plain_cases_and_threads(world):
    nothing, everything = stanch.worst_shock(world, [0, np.inf], weights="value", effort=5)
    assert (nothing.value, nothing.assets) == (0, {})
    assert everything.cascade.failed.sum() == world.cascade(-1).failed.sum()
    one, many = (stanch.worst_shock(world, 1e6, effort=20, threads=threads).returns for threads in (1, 3))
    assert np.array_equal(one, many)
    with pytest.raises(stanch.InputError, match="even the loss of all assets"):
        stanch.smallest_shock(world, 1)
