"""Running without a window: the Python interface."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from saddlepath.study.driver import Run
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec, with_files
from saddlepath.study.study_file import read_study


def solve(
    model: str | os.PathLike[str],
    method: str,
    parameters: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    timeout: float | None = None,
) -> Record:
    """Solves one model, built in or the path of a model file, by one method.

    A method that fails and input that is refused both come back as a record: look at its `status`
    and `message`. `timeout` is in seconds, and leaves out compilation.

    >>> solve("growth", "simulation", {"delta": 1}, {"regression": "lad", "degree": 2}).status
    'solved'
    """
    spec = RunSpec(os.fspath(model), method, dict(parameters or {}), dict(settings or {}), folder=str(Path.cwd()))
    return Run(with_files(spec), timeout).execute()


def run_study(path: str | os.PathLike[str], *, timeout: float | None = None) -> list[Record]:
    """Solves each run of a study file, in order. Raises InputError if the file itself cannot be read."""
    return [Run(spec, timeout).execute() for spec in read_study(Path(path)).runs]
