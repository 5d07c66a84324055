"""Each lesson's runs, and the claims that its text makes of them."""

import functools
import math
from dataclasses import replace

import numpy as np
import pytest

from saddlepath import InputError
from saddlepath.figures import figures_for
from saddlepath.figures.extent import extent_of, placed, points_of
from saddlepath.figures.view import views_of
from saddlepath.study.driver import Run
from saddlepath.study.lessons import read_lesson
from saddlepath_resources import lesson_paths

# The lesson on two regressors is tested with its examples.
ON_BUILT_IN_ECONOMIES = [path for path in lesson_paths()[:8] if "two-regressors" not in path.stem]


def solved(spec):
    (run := Run(spec)).execute()
    return run


@functools.cache
def steps_of(path):
    """Each step of a lesson, with its finished runs."""
    steps = read_lesson(path).steps
    specs = {spec.key: spec for step in steps for spec in step.runs}
    runs = {key: solved(spec) for key, spec in specs.items()}
    return [(step, [runs[spec.key] for spec in step.runs]) for step in steps]


def changed(run, **settings):
    return solved(replace(run.spec, settings={**run.spec.settings, **settings}))


def mean(run, stage=-1):
    return run.stages[stage]["metrics"]["euler_mean"]


def metric(name, *runs):
    return [run.record.metrics[name] for run in runs]


def result(name, *runs):
    return [run.record.results[name] for run in runs]


def condition(run):
    return run.history.steps[-1].values["condition"]


# Each of these checks one lesson's claims, and returns words from the answer that they support at each step.
def ergodic_set(travelling, first, second):
    (start,), (policy,) = travelling, result("policy", *first)
    for run in (start, changed(start, start_capital=0.7), changed(start, start_capital=1.8)):
        assert metric("policy_max", run) < [2e-3]
    k, z = np.array(policy["k"]), np.array(policy["z"])
    assert np.corrcoef(k, z)[0, 1] > 0.9
    assert not ((k < np.quantile(k, 0.25)) & (z > np.quantile(z, 0.75))).any()
    shares = [(math.pi / 4) ** (n / 2) / math.gamma(n / 2 + 1) for n in (2, 10, 30)]
    assert shares == pytest.approx([0.79, 0.0025, 2e-14], rel=0.03, abs=0)
    assert [len(run.history.steps[-1].arrays["coefficients"]) for run in second] == [16, 10]
    assert mean(second[1]) < mean(second[0]) / 2
    return "move together", "Almost never", "10 terms"


def conditioning(first, second):
    assert [(run.state == "solved", len(run.stages)) for run in first] == [(False, 3), (True, 5)]
    assert [round(math.log10(each)) for each in (condition(first[0]) ** 2, condition(first[1]))] == [15, 12]
    assert condition(second[0]) > 1000 * condition(second[1])
    assert mean(second[0]) == pytest.approx(mean(second[1]), rel=0.1)
    assert [changed(run, regression="ols").state == "solved" for run in second] == [False, True]
    return "Only the SVD", "The condition number"


def penalty(runs, last):
    assert mean(runs[0], 0) == pytest.approx(mean(runs[2], 0), rel=0.01)
    assert mean(runs[0]) < mean(runs[1]) < mean(runs[2]) > 10 * mean(runs[0])
    assert mean(runs[1], 4) > mean(runs[1], 2) / 2
    values = last[0].history.steps[-1].arrays["singular_values"]
    assert (values < last[0].record.settings["penalty"] ** 0.5).mean() > 0.5
    return "degree 5", "vary least"


def lad(runs, _):
    squares, absolute = runs
    assert mean(absolute) < mean(squares) < mean(absolute, -2)
    assert metric("euler_max", squares) < metric("euler_max", absolute)
    return "absolute", "squares"


def integration(first, runs):
    assert mean(first[0], 0) / 2 < mean(first[0]) < mean(first[0], 0)
    assert mean(runs[0]) > max(1e-5, 10 * mean(runs[1]), 1000 * mean(runs[2]))
    assert runs[0].record.settings["periods"] == 10_000
    return "less than half", "to zero"


def evolution(first, howard, searches):
    assert metric("steps_from_optimum", first[0]) <= [2]
    assert metric("steps_from_optimum", changed(first[0], maximising=False)) > [5]
    assert result("policy_index", howard[0]) == result("policy_index", howard[1])
    assert howard[1].record.iterations < howard[0].record.iterations / 10
    changes = [step.criterion for step in howard[0].history.steps]
    assert changes[501] / changes[500] == pytest.approx(0.99, abs=1e-3)
    for full, monotone in zip(*(run.history.steps for run in searches), strict=True):
        assert (full.arrays["policy"] == monotone.arrays["policy"]).all()
    return "Within two", "same policy", "Exactly as many"


