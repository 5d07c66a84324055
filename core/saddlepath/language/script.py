"""Runs a file's statements in order, as far as its first computing command."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from saddlepath.base.errors import counted, listing
from saddlepath.language import keywords
from saddlepath.language.budget import Budget
from saddlepath.language.calibration import Calibration
from saddlepath.language.equations import Equations
from saddlepath.language.matlab import Evaluator, Unknown
from saddlepath.language.matlab_lines import Jump, MatlabLines
from saddlepath.language.setup import Settle, Setup, Transition
from saddlepath.language.shocks import ShockBook
from saddlepath.language.statements import (
    PARAMETER,
    Assignment,
    Command,
    Control,
    Matlab,
    ParsedFile,
    Shock,
    Shocks,
    Statement,
    Values,
)
from saddlepath.language.structures import Structures

_MOST_LISTED_LINES = 12


class _Reached(Exception):
    def __init__(self, command: Command) -> None:
        self.command = command


class Script:
    """Without `settle` it solves nothing, which is quick and enough to learn the parameters and the command."""

    def __init__(
        self, file: ParsedFile, equations: Equations, overrides: Mapping[str, float], settle: Settle | None = None
    ) -> None:
        self._file = file
        self._budget = Budget()
        self._workspace: dict[str, Any] = {"options_": {}}
        own = {"exist": lambda name, *_: name in self._workspace, "get_param_by_name": self._parameter}
        evaluator = Evaluator(file.source, self._budget, own)
        self.calibration = calibration = Calibration(file, equations, overrides, evaluator, self._workspace, settle)
        self._shocks = ShockBook(equations.shocks, calibration, evaluator)
        self._structures = structures = Structures(file.name, equations, calibration, self._shocks)
        self._workspace.update(M_=structures.model, oo_=structures.output)
        self._matlab = MatlabLines(file, evaluator, self._budget, self._workspace, calibration, structures, self._run)
        self._warnings = list(file.warnings)
        calibration.hint = file.hint

    def _parameter(self, name: str) -> Any:
        return self.calibration.parameters[name]

    def run(self) -> Setup:
        command = Command(len(self._file.source.text), "", {}, [])
        with np.errstate(all="ignore"):
            try:
                with suppress(Jump):
                    self._run(self._file.script)
            except _Reached as reached:
                command = reached.command
            return self._setup(command)

    def _run(self, statements: list[Statement]) -> None:
        for statement in statements:
            self._budget.spend(self._file.source, statement.at, 5 + 5 * len(getattr(statement, "entries", ())))
            match statement:
                case Assignment():
                    self.calibration.assign(statement)
                case Values():
                    self.calibration.set_values(statement)
                case Shocks():
                    self._shocks.read(statement)
                case Matlab():
                    self._matlab.execute(statement)
                case Control():
                    self._matlab.control(statement)
                case Command():
                    self._command(statement)

    def _options(self) -> dict[str, float]:
        """The numerical options in force, with 1 for a flag."""
        given = self._workspace["options_"]
        options = {}
        for name, value in given.items() if isinstance(given, dict) else ():
            for key, entry in value.items() if isinstance(value, dict) else [(name, value)]:
                if isinstance(entry, float) and np.isfinite(entry):
                    options[name if key == "status" else key] = float(entry)
        return options

    def _command(self, command: Command) -> None:
        self._budget.spend(self._file.source, command.at, 200 + 5 * len(self._file.declared))
        for name, text in command.options.items():
            with suppress(ValueError, TypeError):
                self._workspace["options_"] |= {name: np.float64(text or 1)}
        options = self._options()
        unchecked = bool(options.get("nocheck"))
        if "datafile" in command.options and command.word in ("simul", "perfect_foresight_setup"):
            raise self._file.source.error(command.at, "Saddlepath cannot read this datafile. Give the shocks as CSV.")
        if "partial_information" in command.options:
            raise self._file.source.error(command.at, "Saddlepath does not support partial_information. Remove it.")
        if command.word == "steady":
            if self._file.homotopy and options.get("homotopy_mode", 1):
                self.calibration.follow_homotopy(unchecked)
            self.calibration.steady(unchecked)
        elif command.word in ("perfect_foresight_setup", "simul"):
            self._structures.transition = self._transition(command.at, unchecked)
            self._structures.periods = int(options.get("periods", 0))
        if command.word in keywords.COMPUTING:
            raise _Reached(command)

    def _transition(self, at: int, unchecked: bool) -> Transition:
        return replace(self.calibration.transition(at, unchecked), moves=tuple(self._shocks.moves))

    def _use_estimates(self, command: Command) -> None:
        """Fills what the file leaves to estimation from the starting values that it gives there."""
        calibration, filled = self.calibration, []
        for estimate in reversed(self._file.estimates):
            if self._file.declared[estimate.name].kind != PARAMETER:
                if self._shocks.is_unset(estimate.name):
                    entry = Shock(estimate.at, "stderr", [estimate.name], [estimate.value], [])
                    self._shocks.read(Shocks(estimate.at, "shocks", {}, [entry]))
                    filled.append(estimate.name)
            elif isinstance(calibration.parameters.get(estimate.name), Unknown | None):
                calibration.assign(estimate)
                filled.append(estimate.name)
        origin = f" The values of {listing(filled[::-1])} come from estimated_params." if filled else ""
        self._warnings.append(
            f"Saddlepath does not run {command.word} ({self._file.source.line(command.at)}), and solves the model as "
            f"calibrated above it.{origin}"
        )

    def _setup(self, command: Command) -> Setup:
        if command.word in keywords.ESTIMATING:
            self._use_estimates(command)
        options = self._options()
        unchecked = bool(options.get("nocheck"))
        transition = self._structures.transition
        if command.word in keywords.DETERMINISTIC and transition is None:
            transition = self._transition(command.at, unchecked)
        steady = self.calibration.steady(unchecked, lazily=command.word in keywords.DETERMINISTIC)
        if skipped := list(self._matlab.skipped.values()):
            self._warnings.append(
                f"Skipped {counted(len(skipped), 'MATLAB line')} with no effect on the model: "
                f"{listing(skipped, _MOST_LISTED_LINES)}."
            )
        return Setup(
            steady,
            self.calibration.guess,
            self._shocks.covariance,
            transition or replace(self.calibration.boundaries(command.at), moves=tuple(self._shocks.moves)),
            tuple(self._shocks.surprises),
            command.word,
            options,
            tuple(command.names),
            tuple(dict.fromkeys([*self._matlab.warnings, *self._warnings])),
            self._shocks.faults,
            self.calibration.provisional,
        )
