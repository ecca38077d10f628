import numpy as np
import pytest

import stanch
from processes import output_of
from stanch._base.words import figure, rounded_down, rounded_up


def test_directed_rounding_survives_printing():
    for value in 10 ** np.random.default_rng(0).uniform(-7, 13, 3000):
        low, high = (float(figure(rounded(value)).replace(",", "")) for rounded in (rounded_down, rounded_up))
        assert 0.9 * value < low <= value * (1 + 1e-12)
        assert 1.1 * value > high >= value * (1 - 1e-12)
    assert [rounded_up(value) for value in (0, 80 - 100 * 0.7, 999.95, 2e15)] == [0, 10, 1000, 2e15]


def test_no_text_of_the_user_steers_a_terminal():
    net = stanch.Network(np.zeros((2, 2)), 100, 80, 1, labels=["\x1b[2J", "b"], name="\x9b2J", unit="\x1b]0;x\x07")
    with pytest.raises(stanch.InputError) as refusal:
        net.cascade({"nobody": -1})
    results = net, net.cascade(-0.5), net.rescue(-0.5, 100), stanch.worst_shock(net, [30, 60]), refusal.value
    assert all(str(result).replace("\n", "").isprintable() for result in results)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_print_in_an_old_encoding(encoding):
    code = r"""
        problem = stanch.RescueProblem(np.zeros((2, 2)), stanch.Uniform(0, 1), labels=["\u4e2d", "Caf\xe9"])
        print(problem.solve(2, method="greedy-int", seed=1))
    """
    printed = output_of(code, PYTHONIOENCODING=encoding).decode(encoding)
    assert all(text in printed for text in (r"\u4e2d", "Caf", "1 - 1/e", "-----"))
