"""Occasionally binding constraints beside Dynare's OccBin and the MILP. Times are the solver's alone."""

from timing import best_cell, cell, report, report_ratio, report_row, seconds_and_megabytes  # isort: skip

import re
import statistics
import tempfile
from pathlib import Path

import numpy as np

import saddlepath
from dynare_peer import MODELS, run_dynare

LOOK_AHEAD, SHORT_LOOK_AHEAD = 100, 30  # periods in which the constraint is checked
OCCBIN = """options_.occbin.simul.waitbar = false;
began = cputime; [~, out] = occbin.solver(M_, oo_, options_);
printf('took %.9f total %.12f\\n', cputime - began, sum(out.piecewise(:)));"""
PAPER = {
    "bounded-growth": [{"uncertainty": 1}, {"uncertainty": 1, "cubature": "sobol", "points": 1023}],
    "capital-floor": [
        {"uncertainty": 22, "cubature": rule, "points": 1023} for rule in ("monomial", "sparse", "sobol")
    ],
    "borrowing-limit": [{"uncertainty": 45, "horizon": 45, "cubature": rule} for rule in ("monomial", "sparse")],
}


def solver_seconds(model: str | Path, repeats: int, **settings: object) -> float:
    records = [saddlepath.solve(model, "bounds", settings=settings) for _ in range(repeats + 1)]
    assert records[-1].status == "solved", records[-1].message
    return statistics.median(record.seconds for record in records[1:])


def occbin_file(look_ahead: int) -> str:
    draws = "; ".join(f"{draw:.6f}" for draw in 0.013 * np.random.default_rng(0).standard_normal(1000))
    text = (MODELS / "irreversible.mod").read_text() + f"draws = [{draws}];\n"
    text += "shocks(surprise); var e; periods 1:1000; values (draws); end;\noccbin_setup;\n"
    return text + f"occbin_solver(simul_periods=1000, simul_check_ahead_periods={look_ahead});\n"


def beside_occbin(path: Path) -> None:
    """A shorter look ahead is quicker on both sides. Ours extends it when need be; OccBin's path is checked."""
    ours, theirs, totals = {}, {}, []
    for periods in (LOOK_AHEAD, SHORT_LOOK_AHEAD):
        path.write_text(text := occbin_file(periods))
        for solver in ("guess-verify", "auto"):
            ours[f"`{solver}`, {periods} ahead"] = solver_seconds(path, 5, solver=solver, horizon=periods)
        took, total = map(float, re.findall(r"took (\S+) total (\S+)", run_dynare(text, OCCBIN))[-1])
        theirs[f"OccBin, {periods} ahead"] = took
        totals.append(total)
    np.testing.assert_allclose(totals[1], totals[0], rtol=1e-10)
    same = cell(ours[f"`guess-verify`, {LOOK_AHEAD} ahead"], theirs[f"OccBin, {LOOK_AHEAD} ahead"], "guess and verify")
    report_row("1000 periods of surprise shocks", same, best_cell(ours, theirs))


def main(folder: Path) -> None:
    beside_occbin(folder / "irreversible.mod")

    ours, milp = (
        solver_seconds("nk-zlb", n, random=True, periods=1000, solver=name) for name, n in (("auto", 9), ("milp", 1))
    )
    report_ratio("nk-zlb, 1000 periods, solver auto", ours, "our own MILP", milp, 100)

    for model, runs in PAPER.items():
        for settings in runs:
            code = f"import saddlepath; assert saddlepath.solve({model!r}, 'bounds', settings={settings}).metrics"
            whole, megabytes = seconds_and_megabytes(code)
            measured = f"whole process {whole:.3g} s, {megabytes:.0f} MB"
            report(f"{model}, {settings.get('cubature', 'monomial')}", measured, "1 GB", megabytes < 1024)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
