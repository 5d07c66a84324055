"""Which variables are exogenous, and the few coordinates on which a decision can depend.

An exogenous process counts once, by its current value, and not twice, by its last value and its innovation.
"""

import functools
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.families.equations.expected import Periods, expected
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.setup import Point
from saddlepath.language.statements import SHOCK, VARIABLE
from saddlepath.numerics.pointwise import Pointwise, follow
from saddlepath.numerics.quadrature import Quadrature
from saddlepath.numerics.roots.blocks import triangular_blocks
from saddlepath.numerics.symbolic.graph import upwards
from saddlepath.numerics.symbolic.operations import KINKS

# The free variables from the coordinates, with a row for each point.
Rule: TypeAlias = Callable[[Floats], Floats]
_INNER_REDUCTION = 1e-4
_MOST_REMEMBERED_SHOCKS = 4000


class Layout:
    """The coordinates are the `driven` variables now, the `lagged` ones before, and the `direct` shocks.

    The `exogenous` variables that are not driven are functions of those that are. The rest are `free`.
    """

    def __init__(self, system: OnePeriod) -> None:
        symbols = [[node.value for node in residual.symbols()] for residual in expected(system).written]
        used = [{symbol.place for symbol in own if symbol.kind == VARIABLE} for own in symbols]
        places = np.array([(row, place) for row, own in enumerate(used) for place in own]).reshape(-1, 2)
        self.exogenous: list[int] = []
        self.driven: list[int] = []
        self.exogenous_rows: list[int] = []
        self.derived_rows: list[int] = []
        for rows, unknowns in triangular_blocks(places, (system.size, system.size)):
            own = [symbol for row in rows for symbol in symbols[row]]
            closed = set().union(*(used[row] for row in rows)) <= {*self.exogenous, *unknowns}
            if closed and len(rows) == len(unknowns) and not any(symbol.shift > 0 for symbol in own):
                self.exogenous += unknowns
                self.exogenous_rows += rows
                if any(symbol.shift < 0 or symbol.kind == SHOCK for symbol in own):
                    self.driven += unknowns
                else:
                    self.derived_rows += rows
        self.derived = [place for place in self.exogenous if place not in self.driven]
        self.free = sorted(set(range(system.size)) - set(self.exogenous))
        self.free_rows = sorted(set(range(system.size)) - set(self.exogenous_rows))
        read = [symbol for row in self.free_rows for symbol in symbols[row]]
        self.lagged = sorted({symbol.place for symbol in read if symbol.kind == VARIABLE and symbol.shift < 0})
        self.direct = sorted({symbol.place for symbol in read if symbol.kind == SHOCK})
        self.foreseen = [at for at, place in enumerate(self.free) if place in system.jumps]  # among the free ones
        self.dimension = len(self.driven) + len(self.lagged) + len(self.direct)

    def coordinates(self, before: Floats, now: Floats, shocks: Floats) -> Floats:
        return np.vstack([now[self.driven], before[self.lagged], shocks[self.direct]]).T


def layout_of(system: OnePeriod) -> Layout:
    return system.equations.graph.remember(Layout, system)


