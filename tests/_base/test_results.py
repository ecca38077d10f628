import pickle

import pytest

import stanch


def test_results_are_frozen_and_pickle(world):
    problem = world.rescue_problem(-0.4)
    result = stanch.stress_test(world, stanch.GaussianShocks(), budgets=[1e4, 1e5], scenarios=9, seed=1)
    for thing in (world, world.cascade(-0.4), problem, problem.solve(1e5, effort=1), result):
        copy = pickle.loads(pickle.dumps(thing))
        assert copy.to_frame().equals(thing.to_frame())
        assert repr(copy) == repr(thing)
        assert "synthetic world" in copy._repr_html_()
    assert pickle.loads(pickle.dumps(problem)).solve(1e5).value == problem.solve(1e5).value
    with pytest.raises(AttributeError):
        result.seed = 2
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(result)).defaults_before[0] = 0
