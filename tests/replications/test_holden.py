import functools
from dataclasses import replace

import numpy as np
import pytest

from saddlepath.replications import REPLICATIONS
from saddlepath.replications.replication import Outcome
from saddlepath.replications.report import Report
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec, prepare


def outcome(line, records):
    return Outcome(line, line.computed(records), records)


@functools.cache
def global_solution(model):
    return Run(RunSpec(model, "fine-grid", settings={"periods": 5})).execute()


@pytest.mark.parametrize("number", [3, 4, 5, 6, 7])
def test_value_and_policy_functions_lie_on_the_authors_curves(number):
    replication = REPLICATIONS[f"holden-figure-{number}"]
    outcomes = [outcome(line, [global_solution(line.specs[0].model)]) for line in replication.lines()]
    ours, theirs = np.array([(each.found.values[0], float(each.line.published[0])) for each in outcomes]).T
    assert ours == pytest.approx(theirs, abs=1e-3 * np.ptp(theirs))
    here, published = next(iter(Report(replication, outcomes).plots().values())).series
    assert np.isnan(here.y).sum() == (1 if number == 7 else 16)
    assert published.y == pytest.approx(theirs)


def test_table_1_at_the_bound_where_no_draw_matters():
    lines = [line for line in REPLICATIONS["holden-table-1"].lines() if line.names[0] == "yes"]
    for line in lines:
        spec = replace(line.specs[0], settings={**line.specs[0].settings, "periods": 40, "horizon": 4})
        *_, at_bound, seconds = line.computed([Run(spec).execute()]).values
        assert at_bound == pytest.approx(float(line.published[3]), abs=1e-3)
        assert seconds > 0 and int(line.published[4]) > 0
    assert len(lines) == 12


def test_table_1_without_the_bound_blames_rounding_only_where_the_solution_is_exact():
    lines = [line for line in REPLICATIONS["holden-table-1"].lines() if line.names[0] == "no"]
    first, second, third = (line.computed([Run(line.specs[0]).execute()]) for line in lines)
    assert first.values[:3] == pytest.approx([np.log10((5 * 0.007) ** 2 / 2)] * 3)
    assert not first.reasons and second.reasons and third.reasons


@pytest.mark.parametrize(("number", "rules", "longest"), [(1, 3, 22), (2, 2, 45)])
def test_figures_1_and_2_are_whole_curves_from_the_run_without_cubature(number, rules, longest):
    replication = REPLICATIONS[f"holden-figure-{number}"]
    lines = replication.lines()
    plot = Report(replication, [Outcome(line) for line in lines]).plots()["Mean error"]
    published = [series for series in plot.series if series.style == "marks"]
    assert [series.x.tolist() for series in published] == [list(range(longest + 1))] * rules
    assert {series.y[0] for series in published} == {float(lines[0].published[0])}
    last = lines[-1]
    settings = prepare(last.specs[0]).settings
    assert (settings["uncertainty"], settings["cubature"]) == (longest, last.names[1].split()[0])
    assert lines[0].redrawn(3)[0].settings["seed"] == 3