class StateSpace:
    """A system at its parameter values. `scale` is each variable's typical size. Arrays are as in `Periods`."""

    def __init__(self, system: OnePeriod, point: Point, levels: Floats, scale: Floats) -> None:
        self.system, self.point, self.levels, self.scale = system, point, levels, scale
        self.layout, self._expected = layout_of(system), expected(system)
        self._resting_inverses: dict[tuple[int, ...], Floats] = {}
        self._paths: dict[bytes, Floats] = {}

    def resting(self, count: int) -> Floats:
        return np.repeat(self.levels[:, None], count, axis=1)

    def residuals(self, rows: Sequence[int], at: Periods) -> Floats:
        return self._expected.values([self._expected.residuals[row] for row in rows], self.point, at)

    def _gaps(self, rows: Sequence[int], places: list[int], at: Periods) -> Callable[[Floats], Floats]:
        def gaps(values: Floats) -> Floats:
            at.now[places] = values
            return self.residuals(rows, at)

        return gaps

    def _at_rest(self, count: int) -> Periods:
        return Periods(self.resting(count), self.resting(count), np.zeros((len(self.point.shocks), count)))

    def _settle(self, rows: Sequence[int], places: list[int], at: Periods) -> Floats:
        """Equations within a period are often so nearly linear that the steady state's Jacobian serves everywhere."""
        if not places:
            return at.now
        scale, key = self.scale[places], tuple(rows)
        if key not in self._resting_inverses:
            gaps, levels = self._gaps(rows, places, self._at_rest(1)), self.levels[places, None]
            self._resting_inverses[key] = Pointwise(scale).invert(gaps, levels, gaps(levels))
        at.now[places] = Pointwise(scale, self._resting_inverses[key]).solve(
            self._gaps(rows, places, at), at.now[places]
        )
        return at.now

    def exogenous(self, before: Floats, shocks: Floats) -> Floats:
        """This period's variables, with the free ones still at rest."""
        at = Periods(before, self.resting(shocks.shape[1]), shocks)
        return self._settle(self.layout.exogenous_rows, self.layout.exogenous, at)

    def at(self, coordinates: Floats) -> Periods:
        layout, at = self.layout, self._at_rest(len(coordinates))
        parts = np.split(coordinates.T, np.cumsum([len(layout.driven), len(layout.lagged)]))
        at.now[layout.driven], at.before[layout.lagged], at.shocks[layout.direct] = parts
        self._settle(layout.derived_rows, layout.derived, at)
        return at

    @functools.cached_property
    def _implied(self) -> tuple[list[int], list[int]]:
        """The smooth equations without expectations, and the free variables that they fix most firmly."""
        from scipy.linalg import qr

        equations, free = self._expected, self.layout.free
        rows = [
            row
            for row in self.layout.free_rows
            if not equations.written[row].mask & equations.leads
            and not any(node.op in KINKS for node in upwards([equations.written[row]]))
        ]
        at = self._at_rest(len(free) + 1)
        at.now[free, range(len(free))] += 1e-6 * self.scale[free]
        values = self.residuals(rows, at)
        slopes = np.nan_to_num(values[:, :-1] - values[:, -1:])
        slopes /= np.abs(slopes).max(axis=1, keepdims=True).clip(1e-300)
        return rows, [free[column] for column in qr(slopes, pivoting=True)[2][: len(rows)]] if rows else []

    def completed(self, rule: Rule) -> Rule:
        """`rule` for as few variables as will do, and the rest from the equations that hold within a period."""

        def complete(coordinates: Floats) -> Floats:
            at, values = self.at(coordinates), rule(coordinates)
            at.now[self.layout.free] = values.T
            exact = self._settle(*self._implied, at)[self.layout.free].T
            return np.where(np.isfinite(exact).all(axis=1, keepdims=True), exact, values)

        return complete

    def exogenous_path(self, shocks: Floats) -> Floats:
        """From rest, with a column for period 0 too."""
        states = [place for place in self.system.states.tolist() if place in self.layout.exogenous]

        def period_after(lagged: Floats, periods: slice) -> Floats:
            before = self.resting(len(lagged))
            before[states] = lagged.T
            return self.exogenous(before, shocks[:, periods])

        lagged = follow(lambda *given: period_after(*given)[states].T, self.levels[states], shocks.shape[1])
        return np.column_stack([self.levels, period_after(lagged[:-1], slice(None))])

    def remembered_path(self, shocks: Floats) -> Floats:
        """The same, kept for short paths: a live plot asks for them again at every iterate."""
        if shocks.size > _MOST_REMEMBERED_SHOCKS:
            return self.exogenous_path(shocks)
        if (key := shocks.tobytes()) not in self._paths:
            self._paths[key] = self.exogenous_path(shocks)
        return self._paths[key]

    def path(self, rules: Sequence[Rule], exogenous: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        """Every variable along an `exogenous_path`, from period 1, and the coordinates.

        It follows the last of `rules`. Any before it are cheaper ones, whose path is a guess at the next one's.
        """
        layout = self.layout
        states = [place for place in layout.lagged if place in layout.free]
        known = layout.coordinates(exogenous[:, :-1], exogenous[:, 1:], shocks)
        columns = [len(layout.driven) + layout.lagged.index(place) for place in states]
        chosen = [layout.free.index(place) for place in states]

        def coordinates(lagged: Floats, periods: slice) -> Floats:
            own = known[periods].copy()
            own[:, columns] = lagged
            return own

        def advance(rule: Rule, lagged: Floats, periods: slice) -> Floats:
            return rule(coordinates(lagged, periods))[:, chosen]

        lagged = np.tile(self.levels[states], (len(known) + 1, 1))
        for rule in rules:
            lagged = follow(functools.partial(advance, rule), lagged[0], len(known), lagged)
        visited, levels = coordinates(lagged[:-1], slice(None)), exogenous[:, 1:].copy()
        levels[layout.free] = rules[-1](visited).T
        return levels, visited


class Conditions:
    """The equations of the free variables at fixed points, to be solved given next period's rule."""

    def __init__(self, space: StateSpace, coordinates: Floats, shocks: Quadrature) -> None:
        self._economy, self._at = space, space.at(coordinates)
        self._nodes = len(shocks.weights)
        self._next_shocks = np.repeat(shocks.nodes.T, len(coordinates), axis=1)
        self._after = space.exogenous(np.tile(self._at.now, self._nodes), self._next_shocks)
        self._at.after, self._at.weights = self._after, shocks.weights
        self._newton = Pointwise(space.scale[space.layout.free])

    def solve(self, rule: Rule, start: Floats) -> Floats:
        """A row for each point, as in `start`. NaN where there is no solution. `rule` gives the foreseen variables."""
        layout, at, carried = self._economy.layout, self._at, None
        foreseen = [layout.free[column] for column in layout.foreseen]

        def gaps(values: Floats) -> Floats:
            nonlocal carried
            at.now[layout.free] = values
            if carried is None or not np.array_equal(carried, at.now[layout.lagged]):
                carried = at.now[layout.lagged]
                ahead = [self._after[layout.driven], np.tile(carried, self._nodes), self._next_shocks[layout.direct]]
                self._after[foreseen] = rule(np.vstack(ahead).T).T
            return self._economy.residuals(layout.free_rows, at)

        return self._newton.solve(gaps, start.T, _INNER_REDUCTION).T
