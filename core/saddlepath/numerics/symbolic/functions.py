"""A vector of expressions as a function of its unknowns, with a Jacobian that is symbolic or numerical."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.runtime import DIFFERENTIATING, checkpoint, off_clock
from saddlepath.numerics.symbolic.derivatives import Differentiator
from saddlepath.numerics.symbolic.graph import Node, mask_of
from saddlepath.numerics.symbolic.program import Lookup, Program

_DIFFERENCE_STEP = np.finfo(float).eps ** (1 / 3)


class Devices(NamedTuple):
    """Ways of saving work on the Jacobian. None of them changes the solution."""

    symbolic: bool = True
    sparsity: bool = True
    invariant: bool = True


def incidence(expressions: Sequence[Node], unknowns: Sequence[Node]) -> Integers:
    """A row (expression, unknown) for each unknown that appears in an expression."""
    among, column = mask_of(unknowns), {unknown: at for at, unknown in enumerate(unknowns)}
    pairs = [(row, column[symbol]) for row, node in enumerate(expressions) for symbol in node.symbols(among)]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def invariant_places(expressions: Sequence[Node], unknowns: Sequence[Node]) -> AnyArray:
    """For each row of `incidence`, whether that derivative is the same whatever the unknowns."""
    differentiate, among = Differentiator(), mask_of(unknowns)
    places = incidence(expressions, unknowns).tolist()
    return np.array([not differentiate(expressions[row], unknowns[at]).mask & among for row, at in places], dtype=bool)


def _colours(places: Integers, unknowns: int) -> Integers:
    """Unknowns of one colour share no expression, so one evaluation moves them all."""
    rows_of = [0] * unknowns
    for row, column in places.tolist():
        rows_of[column] |= 1 << row
    taken: list[int] = []
    colours = np.empty(unknowns, dtype=np.int64)
    for column, rows in enumerate(rows_of):
        colours[column] = colour = next((at for at, held in enumerate(taken) if not held & rows), len(taken))
        if colour == len(taken):
            taken.append(0)
        taken[colour] |= rows
    return colours


class _Compiled:
    def __init__(self, expressions: Sequence[Node], unknowns: Sequence[Node], devices: Devices) -> None:
        self.values = Program(expressions, unknowns, devices.invariant)
        self.slopes: Program | None = None
        if devices.sparsity:
            self.places = incidence(expressions, unknowns)
        else:
            self.places = np.argwhere(np.ones((len(expressions), len(unknowns))))
        if devices.symbolic:
            differentiate = Differentiator()
            nodes = [differentiate(expressions[row], unknowns[column]) for row, column in self.places.tolist()]
            self.slopes = Program(nodes, unknowns, devices.invariant)
        else:
            self._plan_differences(expressions, unknowns, devices)

    def _plan_differences(self, expressions: Sequence[Node], unknowns: Sequence[Node], devices: Devices) -> None:
        """After the first Jacobian, only the unknowns that have a `varying` entry are moved again."""
        self.colours = _colours(self.places, len(unknowns))
        self.varying = np.ones(len(self.places), dtype=bool)
        if devices.invariant:
            constant = set(
                map(tuple, incidence(expressions, unknowns)[invariant_places(expressions, unknowns)].tolist())
            )
            self.varying[:] = [tuple(place) not in constant for place in self.places.tolist()]
        moved = np.isin(np.arange(len(unknowns)), self.places[self.varying, 1])
        self.later_colours = np.where(moved, _colours(self.places[moved[self.places[:, 1]]], len(unknowns)), -1)


class VectorFunction:
    """Arguments have a row for each unknown and, with `points`, a column for each point."""

    def __init__(
        self,
        expressions: Sequence[Node],
        unknowns: Sequence[Node],
        lookup: Lookup,
        points: int | None = None,
        devices: Devices | None = None,
    ) -> None:
        with off_clock(DIFFERENTIATING):
            self._compiled = compiled = expressions[0].graph.remember(
                _Compiled, tuple(expressions), tuple(unknowns), devices or Devices()
            )
        self.shape = len(expressions), len(unknowns)
        self.rows, self.columns = compiled.places.T
        self.values = compiled.values.given(lookup, points)
        self._slopes = compiled.slopes and compiled.slopes.given(lookup, points)
        self._first_entries: Floats | None = None  # of a numerical Jacobian, kept for those that are constant

    @property
    def linear(self) -> bool:
        """True only where the symbolic Jacobian shows it."""
        return self._compiled.slopes is not None and self._compiled.slopes.constant

    def update(self, lookup: Lookup) -> None:
        self.values.update(lookup)
        self._first_entries = None
        if self._slopes:
            self._slopes.update(lookup)

    def slopes(self, x: Floats) -> Floats:
        """The Jacobian's entries at `rows` and `columns`."""
        if self._slopes:
            return self._slopes(x)
        compiled = self._compiled
        if self._first_entries is not None:
            return self._differences(x, compiled.later_colours, compiled.varying, self._first_entries.copy())
        entries = np.empty((len(self.rows), *x.shape[1:]))
        self._differences(x, compiled.colours, np.ones(len(self.rows), dtype=bool), entries)
        if not compiled.varying.all() and np.isfinite(entries).all():
            self._first_entries = entries.copy()
        return entries

    def _differences(self, x: Floats, colours: Integers, wanted: AnyArray, entries: Floats) -> Floats:
        """Fills in the `wanted` entries by central differences, with two evaluations for each colour."""
        steps = _DIFFERENCE_STEP * np.where(np.abs(x) < 1e-8, 1.0, np.maximum(np.abs(x), 1e-3))
        for colour in np.unique(colours[self.columns[wanted]]):
            checkpoint()
            move = (steps.T * (colours == colour)).T
            change = self.values(x + move) - self.values(x - move)
            of_colour = wanted & (colours[self.columns] == colour)
            entries[of_colour] = change[self.rows[of_colour]] / (2 * steps[self.columns[of_colour]])
        return entries

    def jacobian(self, x: Floats) -> Floats:
        """Dense, at a single point."""
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = self.slopes(x)
        return matrix
