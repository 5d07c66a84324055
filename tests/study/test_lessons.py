"""Each lesson's runs, and the claims that its text makes of them."""

import math

import numpy as np
import pytest

from saddlepath import InputError
from saddlepath.accuracy.yardstick import distances
from saddlepath.study.driver import Run
from saddlepath.study.lessons import read_lesson
from saddlepath_resources import lesson_paths


def mean(run, stage=-1):
    return run.stages[stage]["metrics"]["euler_mean"]


def metric(name, *runs):
    return [run.record.metrics[name] for run in runs]


def result(name, *runs):
    return [run.record.results[name] for run in runs]


def condition(run):
    return run.history.steps[-1].values["condition"]


def ergodic_set(first, second):
    (policy,) = result("policy", *first)
    assert np.corrcoef(policy["k"], policy["z"])[0, 1] > 0.9
    shares = [(math.pi / 4) ** (n / 2) / math.gamma(n / 2 + 1) for n in (2, 10, 30)]
    assert shares == pytest.approx([0.79, 0.0025, 2e-14], rel=0.03, abs=0)
    assert [len(run.history.steps[-1].arrays["coefficients"]) for run in second] == [16, 10]
    assert mean(second[1]) < mean(second[0]) / 2


def conditioning(first, second):
    assert [run.state == "solved" for run in first] == [False, True]
    assert condition(first[1]) > 1e11
    assert condition(second[0]) > 1000 * condition(second[1])
    assert mean(second[0]) == pytest.approx(mean(second[1]), rel=0.1)


def penalty(runs, _):
    assert mean(runs[0], 0) == pytest.approx(mean(runs[2], 0), rel=0.01)
    assert mean(runs[0]) < mean(runs[1]) < mean(runs[2]) > 10 * mean(runs[0])


def lad(runs, _):
    squares, absolute = runs
    assert mean(absolute) < mean(squares) < mean(absolute, -2)
    assert metric("euler_max", squares) < metric("euler_max", absolute)


def integration(_, runs):
    assert mean(runs[0]) > max(1e-5, 10 * mean(runs[1]), 1000 * mean(runs[2]))


def evolution(_, runs):
    evolved, full, monotone = runs
    assert metric("steps_from_optimum", evolved) <= [2]
    assert result("policy_index", full) == result("policy_index", monotone)
    assert monotone.record.iterations < full.record.iterations / 10


def damping(first, second):
    assert (first[0].record.iterations > 30, first[1].state) == (True, "diverged")
    damped, gsqn, anderson = metric("evaluations", *second)
    assert anderson < gsqn < damped / 3


def singular(first, second):
    (one, other), (changes, other_changes) = result("steady_state", *first), result("change", *first)
    assert changes == pytest.approx(other_changes)
    assert one != pytest.approx(other, rel=1e-4)
    one, other = result("steady_state", *second)
    assert (one["A"], one) == (pytest.approx(1), pytest.approx(other))


def terminal(_, runs):
    given, first_order, truth = (paths["c"][0] for paths in result("paths", *runs))
    assert abs(given / truth - 1) > max(0.01, 10 * abs(first_order / truth - 1))


def zero_bound(one, two, none):
    assert (len(result("equilibria", *one)[0]), len(result("periods_at_bound", *one)[0][0]) > 2) == (1, True)
    assert sorted(bool(periods[0]) for periods in result("periods_at_bound", *two)) == [False, True]
    assert [run.state for run in none] == ["no-solution", "failed"]


def precaution(_, runs):
    assert distances(runs[0].job.solution(runs[0].history.steps[-1]))[1].mean() < 0
    blind, averaged, whole = metric("error_mean", *runs)
    assert whole < averaged < blind / 2


def local_global(small, large):
    assert mean(small[0], 0) > 10 * mean(small[0], 1) > 100 * mean(small[0], 2)
    before, after, collocated = metric("policy_max", small[0], *large)
    assert before < 1e-5
    assert after > 100 * max(before, collocated)


@pytest.mark.parametrize("path", lesson_paths(), ids=lambda path: path.stem)
def test_the_claims_of_a_lesson(path):
    lesson = read_lesson(path)
    runs = {spec.key: Run(spec) for step in lesson.steps for spec in step.runs}
    assert "invalid" not in [run.execute().status for run in runs.values()]
    globals()[path.stem[3:].replace("-", "_")](*([runs[spec.key] for spec in step.runs] for step in lesson.steps))


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "no steps"), ("[[step]]\ntext = 'a'", "step 1: It has no runs"), ("[[step]]\ntxt = 'a'", "text")],
)
def test_a_faulty_lesson_is_refused(tmp_path, text, words):
    (path := tmp_path / "own.lesson").write_text(f"format = 1\n{text}")
    with pytest.raises(InputError, match=words):
        read_lesson(path)
