"""Anderson mixing beside SciPy's, and sweeps in one process and in two."""

from timing import in_turn, report, seconds_and_megabytes  # isort: skip

import itertools
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import root

import saddlepath
from saddlepath.families.markets.form import TRANSITION
from saddlepath.families.markets.methods.tasks import task
from saddlepath.study.spec import RunSpec, prepare

GRID = {"alpha": [0.3, 0.4, 0.5], "elasticity": [0.8, 1.0, 1.2], "sigma": [1, 2, 3], "rho": [0.01, 0.02, 0.03]}


def scipy_evaluations(parameters: dict) -> int:
    """With alpha = −0.1, without which it fails on every transition, and with the same start and stopping test."""
    given = task(prepare(RunSpec("olg", "anderson", parameters)).problem, TRANSITION, "initial")
    calls = itertools.count()

    def gap(x: np.ndarray) -> np.ndarray:
        next(calls)
        return x - given.image(x.reshape(given.start.shape)).ravel()

    options = {"fatol": 1e-4, "maxiter": 100, "jac_options": {"alpha": -0.1}}
    assert root(gap, given.start.ravel(), method="anderson", options=options).success
    return next(calls)


def study(folder: str, method: str, parameters: dict, settings: str) -> Path:
    listed = ", ".join(f"{name} = {values}" for name, values in parameters.items())
    path = Path(folder, f"{method}.toml")
    run = f'model = "olg"\nmethod = "{method}"\nparameters = {{ {listed} }}\nsettings = {{ {settings} }}'
    path.write_text(f"format = 1\n[[run]]\n{run}\n")
    return path


def main() -> None:
    cases = [dict(zip(GRID, values, strict=True), m=4) for values in itertools.product(*GRID.values())]
    ours = np.mean([saddlepath.solve("olg", "anderson", case).metrics["evaluations"] for case in cases])
    theirs = np.mean([scipy_evaluations(case) for case in cases])
    measured = f"{ours:.1f} evaluations, SciPy {theirs:.1f}, {ours / theirs:.0%}"
    report("Anderson, 81 transitions at m = 4", measured, "55%", ours <= 0.55 * theirs)

    with tempfile.TemporaryDirectory() as folder:
        path = study(folder, "gauss-seidel", GRID | {"m": [3, 4]}, "damping = [0.04, 0.06, 0.1], tolerance = 1e-8")
        one, two = in_turn([partial(saddlepath.run_study, path, jobs=jobs) for jobs in (1, 2)], 3)
        report("Two jobs", f"{two:.1f} s, one job {one:.1f} s, {one / two:.2f} times faster", "1.7", one / two >= 1.7)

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
