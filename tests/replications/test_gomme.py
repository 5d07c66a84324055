from dataclasses import replace

import numpy as np
import pytest

from saddlepath.replications import REPLICATIONS
from saddlepath.replications.replication import Outcome
from saddlepath.replications.report import Report
from saddlepath.study.driver import Run


def records(specs):
    return [Run(spec).execute() for spec in specs]


def smallest_grid(name):
    """The report with only the rows of 100 points computed."""
    replication, outcomes = REPLICATIONS[name], []
    for line in replication.lines():
        done = records(line.specs) if line.names[0] == "100" else []
        outcomes.append(Outcome(line, line.computed(done) if done else None, done))
    return Report(replication, outcomes)


def cell(report, names, heading):
    row = [outcome.line.names for outcome in report.outcomes].index(names)
    return next(each for each in report.rows[row] if each.quantity.heading == heading)


def test_bellman_iteration_is_the_papers_and_the_improved_one_gives_the_same_policy():
    line = next(line for line in REPLICATIONS["gomme-table-3"].lines() if line.names[2] == "value-iteration")
    (plain,), (improved,) = records(line.specs), records(line.improved)
    assert (plain.settings["search"], plain.settings["howard"]) == ("full", 0)
    assert plain.iterations == pytest.approx(np.log(1e-6) / np.log(0.99), rel=0.02)  # a contraction, from V = 0
    assert improved.iterations < plain.iterations / 10
    assert improved.results["policy_index"] == plain.results["policy_index"]


def test_hours_meet_the_stated_bound_against_the_grids_optimum_but_not_the_closed_form():
    report, names = smallest_grid("gomme-table-4"), ("100", "yes", "evolutionary")
    assert cell(report, names, "Hours error, %").value < 0.02
    hours = np.array(report.outcomes[2].records[0].results["hours"])
    work = 0.33 * (1 - 0.36)
    closed_form = work / (work + (1 - 0.33) * (1 - 0.36 * 0.99))
    from_exact = cell(report, names, "Hours from exact, %")
    assert from_exact.value == pytest.approx(100 * np.abs(hours / closed_form - 1).max())
    assert from_exact.value == pytest.approx(0.46, abs=0.02)
    assert from_exact.agreement == "differs for a stated reason"


def test_another_draw_changes_only_the_evolutionary_run():
    line = REPLICATIONS["gomme-table-5"].lines()[0]
    evolutionary, optimum = line.redrawn(2)
    assert evolutionary == replace(line.specs[0], settings={"points": 100, "seed": 2})
    assert optimum == line.specs[1]


def test_a_figure_draws_its_tables_times_over_their_median():
    plot = smallest_grid("gomme-figure-1").plots()["Time with shocks"]
    series = {each.label: each for each in plot.series}
    published, here = series["Bellman iteration, published"], series["Bellman iteration, here"]
    median = (1.3 + 1.4) / 2  # of the four times at 100 points
    assert published.y[[0, -1]] == pytest.approx(np.array([1.4, 6 * 3600 + 8 * 60 + 11.8]) / median)
    assert np.isfinite(here.y).tolist() == [True] + [False] * 6
