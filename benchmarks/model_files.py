"""Model files beside Dynare. Our times are the solver's alone, as a record gives them, unless a line says more."""

from timing import best_cell, cell, in_turn, report, report_row, seconds, seconds_and_megabytes  # isort: skip

import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import saddlepath
from dynare_peer import MODELS, run_dynare, warm_seconds

RBC, REGIONS = ((MODELS / name).read_text() for name in ("rbc15.mod", "regions40.mod"))
FORESIGHT = RBC + "shocks; var e_z; periods 1; values 0.1; end;\nperfect_foresight_setup(periods=2000);\n"
# Dynare's ways through stacked time: the options of its model block, and those of its solver.
FORESIGHT_WAYS = {
    "the default, sparse LU": ("model;", ""),
    "relaxation in bytecode": ("model(bytecode);", ", stack_solve_algo=1"),
    "elimination in bytecode": ("model(bytecode);", ", stack_solve_algo=5"),
    "bytecode with sparse LU": ("model(bytecode);", ""),
    "blocks in bytecode with sparse LU": ("model(block, bytecode);", ""),
}
QUIET = "irf=0, nomoments, nocorr, nofunctions, noprint, nograph"
RESOLVE = "[dr, info] = resol(0, M_, options_, oo_);"
ONE_WAY = "the same"


def solver_seconds(path: Path, method: str, **settings: object) -> float:
    records = [saddlepath.solve(path, method, settings=settings) for _ in range(8)]
    assert records[-1].status == "solved", records[-1].message
    return statistics.median(record.seconds for record in records[1:])


def report_growth(what: str, method: str, usual_seconds: float, usual: Path, large: Path, **settings: object) -> None:
    """`settings` are those of the large case."""
    growth = solver_seconds(large, method, **settings) / usual_seconds
    low, high = (
        seconds_and_megabytes(f"import saddlepath; saddlepath.solve({str(path)!r}, {method!r}, settings={given})")[1]
        for path, given in ((usual, {}), (large, settings))
    )
    report(what, f"{growth:.3g} times as long, {high:.0f} MB against {low:.0f} MB")


def main(folder: Path) -> None:
    def written(name: str, text: str) -> Path:
        (folder / name).write_text(text)
        return folder / name

    path = written("foresight.mod", FORESIGHT + "perfect_foresight_solver(noprint);\n")
    ours, theirs = solver_seconds(path, "stacked"), {}
    for name, (block, options) in FORESIGHT_WAYS.items():
        text = FORESIGHT.replace("model;", block, 1) + f"perfect_foresight_solver(noprint{options});\n"
        work = "perfect_foresight_solver; assert(oo_.deterministic_simulation.status == 1);"
        theirs[name] = warm_seconds(text, work, 3 if "bytecode" in block else 1, reset="perfect_foresight_setup;")
    by_period = min(theirs[name] for name in ("relaxation in bytecode", "elimination in bytecode"))
    same = cell(ours, by_period, "Newton, eliminating period by period")
    report_row("Stacked time, 15 variables, 2000 periods", same, best_cell({"elimination": ours}, theirs))
    report_growth("The same over 20,000 periods", "stacked", ours, path, path, periods=20_000)

    third = RBC + f"stoch_simul(order=3, {QUIET});\n"
    ours = solver_seconds(written("third.mod", third), "perturbation")
    same = cell(ours, warm_seconds(third, RESOLVE, 21), "QZ, then a Sylvester equation for each order")
    report_row("Order 3, 15 variables", same, ONE_WAY)

    first = REGIONS + "stoch_simul(order=1, irf=40, nograph);\n"
    path = written("first.mod", first)
    ours = solver_seconds(path, "perturbation")
    own = {"QZ": solver_seconds(path, "perturbation", solver="qz")}
    own["cyclic reduction"] = solver_seconds(path, "perturbation", solver="cyclic-reduction")
    theirs = {"QZ": warm_seconds(first, RESOLVE, 21)}
    theirs["cyclic reduction"] = warm_seconds(first.replace("order=1", "order=1, dr=cycle_reduction"), RESOLVE, 21)
    report_row("Order 1, 40 variables", cell(own["QZ"], theirs["QZ"], "QZ"), best_cell(own, theirs))
    wide = written("wide.mod", first.replace("1:5", "1:50").replace("j/50", "j/500").replace("j, 5)", "j, 50)"))
    report_growth("The same with 400 variables", "perturbation", ours, path, wide)

    def open_new_file() -> None:
        saddlepath.solve(written("new.mod", f"{first}// {time.time()}"), "perturbation")

    took = seconds(open_new_file)
    report("A new 40-variable file, from reading to responses", f"{took:.3g} s", "1 s", took < 1)
    command = [sys.executable, "-m", "saddlepath_workbench", "solve", str(path), "--json"]
    whole = in_turn([partial(subprocess.check_output, command), partial(run_dynare, first)], 7)
    report_row("The same file, whole process", cell(*whole, "QZ"), ONE_WAY)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
