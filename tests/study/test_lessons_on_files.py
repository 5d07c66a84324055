"""The lessons on model files: each claim, annotation and right answer."""

from dataclasses import replace

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.families.equations.judge.yardstick import distances
from saddlepath.figures import figures_for
from saddlepath.figures.shapes import Plot
from saddlepath.figures.view import views_of
from saddlepath.study.driver import Run
from saddlepath.study.lessons import read_lesson
from saddlepath_resources import lesson_paths

ON_FILES = [path for path in lesson_paths() if 9 <= int(path.stem[:2]) <= 13]


def metric(name, *runs):
    return [run.record.metrics[name] for run in runs]


def result(name, *runs):
    return [run.record.results[name] for run in runs]


def solution(run):
    return run.job.solution(run.history.steps[-1])


def again(run, **settings):
    return Run(replace(run.spec, settings={**run.spec.settings, **settings})).execute()


def singular(first, second, third):
    newton, qnsd = first
    assert (newton.state, newton.record.iterations, "singular" in newton.record.message) == ("failed", 0, True)
    assert (qnsd.state, qnsd.record.iterations <= 6) == ("solved", True)
    levels, changes = result("steady_state", *second), result("change", *second)
    assert changes[0] == pytest.approx(changes[1]) == changes[2]
    assert min(np.diff(sorted(each["A"] for each in levels))) > 0.01
    assert [each["Y"] / each["A"] for each in levels] == pytest.approx([1.30] * 3, abs=0.005)
    levels = result("steady_state", *third)
    assert (len(levels[0]), levels[0]["A"]) == (5, pytest.approx(1))
    assert levels[0] == pytest.approx(levels[1]) == levels[2]
    return ["Fail at its first step", "On the growth rates, but not the levels", "One"]


def terminal(_, runs):
    fixed, truth, first_order = (np.array(paths["c"][:12]) for paths in result("paths", *runs))
    assert truth == pytest.approx(again(runs[0], periods=400).results["paths"]["c"][:12], rel=1e-5)
    assert fixed[0] / truth[0] - 1 > max(0.05, 10 * abs(first_order[0] / truth[0] - 1))
    assert first_order == pytest.approx(truth, rel=2e-4)
    return ["From the first period on", "It falls over tenfold"]


def zero_bound(one, two, none):
    found = one[0].record.results
    assert (len(found["equilibria"]), found["periods_at_bound"]) == (1, [[1, 2, 3, 4, 5]])
    assert found["paths"]["x"][0] < 2 * found["unbounded_paths"]["x"][0] < 0
    assert found["unbounded_paths"]["i"][0] < 0
    assert [len(each) for each in result("equilibria", *two)] == [2, 2]
    assert [paths["d"][0] > 0 for paths in result("paths", *two)] == [True, True]
    assert [bool(periods[0]) for periods in result("periods_at_bound", *two)] == [False, True]
    assert [run.state for run in none] == ["no-solution", "failed"]
    *earlier, last = solution(none[1]).guesses().tolist()
    assert last in earlier
    assert [again(run, size=-0.5, equilibria=1).status for run in none] == ["solved", "solved"]
    return ["Over twice as far", "Yes, in one of two equilibria", "None"]


def precaution(_, runs):
    assert distances(solution(runs[0]))[1].mean() < 0
    blind, averaged, whole = metric("error_mean", *runs)
    assert whole < averaged < blind / 2
    assert averaged > blind / 10
    return ["Too little", "Over half"]


def worse_at_the_edges(run):
    policy, form = run.record.results["policy"], run.job.problem.twin
    k, z, chosen = (np.array(policy[name]) for name in ("k", "z", "k_next"))
    errors = np.abs(chosen / (form.alpha * form.beta * z * k**form.alpha) - 1)
    nearest_first = errors[np.argsort(np.abs(k - form.steady_capital))]
    return nearest_first[-100:].mean() > 5 * nearest_first[:100].mean()


def local_global(small, large):
    first, second, third = metric("policy_mean", *small)
    assert first > 10 * second > 100 * third
    before, after, collocated = metric("policy_max", small[2], *large)
    assert before < 1e-5
    assert after > 100 * max(before, collocated)
    assert all(map(worse_at_the_edges, [*small, large[0]]))
    return ["It divides it by over ten", "Over 100 times"]


def check_figures(step, runs):
    """The step's figures exist, and each annotation points at something drawn."""
    views = views_of(runs)
    offered = {figure.title: figure for figure in figures_for(views)[step.tab]}
    drawn = {title: offered[title].draw(views, dict(step.show)).content for title in step.figures}
    assert step.controls
    assert step.annotations
    for note in step.annotations:
        plot = drawn[note.figure]
        assert isinstance(plot, Plot)
        x, y = (np.concatenate([getattr(each, axis) for each in plot.series]) for axis in "xy")
        if note.x is not None:
            assert (np.hypot((x - note.x) / np.ptp(x), (y - note.y) / np.ptp(y)) < 0.01).any()


@pytest.mark.parametrize("path", ON_FILES, ids=lambda path: path.stem)
def test_the_claims_of_a_lesson(path):
    steps = read_lesson(path).steps
    runs = {spec.key: Run(spec) for step in steps for spec in step.runs}
    assert "invalid" not in [run.execute().status for run in runs.values()]
    by_step = [[runs[spec.key] for spec in step.runs] for step in steps]
    answers = globals()[path.stem[3:].replace("-", "_")](*by_step)
    assert [step.prediction.options[step.prediction.answer] for step in steps] == answers
    for step, own in zip(steps, by_step, strict=True):
        check_figures(step, own)


def test_fixing_another_level_scales_the_others():
    one, two = (
        solve("balanced-growth", "steady-state", settings={"fix_level": f"A = {level}"}).results["steady_state"]
        for level in (1, 2)
    )
    assert [two[name] / one[name] for name in "YKCR"] == pytest.approx([2, 2, 2, 1])
