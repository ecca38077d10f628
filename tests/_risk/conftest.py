import numpy as np
import pytest

import oracle
import stanch


@pytest.fixture(scope="module")
def enumerated():
    """A coupled network with 16 assets, its shocks, and every outcome's probability and failures."""
    rng = np.random.default_rng(2)
    net = oracle.random_network(rng, firms=24, assets=16)
    shocks = stanch.BernoulliShocks(rng.uniform(0.01, 0.05, 16), loss=0.6)
    lost = np.arange(2**16)[:, None] >> np.arange(16) & 1
    inverse = np.linalg.inv(np.eye(24) - net.holdings)
    own, failed = (net.prices * (1 - 0.6 * lost)) @ net.asset_shares.T, np.zeros((2**16, 24), dtype=bool)
    for _ in range(24):
        values = (own - failed * net.failure_costs) @ inverse.T * net.retained
        failed = values < net.thresholds
    return net, shocks, np.where(lost, shocks.probability, 1 - shocks.probability).prod(axis=1), failed, values
