import numpy as np
import pytest
from matplotlib.figure import Figure

import stanch
from stanch import plot


def test_figures_show_their_data(world):
    def drawn(draw, result, **options):
        ax = Figure().add_subplot()
        assert draw(result, ax, **options) is ax
        assert ax.get_xlabel()
        ax.figure.draw_without_rendering()
        return ax

    shocks = stanch.GaussianShocks()
    result, rival = (
        stanch.stress_test(world, shocks, budgets=[2e5, 1e5], scenarios=50, seed=1, method=m)
        for m in ("auto", "first-wave")
    )
    assert drawn(plot.tvar, result).lines[0].get_ydata()[1:] == pytest.approx(result.tvar(0.1)[::-1])
    assert drawn(plot.saved, result).lines[1].get_ydata()[-1] == result.reduction(1, "value")[0]
    assert drawn(plot.methods, [result, rival]).containers[1][0].get_height() == rival.reduction(0.1)[0]
    for draw in (plot.defaults, plot.averted, plot.averted_and_value):
        assert drawn(draw, result).patches[-1].get_data().values.sum() == pytest.approx(1)
    bars = drawn(plot.spending, result, by="sector", budget=1).patches
    assert sum(bar.get_width() for bar in bars) == pytest.approx(result.spent[:, 1].mean())
    assert len(drawn(plot.network, world, links=5).texts) == 5 + 12
    hit = world.cascade(-0.4)
    assert sum(bar.get_height() for bar in drawn(plot.waves, hit).patches) == hit.failed.sum()
    curve = stanch.worst_shock(world, [1e5, 1e6], effort=1)
    assert drawn(plot.damage, curve).lines[0].get_ydata() == pytest.approx(curve.value / len(world))
    estimate = stanch.tail_probability(world, shocks, at_least=300, samples=2000, seed=1)
    assert (np.diff(drawn(plot.tail, estimate).lines[0].get_ydata()) <= 0).all()
