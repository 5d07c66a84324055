"""Progress bars on standard error, drawn by their own thread from what the runs show."""

import math
from collections.abc import Sequence

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from saddlepath.study.driver import Run


def _share_done(run: Run) -> float | None:
    """How far the criterion has come, on a log scale, from this stage's first value to the tolerance."""
    steps = run.history.steps[:]
    tolerance = run.job.settings.get("tolerance") if run.job else None
    if not steps or not isinstance(tolerance, float):
        return None
    criteria = [step.criterion for step in steps if step.stage == steps[-1].stage and 0 < step.criterion < math.inf]
    if not criteria or criteria[0] <= tolerance:
        return None
    return min(1.0, math.log(criteria[0] / min(criteria)) / math.log(criteria[0] / tolerance))


def _activity(run: Run) -> str:
    steps = run.history.steps
    if run.state != "running" or not steps or not run.job:
        return run.state
    stage = f"{run.job.method.stage_name} {steps[-1].stage}, " if run.job.method.stage_name else ""
    return f"{stage}iteration {steps[-1].iteration}, criterion {steps[-1].criterion:.1e}"


def progress_bars(runs: Sequence[Run], names: Sequence[str]) -> Live:
    def draw() -> RenderableType:
        lines = Table.grid(padding=(0, 2))
        if len(runs) > 1:
            done = sum(run.record is not None for run in runs)
            lines.add_row("All runs", ProgressBar(len(runs), done, width=24), f"{done} of {len(runs)}")
        for run, name in zip(runs, names, strict=True):
            if run.started and not run.record:
                share = _share_done(run)
                lines.add_row(Text(name), ProgressBar(1, share or 0, width=24, pulse=share is None), _activity(run))
        return Group(lines)

    return Live(get_renderable=draw, console=Console(stderr=True), transient=True, redirect_stdout=False)
