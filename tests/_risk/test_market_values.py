import numpy as np
import pytest

import stanch


def test_expected_market_values(enumerated):
    net, shocks, chances, failed, values = enumerated
    found = stanch.expected_market_values(net, shocks, samples=20_000, seed=1)
    assert (np.abs(found.mean - chances @ values) < 4 * found.stderr).all()
    assert (np.abs(found.failure_probability - chances @ failed) < 4 * found.failure_stderr + 2e-4).all()
    assert found.stderr == pytest.approx(np.sqrt(chances @ (values - chances @ values) ** 2 / 20_000), rel=0.15)
