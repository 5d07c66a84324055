"""Occasionally binding constraints beside Dynare's OccBin and the MILP. Times are the solver's alone."""

from timing import report, report_ratio, seconds_and_megabytes  # isort: skip

import statistics
import tempfile
from pathlib import Path

import numpy as np

import saddlepath
from dynare_peer import MODELS, warm_seconds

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


def main(folder: Path) -> None:
    draws = "; ".join(f"{draw:.6f}" for draw in 0.013 * np.random.default_rng(0).standard_normal(1000))
    text = (MODELS / "irreversible.mod").read_text() + f"draws = [{draws}];\n"
    text += "shocks(surprise); var e; periods 1:1000; values (draws); end;\noccbin_setup;\n"
    text += "occbin_solver(simul_periods=1000, simul_check_ahead_periods=100);\n"
    (path := folder / "irreversible.mod").write_text(text)
    theirs = warm_seconds(text, "[~, out] = occbin.solver(M_, oo_, options_);", 3)
    report_ratio("1000 periods, one constraint", solver_seconds(path, 9), "OccBin", theirs, 100)

    ours, milp = (
        solver_seconds("nk-zlb", n, random=True, periods=1000, solver=name) for name, n in (("auto", 9), ("milp", 1))
    )
    report_ratio("nk-zlb, 1000 periods, solver auto", ours, "the MILP alone", milp, 100)

    for model, runs in PAPER.items():
        for settings in runs:
            code = f"import saddlepath; assert saddlepath.solve({model!r}, 'bounds', settings={settings}).metrics"
            whole, megabytes = seconds_and_megabytes(code)
            measured = f"{solver_seconds(model, 1, **settings):.3g} s; whole process {whole:.3g} s, {megabytes:.0f} MB"
            report(f"{model}, {settings.get('cubature', 'monomial')}", measured, "1 GB", megabytes < 1024)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
