"""Anderson mixing beside SciPy's, and sweeps in one process and in two."""

from timing import best_cell, cell, in_turn, report, report_row, seconds_and_megabytes  # isort: skip

import itertools
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import root

import saddlepath
from saddlepath.families.markets.form import TRANSITION
from saddlepath.families.markets.methods.tasks import task
from saddlepath.numerics.tatonnement import Market
from saddlepath.study.spec import RunSpec, prepare

GRID = {"alpha": [0.3, 0.4, 0.5], "elasticity": [0.8, 1.0, 1.2], "sigma": [1, 2, 3], "rho": [0.01, 0.02, 0.03]}
TOLERANCE, MEMORY = 1e-4, 5
# SciPy's solvers are given the steps −J⁻¹ G that ours is, with the steady state's J. So their own first Jacobian is −I.
SCIPY_WAYS = {
    "Anderson": ("anderson", {"line_search": None, "jac_options": {"alpha": 1.0, "M": MEMORY}}),
    "Anderson, unregularised": ("anderson", {"line_search": None, "jac_options": {"alpha": 1.0, "M": 10, "w0": 1e-6}}),
    "Broyden's first method": ("broyden1", {"line_search": None, "jac_options": {"alpha": 1.0}}),
    "Broyden's second method": ("broyden2", {"line_search": None, "jac_options": {"alpha": 1.0}}),
}


class Cleared(Exception):
    """Ends SciPy's search by our stopping test, which is on the gap itself and not on the step."""


def scipy_evaluations(parameters: dict, method: str, options: dict) -> float:
    given = task(prepare(RunSpec("olg", "anderson", parameters)).problem, TRANSITION, "initial")
    market = Market(given.image)

    def step(x: np.ndarray) -> np.ndarray:
        guess = market.at(x.reshape(given.start.shape))
        if guess.worst < TOLERANCE:
            raise Cleared
        return -np.linalg.solve(given.jacobian, guess.gap).ravel()

    try:
        root(step, given.start.ravel(), method=method, options={"fatol": 1e-14, "maxiter": 100, **options})
    except Cleared:
        return market.evaluations
    except (ValueError, OverflowError):  # it left the domain
        pass
    return np.inf


def our_evaluations(parameters: dict, method: str, **settings: object) -> float:
    record = saddlepath.solve("olg", method, parameters, {"tolerance": TOLERANCE, **settings})
    return record.metrics["evaluations"] if record.status == "solved" else np.inf


def beside_scipy() -> None:
    cases = [dict(zip(GRID, values, strict=True), m=4) for values in itertools.product(*GRID.values())]
    ours = {
        "Anderson": np.mean([our_evaluations(case, "anderson", memory=MEMORY) for case in cases]),
        "Anderson, longer memory": np.mean([our_evaluations(case, "anderson", memory=2 * MEMORY) for case in cases]),
    }
    theirs = {name: np.mean([scipy_evaluations(case, *way) for case in cases]) for name, way in SCIPY_WAYS.items()}
    same = cell(ours["Anderson"], theirs["Anderson"], f"Anderson, memory {MEMORY}", unit="")
    report_row("Evaluations, mean of 81 transitions at m = 4", same, best_cell(ours, theirs, unit=""))


def study(folder: str, method: str, parameters: dict, settings: str) -> Path:
    listed = ", ".join(f"{name} = {values}" for name, values in parameters.items())
    path = Path(folder, f"{method}.toml")
    run = f'model = "olg"\nmethod = "{method}"\nparameters = {{ {listed} }}\nsettings = {{ {settings} }}'
    path.write_text(f"format = 1\n[[run]]\n{run}\n")
    return path


def main() -> None:
    beside_scipy()
    with tempfile.TemporaryDirectory() as folder:
        path = study(folder, "gauss-seidel", GRID | {"m": [3, 4]}, "damping = [0.06, 0.1], tolerance = 1e-8")
        one, two = in_turn([partial(saddlepath.run_study, path, jobs=jobs) for jobs in (1, 2)], 1)
        report(
            "324 transitions, two jobs",
            f"{two:.1f} s, one job {one:.1f} s, {one / two:.2f} times faster",
            "1.7",
            one / two >= 1.7,
        )

        many = {name: np.linspace(values[0], values[-1], 10).tolist() for name, values in GRID.items()}
        path = study(folder, "gsqn", many | {"m": 1}, "")
        code = (
            "from pathlib import Path; from saddlepath_workbench.cli.studies import Where, solve_study\n"
            f"solve_study(Path({str(path)!r}), Where(jobs=2), None, Path({folder!r}, 'out.saddle'), False)"
        )
        elapsed, megabytes = seconds_and_megabytes(code)
        report("Coordinator of 10,000 runs", f"{megabytes:.0f} MB, {elapsed:.0f} s", "500 MB", megabytes < 500)


if __name__ == "__main__":
    main()
