import json

import numpy as np
import pytest

import stanch

SHOCKS = stanch.GaussianShocks()


def stressed(net, **options):
    return stanch.stress_test(net, SHOCKS, budgets=[0.01 * net.total_assets], scenarios=300, seed=1, **options)


def lead_on_discount(result, q, measure):
    return result.reduction(q, measure)[0] - result.reduction(q, measure, policy="discount")[0]


def test_a_fifth_is_spread_equally_and_the_rest_by_market_value():
    net = stanch.Network(np.zeros((2, 2)), [10, 30], [9, 27], 0)
    assert net.rescue_problem(-0.5, weights="balanced").weights == pytest.approx([0.1 + 0.2, 0.1 + 0.6])


def test_firms_without_any_value_weigh_the_same():
    net = stanch.Network(np.zeros((2, 2)), 0, 1, 0)
    assert net.rescue_problem(0, weights="balanced").weights == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("network", ["world", "wiod"])
def test_it_beats_discount_by_count_and_by_value(network, request):
    result = stressed(request.getfixturevalue(network), weights="balanced")
    for q in (0.1, 0.4, 1):
        assert lead_on_discount(result, q, "defaults") > 0
        assert lead_on_discount(result, q, "value") > 0
    assert "less value" not in repr(result)


def test_a_result_that_loses_by_value_points_to_it(world, tmp_path):
    result = stressed(world)
    assert result.weights == "count"
    assert lead_on_discount(result, 1, "value") < 0
    assert "--weights balanced" in " ".join(repr(result).split())
    stanch.write_report(result, tmp_path)
    assert "--weights balanced" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [{"method": "discount"}, {"weights": "value"}])
def test_other_results_do_not(world, options):
    assert "balanced" not in repr(stressed(world, **options))


def test_the_command_takes_it(run):
    printed = run("stress", "example:group", "--weights", "balanced", "--scenarios", 20, "--json")
    assert json.loads(printed.out)["weights"] == "balanced"
