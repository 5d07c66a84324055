"""The shocks of occbin_solver.

occbin_setup copies the surprises declared above it into options_.occbin.simul.SHOCKS, which has a row for each period
and a column for each shock in exo_pos. MATLAB lines may then change both. The solver reads only these.
"""

from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.language.budget import MAX_ELEMENTS
from saddlepath.language.matlab_values import matrix
from saddlepath.language.options import OptionBook
from saddlepath.language.setup import Move, shock_levels
from saddlepath.language.statements import SHOCK, ParsedFile


class Surprises:
    def __init__(self, file: ParsedFile, options: OptionBook, warnings: list[str]) -> None:
        self._file, self._options, self._warnings = file, options, warnings
        names = file.names(SHOCK)
        self._columns = [names.index(name) for name in file.random_shocks()]
        self._count = len(names)
        self.set_up_at: int | None = None

    def reset(self, at: int) -> None:
        """Dynare gives the options their defaults at the occbin_constraints block."""
        for name in ("simul_periods", "simul_check_ahead_periods"):
            self._options.values.pop(name, None)
        self._store(np.zeros((1, len(self._columns))), np.arange(len(self._columns)), at)

    def set_up(self, moves: Sequence[Move], at: int) -> None:
        self.set_up_at = at
        if not moves:
            return
        periods, calm = max(move.last for move in moves), np.zeros(self._count)
        if periods * self._count > MAX_ELEMENTS:
            message = f"Surprises up to period {periods:,} need more than {MAX_ELEMENTS:,} numbers. End them sooner."
            raise self._file.source.error(at, message)
        table = shock_levels(moves, calm, calm, periods)[1:-1, self._columns]
        active = np.flatnonzero(table.any(axis=0))
        self._store(table[:, active], active, at)

    def _store(self, table: Floats, columns: np.ndarray, at: int) -> None:
        self._options.set("SHOCKS", table, at)
        self._options.set("exo_pos", columns[None] + 1.0, at)

    def _calm(self, steady_levels: Floats, at: int) -> tuple[Move, ...]:
        """A move to the level at rest, since without any the methods would show an impulse."""
        self._warnings.append(
            f"occbin_solver ({self._file.source.line(at)}) has no surprises, so the economy stays at rest. Give them "
            "in a shocks(surprise) block above occbin_setup."
        )
        return tuple(Move(shock, 1, 1, steady_levels[[shock]]) for shock in self._columns[:1])

    def moves(self, steady_levels: Floats, at: int) -> tuple[Move, ...]:
        """The table holds departures from the steady state, and a move holds levels."""
        table = matrix(self._options.values.get("SHOCKS", np.empty((0, 0)))).astype(float)
        if not table.any():
            return self._calm(steady_levels, at)
        positions = np.ravel(self._options.values.get("exo_pos", [])).astype(int)
        if len(positions) != table.shape[1] or positions.max() > len(self._columns):
            raise self._file.source.error(
                at, "options_.occbin.simul.SHOCKS needs a column for each shock number in exo_pos. Make them agree."
            )
        shocks = [self._columns[position - 1] for position in positions]
        return tuple(
            Move(shock, 1, len(table), steady_levels[shock] + column)
            for shock, column in zip(shocks, table.T, strict=True)
        )
