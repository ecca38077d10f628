import numpy as np
import pytest

import stanch
from stanch._risk.stress.tvar import tail_mean


def test_rare_defaults_are_not_spread_over_all_calm_scenarios():
    returns = np.zeros((200, 2))
    returns[:5] = -0.5
    result = stanch.stress_test(stanch.Network(np.zeros((2, 2)), 100, 80, 1), returns, budgets=[30])
    for measure in ("defaults", "value"):
        assert [result.tvar(q, measure, policy="none")[0] for q in (0, 0.025, 0.1, 1)] == pytest.approx(
            [1, 1, 0.25, 0.025]
        )
    assert result.tvar(0.1)[0] == pytest.approx(0.125)


@pytest.mark.parametrize("weighted", [False, True])
def test_it_is_the_mean_over_all_orders_of_the_ties(weighted):
    rng = np.random.default_rng(0)
    unaided, losses = rng.integers(0, 4, 30), rng.random((30, 2))
    copies = rng.integers(1, 5, 30) if weighted else np.ones(30, int)
    # The worst share of equally likely copies, in which each tied scenario has the mean loss of its tie.
    of_tie = np.array([np.average(losses[unaided == level], 0, copies[unaided == level]) for level in range(4)])
    worst_first = of_tie[np.sort(unaided.repeat(copies))[::-1]]
    for kept in range(1, len(worst_first) + 1):
        found = tail_mean(losses, unaided, kept / len(worst_first), copies / copies.sum() if weighted else None)
        assert found == pytest.approx(worst_first[:kept].mean(axis=0))


def test_a_share_may_end_inside_a_scenario_and_rounding_breaks_no_tie():
    assert tail_mean(np.array([[9.0], [3], [0]]), np.array([9, 3, 0]), 0.5, None) == pytest.approx([7])
    assert tail_mean(np.array([[1.0], [0]]), np.array([0.1 + 0.2, 0.3]), 0.5, None) == pytest.approx([0.5])
