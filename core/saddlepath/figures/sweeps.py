"""Summaries of a sweep. A contender is a method with its settings, and a problem is a model with its parameters."""

import statistics
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from saddlepath.base.errors import shorten
from saddlepath.base.fields import show
from saddlepath.figures.figure import Figure, Picks
from saddlepath.figures.shapes import Axis, Column, Plot, Row, Series, Table
from saddlepath.study.naming import name_runs
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec
from saddlepath.study.sweep import Brief, Sweep

_MOST_PROFILES = 12
_NOTHING_YET = "No run has finished yet."


def _grouped(specs: Sequence[RunSpec], without: Sequence[str] = ()) -> dict[str, list[int]]:
    """The runs of each contender, by its name. The settings `without` do not set contenders apart."""
    groups: dict[str, list[int]] = defaultdict(list)
    contenders: dict[str, RunSpec] = {}
    for number, spec in enumerate(specs):
        settings = {name: value for name, value in spec.settings.items() if f"setting {name}" not in without}
        groups[key := repr((spec.method, settings, spec.label))].append(number)
        if key not in contenders:
            contenders[key] = RunSpec("", spec.method, {}, settings, spec.label)
    return dict(zip(name_runs(list(contenders.values()), [None] * len(contenders)), groups.values(), strict=True))


class Layout:
    """What does not change while a sweep runs. `dimensions` has each run's value, or None, of whatever is crossed."""

    def __init__(self, specs: Sequence[RunSpec]) -> None:
        self.specs = specs
        self.contenders = _grouped(specs)
        self.problems = [
            repr((spec.model, sorted(spec.parameters.items(), key=lambda item: item[0]))) for spec in specs
        ]
        columns: dict[str, list[str | None]] = defaultdict(lambda: [None] * len(specs))
        for number, spec in enumerate(specs):
            for kind, values in (
                ("parameter", spec.parameters),
                ("setting", spec.settings),
                ("the", {"model": spec.model}),
            ):
                for name, value in values.items():
                    columns[f"{kind} {name}"][number] = shorten(show(value), 20)
        self.dimensions = {name: values for name, values in columns.items() if len(set(values) - {None}) > 1}

    def options(self) -> dict[str, str]:
        return {name: shorten(name.split(" ", 1)[1], 30) for name in self.dimensions}


class SweepView:
    """A sweep as far as it has got."""

    failed = False  # some of its runs may have, which is what its figures are about

    def __init__(self, sweep: Sweep, layout: Layout) -> None:
        self.run, self.layout = sweep, layout
        self.identity: Hashable = sweep, sweep.done

    @property
    def briefs(self) -> list[Brief | None]:
        return self.run.briefs[:]


def outcome_cells(ended: Sequence[Brief | Record]) -> list[float | None]:
    """The percentage that failed, then the mean and median iterations and seconds of the rest."""
    solved = [run for run in ended if run.status == "solved"]
    cells = [100 * (1 - len(solved) / len(ended)) if ended else None]
    for values in ([run.iterations for run in solved], [run.seconds for run in solved]):
        cells += [statistics.fmean(values), float(statistics.median(values))] if values else [None, None]
    return cells


def summary(views: Sequence[SweepView], picks: Picks) -> Table:
    """A row for each method and its settings. Means and medians are over the runs that were solved."""
    layout, briefs = views[0].layout, views[0].briefs
    splits = {name: f"By {text}" for name, text in layout.options().items() if not name.startswith("setting")}
    by = picks.choose("split", "Split", {"": "All together", **splits})
    rows = []
    for colour, (name, numbers) in enumerate(layout.contenders.items()):
        parts: dict[str, list[Brief]] = {}
        for number in numbers:
            title = f"{name}, {layout.options()[by]} = {layout.dimensions[by][number]}" if by else name
            parts.setdefault(title, []).extend(filter(None, [briefs[number]]))
        rows += [Row((title, len(ended), *outcome_cells(ended)), colour) for title, ended in parts.items()]
    columns = [Column("Method"), Column("Runs", "d"), Column("Failed, %", ".1f")]
    columns += [Column(f"{kind} iterations", ".1f") for kind in ("Mean", "Median")]
    return Table((*columns, *(Column(f"{kind} seconds", ".3g") for kind in ("Mean", "Median"))), tuple(rows))


