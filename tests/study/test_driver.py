import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.base.runtime import Monitor, checkpoint, monitored, off_clock
from saddlepath.contracts.method import Step
from saddlepath.study.driver import Run
from saddlepath.study.history import History, latest_whole
from saddlepath.study.naming import name_runs
from saddlepath.study.spec import RunSpec

ENDLESS = {"acceleration": "none", "damping": 1e-5, "max_iterations": 10**6, "periods": 300}


def spec(parameters=None, label="", **settings):
    return RunSpec("growth", "simulation", parameters or {}, settings, label)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_stepping_takes_one_iteration_at_a_time_and_changes_no_result():
    run = Run(spec(degree=2, periods=500))
    run.pause()
    worker = threading.Thread(target=run.execute)
    worker.start()
    for count in (1, 2, 3):
        run.step()
        wait_until(lambda: run.state == "paused")
        assert len(run.history.steps) == count
    run.resume()
    worker.join()
    assert run.record.results == Run(run.spec).execute().results


def test_a_stopped_run_is_cancelled_at_once_and_keeps_only_what_it_had():
    run = Run(spec(**ENDLESS))
    worker = threading.Thread(target=run.execute)
    worker.start()
    wait_until(lambda: len(run.history.steps) > 3)
    run.stop()
    record, steps = run.record, len(run.history.steps)
    worker.join()
    assert run.record is record and record.status == "cancelled"
    assert len(run.history.steps) == steps == record.iterations


def test_timeout():
    assert solve("growth", "simulation", {}, ENDLESS, timeout=0.05).status == "timeout"


def test_a_time_limit_ends_the_judge_too(monkeypatch):
    def endless(*_):
        while True:
            checkpoint()

    monkeypatch.setattr("saddlepath.study.driver.judge", endless)
    monkeypatch.setattr("saddlepath.study.driver._LEAST_JUDGING_SECONDS", 0)
    record = solve("rbc", "steady-state", timeout=1)
    assert (record.status, record.metrics) == ("solved", {})
    assert "judge ran out of time" in record.warnings[-1] and record.results["steady_state"]


@pytest.mark.parametrize("timeout", [-1, float("nan"), "soon"])
def test_an_impossible_time_limit_is_refused(timeout):
    assert "timeout = " in solve("rbc", "steady-state", timeout=timeout).message


def test_an_iteration_limit_still_reports_the_error_reached():
    record = solve("growth", "simulation", {}, {"max_iterations": 2, "periods": 500})
    assert (record.status, record.iterations) == ("iteration-limit", 2)
    assert record.metrics["euler_mean"] > 0


def test_work_off_the_clock_is_named_and_not_counted():
    monitor = Monitor()
    with monitored(monitor):
        monitor.set_timing(True)
        with off_clock("compiling"):
            before = monitor.seconds
            with off_clock():
                sum(range(100_000))
            assert (monitor.activity, monitor.seconds) == ("compiling", before)
        monitor.set_timing(False)
    assert monitor.activity == "" and monitor.seconds >= before


def test_history_keeps_every_number_and_the_arrays_that_fit():
    history = History(budget=100 * 800)
    for iteration in range(1, 1001):
        history.append(Step(iteration, 1 / iteration, settled=iteration == 2, arrays={"x": np.zeros(100)}))
    whole = [step.iteration for step in history.steps if step.arrays]
    assert len(history.steps) == 1000 and 50 <= len(whole) <= 100
    assert {1, 2, 1000} <= set(whole)
    assert len(set(np.diff(whole[2:-1]))) == 1, "the early iterates are kept as densely as the late ones"
    assert latest_whole(history.up_to(500)).iteration == max(at for at in whole if at <= 500)


def test_runs_are_named_by_what_differs():
    def names(*specs):
        return name_runs(specs, [Run(each).job for each in specs])

    assert names(spec(degree=2)) == ["Stochastic simulation"]
    assert names(spec(), spec()) == ["Stochastic simulation", "Stochastic simulation (2)"]
    assert names(spec(), spec(regression="tikhonov")) == ["LS-SVD", "Tikhonov"]
    assert names(spec({"gamma": 2}, degree=1), spec(degree=2)) == ["degree 1, gamma = 2", "degree 2, gamma = 1"]
    assert names(spec(label="A", degree=1), spec(label="A", degree=2), spec(label="B")) == [
        "A, degree 1",
        "A, degree 2",
        "B",
    ]


def test_a_second_process_compiles_nothing():
    code = "import saddlepath; assert saddlepath.solve('growth', 'simulation', {}, {'degree': 1}).status == 'solved'"
    for _ in range(2):
        log = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"NUMBA_DEBUG_CACHE": "1"})
    assert b"data loaded" in log and b"data saved" not in log


def test_it_works_where_nothing_can_be_written(tmp_path):
    (blocked := tmp_path / "a file").touch()
    places = ("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "NUMBA_CACHE_DIR")
    (study := tmp_path / "s.toml").write_text('format = 1\n[[run]]\nmodel = "growth"\nmethod = "perturbation"\n')
    environment = os.environ | dict.fromkeys(places, str(blocked / "folder"))
    done = subprocess.run(
        [sys.executable, "-m", "saddlepath_workbench", "run", study], env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"solved" in done.stdout


def test_a_first_order_solution_imports_nothing_heavy():
    code = "import sys, saddlepath; saddlepath.solve('nk-zlb', 'perturbation'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "saddlepath.families.equations.methods.perturbation.method" in loaded
    assert not {"numba", "cvxpy", "matplotlib", "saddlepath.families.bounds.methods.news_shocks"} & set(loaded)
