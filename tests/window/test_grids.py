import numpy as np
import pytest

from saddlepath_workbench.session.opening import open_workspace


def test_the_population_closes_in_and_the_errors_vanish(user):
    window = user.start({}, model="growth-markov", method="evolutionary", parameters={"delta": 1})
    user.wait()
    spreads, errors = [], []
    for generation in (3, window.replay.slider.maximum()):
        window.replay.slider.setValue(generation)
        dots = user.card("Policy").plot.content.series[0]
        spreads.append(dots.y.reshape(20, -1).std(axis=0).mean())
        errors.append(np.abs(user.series("Error")["Evolutionary program"].y).max())
    assert spreads[1] < spreads[0] / 100
    assert errors[1] == 0 < errors[0]


def test_the_constraint_and_the_distribution(user):
    user.open(open_workspace("growth-markov"))
    dots = [series for series in user.card("Investment").plot.content.series if series.style == "points"]
    assert [len(series.x) > 50 and series.y.min() >= 0 for series in dots] == [True] * 4
    densities = user.card("Stationary distribution").plot.content.series
    assert densities
    for series in densities:
        assert abs(np.trapezoid(series.y, series.x) - 1) < 1e-3
    with pytest.raises(LookupError):
        user.card("Time against grid size")


def test_time_is_drawn_against_several_grid_sizes(user):
    user.start({"points": 50}, {"points": 100}, model="growth-markov", method="policy-iteration")
    drawn = user.card("Time against grid size").plot.content.series
    assert {size for series in drawn if series.colour is not None for size in series.x} == {50, 100}
