"""The judge of any policy of a model file: each equation's error on fresh shocks, and the Den Haan-Marcet test.

Steps.
1. Simulate the policy on the test path's shocks.
2. In each period, or in evenly spaced ones for a large model, take each equation's expected residual (`errors`).
3. Divide it by the mean size of that equation's largest term, so that it has no unit.
4. Test whether the realised residuals e(t+1) can be predicted from instruments w(t), as under the true solution they
   cannot. With m(t) = e(t+1) ⊗ w(t), the statistic (Σ m)' (Σ m m')⁻¹ (Σ m) is then chi-square.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import InputError
from saddlepath.contracts.judge import Standard, TestPath, Verdict
from saddlepath.families.equations.expected import Periods, expected, shock_advice
from saddlepath.families.equations.form import Policy
from saddlepath.families.equations.judge.common_states import common_metrics
from saddlepath.families.equations.judge.errors import (
    affordable_states,
    decided,
    errors_at,
    fresh_shocks,
    judge_nodes,
    median_error,
    term_sizes,
)
from saddlepath.numerics.symbolic.graph import Node

_USUAL_PERIODS, _FEWEST_FOR_MODEL = TestPath().test_periods, 50
_MOST_OPERATIONS, _FEWEST_PERIODS = 2e9, 20  # a rule that costs more is judged in fewer periods than others are
# The chi-square law holds only with many more periods than products of errors and instruments.
_MOST_INSTRUMENTS, _PERIODS_PER_EQUATION = 3, 40
_ROUNDING_AT_REST = 1e-6  # the residual that values typed to six digits leave
_BINDS_AT_REST = "There are no error figures, since a constraint binds at rest. Method bounds gives some."
_GROSS_ERROR = 0.1  # of an equation's largest term, on average


def chi_square_tail(statistic: float, degrees: int) -> float:
    """A finite sum for whole degrees (Abramowitz and Stegun, 26.4.4 and 26.4.5).

    SciPy has it too, but importing that would be a tenth of the time of a whole first-order solution.
    """
    half = statistic / 2
    if not 0 < half < math.inf:
        return math.nan if math.isnan(half) else float(half <= 0)
    powers = (degrees / 2 - count for count in range(1, degrees // 2 + 1))
    terms = (math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(math.fsum(terms) + (math.erfc(math.sqrt(half)) if degrees % 2 else 0.0), 1.0)


@dataclass(frozen=True, eq=False)
class PolicyOnTestPath:
    """A policy on the test path, which has the same shocks for every method."""

    policy: Policy
    test: TestPath

    @functools.cached_property
    def shocks(self) -> Floats:
        return fresh_shocks(self.policy.factor, self.test.test_seed, self.test.test_periods)

    @functools.cached_property
    def path(self) -> Floats:
        return self.policy.simulate(self.shocks)

    @property
    def _stride(self) -> int:
        """More test periods always give more judged ones."""
        policy, periods = self.policy, len(self.shocks)
        for_model = min(_USUAL_PERIODS / affordable_states(policy), periods / _FEWEST_FOR_MODEL)
        for_model = for_model if policy.solves_each_period else 1
        operations = periods * len(judge_nodes(policy).weights) * policy.operations
        return int(max(1, for_model, min(operations / _MOST_OPERATIONS, periods / _FEWEST_PERIODS)))

    @functools.cached_property
    def periods(self) -> Periods:
        policy, every = self.policy, slice(None, None, self._stride)
        before = np.column_stack([policy.steady_state, self.path[:, :-1]])
        return decided(policy, before[:, every], self.shocks[every], judge_nodes(policy))

    def _values(self, nodes: Sequence[Node], at: Periods) -> Floats:
        return expected(self.policy.system).values(nodes, self.policy.point, at)

    @functools.cached_property
    def _sizes(self) -> Floats:
        return term_sizes(self.policy, self.periods)

    @functools.cached_property
    def errors(self) -> Floats:
        """Each equation's expected residual in each period, over the mean size of its largest term."""
        return errors_at(self.policy, self.periods, self._sizes)

    @functools.cached_property
    def _kinks(self) -> list[Node]:
        """For each bound, what changes sign when it starts to bind."""
        return expected(self.policy.system).kinks()

    @property
    def binding(self) -> AnyArray:
        """The periods in which some bound is on another side than in the steady state."""
        rest = self.policy.steady_state[:, None]
        resting = self._values(
            self._kinks, Periods(rest, rest, np.zeros((len(self.policy.factor), 1)), rest, np.ones(1))
        )
        return ((self._values(self._kinks, self.periods) > 0) != (resting > 0)).any(axis=0)

    def den_haan_marcet(self) -> dict[str, float] | None:
        """Whether the realised forecast errors can be predicted from a constant and the states' leading components."""
        policy, equations, states = self.policy, expected(self.policy.system), self.policy.system.states
        rows = [row for row, residual in enumerate(equations.residuals) if residual.mask & equations.leads]
        if not 0 < _PERIODS_PER_EQUATION * len(rows) <= len(self.shocks):
            return None
        before = np.column_stack([policy.steady_state, self.path[:, :-2]])
        now, after = self.path.T[:-1], self.path.T[1:]
        if policy.taylor_order > 1:  # a pruned path is not the rule's own
            now = policy.decide(before[states].T, self.shocks[:-1])
            after = policy.foresee(now[:, states], self.shocks[1:])
        realised = Periods(before, now.T, self.shocks[:-1].T, after.T, np.ones(1))
        surprises = self._values([equations.residuals[row] for row in rows], realised) / self._sizes[rows]
        surprises = surprises[np.abs(surprises).max(axis=1) > 1e-12]
        known = now[:, states] - now[:, states].mean(axis=0)
        if not (len(surprises) and np.isfinite(surprises).all() and np.isfinite(known).all()):
            return None
        components, sizes, _ = np.linalg.svd(known / np.maximum(known.std(axis=0), 1e-9), full_matrices=False)
        instruments = np.column_stack([np.ones(len(now)), components[:, sizes > 1e-3][:, :_MOST_INSTRUMENTS]])
        products = (surprises.T[:, :, None] * instruments[:, None]).reshape(len(now), -1)
        # The statistic is the squared length of a vector of ones, projected on the span of the products.
        axes, sizes, _ = np.linalg.svd(products / np.linalg.norm(products, axis=0).clip(1e-300), full_matrices=False)
        sums = axes[:, sizes > 1e-6].sum(axis=0)
        statistic = float(sums @ sums)
        return {"statistic": statistic, "degrees": len(sums), "p_value": chi_square_tail(statistic, len(sums))}


