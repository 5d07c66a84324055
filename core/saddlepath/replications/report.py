"""A replication as its reader gets it: the table, its plots, a computed summary and the runs' warnings."""

import functools
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from saddlepath.base.errors import counted, listing
from saddlepath.figures.shapes import Cell, Column, Plot, Row, Table
from saddlepath.replications.parity import parity_plots
from saddlepath.replications.replication import FAILED, Outcome, Quantity, Replication
from saddlepath.replications.verdicts import Agreement, Comparison, compare, finite

_SHORT = {Agreement.AGREES: "agrees", Agreement.WITHIN_SPREAD: "within spread", Agreement.UNEXPLAINED: "unexplained"}
_AWAITED = (", here", ", improved")  # columns that stand even while they are empty
_MOST_WARNINGS, _FEWEST_RATIOS = 12, 20


@dataclass(frozen=True, eq=False)
class Report:
    replication: Replication
    outcomes: Sequence[Outcome]
    with_slow: bool = False
    with_improved: bool = False
    unmet: Sequence[str] = ()
    finished: bool = True

    @functools.cached_property
    def rows(self) -> list[list[Comparison]]:
        return compare(self.replication.quantities, self.outcomes)

    @functools.cached_property
    def cells(self) -> list[Comparison]:
        return [cell for row in self.rows for cell in row]

    @functools.cached_property
    def reasons(self) -> list[str]:
        """The table refers to each by its place in this list, from 1."""
        return list(dict.fromkeys(cell.reason for cell in self.cells if cell.reason))

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(cell.agreement for cell in self.cells)
        return {str(agreement): found[agreement] for agreement in Agreement}

    def plots(self) -> dict[str, Plot]:
        with np.errstate(all="ignore"):
            drawn = self.replication.draw(self.outcomes) if self.replication.draw else {}
        return {**drawn, **parity_plots(self.cells)}

    def table(self, brief: bool = False, only: Quantity | None = None) -> Table:
        """A `brief` table is for reading: it shortens the verdicts, merges the draws and drops empty columns."""
        headings = [Column(heading) for heading in self.replication.headings]
        entries = [self._entries(row, brief, only) for row in range(len(self.outcomes))]
        filled = {column for row in entries for column, cell in row.items() if cell not in (None, "")}
        columns = [
            column for column in entries[0] if column in filled or not brief or column.heading.endswith(_AWAITED)
        ]
        rows = tuple(
            Row((*outcome.line.names, *(row[column] for column in columns), self._note(outcome)))
            for outcome, row in zip(self.outcomes, entries, strict=True)
        )
        if only:
            prefix = f"{only.heading}, "
            columns = [replace(each, heading=each.heading.removeprefix(prefix).capitalize()) for each in columns]
        return Table((*headings, *columns, Column("Note")), rows)

    def _entries(self, row: int, brief: bool, only: Quantity | None) -> dict[Column, Cell]:
        entries: dict[Column, Cell] = {}
        improved = self.outcomes[row].improved
        for place, cell in enumerate(self.rows[row]):
            if only and cell.quantity != only:
                continue
            name, digits = cell.quantity.heading, cell.quantity.format
            entries[Column(f"{name}, published", "s")] = cell.text
            entries[Column(f"{name}, here", digits)] = cell.value
            if self.with_improved:
                entries[Column(f"{name}, improved", digits)] = finite(improved.values[place]) if improved else None
            if cell.quantity.time:
                printed, units, ratios = cell.printed, cell.units, self.outcomes[row].line.ratios
                theirs = printed.value / units.published if printed and self._timed and not ratios else None
                ours = cell.value / units.here if cell.value is not None and not ratios else None
                entries[Column(f"{name}, published ÷ median", ".3g")] = theirs
                entries[Column(f"{name}, here ÷ median", ".3g")] = ours
            if self._redrawn and not (brief and cell.quantity.time):
                entries |= _spread(cell, brief)
            entries[Column(f"{name}, verdict", help=_rule(cell.quantity))] = self._verdict(cell, brief)
        return entries

    @functools.cached_property
    def _timed(self) -> bool:
        """Whether there is a median time yet."""
        return any(cell.quantity.time and cell.printed and cell.value for cell in self.cells)

    @functools.cached_property
    def _redrawn(self) -> bool:
        return any(outcome.redrawn for outcome in self.outcomes)

    def _verdict(self, cell: Comparison, brief: bool) -> str:
        if cell.agreement is None:
            return ""
        verdict = str(cell.agreement)
        if brief:
            verdict = f"reason {self.reasons.index(cell.reason) + 1}" if cell.reason else _SHORT[cell.agreement]
        elif cell.reason:
            verdict += f": {cell.reason}"
        return f"{verdict} (fitted)" if cell.quantity.fitted else verdict

    def _note(self, outcome: Outcome) -> str:
        if outcome.found:
            return outcome.found.note
        return "very slow: left out" if outcome.line.slow and not self.with_slow else "waiting"

    def summary(self) -> list[str]:
        """Sentences that count the verdicts. None of them is written in advance."""
        judged = [cell for cell in self.cells if cell.agreement]
        printed = [cell for cell in self.cells if cell.text]
        if not printed:
            return ["The paper prints no numbers for this, so compare the pictures by eye."]
        times = [cell for cell in judged if cell.quantity.time]
        others = [cell for cell in judged if not cell.quantity.time]
        sentences = [_tally(cells, noun) for cells, noun in ((others, "cell"), (times, "time")) if cells]
        sentences += _typical_ratio(others)
        if not self.finished:
            sentences.insert(0, "Unfinished, so these verdicts may change.")
        if failures := {cell.row for cell in others if cell.text == FAILED}:
            alike = {cell.row for cell in others if cell.text == FAILED and cell.value is None}
            sentences.append(
                f"The paper's method fails in {counted(len(failures), 'row')}, and ours in {len(alike)} of them."
            )
        if draws := max((len(cell.draws) for cell in judged), default=1) - 1:
            sentences.append(
                f"The spread is the range over {draws + 1} draws, which one more draw would miss with a chance of 2 in "
                f"{draws + 2}."
            )
        if unjudged := len(printed) - len(judged):
            illegible = sum(cell.text != FAILED and not cell.printed for cell in printed)
            parts = {"not computed": unjudged - illegible, "illegible in our copy of the paper": illegible}
            listed = listing(f"{count:,} {what}" for what, count in parts.items() if count)
            sentences.append(f"Without a verdict: {listed}.")
        fitted = dict.fromkeys(quantity.fitted for quantity in self.replication.quantities if quantity.fitted)
        return sentences + [f"Fitted: {text}" for text in fitted]

    def notes(self) -> list[str]:
        """What a reader needs beside a brief table, a paragraph each."""
        reasons = [f"Reason {number}: {reason}" for number, reason in enumerate(self.reasons, 1)]
        improvements = [f"Improved: {self.replication.improvements}"] if self.with_improved else []
        return [self.replication.explanation, *reasons, *improvements, *self.rules()]

    def rules(self) -> list[str]:
        """What counts as agreement, for each column that has published cells."""
        by_rule: dict[str, list[str]] = {}
        for quantity in dict.fromkeys(
            cell.quantity for cell in self.cells if cell.printed and not cell.printed.is_bound
        ):
            by_rule.setdefault(_rule(quantity), []).append(quantity.heading)
        rules = [f"{', '.join(headings)}: {rule}" for rule, headings in by_rule.items()]
        bounded = any(cell.printed and cell.printed.is_bound for cell in self.cells)
        return rules + (["Where the paper gives only a bound, ours agrees if it keeps to it."] if bounded else [])

    def warnings(self) -> list[str]:
        """Each different warning of the paper's runs, the commonest first, with how many runs gave it."""
        records = {id(record): record for outcome in self.outcomes for record in outcome.records}.values()
        ranked = Counter(warning for record in records for warning in record.warnings).most_common()
        shown = [f"{counted(count, 'run')}: {warning}" for warning, count in ranked[:_MOST_WARNINGS]]
        if more := len(ranked[_MOST_WARNINGS:]):
            shown.append(f"{counted(more, 'rarer warning')} can be read in the runs' own records.")
        return [*self.unmet, *shown]