def _levels(values: Sequence[str | None]) -> list[str]:
    levels = [value for value in dict.fromkeys(values) if value is not None]
    try:
        return sorted(levels, key=float)
    except ValueError:
        return levels


def convergence_map(views: Sequence[SweepView], picks: Picks) -> Plot:
    """Blue where every run was solved. Orange where some failed, the deeper the more. Blank until one ends."""
    layout, briefs, options = views[0].layout, views[0].briefs, views[0].layout.options()
    if not options:
        return Plot(Axis(""), Axis(""), [], "This sweep crosses no values.")
    across = picks.choose("across", "Across", options)
    up = picks.choose("up", "Up", {name: text for name, text in options.items() if name != across} or {"": ""})
    groups = _grouped(layout.specs, (across, up)) if "setting" in across + up else layout.contenders
    numbers = groups[picks.choose("contender", "Method", {name: name for name in groups})]
    xs, ys = ([(layout.dimensions[name][at] or "default") if name else "" for at in numbers] for name in (across, up))
    columns, rows = ({level: at for at, level in enumerate(_levels(values))} for values in (xs, ys))
    ended, failed = np.zeros((2, len(rows), len(columns)))
    for number, x, y in zip(numbers, xs, ys, strict=True):
        if brief := briefs[number]:
            ended[rows[y], columns[x]] += 1
            failed[rows[y], columns[x]] += brief.status != "solved"
    heat = np.where(failed > 0, -failed / np.maximum(ended, 1), np.sign(ended))
    axes = (
        Axis(options.get(name, ""), whole=True, names=tuple(levels)) for name, levels in ((across, columns), (up, rows))
    )
    return Plot(next(axes), next(axes), [], heat=heat, note="orange: failures")


def _cost(brief: Brief | None, measure: str) -> float:
    cost: Any = brief and brief.status == "solved" and (brief.metrics.get(measure) or getattr(brief, measure, np.inf))
    return np.inf if cost is None or cost is False else max(cost, 1 if measure != "seconds" else 1e-9)


def profile(views: Sequence[SweepView], picks: Picks) -> Plot:
    """The share of problems that each method solves within a factor of the cheapest one's cost (Dolan and Moré 2002).
    The left end shows how often it wins, and the right end how often it succeeds."""
    layout, briefs = views[0].layout, views[0].briefs
    counted = any(brief and "evaluations" in brief.metrics for brief in briefs)
    measures = {"seconds": "Time", "iterations": "Iterations"} | ({"evaluations": "Evaluations"} if counted else {})
    measure, best = picks.choose("measure", "Cost", measures), defaultdict[str, float](lambda: np.inf)
    costs = [_cost(brief, measure) for brief in briefs]
    for problem, cost in zip(layout.problems, costs, strict=True):
        best[problem] = min(best[problem], cost)
    series = []
    for colour, (name, numbers) in enumerate(list(layout.contenders.items())[:_MOST_PROFILES]):
        ended = [at for at in numbers if briefs[at]]
        ratios = np.sort([1.0, *(costs[at] / best[layout.problems[at]] for at in ended if costs[at] < np.inf)])
        if ended:
            shares = np.repeat(np.arange(len(ratios)) / len(ended), 2)
            series.append(Series(name, colour, np.append(np.repeat(ratios, 2)[1:], ratios[-1]), shares, "curve"))
    edge = 1.2 * max((each.x[-1] for each in series), default=1)
    series = [replace(each, x=np.append(each.x[:-1], edge)) for each in series]
    note = f"the first {_MOST_PROFILES} methods" if len(layout.contenders) > _MOST_PROFILES else ""
    return Plot(Axis("Cost / lowest cost", log=True), Axis("Share of problems"), series, _NOTHING_YET, note=note)


SWEEP_FIGURES = [
    Figure("Sweep", title, " ".join(str(build.__doc__).split()), bool, build)
    for title, build in (
        ("Where it converges", convergence_map),
        ("Performance profile", profile),
        ("Summary", summary),
    )
]
