"""Every analysis takes a kind of network that it has never seen, through `BaseNetwork` and `Economy` alone."""

import numpy as np
import pytest

import stanch
from stanch import _core
from stanch._base.about import About
from stanch._networks.assets import Assets
from stanch._networks.base_network import BaseNetwork
from stanch._networks.economy import Economy

SHOCKS = stanch.GaussianShocks(-0.1, 0.1)
LABELS = np.array(["a", "b", "c"])
PRICES = np.array([10.0, 20.0, 30.0])
STAFF = np.array([5.0, 1.0, 2.0])


class Islands(BaseNetwork):
    """Firms that have nothing to do with each other, and fail if they lose a fifth."""

    def __init__(self):
        holdings = np.zeros((3, 3))
        engine = _core.Engine(holdings, _core.EngineKind.DENSE)
        core = _core.equity_network(
            engine, prices=PRICES, asset_shares=None, thresholds=0.8 * PRICES, failure_costs=np.zeros(3)
        )
        economy = Economy(
            core=core,
            about=About.of_labels(LABELS, "islands"),
            assets=Assets(LABELS, PRICES, shares=None),
            holdings=holdings,
            own_weights={"staff": STAFF},
            fingerprint=["islands", PRICES],
            is_dense=True,
        )
        super().__init__(economy)


@pytest.fixture
def twin():
    return stanch.Network(np.zeros((3, 3)), PRICES, 0.8 * PRICES, 0, labels=LABELS)


@pytest.mark.parametrize(
    "analysis",
    [
        lambda net: net.cascade({"b": -0.3}),
        lambda net: net.explain(-0.3, "b"),
        lambda net: net.rescue(-0.3, 3, focus="a", max_payment=2),
        lambda net: net.least_budget(-0.3, weights="value"),
        lambda net: stanch.tail_probability(net, SHOCKS, at_least=3, samples=2000, seed=1),
        lambda net: stanch.worst_shock(net, [3, 7], effort=5),
        lambda net: stanch.smallest_shock(net, 1, effort=5),
        lambda net: stanch.systemic_importance(net),
        lambda net: stanch.expected_market_values(net, SHOCKS, samples=100, seed=1),
    ],
)
def test_analyses(analysis, twin):
    assert analysis(Islands()).to_frame().equals(analysis(twin).to_frame())


def test_a_stress_test_with_its_own_weights_a_checkpoint_and_a_report(twin, tmp_path):
    call = {"shocks": SHOCKS, "budgets": [1], "scenarios": 50, "seed": 1}
    result = stanch.stress_test(Islands(), weights="staff", checkpoint=tmp_path / "kept", **call)
    assert result.firms_frame().equals(stanch.stress_test(twin, weights=STAFF, **call).firms_frame())
    assert "weighted by staff" in stanch.write_report(result, tmp_path).read_text(encoding="utf-8")
    with pytest.raises(stanch.InputError, match="what differs: network"):
        stanch.stress_test(twin, weights=STAFF, checkpoint=tmp_path / "kept", **call)
