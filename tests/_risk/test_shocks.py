import numpy as np
import pytest

import stanch


def test_gaussian_shocks_have_their_moments():
    returns = stanch.GaussianShocks([-0.1, 0.2, -0.9], [0.1, 0.2, 0.5], 0.4).sample(3, 40_000, seed=1)
    assert returns[:, :2].mean(axis=0) == pytest.approx([-0.1, 0.2], abs=0.004)
    assert returns[:, :2].std(axis=0) == pytest.approx([0.1, 0.2], rel=0.02)
    assert np.corrcoef(returns.T)[0, 1] == pytest.approx(0.4, abs=0.02)
    assert returns.min() == -1


def test_bernoulli_shocks_have_their_rates():
    returns = stanch.BernoulliShocks([0, 0.2, 1], loss=0.5).sample(3, 40_000, seed=1)
    assert set(returns.ravel()) == {0, -0.5}
    assert (returns < 0).mean(axis=0) == pytest.approx([0, 0.2, 1], abs=0.008)
