"""Progress bars on standard error, drawn by their own thread from what the runs show."""

import math
from collections.abc import Callable, Sequence

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from saddlepath.study.driver import Run
from saddlepath.study.sweep import Sweep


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


def _bars(state: Callable[[], tuple[int, int, str, Run | None]]) -> Live:
    """`state` gives the runs done and in all, a remark, and the run that is being solved in this process."""

    def draw() -> RenderableType:
        lines, (done, total, remark, run) = Table.grid(padding=(0, 2)), state()
        if total > 1:
            lines.add_row("All runs", ProgressBar(total, done, width=24), Text(f"{done} of {total}  {remark}"))
        if run and not run.record:
            share = _share_done(run)
            bar = ProgressBar(1, share or 0, width=24, pulse=share is None)
            lines.add_row(Text(run.spec.label or run.spec.method), bar, _activity(run))
        return Group(lines)

    return Live(get_renderable=draw, console=Console(stderr=True), transient=True, redirect_stdout=False)


def run_bars(runs: Sequence[Run]) -> Live:
    def state() -> tuple[int, int, str, Run | None]:
        waiting = [run for run in runs if not run.record]
        return len(runs) - len(waiting), len(runs), "", waiting[0] if waiting else None

    return _bars(state)


def sweep_bars(sweep: Sweep) -> Live:
    return _bars(lambda: (sweep.done, len(sweep.specs), sweep.activity, sweep.current))
