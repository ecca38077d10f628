"""The boundary to Rust."""

import multiprocessing
import pickle

import numpy as np
import pytest

from stanch import _core


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_a_forked_child_can_compute(world):
    expected, context = world.cascade(-0.4).failed.sum(), multiprocessing.get_context("fork")
    queue = context.Queue()
    child = context.Process(target=lambda: queue.put(world.cascade(-0.4).failed.sum()), daemon=True)
    child.start()
    assert queue.get(timeout=60) == expected


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_records_and_enums_pickle(protocol):
    planner = _core.Planner(method=_core.Method.GREEDY_FRAC, mode=_core.Mode.PREVENT, effort=2)
    policy = _core.Policy(
        budgets=np.array([1.0, 2.0]),
        weights=np.ones(3),
        planner=planner,
        payments=None,
        rules=None,
        focus=None,
        in_weights=False,
    )
    copy = pickle.loads(pickle.dumps(policy, protocol))
    assert copy.budgets.tolist() == [1, 2]
    assert (copy.planner.method, copy.planner.mode, copy.planner.effort) == (planner.method, planner.mode, 2)


def test_a_field_of_the_wrong_type_is_refused_by_name():
    with pytest.raises(TypeError, match="mode"):
        _core.Planner(method=_core.Method.AUTO, mode="prevent", effort=1)
