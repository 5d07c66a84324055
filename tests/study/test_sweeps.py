import itertools
import json
import signal
import socket
import subprocess
import sys
import threading
import time

import psutil
import pytest

from saddlepath import InputError, run_study
from saddlepath.figures.figure import Picks
from saddlepath.figures.sweeps import Layout, SweepView, convergence_map, profile, summary
from saddlepath.study import pools
from saddlepath.study.study_file import read_study
from saddlepath.study.sweep import Sweep
from saddlepath.study.workspace import load_workspace

MODEL = "var x; varexo e; parameters a; a = 0.5; model; x = a*x(-1) + e; end;"
MIXED = """format = 1
[[run]]
model = "own.mod"
method = "perturbation"
parameters = { a = [0.1, 0.9, 1.5] }
settings = { shocks = "shocks.csv" }
[[run]]
model = "missing.mod"
method = "perturbation"
"""
LONG = """format = 1
[[run]]
model = "olg"
method = "gauss-seidel"
parameters = { m = [1, 2], alpha = [0.3, 0.35, 0.4, 0.45, 0.5], sigma = [1, 2, 3] }
settings = { damping = [0.1, 0.3] }
"""


def numbers(records):
    """Everything but the times."""
    plain = (record if isinstance(record, dict) else record.to_dict() for record in records)
    return [record | {"seconds": 0, "stages": len(record["stages"])} for record in plain]


@pytest.fixture
def mixed(tmp_path):
    (tmp_path / "own.mod").write_text(MODEL)
    (tmp_path / "shocks.csv").write_text("e\n1\n2\n")
    (tmp_path / "mixed.toml").write_text(MIXED)
    return tmp_path / "mixed.toml"


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    (path := tmp_path_factory.mktemp("long") / "long.toml").write_text(LONG)
    sweep = Sweep(read_study(path).runs, path=path.with_suffix(".kept"))
    sweep.execute()
    yield path, sweep, numbers(map(json.loads, sweep.record_texts()))
    sweep.close()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_jobs_change_no_result(mixed):
    alone = run_study(mixed)
    assert [record.status for record in alone] == ["solved", "solved", "no-solution", "invalid"]
    assert numbers(run_study(mixed, jobs=2)) == numbers(alone)


def test_a_killed_worker_is_replaced(long):
    path, _, expected = long
    sweep = Sweep(read_study(path).runs)
    thread = threading.Thread(target=sweep.execute, args=(2,))
    thread.start()
    until(lambda: sweep.done >= 2)
    next(child for child in psutil.Process().children() if "saddlepath.study.worker" in child.cmdline()).kill()
    thread.join()
    assert numbers(map(json.loads, sweep.record_texts())) == expected
    sweep.close()


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes_without_redoing(long, tmp_path, blow):
    path, _, expected = long
    out, kept = tmp_path / "out.saddle", tmp_path / "out.saddle.unfinished"
    command = [sys.executable, "-m", "saddlepath_workbench", "run", path, "--json", "--out", out]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as first:
        until(lambda: kept.exists() and kept.stat().st_size > 100_000)
        first.send_signal(blow)
        printed = first.communicate()[0]
    second = subprocess.run(command, capture_output=True, text=True)
    records = json.loads(second.stdout)["runs"]
    assert ("Resuming" in second.stderr, numbers(records), kept.exists()) == (True, expected, False)
    if blow == signal.SIGINT:
        earlier = [record for record in json.loads(printed)["runs"] if record["status"] != "cancelled"]
        assert earlier == records[: len(earlier)] != []
    loaded = load_workspace(out).sweep
    assert list(map(json.loads, loaded.record_texts())) == records
    loaded.close()


def test_summary_map_and_profile(long):
    _, sweep, records = long
    views = [SweepView(sweep, Layout(sweep.specs))]
    quick = [record for record in records if record["settings"]["damping"] == 0.3]
    solved = [record["iterations"] for record in quick if record["status"] == "solved"]
    assert summary(views, Picks({})).rows[1].cells[:4] == pytest.approx(
        ("damping 0.3", 30, 100 - len(solved) / 0.3, sum(solved) / len(solved))
    )
    heat = convergence_map(views, Picks({"across": "parameter m", "up": "setting damping"})).heat
    assert heat[:, 0].tolist() == [1, 1]
    assert heat[1, 1] == pytest.approx(len(solved) / 15 - 2)
    curves = profile(views, Picks({"measure": "evaluations"})).series
    assert curves[1].y[-1] == pytest.approx(len(solved) / 30)
    assert curves[1].y[curves[1].x == 1].max() > curves[0].y[curves[0].x == 1].max()


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on loopback, and a function that starts a worker in a folder of its own."""
    started = []

    def dask(*arguments):
        (folder := tmp_path / f"dask{len(started)}").mkdir()
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        return started[-1]

    listing = tmp_path / "scheduler.json"
    dask("scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", listing)
    until(lambda: listing.exists() and listing.read_text().rstrip().endswith("}"))
    address = json.loads(listing.read_text())["address"]
    yield (
        address,
        lambda: dask("worker", address, "--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"),
    )
    for process in started:
        process.kill()
        process.wait()


def test_a_real_cluster_needs_no_shared_disk_and_may_lose_a_worker(cluster, mixed, long):
    (address, start_worker), (path, _, expected) = cluster, long
    alone, sweep = numbers(run_study(mixed)), Sweep(read_study(mixed).runs)
    for name in ("own.mod", "shocks.csv"):
        (mixed.parent / name).unlink()
    doomed = start_worker()
    sweep.execute(scheduler=address)
    assert numbers(map(json.loads, sweep.record_texts())) == alone
    sweep.close()

    sweep = Sweep(read_study(path).runs)
    thread = threading.Thread(target=sweep.execute, kwargs={"scheduler": address})
    thread.start()
    until(lambda: sweep.done >= 2)
    doomed.kill()
    until(lambda: "waiting for a worker" in sweep.activity)
    start_worker()
    thread.join()
    assert numbers(map(json.loads, sweep.record_texts())) == expected
    sweep.close()


def test_a_worker_that_dies_holding_answers_leaves_the_sweep_able_to_stop(cluster, monkeypatch):
    address, start_worker = cluster
    doomed, delivered, stopped = start_worker(), [], threading.Event()
    monkeypatch.setattr(pools, "answer", str.split)

    def deliver(number, _):
        delivered.append(number)
        if len(delivered) < 6:
            time.sleep(0.1)  # so that answers pile up at the worker
        else:
            doomed.kill()
            doomed.wait()

    def tell(activity):
        if delivered and "waiting for a worker" in activity:
            stopped.set()

    requests = enumerate(itertools.repeat("x " * len(pools.Finished._fields)))
    thread = threading.Thread(target=pools.on_cluster, args=(requests, deliver, stopped, address, tell))
    thread.start()
    until(lambda: not thread.is_alive())
    assert stopped.is_set() and len(set(delivered)) == len(delivered) >= 6


def test_a_scheduler_that_is_not_there(mixed, monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            run_study(mixed, scheduler=f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")
