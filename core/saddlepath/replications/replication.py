"""A published table as rows, each with the runs that recompute it."""

import csv
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from saddlepath.figures.shapes import Cell, Column, Row, Table
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec
from saddlepath.study.sweep import Sweep
from saddlepath_resources import published_path


class Line(NamedTuple):
    """`names` and `published` are text as printed. `computed` gives a cell for each of those published, and a note."""

    names: tuple[str, ...]
    published: tuple[str, ...]
    specs: Sequence[RunSpec]
    computed: Callable[[Sequence[Record]], tuple[Sequence[Cell], str]]
    slow: bool = False


@dataclass(frozen=True)
class Replication:
    name: str
    title: str
    explanation: str
    headings: tuple[str, ...]
    figures: tuple[Column, ...]
    lines: Callable[[], list[Line]]


def published(paper: str, table: object) -> list[dict[str, str]]:
    with published_path(paper).open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if row["table"] == str(table)]


def outcome(record: Record) -> str:
    return "" if record.status == "solved" else record.status


class Replicating:
    """Whoever executes `sweep` can ask for the table at any time."""

    def __init__(self, replication: Replication, slow: bool = False, timeout: float | None = None) -> None:
        self.replication, self._slow, self._lines = replication, slow, replication.lines()
        specs = {spec.key: spec for line in self._lines if slow or not line.slow for spec in line.specs}
        self.sweep = Sweep(list(specs.values()), timeout)
        self.has_slow = any(line.slow for line in self._lines)
        self._records: dict[str, Record] = {}

    def table(self) -> Table:
        for number, (spec, brief) in enumerate(zip(self.sweep.specs, self.sweep.briefs, strict=True)):
            if brief and spec.key not in self._records:
                record = self.sweep.record(number)
                self._records[spec.key] = replace(record, results={"paths": record.results.get("paths")})
        columns = [*map(Column, self.replication.headings)]
        for figure in self.replication.figures:
            columns += [Column(f"{figure.heading}, published", "s"), replace(figure, heading=f"{figure.heading}, here")]
        return Table((*columns, Column("Note")), tuple(map(self._row, self._lines)))

    def _row(self, line: Line) -> Row:
        records = [self._records[spec.key] for spec in line.specs if spec.key in self._records]
        cells: Sequence[Cell] = [None] * len(line.published)
        if len(records) == len(line.specs):
            cells, note = line.computed(records)
        else:
            note = "very slow: left out" if line.slow and not self._slow else "waiting"
        paired = (cell for pair in zip(line.published, cells, strict=True) for cell in pair)
        return Row((*line.names, *paired, note))
