"""Whether two networks, or two stress tests, are the same."""

import pytest


def assert_same(one, other):
    assert one.labels.tolist() == other.labels.tolist()
    for name in ("market_values", "thresholds", "failure_costs"):
        assert getattr(one, name) == pytest.approx(getattr(other, name))


def same_bits(one, other):
    return one.to_frame().equals(other.to_frame()) and one.firms_frame().equals(other.firms_frame())
