"""How a published table or figure is declared: its rows, and for each row the runs that recompute it."""

import csv
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from saddlepath.base.errors import Status
from saddlepath.figures.shapes import Plot
from saddlepath.study.driver import Run
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec
from saddlepath_resources import published_path

FAILED = "failed"  # a published cell where the paper reports that its method did not solve
UNTRIED = (Status.TIMEOUT, Status.CANCELLED, Status.INVALID)  # these say nothing about whether a method can solve


@dataclass(frozen=True)
class Quantity:
    """A column of numbers in the paper.

    Ours agrees with a published figure if it rounds to it, or misses by at most `margin`, or is within `factor` of it.
    Times come from another machine, so each side's `time` is first divided by the median time in its own table.
    """

    heading: str
    format: str
    margin: float = 0.0
    factor: float = 1.0
    time: bool = False
    log: bool = False  # whether it is plotted on logarithmic axes
    fitted: str = ""  # says what was chosen to bring this column near the paper's, if anything was


@dataclass(frozen=True)
class Found:
    """Our value for each quantity of a row, or None where the run failed.

    `reasons` explains, by a quantity's heading, why ours should differ from the paper's. A reason is shown only
    where the two do differ, so give one only if it has been tested and accounts for the direction of the difference.
    """

    values: Sequence[float | None]
    note: str = ""
    reasons: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Line:
    """One row. `names` and `published` are text as printed: a number, "m:ss", "within 1", FAILED, or nothing.

    `specs` use the paper's own algorithm, and `computed` turns their records into our values. It is also given the
    records of `improved`, the same runs with Saddlepath's improvements, and those of `redrawn(n)`, the same runs on
    the nth other draw of random numbers. Rows may share runs, which are then solved once.
    """

    names: tuple[str, ...]
    published: tuple[str, ...]
    specs: Sequence[RunSpec]
    computed: Callable[[Sequence[Record]], Found]
    slow: bool = False
    improved: Sequence[RunSpec] = ()
    redrawn: Callable[[int], Sequence[RunSpec]] | None = None
    ratios: bool = False  # its cells divide one row by another, so that its times are already relative


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is known of a row so far. `found` is None until all of its runs have finished."""

    line: Line
    found: Found | None = None
    records: Sequence[Record] = ()
    runs: Sequence[Run] = ()  # with their iterates, for a replication that asks for `histories`
    improved: Found | None = None
    redrawn: Sequence[Found] = ()


@dataclass(frozen=True)
class Replication:
    """A figure's `draw` gives its plots by title, from whichever rows have finished. A table is plotted against the
    paper's without one.

    `draws` counts the draws of random numbers by default, the first included. `improvements` says what `improved`
    runs change. Of each record's `results`, only those named in `results` are held in memory.
    """

    name: str
    title: str
    explanation: str
    headings: tuple[str, ...]
    quantities: tuple[Quantity, ...]
    lines: Callable[[], list[Line]]
    draw: Callable[[Sequence[Outcome]], Mapping[str, Plot]] | None = None
    draws: int = 1
    improvements: str = ""
    results: tuple[str, ...] = ()
    histories: bool = False

    @property
    def paper_and_subject(self) -> tuple[str, str]:
        """The title, split before its "Table" or "Figure"."""
        paper, subject = re.split(r", (?=Table|Figure)", self.title, maxsplit=1)
        return paper, subject


def published(paper: str, table: object) -> list[dict[str, str]]:
    with published_path(paper).open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if row["table"] == str(table)]


def status_note(record: Record) -> str:
    return "" if record.status == "solved" else record.status
