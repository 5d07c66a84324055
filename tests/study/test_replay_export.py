import csv

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image, ImageSequence

from saddlepath.base.errors import InputError
from saddlepath.export import export_figure, export_replay
from saddlepath.export.plots import drawn
from saddlepath.export.progress import watching
from saddlepath.export.replay import frame_iterations
from saddlepath.figures.figure import Figure
from saddlepath.figures.shapes import Axis, Callout, Plot, Series
from saddlepath.figures.view import views_of
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec
from saddlepath_workbench.cli.commands import app


@pytest.fixture(scope="module")
def views():
    run = Run(RunSpec("growth", "simulation", {}, {"degree": 1, "periods": 300, "acceleration": "none"}))
    run.execute()
    assert len(run.history.steps) > 100
    return views_of([run])


def travelling(views, picks):
    at = np.array([float(views[0].steps[-1].iteration)])
    return Plot(Axis("Iteration"), Axis("Height"), [Series("", 0, at, np.ones(1), "marks")])


TRAVELLING = Figure("Overview", "A point that travels", "", lambda view: True, travelling)


def rows_of(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def test_a_replay_travels_across_still_axes_and_rests_on_the_answer(views, tmp_path):
    export_replay("Test", [TRAVELLING], [views[0].at(3)], {}, path := tmp_path / "replay.gif")
    places, durations, axes = [], [], []
    with Image.open(path) as gif:
        for frame in ImageSequence.Iterator(gif):
            pixels = np.asarray(frame.convert("RGB")).astype(int)
            places.append(np.nonzero(pixels[..., 0] - pixels[..., 2] > 100)[1].mean())
            durations.append(frame.info["duration"])
            axes.append(pixels[-45:])
    iterations = frame_iterations(views)
    assert iterations[:4] == [step.iteration for step in views[0].steps[:4]]
    assert iterations[-1] == views[0].steps[-1].iteration
    expected = np.interp(iterations, [iterations[0], iterations[-1]], [places[0], places[-1]])
    assert np.abs(places - expected).max() < 1.5 and places[-1] - places[0] > 500
    assert all(np.array_equal(axes[0], each) for each in axes)
    assert durations[-1] > 10 * durations[0]


def test_a_cancelled_export_leaves_the_earlier_file(views, tmp_path):
    (path := tmp_path / "replay.gif").write_text("earlier")

    def cancel(share):
        if share > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), watching(cancel):
        export_replay("Test", [TRAVELLING], views, {}, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_a_replay_needs_a_plot(views, tmp_path):
    with pytest.raises(InputError, match="no plot"):
        export_replay("Test", [], views, {}, tmp_path / "replay.gif")


def test_a_plots_data_keeps_every_digit_and_runs_no_formula(tmp_path):
    run = Series("=1+1", 0, np.array([1, 2, np.nan]), np.array([1 / 3, np.inf, np.nan]))
    earlier = Series("", 0, np.array([1]), np.array([-1e-300]), faint=True)
    export_figure(Plot(Axis("Period", whole=True), Axis("@y", log=True), [run, earlier]), path := tmp_path / "a.csv")
    assert rows_of(path) == [
        ["Series", "Name", "Kind", "Period", "'@y"],
        ["1", "'=1+1", "run", "1", repr(1 / 3)],
        ["1", "'=1+1", "run", "2", ""],
        ["2", "'=1+1", "faint", "1", "-1e-300"],
    ]
    export_figure(Plot(Axis("Column"), Axis("Row"), [], heat=np.array([[0.5, -2]])), path)
    assert rows_of(path) == [["Column", "Row", "Value"], ["1", "1", "0.5"], ["2", "1", "-2.0"]]


def test_a_picture_has_the_windows_ranges_and_callouts():
    x = np.array([0.0, 1.0])
    series = [Series("solved", 0, x, x), Series("diverged", 1, x, 1e9 * x, sets_axes=False)]
    callouts = [Callout("here", 0.5, 0.5), Callout("anywhere")]
    axes = drawn(Plot(Axis("x", limits=(-2, 3)), Axis("y"), series, callouts=callouts)).axes[0]
    assert (axes.get_xlim(), axes.get_ylim()) == ((-2, 3), (-0.05, 1.05))
    assert {text.get_text() for text in axes.texts} == {"here", "anywhere"}


def test_the_command_exports_a_replay_and_a_plots_data(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('format = 1\n[[run]]\nmodel = "rbc"\nmethod = "steady-state"\n')

    def export(name, *options):
        return CliRunner().invoke(app, ["export", str(study), str(tmp_path / name), *options])

    assert export("a.gif").exit_code == export("a.csv", "--figure", "convergence").exit_code == 0
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == len({row[3] for row in rows_of(tmp_path / "a.csv") if row[2] == "run"}) > 1
    assert export("b.gif", "--tab", "nothing").exit_code == export("b.mp4").exit_code == 2
    assert not list(tmp_path.glob("b.*"))
