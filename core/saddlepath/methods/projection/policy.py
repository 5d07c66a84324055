"""A global solution: its decisions, simulations and responses."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import warn
from saddlepath.forms.equations import EquationForm, Paths, Policy
from saddlepath.forms.expected import shock_advice
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.setup import Point
from saddlepath.methods.projection.states import Economy, Rule


@dataclass(frozen=True, eq=False)
class GlobalPolicy(Policy):
    """`impulses` gives the shocks of each response, with a row for each period."""

    form: EquationForm
    system: OnePeriod
    point: Point
    steady_state: Floats
    factor: Floats
    economy: Economy
    fitted: Rule
    impulses: dict[str, Floats]

    @functools.cached_property
    def rule(self) -> Rule:
        return self.economy.completed(self.fitted)

    def decide(self, states: Floats, shocks: Floats) -> Floats:
        layout, before = self.economy.layout, self.economy.resting(len(states))
        before[self.system.states] = states.T
        now = self.economy.exogenous(before, shocks.T)
        now[layout.free] = self.rule(layout.coordinates(before, now, shocks.T)).T
        return now.T

    def simulate(self, shocks: Floats) -> Floats:
        return self.economy.path([self.fitted, self.rule], self.economy.exogenous_path(shocks.T), shocks.T)[0]

    def responses(self) -> dict[str, Floats]:
        return self._responses

    @functools.cached_property
    def _responses(self) -> dict[str, Floats]:
        calm = [self.simulate(0 * shocks) for shocks in list(self.impulses.values())[:1]]
        return {name: self.simulate(shocks) - calm[0] for name, shocks in self.impulses.items()}

    def results(self) -> dict[str, Any]:
        by_variable = self.form.by_variable
        responses = {name: by_variable(response) for name, response in self.responses().items()}
        return {"steady_state": by_variable(self.steady_state), "irf": responses}


@dataclass(frozen=True, eq=False)
class GlobalPaths(GlobalPolicy, Paths):
    shocks: Floats

    def paths(self) -> Floats:
        return self._paths

    @functools.cached_property
    def _paths(self) -> Floats:
        paths = self.simulate(self.shocks)
        if not (sound := np.isfinite(paths).all(axis=0)).all():
            advice = shock_advice(self)
            warn(f"The simulation explodes by period {sound.argmin() + 1}. {advice}")
        return paths

    def results(self) -> dict[str, Any]:
        return super().results() | {"paths": self.form.by_variable(self.paths())}
