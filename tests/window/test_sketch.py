"""The window on first use: a sketch comes first, and leaves no trace in the runs."""

from saddlepath.study.driver import Run
from saddlepath_workbench.session.sketch import Sketch


def test_a_sketch_is_drawn_and_then_replaced_by_runs_that_it_has_not_touched(user, monkeypatch):
    monkeypatch.setattr("saddlepath_workbench.session.sketch._LONGEST_SECONDS", 180)
    window = user.start({"size": 5, "periods": 24, "solver": "lemke"}, model="nk-inertial", method="bounds")
    running, runs = window.session.running, window.session.runs
    running.pause()
    running.sketch = Sketch(runs)

    def notes():
        return {content.note for _, content in window.tabs.on_show() if getattr(content, "series", None)}

    user.wait(lambda: notes() == {"sketch: ignoring the constraint"})
    assert not any(run.history.steps for run in runs)

    running.resume()
    user.wait(lambda: window.settled and running.sketch is None and "Constraint" in dict(window.tabs.on_show()))
    user.wait(lambda: "sketch: ignoring the constraint" not in notes())
    for run in runs:
        alone = Run(run.spec).execute()
        assert (run.record.metrics, run.record.iterations) == (alone.metrics, alone.iterations)
        assert run.record.results["paths"] == alone.results["paths"]
