"""The accuracy check of Jin and Judd (2002), which Holden (2016, section 3.4) suggests for a model with bounds.

The true solution has E_t f(x(t−1), x(t), x(t+1), ε(t)) = 0 in every period. The check takes that expectation by
quadrature, with x(t+1) the method's own outcome after each shock, bounds included. It needs no true solution, and it
sees the risk of the bound that a method ignores.

Each equation's error is divided by the mean size of its largest term, so that it has no unit, and a period's error is
that of its worst equation.
"""

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.judge import Verdict
from saddlepath.families.bounds.expectations import Expectations, in_regime
from saddlepath.families.bounds.solutions import Bounded
from saddlepath.families.equations.expected import terms_of
from saddlepath.families.equations.judge.written import equation_misses
from saddlepath.families.equations.regimes import forms_of
from saddlepath.language.equations import Equation, Equations
from saddlepath.language.translation import EXPECTATION

_SMALLEST_TERM = 1e-10  # an equation whose terms are all smaller is left in its own units


def _recalls_expectations(form: Equation, equations: Equations) -> bool:
    """The outcomes are known only for scattered periods, and so not for the one in which those were formed."""
    symbols = [symbol.value for symbol in form.complementarity.symbols(equations.moving)]
    return any(symbol.kind == EXPECTATION and symbol.shift < 0 for symbol in symbols)


def _unit_free_errors(form: Equation, values: Expectations) -> Floats:
    terms = np.abs(values(list(terms_of(form.complementarity))))
    defined = np.isfinite(terms)
    size = (np.where(defined, terms, 0).sum(axis=1) / defined.sum(axis=1).clip(1)).max()
    return equation_misses([form], values)[0].amounts / (size if size > _SMALLEST_TERM else 1.0)


def judge_outcomes(path: Bounded) -> Verdict | None:
    """The mean and the largest error leave out periods after which some shock has no outcome; their share is given."""
    beliefs, outcomes, equations = path.beliefs(), path.outcomes(), path.form.equations
    if beliefs is None or outcomes is None:
        return None
    values = Expectations(path, beliefs._replace(futures=outcomes.levels), outcomes.dates, outcomes.weights)
    errors: dict[str, Floats] = {}
    for equation in equations.dynamic:
        for form in forms_of(equations, equation):
            if not _recalls_expectations(form, equations):
                missed = np.where(in_regime(path, form)[outcomes.dates], _unit_free_errors(form, values), 0)
                errors[equation.title] = errors.get(equation.title, 0) + missed
    if not errors:
        return None
    worst = np.max(list(errors.values()), axis=0)
    defined = np.isfinite(worst)
    metrics = {"jin_judd_undefined": float(1 - defined.mean())}
    if defined.any():
        metrics |= {"jin_judd_mean": float(worst[defined].mean()), "jin_judd_max": float(worst[defined].max())}
    return Verdict(metrics, {"jin_judd": {"periods": outcomes.dates + 1, "errors": errors}})
