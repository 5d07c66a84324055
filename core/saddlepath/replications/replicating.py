"""The runs of a replication, and what those that have finished say about each of its rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from saddlepath.replications.replication import Found, Line, Outcome, Replication
from saddlepath.replications.report import Report
from saddlepath.study.driver import Run
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec
from saddlepath.study.sweep import Sweep


class Scope(NamedTuple):
    """What to run besides the paper's quicker cells. Without `draws`, the replication chooses how many."""

    slow: bool = False
    improved: bool = False
    draws: int | None = None


class _Plan(NamedTuple):
    line: Line
    left_out: bool
    improved: Sequence[RunSpec]
    redrawn: Sequence[Sequence[RunSpec]]


def _distinct(groups: Sequence[Sequence[RunSpec]]) -> dict[str, RunSpec]:
    return {spec.key: spec for group in groups for spec in group}


class Replicating:
    """Whoever executes `sweep` can ask for the report at any time.

    The sweep holds each row's first draw first, so that the table fills before the other draws begin.
    """

    def __init__(self, replication: Replication, scope: Scope, timeout: float | None = None) -> None:
        self.replication, self.scope = replication, scope
        self.draws = scope.draws or replication.draws
        self._plans = [self._plan(line) for line in replication.lines()]
        wanted = [plan for plan in self._plans if not plan.left_out]
        published = _distinct([plan.line.specs for plan in wanted])
        improved = _distinct([plan.improved for plan in wanted])
        by_draw = [plan.redrawn[draw] for draw in range(self.draws - 1) for plan in wanted if plan.redrawn]
        specs = _distinct([(*plan.line.specs, *plan.improved) for plan in wanted]) | _distinct(by_draw)
        self.sweep = Sweep(list(specs.values()), timeout, histories=replication.histories)
        self._numbers = {key: number for number, key in enumerate(specs)}
        self.published_runs = [self._numbers[key] for key in published]
        self.improved_runs = [self._numbers[key] for key in improved]
        self._records: dict[str, Record] = {}
        self._runs: dict[str, Run] = {}
        self._found: dict[tuple[int, ...], Found] = {}

    def _plan(self, line: Line) -> _Plan:
        redrawn = [line.redrawn(draw) for draw in range(1, self.draws)] if line.redrawn else []
        return _Plan(line, line.slow and not self.scope.slow, line.improved if self.scope.improved else (), redrawn)

    @property
    def unmet(self) -> list[str]:
        """What was asked for and does not apply to this replication."""
        lines, notes = [plan.line for plan in self._plans], []
        if self.scope.slow and not any(line.slow for line in lines):
            notes.append("There are no very slow runs to add.")
        if self.scope.improved and not any(line.improved for line in lines):
            notes.append("Saddlepath has no improvement to show beside these runs.")
        if self.draws > 1 and not any(line.redrawn for line in lines):
            notes.append("These runs are not repeated over draws of random numbers.")
        return notes

    def adopt(self, earlier: "Replicating") -> None:
        """Takes over the finished runs that the two have in common."""
        for key, number in self._numbers.items():
            theirs = earlier._numbers.get(key)
            if theirs is not None and earlier.sweep.briefs[theirs] and not self.sweep.briefs[number]:
                self.sweep.keep(number, earlier.sweep.finished(theirs))

    def report(self) -> Report:
        finished = self.sweep.complete
        outcomes = [self._outcome(row, plan) for row, plan in enumerate(self._plans)]
        return Report(self.replication, outcomes, self.scope.slow, bool(self.improved_runs), self.unmet, finished)

    def _outcome(self, row: int, plan: _Plan) -> Outcome:
        line = plan.line
        found = None if plan.left_out else self._computed(row, line.specs)
        if found is None:
            return Outcome(line)
        records = [self._record(spec) for spec in line.specs]
        runs = [self._run(spec) for spec in line.specs] if self.replication.histories else []
        improved = self._computed(row, plan.improved) if plan.improved else None
        redrawn = [self._computed(row, specs) for specs in plan.redrawn]
        return Outcome(line, found, records, runs, improved, [each for each in redrawn if each])

    def _computed(self, row: int, specs: Sequence[RunSpec]) -> Found | None:
        numbers = [self._numbers[spec.key] for spec in specs]
        if not all(self.sweep.briefs[number] for number in numbers):
            return None
        key = (row, *numbers)
        if key not in self._found:
            self._found[key] = self._plans[row].line.computed([self._record(spec) for spec in specs])
        return self._found[key]

    def _record(self, spec: RunSpec) -> Record:
        if spec.key not in self._records:
            record = self.sweep.record(self._numbers[spec.key])
            kept = {name: value for name, value in record.results.items() if name in self.replication.results}
            self._records[spec.key] = replace(record, results=kept)
        return self._records[spec.key]

    def _run(self, spec: RunSpec) -> Run:
        if spec.key not in self._runs:
            self._runs[spec.key] = self.sweep.run(self._numbers[spec.key])
        return self._runs[spec.key]
