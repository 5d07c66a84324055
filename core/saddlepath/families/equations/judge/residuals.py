"""Checks a steady state or a deterministic path against the equations and inequalities as the file has them."""

from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.contracts.judge import Verdict
from saddlepath.families.equations.deterministic import DeterministicPaths
from saddlepath.families.equations.form import EquationForm, SteadyState
from saddlepath.families.equations.judge import written
from saddlepath.families.equations.judge.written import LARGEST_MISS, LARGEST_VIOLATION, Miss, Valuation
from saddlepath.families.equations.regimes import forms_of, regime_wanted
from saddlepath.language.equations import Equation, Equations
from saddlepath.language.one_period import path_lookup
from saddlepath.language.setup import Point
from saddlepath.language.statements import SHOCK, VARIABLE
from saddlepath.language.translation import EXPECTATION
from saddlepath.numerics.symbolic.graph import Node, Symbol
from saddlepath.numerics.symbolic.program import evaluate

# No solver imposes the equations at these dates.
_DATES = np.array([1, 2])
_SLACK = 10  # times the tolerance that the user chose


def _resting_misses(
    equations: Equations, listed: Sequence[Equation], values: Valuation
) -> tuple[list[Miss], list[Miss]]:
    """Of the equations, each in its form that fits best, and of the inequalities that go with those forms."""
    forms, binding = [], dict.fromkeys(equations.constraints, np.zeros(1))
    for equation in listed:
        if len(choices := forms_of(equations, equation)) > 1:
            sizes = np.nan_to_num([miss.shares.max() for miss in written.equation_misses(choices, values)], nan=np.inf)
            equation = choices[int((sizes <= sizes.min() + LARGEST_VIOLATION / 100).argmax())]
            binding |= {name: np.ones(1) for name, binds in regime_wanted(equation).items() if binds}
        forms.append(equation)
    violations = written.tag_violations(listed, values) + written.condition_violations(equations, binding, values)
    return written.equation_misses(forms, values), violations


def _flat_misses(equations: Equations, point: Point) -> tuple[list[Miss], list[Miss]]:
    def lookup(symbol: Symbol) -> float:
        if symbol.kind == EXPECTATION:
            return evaluate([equations.expectations[symbol.index]], lookup)[0]
        return point.lookup(symbol)

    return _resting_misses(equations, equations.static, lambda nodes: evaluate(nodes, lookup)[:, None])


def _resting_fault(form: EquationForm, misses: list[Miss], violations: list[Miss], tolerance: float) -> str:
    if form.outline.steady.unchecked and form.outline.steady.formula:
        return ""  # the file asks that its formulas be believed, and the run has warned
    if broken := written.worst_beyond(violations, max(LARGEST_VIOLATION, _SLACK * tolerance), dated=False):
        return f"The values found are no steady state: they break {broken}. Give guesses on the right side of it."
    if missed := written.worst_beyond(misses, max(LARGEST_MISS, _SLACK * tolerance), dated=False):
        return f"The values found are no steady state: they miss {missed}. Check that equation and the guesses."
    return ""


def judge_resting_point(form: EquationForm, point: Point) -> Verdict:
    """For a solution that is built on a steady state."""
    return Verdict(fault=_resting_fault(form, *_flat_misses(form.equations, point), 0.0))


def judge_values_at_rest(form: EquationForm, point: Point, tolerance: float) -> Verdict:
    misses, violations = _flat_misses(form.equations, point)
    return Verdict({"residual": written.largest(misses)}, fault=_resting_fault(form, misses, violations, tolerance))