def damping(cobweb, first, second):
    (whole,) = cobweb
    guesses = np.array([step.arrays["q"].item() for step in whole.history.steps])
    assert (np.diff(np.sign(guesses[:20] - guesses[-1])) != 0).all()
    assert changed(whole, damping=0.6).record.iterations < whole.record.iterations / 5
    assert (second[0].record.iterations > 30, first[0].state) == (True, "diverged")
    assert (np.diff([step.criterion for step in first[0].history.steps]) > 0).all()
    damped, gsqn, anderson = metric("evaluations", *second)
    assert anderson < gsqn < damped / 3
    return "Back and forth", "diverges", "Under a third"


@pytest.mark.parametrize("path", ON_BUILT_IN_ECONOMIES, ids=lambda path: path.stem)
def test_the_claims_and_answers_of_a_lesson(path):
    steps, runs = zip(*steps_of(path), strict=True)
    answers = globals()[path.stem[3:].replace("-", "_")](*runs)
    for step, words in zip(steps, answers, strict=True):
        fitting = [at for at, option in enumerate(step.prediction.options) if words in option]
        assert fitting == [step.prediction.answer]


def drawings(step, runs):
    views = views_of(runs)
    offered = {figure.title: figure for figure in figures_for(views)[step.tab]}
    return {title: offered[title].draw(views, dict(step.show)) for title in step.figures or offered}


@pytest.mark.parametrize("path", lesson_paths(), ids=lambda path: path.stem)
def test_what_a_lesson_shows_is_there(path):
    for step, runs in steps_of(path):
        assert "invalid" not in [run.state for run in runs]
        drawn = drawings(step, runs)
        chosen = {(control.name, control.default) for each in drawn.values() for control in each.controls}
        assert set(step.show) <= chosen
        for note in step.annotations:
            plot = drawn[note.figure].content
            if note.x is not None:
                for value, axis, (low, high) in zip((note.x, note.y), (plot.x, plot.y), extent_of(plot), strict=True):
                    assert low <= placed(np.array(value), axis) <= high, note


@pytest.mark.parametrize("path", ON_BUILT_IN_ECONOMIES, ids=lambda path: path.stem)
def test_an_annotation_points_at_what_it_names(path):
    for step, runs in steps_of(path):
        for note in (each for each in step.annotations if each.x is not None):
            plot = drawings(step, runs)[note.figure].content
            width, height = np.ptp(extent_of(plot), axis=1)
            x, y = np.hstack([own for each, own in zip(plot.series, points_of(plot), strict=True) if not each.faint])
            gaps = np.hypot(
                (x - placed(np.array(note.x), plot.x)) / width, (y - placed(np.array(note.y), plot.y)) / height
            )
            assert np.nanmin(gaps) > 0.2 if note.text == "Never visited" else np.nanmin(gaps) < 0.03, note


RUN = "[[step.run]]\nmodel = 'growth'\nmethod = 'simulation'\n"
ASKED = f"[[step]]\n{RUN}[step.prediction]\nquestion = 'Why?'\n"
NOTED = f"[[step]]\n{RUN}[[step.annotation]]\nfigure = 'Convergence'\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no steps"),
        ("[[step]]\ntext = 'a'", "step 1: It has no runs"),
        ("[[step]]\ntxt = 'a'", "text"),
        (f"[[step]]\nfigures = 'Convergence'\n{RUN}", "step 1: .*figures"),
        (f"[[step]]\nfigures = [1]\n{RUN}", "figures holds 1, which is not text"),
        (f"[[step]]\nshow = 'level'\n{RUN}", "step 1: .*show"),
        (f"[[step]]\ncontrols = ['degre']\n{RUN}", "degre.*degree"),
        (f"[[step]]\ncontrols = [true]\n{RUN}", "not text"),
        (f"[[step]]\nannotation = ['Look']\n{RUN}", "Write Look as a"),
        (NOTED, "has no text"),
        (f"{NOTED}text = 'a'\nx = 1", "both x and y"),
        (f"{NOTED}text = 'a'\nx = 1\ny = 'top'", "two numbers"),
        (f"{NOTED}text = 'a'\nx = 1\ny = nan", "two numbers"),
        (f"{NOTED}text = 'a'\nz = 1", "step 1: .*z"),
        (f"{ASKED}options = ['a', 'b']", "has no answer"),
        (f"{ASKED}options = ['a']\nanswer = 1", "at least two"),
        (f"{ASKED}options = ['a', 2]\nanswer = 1", "not text"),
        (f"{ASKED}options = ['a', 'b']\nanswer = 0", "from 1 to 2"),
        (f"{ASKED}options = ['a', 'b']\nanswer = 3", "from 1 to 2"),
        (f"{ASKED}options = ['a', 'b']\nanswer = 'a'", "step 1: .*answer"),
    ],
)
def test_a_faulty_lesson_is_refused(tmp_path, text, words):
    (path := tmp_path / "own.lesson").write_text(f"format = 1\n{text}")
    with pytest.raises(InputError, match=words):
        read_lesson(path)
