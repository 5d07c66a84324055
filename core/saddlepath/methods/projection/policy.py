"""A global solution: its decisions, simulations and responses."""

import functools
from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import warn
from saddlepath.forms.equations import EquationForm, Paths, Policy
from saddlepath.forms.expected import shock_advice
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.setup import Point
from saddlepath.methods.projection.states import Rule, StateSpace


@dataclass(frozen=True, eq=False)
class GlobalPolicy(Policy):
    """`impulses` gives the shocks of each response, with a row for each period."""

    form: EquationForm
    system: OnePeriod
    point: Point
    steady_state: Floats
    factor: Floats
    space: StateSpace
    fitted: Rule
    impulses: dict[str, Floats]

    @functools.cached_property
    def rule(self) -> Rule:
        return self.space.completed(self.fitted)

    def decide(self, states: Floats, shocks: Floats) -> Floats:
        layout, before = self.space.layout, self.space.resting(len(states))
        before[self.system.states] = states.T
        now = self.space.exogenous(before, shocks.T)
        now[layout.free] = self.rule(layout.coordinates(before, now, shocks.T)).T
        return now.T

    def simulate(self, shocks: Floats) -> Floats:
        return self.space.path([self.fitted, self.rule], self.space.remembered_path(shocks.T), shocks.T)[0]

    def sketch(self, shocks: Floats) -> Floats:
        """By the fitted rule alone, without making the equations within each period hold exactly."""
        return self.space.path([self.fitted], self.space.remembered_path(shocks.T), shocks.T)[0]

    def impulse_names(self) -> list[str]:
        return list(self.impulses)

    def responses(self) -> dict[str, Floats]:
        return {name: self.response(name) for name in self.impulses}

    def response(self, shock: str) -> Floats:
        if shock not in self._responses:
            self._responses[shock] = self.simulate(self.impulses[shock]) - self._calm
        return self._responses[shock]

    @functools.cached_property
    def _responses(self) -> dict[str, Floats]:
        return {}

    @functools.cached_property
    def _calm(self) -> Floats:
        return self.simulate(0 * next(iter(self.impulses.values())))


@dataclass(frozen=True, eq=False)
class GlobalPaths(GlobalPolicy, Paths):
    shocks: Floats

    def paths(self) -> Floats:
        return self._paths

    def first_periods(self, count: int) -> Floats:
        return self.simulate(self.shocks[:count])

    @functools.cached_property
    def _paths(self) -> Floats:
        paths = self.simulate(self.shocks)
        if not (sound := np.isfinite(paths).all(axis=0)).all():
            advice = shock_advice(self)
            warn(f"The simulation explodes by period {sound.argmin() + 1}. {advice}")
        return paths
