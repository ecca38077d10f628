"""What a network can be made of."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import stanch
from comparisons import assert_same

HOLDINGS = [[0, 0.5], [0.25, 0]]


def test_any_kind_of_array_will_do():
    expected = stanch.Network(HOLDINGS, [8, 4], [5, 2], [1, 1]).cascade([-0.5, 0]).book_values
    locked = np.array(HOLDINGS)
    locked.flags.writeable = False
    strided = np.repeat(HOLDINGS, 2, axis=1)[:, ::2]
    for holdings in (np.float32(HOLDINGS), np.asfortranarray(HOLDINGS), strided, locked, locked.astype(">f8")):
        net = stanch.Network(holdings, np.array([8, 4]), (5, 2), np.ones(4, np.float32)[::2])
        assert np.array_equal(net.cascade(np.array([0, -0.5])[::-1]).book_values, expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"holdings": [[0, 1, 0]]}, "holdings has shape"),
        ({"holdings": [[0, 1], [0]]}, "equal length"),
        ({"holdings": [[0, -0.1], [0, 0]]}, r"holdings\[0, 1\] \(a, b\) is -0.1"),
        ({"holdings": [[0, np.nan], [0, 0]]}, r"holdings\[0, 1\] \(a, b\) is nan"),
        ({"holdings": [[0, 0], [0, 0.1]]}, r"holdings\[1, 1\] \(b\).*itself"),
        ({"holdings": [[0, 1.01], [0, 0]]}, r"column 1 of holdings \(firm b\) sums to 1.01"),
        ({"prices": [1, np.inf]}, r"prices\[1\] \(b\) is inf"),
        ({"thresholds": [1, 2, 3]}, "thresholds has shape"),
        ({"failure_costs": [-1, 0]}, r"failure_costs\[0\] \(a\)"),
        ({"labels": ["a", "a"]}, "'a' twice"),
        ({"asset_shares": [[1, 1], [1, 0]]}, "column 0 of asset_shares"),
    ],
)
def test_bad_networks(change, message):
    parts = {"holdings": HOLDINGS, "prices": [8, 4], "thresholds": [5, 2], "failure_costs": 1, "labels": ["a", "b"]}
    with pytest.raises(stanch.InputError, match=message):
        stanch.Network(**parts | change)


def test_frames_are_aligned_by_label():
    net = stanch.examples.business_group()
    holdings = pd.DataFrame(net.holdings, net.labels, net.labels).iloc[:, ::-1]
    shares = pd.DataFrame(net.asset_shares, net.labels, net.asset_labels).iloc[::-1]
    thresholds, costs = (net.to_frame()[name].sort_values() for name in ("threshold", "failure_cost"))
    prices = pd.Series(net.prices, net.asset_labels).sort_index()
    assert_same(stanch.Network(holdings, prices, thresholds, costs, asset_shares=shares), net)
    with pytest.raises(stanch.InputError, match="no value for Bank"):
        stanch.Network(holdings, prices, thresholds.drop("Bank"), costs, asset_shares=shares)
    with pytest.raises(stanch.InputError, match="'Banc'"):
        stanch.Network(holdings.rename(columns={"Bank": "Banc"}), 1, 0, 0)


@pytest.mark.parametrize("kind", [sparse.coo_matrix, sparse.csc_array, sparse.lil_array])
def test_sparse_matrices(kind):
    net = stanch.examples.business_group()
    parts = net.prices, net.thresholds, net.failure_costs
    assert_same(stanch.Network(kind(net.holdings), *parts, asset_shares=kind(net.asset_shares), labels=net.labels), net)


@pytest.mark.parametrize("example", [stanch.examples.europe_2011, stanch.examples.business_group])
def test_networkx_both_ways(example):
    net = example()
    graph = net.to_networkx()
    assert np.array_equal(nx.to_numpy_array(graph, weight="share"), net.holdings)
    assert_same(stanch.Network.from_networkx(graph), net)
    with pytest.raises(stanch.InputError, match="no attribute 'stake'"):
        stanch.Network.from_networkx(graph, share="stake")


def test_a_graph_goes_through_the_constructor_of_a_subclass():
    class Tagged(stanch.Network):
        def __init__(self, *parts, **options):
            super().__init__(*parts, **options)
            self.tag = "mine"

    assert Tagged.from_networkx(stanch.examples.business_group().to_networkx()).tag == "mine"