def _rests_in_binding_regime(policy: Policy) -> bool:
    """The judge knows the equations of the regime in which no OccBin constraint binds, and they then fail at rest."""
    if not policy.form.equations.binding:
        return False
    rest, equations = policy.steady_state[:, None], expected(policy.system)
    at_rest = Periods(rest, rest, np.zeros((len(policy.factor), 1)), rest, np.ones(1))
    return not np.allclose(equations.values(equations.residuals, policy.point, at_rest), 0, atol=_ROUNDING_AT_REST)


def judge_policy(policy: Policy, standard: Standard) -> Verdict:
    resting = policy.steady_state[None, policy.system.states]
    if not np.isfinite(policy.decide(resting, np.zeros((1, len(policy.factor))))).all():
        return Verdict(fault=f"The rule is not finite even at the steady state. {shock_advice(policy)}")
    if _rests_in_binding_regime(policy):
        return Verdict(warnings=(_BINDS_AT_REST,))
    try:
        if not policy.factor.any():  # nothing to score, but the equations must hold at rest
            return Verdict(warnings=_gross_errors(PolicyOnTestPath(policy, TestPath(test_periods=_FEWEST_PERIODS))))
        verdict = _verdict(PolicyOnTestPath(policy, standard.test_path))
        return (
            verdict
            if policy.form.twin
            else replace(verdict, metrics=verdict.metrics | common_metrics(policy, standard))
        )
    except InputError:
        return Verdict(warnings=("The judge would need too much memory for this model. Try test_periods = 100.",))


def _gross_errors(tested: PolicyOnTestPath) -> tuple[str, ...]:
    """A warning if some equation is far from holding, with advice that follows from the cause."""
    policy, dynamic, means = tested.policy, tested.policy.form.equations.dynamic, tested.errors.mean(axis=1)
    if not (means > _GROSS_ERROR).any():
        return ()
    row = int(np.nanargmax(means))
    title = dynamic[row].title if row < len(dynamic) else "a term with a long lead or lag"
    if not policy.factor.any():
        advice = "It does so without any shock, so check the steady state."
    elif (share := tested.binding.mean()) > 0:
        advice = f"A bound or kink is crossed in {share:.0%} of the periods: compare with method bounds."
    else:
        advice = shock_advice(policy, policy.refinement)
    return (
        f"The solution is far from satisfying {title}: on the test path it misses by {100 * means[row]:.3g}% of that "
        f"equation's largest term on average. {advice}",
    )


def _verdict(tested: PolicyOnTestPath) -> Verdict:
    policy, form = tested.policy, tested.policy.form
    worst = tested.errors.max(axis=0)
    robust = {"euler_median": median_error(worst), "euler_undefined": float((~np.isfinite(worst)).mean())}
    if share := robust["euler_undefined"]:
        lacking = f"There is no mean error, since a simulation leaves the model's domain in {share:.1%} of the periods."
        return Verdict(robust, warnings=(f"{lacking} {shock_advice(policy)}",))
    binding = tested.binding
    metrics = {"euler_mean": worst.mean(), "euler_max": worst.max(), **robust}
    if binding.any() and not binding.all():
        metrics |= {"euler_binding": worst[binding].mean(), "euler_slack": worst[~binding].mean()}
    titled = zip(form.equations.dynamic, tested.errors, strict=False)
    results: dict[str, Any] = {
        "equation_errors": [{"equation": each.title, "mean": row.mean(), "max": row.max()} for each, row in titled],
        "judged_periods": len(worst),
        "den_haan_marcet": tested.den_haan_marcet(),
        "test_moments": {
            "mean": form.by_variable(tested.path.mean(axis=1)),
            "std": form.by_variable(policy.cycle(tested.path).std(axis=1)),
        },
    }
    return Verdict({name: float(value) for name, value in metrics.items()}, results, _gross_errors(tested))
