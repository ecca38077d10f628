import itertools

import numpy as np
import pytest

import oracle
import stanch


def test_systemic_importance():
    for seed, loss in itertools.product(range(10), (0, 0.5)):
        net = oracle.random_network(np.random.default_rng(seed), firms=10)
        found = stanch.systemic_importance(net, loss=loss)
        for firm, alone in enumerate(np.eye(10, dtype=bool)):
            doomed = stanch.Network(net.holdings, net.prices, net.thresholds + 1e4 * alone, net.failure_costs)
            others = (oracle.cascade(doomed, -loss * alone) > 0) & ~alone
            assert sorted(found.victims(firm)) == net.labels[others].tolist()
            assert (found.defaults[firm], found.value_lost[firm]) == pytest.approx(
                (others.sum(), net.market_values @ others)
            )