def judge_steady_state(steady: SteadyState, tolerance: float) -> Verdict:
    equations, point = steady.form.equations, steady.point
    if not steady.growing:
        return judge_values_at_rest(steady.form, point, tolerance)

    def values(nodes: Sequence[Node], shift: int = 0) -> Floats:
        def lookup(symbol: Symbol) -> Floats | float:
            if symbol.kind == EXPECTATION:
                return values([equations.expectations[symbol.index]], shift + symbol.shift)[0]
            if not symbol.kind.endswith(VARIABLE):
                return point.lookup(symbol)
            level, change = point.values[symbol.index], steady.changes[symbol.index]
            dates = _DATES + shift + symbol.shift
            return level * change**dates if steady.logged[symbol.index] else level + change * dates

        return evaluate(nodes, lookup, len(_DATES))

    misses, violations = _resting_misses(equations, equations.dynamic, values)
    missed = written.worst_beyond(misses + violations, max(LARGEST_MISS, _SLACK * tolerance))
    fault = (
        f"The path fits the two dates imposed but is not balanced: it misses {missed}. Declare each variable that "
        "grows by a factor with var(log); if they grow at rates that do not fit together, there is no balanced path."
    )
    return Verdict({"residual": written.largest(misses)}, fault=fault if missed else "")


class _Path:
    """The file's own expressions in periods 1 to T. Only the periods from 0 to T + 1 are on record."""

    def __init__(self, path: DeterministicPaths) -> None:
        self._path, self._equations = path, path.form.equations
        self._periods = np.arange(1, path.levels.shape[1] - 1)

    def values(self, nodes: Sequence[Node], shift: int = 0) -> Floats:
        path = self._path

        def lookup(symbol: Symbol) -> Floats | float:
            if symbol.kind == EXPECTATION:
                return self.values([self._equations.expectations[symbol.index]], shift + symbol.shift)[0]
            if symbol.kind not in (VARIABLE, SHOCK):
                return path.point.lookup(symbol)
            series = (path.levels if symbol.kind == VARIABLE else path.shocks)[symbol.index]
            if symbol.shift > 0 and path.leads == "terminal":
                return series[-1]
            return series.take(self._periods + shift + symbol.shift, mode="clip")

        checkpoint()
        return evaluate(nodes, lookup, len(self._periods))

    def on_record(self, node: Node, shift: int = 0) -> AnyArray:
        """The periods in which every value that the expression needs is."""
        known, last = np.ones(len(self._periods), dtype=bool), len(self._periods)
        for kind, index, lead in (symbol.value for symbol in node.symbols(self._equations.moving)):
            dates = self._periods + shift + lead
            if kind == VARIABLE:
                known &= (dates >= 0) & (dates <= last + 1)
            else:
                known &= (dates >= 1) & (dates <= last)
            if kind == EXPECTATION:
                known &= self.on_record(self._equations.expectations[index], shift + lead)
            plain_lead = (kind, lead, shift, self._path.leads) == (VARIABLE, 1, 0, "terminal")
            if lead > 0 and self._path.leads != "path" and not plain_lead:
                known[:] = False
        return known


def judge_path(path: DeterministicPaths, tolerance: float) -> Verdict:
    """Its residual is taken with the leads that the path itself goes on to have."""
    lookup = path_lookup(path.levels, path.shocks, path.point)
    residuals = evaluate(path.system.residuals, lookup, path.levels.shape[1] - 2)
    metrics = {"residual": float(np.abs(residuals).max(initial=0))}
    record, equations = _Path(path), path.system.equations.dynamic
    violations = written.tag_violations(equations, record.values) if path.complementarity else []
    misses = []
    if not path.linearised:
        everywhere = written.equation_misses(equations, record.values, path.complementarity)
        for equation, miss in zip(equations, everywhere, strict=True):
            misses.append(miss._replace(shares=np.where(record.on_record(equation.complementarity), miss.shares, 0)))
    if broken := written.worst_beyond(violations, max(LARGEST_VIOLATION, _SLACK * tolerance)):
        return Verdict(metrics, fault=f"The path is no solution: it breaks {broken}. Check the bound in that tag.")
    if missed := written.worst_beyond(misses, max(LARGEST_MISS, _SLACK * tolerance)):
        return Verdict(metrics, fault=f"The path is no solution: it misses {missed}. Check the scale of its terms.")
    if not np.isfinite(path.paths()).all():
        return Verdict(metrics, fault="The path is no solution: some of its values are not finite. Check the shocks.")
    return Verdict(metrics)
