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


@pytest.mark.parametrize("engine", ["dense", "sparse"])
def test_the_damage_is_what_all_others_lose(engine):
    for seed in range(10):
        net = oracle.random_network(np.random.default_rng(seed), engine=engine)
        found = stanch.systemic_importance(net, loss=0.5)
        for firm in range(len(net)):
            is_it = np.arange(len(net)) == firm
            failed = is_it | np.isin(net.labels, found.victims(firm))
            lost = net.market_values - net.retained * oracle.book_values(net, -0.5 * is_it, failed)
            assert found.damage[firm] == pytest.approx(lost[~is_it].sum(), rel=1e-5, abs=1e-9)


def test_a_firm_that_topples_nobody_can_do_most_damage():
    holdings = [[0, 0, 0], [0.5, 0, 0], [0, 0.1, 0]]
    net = stanch.Network(holdings, [100, 100, 1], None, [40, 1, 0], buffers=[50, 50, 5], labels=["big", "mid", "small"])
    found = stanch.systemic_importance(net)
    assert (found.damage.argmax(), found.defaults[0]) == (0, 0)
    assert repr(found).index("big") < repr(found).index("mid")
