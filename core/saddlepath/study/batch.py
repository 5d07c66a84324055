"""Running without a window: the Python interface."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Field
from saddlepath.study.driver import Run
from saddlepath.study.origins import remember, remember_run
from saddlepath.study.record import Record, Records, refusal
from saddlepath.study.spec import RunSpec, with_files
from saddlepath.study.study_file import read_study
from saddlepath.study.sweep import Sweep
from saddlepath.study.workspace import SUFFIX, load_workspace


def checked_timeout(timeout: float | None) -> Any:
    return None if timeout == math.inf else Field("timeout", "real", None, "", at_least=0).read(timeout)


def solve(
    model: str | os.PathLike[str],
    method: str,
    parameters: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    timeout: float | None = None,
    files: Mapping[str, str] | None = None,
    command: int = 0,
) -> Record:
    """Solves one model, built in or the path of a model file, by one method.

    A method that fails and input that is refused both come back as a record: look at its `status`
    and `message`. `timeout` is in seconds, and leaves out compilation. `files` gives the text of model or
    shock files by name, in place of reading them. `command` chooses among a model file's computing commands, from 1.

    >>> solve("growth", "simulation", {"delta": 1}, {"regression": "lad", "degree": 2}).status
    'solved'
    """
    given = dict({} if parameters is None else parameters), dict({} if settings is None else settings)
    spec = RunSpec(os.fspath(model), method, *given, "", dict(files or {}), str(Path.cwd()), command)
    try:
        run = Run(spec, checked_timeout(timeout), complete=with_files)
    except InputError as error:
        return refusal(spec.model, method, error)
    run.execute()
    return remember_run(run)


def run_study(
    path: str | os.PathLike[str], *, timeout: float | None = None, jobs: int = 1, scheduler: str | None = None
) -> list[Record]:
    """Solves each run of a study file, in `jobs` processes or on a Dask `scheduler`, and gives the records in order.

    A model file in place of the study gives a run for each of its computing commands. A workspace (.saddle)
    gives the records that it holds, and solves only what it lacks: those of its sweep, or else of its runs.
    After an interruption the next call goes on from the runs that had finished. Raises InputError if the file cannot
    be read or the cluster cannot be used.
    """
    Field("jobs", "integer", 1, "", at_least=1, at_most=1024).read(jobs)
    limit = checked_timeout(timeout)
    if Path(path).suffix.lower() != SUFFIX:
        sweep = Sweep(read_study(Path(path)).runs, limit)
    elif (workspace := load_workspace(Path(path))).sweep:
        sweep = workspace.sweep
        sweep.timeout = limit
    else:
        runs = [saved.run if saved.run.record else Run(saved.run.spec, limit) for saved in workspace.runs]
        return Records(remember(run.execute(), run.spec, run.history.steps) for run in runs)
    try:
        sweep.execute(int(jobs) if int(jobs) > 1 else 0, scheduler)
        return Records(remember(sweep.record(number), spec) for number, spec in enumerate(sweep.specs))
    finally:
        sweep.close()
