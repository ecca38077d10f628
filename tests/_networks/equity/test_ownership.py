"""Subsidiaries and joint ventures."""

import numpy as np
import pytest
from scipy import sparse

import stanch
from comparisons import assert_same

# The parents P and Q own the venture V, which owns S.
LABELS = ["P", "Q", "V", "S"]
HOLDINGS = np.array([[0, 0, 0.6, 0], [0, 0, 0.4, 0], [0, 0, 0, 1], [0, 0, 0, 0]])


@pytest.mark.parametrize(("kind", "engine"), [(np.array, "dense"), (sparse.csr_array, "sparse")])
def test_they_count_in_their_owners_and_fail_by_their_whole_value(kind, engine, tmp_path):
    given = kind(HOLDINGS)
    net = stanch.Network(given, [100, 100, 30, 20], [110, 90, 40, 15], [0, 0, 40, 8], labels=LABELS, engine=engine)
    assert given.max() == 1
    assert net.market_values == pytest.approx([130, 120, 0, 0], abs=1e-3)
    assert net.cascade({"S": -0.24}).waves == []
    assert net.cascade({"S": -0.26}).waves == [["S"], ["V"], ["P"]]
    assert net.least_budget({"S": -0.26}).payments == pytest.approx([0, 0, 0, 0.2], abs=1e-6)
    assert "Wholly owned by other firms: 2 firms (V, S)" in net.notes[0]
    assert "Wholly owned" in repr(net)
    net.save(tmp_path / "group.stanch")
    assert_same(stanch.load(tmp_path / "group.stanch"), net)
    assert stanch.load(tmp_path / "group.stanch").notes == net.notes


def test_a_buffer_is_for_the_whole_firm_too():
    net = stanch.Network(HOLDINGS, [100, 100, 30, 20], None, 0, buffers=[50, 50, 50, 5], labels=LABELS)
    assert [net.cascade({"S": fall}).waves for fall in (-0.24, -0.26)] == [[], [["S"]]]


def test_rounded_shares_may_pass_1_a_little():
    holdings = np.zeros((7, 7))
    holdings[1:, 0] = 0.1667
    assert stanch.Network(holdings, 6, 0, 0).market_values[1:] == pytest.approx(np.full(6, 7))


def test_somebody_must_own_a_ring_in_the_end():
    ring = np.array([[0, 0, 0.2], [0, 0, 0.8], [0, 1, 0]])
    assert stanch.Network(ring, 1, 0, 0).market_values[0] == pytest.approx(3, rel=1e-4)
    with pytest.raises(stanch.InputError, match="holdings in 1, 2 sum to 1.*nobody owns them"):
        stanch.Network([[0, 0, 0], [0.5, 0, 1], [0, 1, 0]], 1, 0, 0)


def test_thresholds_may_be_taken_from_market_values():
    values = stanch.Network(HOLDINGS, 10, 0, 0).market_values
    net = stanch.Network(HOLDINGS, 10, 0.9 * values, 0)
    assert [net.cascade(fall).failed.sum() for fall in (-0.09, -0.11)] == [0, 4]