def _spread(cell: Comparison, brief: bool) -> dict[Column, Cell]:
    name, column = cell.quantity.heading, Column("", cell.quantity.format)
    solved = cell.solved_draws if len(cell.draws) > 1 else []
    failed = len(cell.draws) - len(solved) if len(cell.draws) > 1 else None
    figures = (statistics.median(solved), min(solved), max(solved)) if solved else (None, None, None)
    if brief:
        parts = ["{} ({} to {})".format(*map(column.text, figures))] if solved else []
        parts += [f"{failed} failed"] if failed else []
        return {Column(f"{name}, over draws", "s", "The median over draws, and their range."): ", ".join(parts)}
    columns = [replace(column, heading=f"{name}, {kind} of draws") for kind in ("median", "least", "greatest")]
    return {**dict(zip(columns, figures, strict=True)), Column(f"{name}, failed draws", "d"): failed}


def _rule(quantity: Quantity) -> str:
    nearness = "rounds to the paper's"
    if quantity.margin:
        nearness += f" or is within {quantity.margin:g} of it"
    if quantity.factor > 1:
        nearness += f" or is within a factor of {quantity.factor:g} of it"
    first = ", once each side's times are divided by their median" if quantity.time else ""
    return f"ours agrees if it {nearness}{first}."


def _typical_ratio(cells: Sequence[Comparison]) -> list[str]:
    """A count of verdicts does not say how large the differences are, nor in which direction.

    It takes our median over the draws, since the first may be a lucky one.
    """
    ratios = [
        statistics.median(cell.solved_draws) / cell.printed.value
        for cell in cells
        if cell.quantity.log and cell.value and cell.printed and cell.printed.value and not cell.printed.is_bound
    ]
    if len(ratios) < _FEWEST_RATIOS:
        return []
    near = sum(1 / 2 <= ratio <= 2 for ratio in ratios)
    return [
        f"The median ratio of ours to published is {statistics.median(ratios):.2g}, and {near} of {len(ratios)} are "
        "within a factor of 2."
    ]


def _tally(cells: Sequence[Comparison], noun: str) -> str:
    counts = Counter(cell.agreement for cell in cells)
    parts = []
    for agreement in Agreement:
        if count := counts[agreement]:
            verb, _, rest = agreement.partition(" ")
            parts.append(f"{count:,} {verb if count == 1 else verb.removesuffix('s')} {rest}".strip())
    return f"Of {counted(len(cells), f'published {noun}')}, {listing(parts)}."
