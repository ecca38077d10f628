import json
import pickle

import numpy as np
import pytest

import oracle
import stanch


@pytest.mark.parametrize("engine", ["dense", "sparse"])
def test_the_parts_are_those_of_the_inverse_and_decide_the_failure(engine):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        net = oracle.random_network(rng, assets=[None, 4][seed % 2], engine=engine)
        returns = rng.uniform(-0.4, 0.1, len(net.prices))
        stakes = net.retained[:, None] * np.linalg.inv(np.eye(len(net)) - net.holdings)
        losses = -net.prices * returns if net.asset_shares is None else -net.asset_shares @ (net.prices * returns)
        wave = oracle.cascade(net, returns)
        for firm in range(len(net)):
            why = net.explain(returns, firm)
            earlier = (wave > 0) & (wave < (wave[firm] or np.inf))
            own = stakes[firm, firm] * losses[firm]
            expected = own, stakes[firm] @ losses - own, stakes[firm] @ (net.failure_costs * earlier)
            assert (why.own_assets, why.holdings, why.failure_costs) == pytest.approx(expected, abs=1e-9)
            assert why.buffer == pytest.approx(net.market_values[firm] - net.thresholds[firm])
            assert (why.wave, why.failed) == (wave[firm], why.loss > why.buffer)


def test_sources_are_listed_by_name_the_largest_first(run):
    why = pickle.loads(pickle.dumps(stanch.examples.business_group().explain({"Offices": -0.6}, "Holding")))
    sources = why.to_frame()
    assert sources.index[0] == "Property"
    assert sources["from_assets"].sum() == pytest.approx(why.holdings)
    printed = json.loads(run("explain", "example:group", "Holding", "--shock", "Offices=-60%", "--json").out)
    assert (printed["failure_costs"], printed["shock"]) == (why.failure_costs, "prices fall by 60% for Offices")
    assert "name one firm" in run("explain", "example:group", status=2).err


def test_a_loss_that_the_sparse_engine_cannot_trace_is_pointed_out():
    size = 20_000
    from scipy import sparse

    ring = sparse.csr_array((np.full(size, 1 - 1e-5), (np.arange(size), np.arange(1, size + 1) % size)))
    with pytest.warns(stanch.StanchWarning, match="could not be traced"):
        stanch.Network(ring, 1, 0, 0, engine="sparse").explain(-0.1, 0)
