"""Names, axes, advice and rankings say only what is true of the runs."""

from dataclasses import replace

import numpy as np
import pytest

from saddlepath.families.growth.figures.rules import errors_over_state
from saddlepath.figures.cost import ranking
from saddlepath.figures.error_table import note, run_table
from saddlepath.figures.extent import extent_of
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.figures.view import RunView, views_of
from saddlepath.study.driver import Run
from saddlepath.study.naming import name_runs
from saddlepath.study.remedies import remedies
from saddlepath.study.spec import RunSpec


def growth(**settings):
    return RunSpec("growth", "simulation", {}, {"degree": 2, "periods": 400} | settings)


def rbc(method="perturbation", label="", **settings):
    return RunSpec("rbc", method, {}, settings, label)


def solved(spec, **options):
    (run := Run(spec, **options)).execute()
    return run


def names(*specs):
    return name_runs(specs, [Run(spec).job for spec in specs])


def test_names_go_by_the_values_in_use():
    automatic = growth(regression="tsvd")
    assert names(automatic, growth(regression="tsvd", penalty=100)) == ["penalty 1e8", "penalty 100"]
    assert names(automatic, growth(regression="tsvd", penalty=1e8))[1] == "Stochastic simulation (2)"


def test_a_perturbation_always_gives_its_order():
    assert names(rbc(order=1)) == ["Perturbation, order 1"]
    assert names(rbc(order=2), rbc("stacked")) == ["Perturbation, order 2", "Stacked time"]


def test_a_label_cannot_hide_that_the_experiment_differs():
    assert names(rbc(label="A", size=1), rbc(label="B", size=2)) == ["A, size of the shock 1", "B, size of the shock 2"]


def test_a_method_that_lacks_a_shared_setting_counts_as_having_its_default():
    assert "size of the shock 3" in names(rbc(size=3), rbc("steady-state"))[0]
    assert "size" not in names(rbc(size=1), rbc("steady-state"))[0]


def test_an_extent_leaves_out_what_has_no_say_or_no_place():
    sound = Series("sound", 0, np.arange(4.0), np.array([1e-4, 1e-2, 0, np.nan]))
    wild = Series("wild", 1, np.arange(2.0), np.array([1e10, 1e30]), sets_axes=False)
    axes = Axis("x"), Axis("y", log=True)
    np.testing.assert_allclose(extent_of(Plot(*axes, [sound, wild])), [(-0.05, 1.05), (-4.1, -1.9)])
    assert extent_of(Plot(*axes, [wild]))[1] == pytest.approx((9, 31))
    assert extent_of(Plot(*axes, [])) is None


def test_a_failed_run_sets_no_axis():
    views = views_of([solved(growth()), solved(growth(start_capital=0.4, max_iterations=1))])
    plot = errors_over_state.draw(views, {}).content
    sound, failed = plot.series
    assert [view.failed for view in views] == [False, True]
    assert extent_of(plot) == extent_of(replace(plot, series=[sound]))
    assert np.log10(failed.y.max()) > extent_of(plot)[1][1]


def test_remedies_are_the_advice_that_would_change_the_run():
    advice = "At degree = 2, try basis = legendre, damping = 0.5. Or beta = 0.9, periods = -1 or basis = legendre."
    found = remedies(Run(growth()), advice)
    assert [(each.field.name, each.value) for each in found] == [("basis", "legendre"), ("damping", 0.5)]
    assert found[0].label.endswith(": Legendre")


def test_the_remedy_for_an_iteration_limit_lets_the_run_go_further():
    run = solved(growth(max_iterations=2))
    advised = {each.field.name: each.value for each in remedies(run, note(run))}
    assert solved(growth(max_iterations=advised["max_iterations"])).record.iterations > run.record.iterations


@pytest.mark.parametrize("spec", [growth(degree=3), growth(max_iterations=2), growth(periods=2), rbc(order=2)])
def test_a_fleeting_run_has_the_same_record(spec):
    def timeless(run):
        return replace(run.record, seconds=0, stages=[stage | {"seconds": 0} for stage in run.record.stages])

    assert timeless(solved(spec, fleeting=True)) == timeless(solved(spec))


def test_a_rewound_view_does_not_read_as_final():
    run = solved(growth())
    settled = run.stages[0]["iterations"]
    for iteration, stages in ((settled - 1, 0), (settled, 1), (run.record.iterations - 1, 1)):
        view = RunView(run, "A", 0, iteration)
        assert (view.record, view.metrics, view.complete, len(view.stages)) == (None, {}, False, stages)
        cells = run_table([view]).rows[0].cells
        assert f"iteration {iteration}" in cells and not any(isinstance(cell, float) for cell in cells)
    assert view.at(run.record.iterations).record is view.at(None).record is run.record


def test_the_frontier_is_the_runs_that_no_other_beats():
    draw, run = np.random.default_rng(0), solved(growth(degree=1))
    for _ in range(50):
        costs = [(float(draw.integers(1, 6)), 10.0 ** -int(draw.integers(1, 6))) for _ in range(7)]
        records = [replace(run.record, seconds=seconds, metrics={"euler_mean": error}) for seconds, error in costs]
        views = views_of([Run.finished(run.spec, record, run.history.steps) for record in records])
        rows = ranking.draw(views, {}).content.rows
        assert [costs[row.colour] for row in rows] == sorted(costs, key=lambda cost: cost[::-1])
        for row in rows:
            own = costs[row.colour]
            beaten = any(other != own and other[0] <= own[0] and other[1] <= own[1] for other in costs)
            assert row.cells[5] == ("" if beaten else "yes")


def test_the_yardstick_is_not_ranked_against_itself():
    runs = [solved(RunSpec("borrowing-limit", method)) for method in ("fine-grid", "bounds")]
    other, yardstick = ranking.draw(views_of(runs), {}).content.rows
    assert (other.colour, other.cells[1], other.cells[5]) == (1, 1, "yes")
    assert (yardstick.cells[1:3], yardstick.cells[5]) == ((None, None), "") and "yardstick" in yardstick.cells[6]
