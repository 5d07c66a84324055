"""The machinery of replications, on a made-up paper whose right verdicts are known."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from saddlepath.replications import REPLICATIONS, Replicating, Report, Scope
from saddlepath.replications.replication import FAILED, Found, Line, Outcome, Quantity, Replication
from saddlepath.replications.verdicts import Agreement, agreement_of, read_printed
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec, prepare
from saddlepath_workbench.cli.commands import app

EXACT = Quantity("Error", ".2e")


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("3.29e-4", (3.29e-4, 3.285e-4, 3.295e-4)),
        ("-1.882", (-1.882, -1.8825, -1.8815)),
        ("27", (27, 26.5, 27.5)),
        ("1:02:03.4", (3723.4, 3723.35, 3723.45)),
        ("within 1", (1, 0, 1)),
        ("< 0.01", (0.01, 0, 0.01)),
        *((text, None) for text in ("", FAILED, "?.2e-5", "nan", "inf")),
    ],
)
def test_a_printed_figure_stands_for_the_values_that_round_to_it(text, read):
    printed = read_printed(text)
    assert (printed and printed[:3]) == (read and pytest.approx(read))


@pytest.mark.parametrize(
    ("text", "draws", "quantity", "reason", "verdict"),
    [
        ("1.5", [1.54], EXACT, "", Agreement.AGREES),
        ("1.5", [1.56], EXACT, "", Agreement.UNEXPLAINED),
        ("1.5", [1.56], EXACT, "why", Agreement.EXPLAINED),
        ("1.5", [1.56], replace(EXACT, margin=0.1), "why", Agreement.AGREES),
        ("1.5", [2.9], replace(EXACT, factor=2), "", Agreement.AGREES),
        ("1.5", [0.7], replace(EXACT, factor=2), "", Agreement.UNEXPLAINED),
        ("1.5", [1.0, None, 2.0], EXACT, "why", Agreement.WITHIN_SPREAD),
        ("1.5", [1.0, 1.2, 1.4], EXACT, "", Agreement.UNEXPLAINED),
        ("1.5", [None], EXACT, "", Agreement.UNEXPLAINED),
        (FAILED, [None, 1.0], EXACT, "", Agreement.AGREES),
        (FAILED, [1.0, None], EXACT, "", Agreement.WITHIN_SPREAD),
        (FAILED, [1.0, 2.0], EXACT, "", Agreement.UNEXPLAINED),
        ("", [1.0], EXACT, "", None),
    ],
)
def test_verdicts(text, draws, quantity, reason, verdict):
    assert agreement_of(text, draws, quantity, reason) == verdict


def report_of(quantity, cells, records=()):
    lines = [Line((str(at),), (text,), (), None) for at, (text, _) in enumerate(cells)]
    outcomes = [Outcome(line, Found([value]), records) for line, (_, value) in zip(lines, cells, strict=True)]
    return Report(Replication("made-up", "Nobody, Table 1", "", ("Row",), (quantity,), lambda: lines), outcomes)


def test_times_are_compared_whatever_the_speed_of_the_machine():
    seconds = Quantity("Seconds", ".3f", factor=2, time=True)
    for speed in 10 ** np.random.default_rng(0).uniform(-4, 4, 5):
        report = report_of(seconds, [("10", speed), ("20", 2 * speed), ("0:40", 40 * speed)])
        assert report.summary() == ["Of 3 published times, 2 agree and 1 differs without explanation."]
        assert report.cells[2].agreement == Agreement.UNEXPLAINED


def test_a_run_that_was_cut_short_does_not_reproduce_a_published_failure():
    for status, summary in (("diverged", "1 agrees."), ("timeout", "1 not computed.")):
        records = [Record("growth", "simulation", {}, {}, status, "")]
        assert report_of(EXACT, [(FAILED, None)], records).summary()[0].endswith(summary)


def test_what_is_fitted_is_marked_everywhere():
    report = report_of(replace(EXACT, fitted="φ was chosen."), [("1", 1.0)])
    assert report.summary()[-1] == "Fitted: φ was chosen."
    assert "agrees (fitted)" in report.table().rows[0].cells
    assert [plot.note for plot in report.plots().values()] == ["fitted to the paper"]


def made_up():
    """Its value is a run's own seed, so that draw n gives n."""

    def specs(seed):
        return [RunSpec("rbc", "perturbation", {}, {"order": 1, "seed": seed, "test_periods": 10})]

    def seed_of(records):
        return Found([records[0].settings["seed"]], reasons={"Seed": "It is too large."})

    lines = [
        Line((text,), (text,), specs(0), seed_of, improved=specs(9), redrawn=specs, slow=text == "4")
        for text in ("0", "1.5", "3", "4")
    ]
    quantities = (Quantity("Seed", ".0f"),)
    return Replication("made-up", "Nobody, Table 1: seeds", "", ("Row",), quantities, lambda: lines, draws=3)


