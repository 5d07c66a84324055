"""M_ and oo_, as far as MATLAB lines read and write them before a model is solved."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.language.budget import MAX_ELEMENTS
from saddlepath.language.calibration import Calibration
from saddlepath.language.equations import Equations
from saddlepath.language.keywords import words
from saddlepath.language.matlab import Unknown
from saddlepath.language.matlab_values import matrix
from saddlepath.language.setup import Move, Transition, shock_levels
from saddlepath.language.shocks import ShockBook

# Writing to any other field changes nothing that is solved here.
DECISIVE_FIELDS = words("""
    params Sigma_e det_shocks endo_histval exo_histval surprise_shocks steady_state exo_steady_state endo_simul
    exo_simul exo_det_simul exo_det_steady_state
""")


class Structures:
    """`transition` and `periods` are set by perfect_foresight_setup."""

    def __init__(self, name: str, equations: Equations, calibration: Calibration, shocks: ShockBook) -> None:
        self._name, self._equations, self._calibration, self._shocks = name, equations, calibration, shocks
        self.transition: Transition | None = None
        self.periods = 0

    def model(self) -> dict[str, Any]:
        equations = self._equations
        return {
            "fname": PurePath(self._name).stem,
            "params": lambda: self._calibration.parameter_vector()[:, None],
            "Sigma_e": self._shocks.covariance,
            "param_names": list(equations.parameters),
            "endo_names": list(equations.variables),
            "exo_names": list(equations.shocks),
            "param_nbr": len(equations.parameters),
            "exo_nbr": len(equations.shocks),
            **dict.fromkeys(("endo_nbr", "orig_endo_nbr"), len(equations.variables)),
            **dict(zip(("maximum_lag", "maximum_lead"), equations.reach, strict=True) if self._plain else ()),
        }

    def output(self) -> dict[str, Any]:
        return {
            "steady_state": lambda: self._levels(self._equations.variables),
            "exo_steady_state": lambda: self._levels(self._equations.shocks),
            "endo_simul": lambda: self._paths()[0].T,
            "exo_simul": lambda: self._paths()[1],
        }

    @property
    def _plain(self) -> bool:
        """With longer leads or lags, Dynare's arrays have rows of its own making."""
        return max(self._equations.reach) <= 1

    def _levels(self, names: tuple[str, ...]) -> Floats:
        levels = [self._calibration.scope(name) for name in names]
        if unknown := next((level for level in levels if isinstance(level, Unknown)), None):
            raise unknown
        return np.array(levels, dtype=float)[:, None]

    def _paths(self) -> tuple[Floats, Floats]:
        sizes = self.periods * (len(self._equations.variables) + len(self._equations.shocks))
        if not (self.transition and self._plain and 0 < sizes <= MAX_ELEMENTS):
            raise ValueError("it needs perfect_foresight_setup, and leads and lags of at most one")
        self.transition = transition = self._calibration.settled(self.transition)
        initial, terminal, (lag, lead) = transition.initial, transition.terminal, self._equations.reach
        values = np.vstack([initial.values, np.tile(terminal.values, (self.periods + 1, 1))])
        shocks = shock_levels(transition.moves, initial.shocks, terminal.shocks, self.periods)
        return values[1 - lag : self.periods + 1 + lead], shocks[1 - lag : self.periods + 1 + lead]

    def write(self, field: str, value: Any) -> None:
        """Raises ValueError for what cannot be honoured."""
        equations, calibration = self._equations, self._calibration
        if field == "params":
            for name, number in zip(equations.parameters, matrix(value).ravel(), strict=True):
                if not np.isnan(number):
                    calibration.set_parameter(name, number, echo=False)
        elif field == "Sigma_e" and np.isfinite(matrix(value)).all():
            self._shocks.covariance = matrix(value).reshape(self._shocks.covariance.shape).astype(float)
        elif field in ("steady_state", "exo_steady_state"):
            calibration.settle()
            names = equations.variables if field == "steady_state" else equations.shocks
            calibration.levels.update(zip(names, matrix(value).ravel(), strict=True))
        elif field in ("endo_simul", "exo_simul"):
            self._write_path(field, matrix(value))
        else:
            raise ValueError(f"{field} cannot be set in this way")

    def _write_path(self, field: str, given: Floats) -> None:
        values, shocks = self._paths()
        assert self.transition
        if given.shape != (values.T if field == "endo_simul" else shocks).shape or not np.isfinite(given).all():
            raise ValueError(f"{field} must keep its size and hold finite numbers")
        if field == "exo_simul":
            first = 1 - self._equations.reach[0]
            moves = [Move(at, first, first + len(given) - 1, path) for at, path in enumerate(given.T)]
            self.transition = replace(self.transition, moves=moves)
        else:
            initial = replace(self.transition.initial, values=given[:, 0])
            terminal = replace(self.transition.terminal, values=given[:, -1])
            self.transition = replace(self.transition, initial=initial, terminal=terminal)
