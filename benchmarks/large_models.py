"""The first-order solution of a hard sparse model of 500 variables, beside each of Dynare's solvers.

Our times are the solver's alone, as a record gives them, and Dynare's those of `resol`. Ours include the eigenvalues
and the refinement, neither of which Dynare's cycle reduction computes.
"""

from timing import best_cell, cell, report, report_row, seconds_and_megabytes  # isort: skip

import statistics
import tempfile
from pathlib import Path

import saddlepath
from dynare_peer import MODELS, warm_seconds

TRADE = (MODELS / "trade500.mod").read_text()
COMMAND = "stoch_simul(order=1, irf=0, nomoments, nocorr, nofunctions, noprint, nograph{});\n"
RESOLVE = "[dr, info] = resol(0, M_, options_, oo_); assert(info(1) == 0);"
BRIEF = {"periods": 1, "test_periods": 10}  # what follows the solution is not timed


def solver_seconds(path: Path, solver: str) -> float:
    records = [saddlepath.solve(path, "perturbation", settings={**BRIEF, "solver": solver}) for _ in range(2)]
    assert records[-1].status == "solved", records[-1].message
    return statistics.median(record.seconds for record in records[1:])


def main(folder: Path) -> None:
    path = folder / "trade.mod"
    path.write_text(TRADE + COMMAND.format(""))
    ours = {"QZ": solver_seconds(path, "qz"), "cyclic reduction": solver_seconds(path, "auto")}
    options = {"QZ": "", "cyclic reduction": ", dr=cycle_reduction"}
    theirs = {name: warm_seconds(TRADE + COMMAND.format(option), RESOLVE, 1) for name, option in options.items()}
    same = "; ".join(cell(ours[name], theirs[name], name) for name in ours)
    report_row("Order 1, 500 variables", same, best_cell(ours, theirs))
    _, megabytes = seconds_and_megabytes(f"import saddlepath; saddlepath.solve({str(path)!r}, 'perturbation')")
    report("Memory of a whole run", f"{megabytes:.0f} MB", "1024 MB", megabytes < 1024)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