def replicate(*options):
    return CliRunner().invoke(app, ["replicate", "made-up", "--jobs", "1", *map(str, options)], catch_exceptions=False)


def test_the_command_gives_the_papers_runs_with_verdicts_spreads_and_warnings(monkeypatch, tmp_path):
    monkeypatch.setitem(REPLICATIONS, "made-up", made_up())
    found = json.loads(replicate("--json", "--improved", "--out", tmp_path / "table.csv").stdout)
    assert [run["settings"]["seed"] for run in found["runs"] + found["improved_runs"]] == [0, 9]
    assert [row["Seed, verdict"] for row in found["table"]] == [
        "agrees",
        "agrees within the spread over draws",
        "differs for a stated reason: It is too large.",
        "",
    ]
    spread = [found["table"][0][f"Seed, {kind} of draws"] for kind in ("least", "median", "greatest")]
    assert (spread, found["table"][0]["Seed, improved"], found["table"][3]["Note"]) == (
        [0, 1, 2],
        9,
        "very slow: left out",
    )
    assert list(found["verdicts"].values()) == [1, 1, 1, 0]
    assert found["warnings"][0].startswith("1 run: The setting seed (0) has no effect here")
    assert len(list(csv.reader((tmp_path / "table.csv").read_text("utf-8").splitlines()))) == 5

    printed = replicate("--slow", "--draws", 5, "--out", tmp_path / "plot.png").stdout
    assert "Of 4 published cells, 1 agrees and 3 agree within the spread" in printed
    assert Image.open(tmp_path / "plot.png").width > 500


def test_finished_runs_survive_an_interruption_and_a_wider_scope():
    first = Replicating(made_up(), Scope(draws=1))
    first.sweep.execute()
    wider = Replicating(made_up(), Scope())
    wider.adopt(first)
    first.sweep.close()
    assert (wider.sweep.done, len(wider.sweep.specs), wider.report().counts["agrees"]) == (1, 3, 1)
    wider.sweep.close()
    again = Replicating(made_up(), Scope())
    assert again.sweep.resumed == 1
    again.sweep.start_afresh()
    again.sweep.close()


def test_an_option_that_does_not_apply_draws_a_warning():
    printed = CliRunner().invoke(app, ["replicate", "jmm-table-1", "--improved", "--slow", "--draws", "3"]).stdout
    assert printed.count("Warning: ") == 3


@pytest.mark.parametrize("name", REPLICATIONS)
def test_every_replication_is_described_and_asks_for_runs_that_can_work(name):
    replication = REPLICATIONS[name]
    described = json.loads(CliRunner().invoke(app, ["list", name, "--json"]).stdout)
    assert described["title"] == ", ".join(replication.paper_and_subject)
    lines = replication.lines()
    assert len({line.names for line in lines}) == len(lines)
    assert all(len(line.published) == len(replication.quantities) for line in lines)
    assert any(line.improved for line in lines) == bool(replication.improvements)
    for spec in {spec.key: spec for line in lines for spec in [*line.specs[:1], *line.improved[:1]]}.values():
        assert prepare(spec).unheeded(spec) == []
    waiting = Report(replication, [Outcome(line) for line in lines])
    assert waiting.plots() and len(waiting.table(brief=True).rows) == len(lines)
