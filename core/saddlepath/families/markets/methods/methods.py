"""Damped Gauss-Seidel, GSQN and Anderson mixing, with one loop that stops them and explains their failures."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, InputError, Status, counted
from saddlepath.base.fields import Values, choice, flag, integer, numbers, real, text
from saddlepath.base.runtime import off_clock, warn
from saddlepath.contracts.method import Method, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.fitting import limit_field, more_iterations, start_field
from saddlepath.families.markets.form import FINAL, STEADY, TRANSITION, MarketForm
from saddlepath.families.markets.methods.tasks import KIND_NOTES, KINDS, Task, initial_rest, task
from saddlepath.families.markets.solutions import MarketSolution, Transition
from saddlepath.numerics import tatonnement
from saddlepath.numerics.tatonnement import Market, Stuck, Trial

_TOLERANCE, _ITERATIONS = 1e-4, 100
_PATIENCE, _EXPLOSION, _ROUNDING = 15, 1e4, 1e-11
_UNSETTLED = 1e-3
_LUDWIG = "Ludwig (2004), Improving tatonnement methods for solving heterogeneous agent models."


@dataclass(frozen=True, kw_only=True)
class _Tatonnement(Method[MarketForm]):
    form = MarketForm
    on_test_path = False
    criterion_name = "Largest market imbalance"

    target: str = choice(
        None,
        "Solve for",
        "A transition is given its steady states exactly, whatever the method, and they are not counted or timed.",
        {TRANSITION: "Transition", STEADY: "Initial steady state", FINAL: "Final steady state"},
        explanations={
            TRANSITION: "The whole path, from the initial steady state through the change in demography.",
            STEADY: "The economy at rest, before demography changes.",
            FINAL: "The economy at rest, long after demography has changed.",
        },
        shared=True,
    )
    known: str = choice(
        "initial",
        "Steady states",
        "Which steady states are solved beforehand. These are the paper's models 2, 1, 4 and 3.",
        KINDS,
        when={"target": [TRANSITION]},
        explanations=KIND_NOTES,
    )
    tolerance: float = real(
        _TOLERANCE,
        "Tolerance",
        "On the largest gap between a guess and what households then supply.",
        at_least=1e-15,
        at_most=1,
        decades=(-12, -2),
    )
    start_capital: float = start_field(
        1.0, "Multiplies the usual first guess at capital, which is the first variable.", when={"start": [None]}
    )
    max_iterations: int = limit_field(None, "By default 100, and more for a tighter tolerance.")
    start: str | None = text("Own first guess", "A first value of each variable, with spaces between.", advanced=True)

    @property
    def yields(self) -> type[MarketSolution]:
        return Transition if self.target == TRANSITION else MarketSolution

    def resolved(self, problem: MarketForm) -> Self:
        target = self.target or problem.targets[0]
        if target not in problem.targets:
            raise InputError(f"This map poses only the problem {problem.targets[0]}. Leave target empty.", "target")
        if self.known == "final" and not problem.starts_at_rest:
            raise InputError(
                "known = final needs the economy to start in a steady state. Use known = initial.", "known"
            )
        if self.start and len(np.concatenate(numbers("start", self.start))) != len(problem.names):
            raise InputError(f"start needs one number for each of {', '.join(problem.names)}.", "start")
        allowance = round(_ITERATIONS * max(math.log(self.tolerance) / math.log(_TOLERANCE), 1) ** 2)
        return replace(self, target=target, max_iterations=self.max_iterations or allowance)

    @abstractmethod
    def iterates(self, market: Market, first: Trial, given: Task) -> Iterator[Trial]: ...

    def advice(self, problem: MarketForm, given: Task, best: Trial) -> str:
        return self._other_start

    @property
    def _other_start(self) -> str:
        if self.start is None and self.start_capital != 1:
            return "Start from the usual guess (start_capital = 1)."
        return "Try another start."

    def _first_guess(self, given: Task) -> Floats:
        if self.start is not None:
            return np.concatenate(numbers("start", self.start))[:, None] + 0 * given.start
        return np.vstack([self.start_capital * given.start[:1], given.start[1:]])

    def check(self, recent: Sequence[Trial], best: Trial, idle: int) -> None:
        """Raises once more iterations are plainly useless. Methods that learn often recover from a wild step."""
        if idle >= _PATIENCE and best.worst < _ROUNDING:
            message = f"Rounding keeps the residual at {best.worst:.1g}. Loosen the tolerance (tolerance = 1e-10)."
            raise Failure(Status.ITERATION_LIMIT, message)
        if idle >= 4 * _PATIENCE:
            raise Stuck(f"drifts: {idle} iterations have brought its residual no lower than {best.worst:.2g}")

    def steps(self, problem: MarketForm) -> Steps:
        with off_clock():
            given = task(problem, self.target, self.known)
        market, known = Market(given.image), {"initial": given.initial, "final": given.final}
        arrays = {name: state for name, state in known.items() if state is not None}
        best = current = market.at(self._first_guess(given))
        if current.merit == np.inf:
            raise Failure(Status.FAILED, f"The start is outside the domain of the map. {self._other_start}")
        iterates, recent, idle = self.iterates(market, current, given), [current], 0
        for count in range(self.max_iterations + 1):
            own = {"q": current.q, "image": current.q - current.gap}
            yield Step(count, current.worst, values={"evaluations": market.evaluations}, arrays=arrays | own)
            if current.worst < self.tolerance:
                _warn_if_unsettled(current.q, self.target == TRANSITION and STEADY in problem.targets)
                return f"Converged after {counted(count, 'iteration')} and {counted(market.evaluations, 'evaluation')}."
            if count == self.max_iterations:
                break
            try:
                self.check(recent, best, idle)
                if (current := next(iterates)).merit == np.inf:
                    raise Stuck("diverges, and has left the domain of the map")
            except Stuck as stuck:
                with off_clock():
                    advice = self.advice(problem, given, best)
                raise Failure(Status.DIVERGED, f"{self.description.title} {stuck}. {advice}") from None
            best, idle = (current, 0) if current.merit < 0.999 * best.merit else (best, idle + 1)
            recent = [*recent[-3:], current]
        with off_clock():
            advice = self.advice(problem, given, best)
        if not idle:
            advice += f" {more_iterations(self.max_iterations)}"
        raise Failure(
            Status.ITERATION_LIMIT, f"The residual is still {current.worst:.2g} after {count} iterations. {advice}"
        )

    def solution(self, problem: MarketForm, step: Step) -> MarketSolution:
        arrays = step.arrays
        # Kernels check no bounds, and a step may come from a damaged workspace.
        if arrays["q"].shape != (len(problem.names), problem.periods if self.target == TRANSITION else 1):
            raise ValueError("the stored path does not fit the model")
        initial, final = arrays.get("initial"), arrays.get("final")
        evaluations = step.values[MarketSolution.EVALUATIONS]
        return self.yields(problem, self.target, arrays["q"], arrays["image"], initial, final, evaluations)


def _warn_if_unsettled(q: Floats, should_settle: bool) -> None:
    tail = q[:, -max(q.shape[1] // 10, 2) :]
    if should_settle and (np.ptp(tail, axis=1) > _UNSETTLED * np.abs(q[:, -1])).any():
        warn("The path is still moving at its end, so the last periods are distorted. Use a longer horizon.")


@dataclass(frozen=True, kw_only=True)
class GaussSeidel(_Tatonnement):
    name = "gauss-seidel"
    description = Description(
        "Gauss-Seidel",
        "Moves the aggregates a fixed share of the way towards what households supply at their prices.",
        (
            "Guess the aggregates $Q$: capital and labour, in every period.",
            "From $Q$, find prices. At those prices solve every household, and add up what they supply to get $H(Q)$.",
            "Move a share $w$, the damping, of the way there.\n\n" r"$Q \leftarrow Q - w\,(Q - H(Q))$",
            "Repeat from step 2 until the largest imbalance $|Q - H(Q)|$ is below the tolerance. That happens only if, "
            r"for every eigenvalue $\mu$ of the Jacobian of $Q - H(Q)$,"
            "\n\n"
            r"$w < 2\,\mathrm{Re}\,\mu\,/\,|\mu|^2$",
        ),
        _LUDWIG,
    )

    damping: float = real(
        0.1, "Damping", "The share w of the way that each step goes.", above=0, at_most=2, slider=(0.01, 1), symbol="w"
    )

    @classmethod
    def contenders(cls, problem: MarketForm) -> Sequence[Values]:
        return [{"damping": 0.1}, {"damping": 0.3}]

    def iterates(self, market: Market, first: Trial, given: Task) -> Iterator[Trial]:
        return tatonnement.damped(market, first, self.damping)

    def check(self, recent: Sequence[Trial], best: Trial, idle: int) -> None:
        super().check(recent, best, idle)
        if recent[-1].worst > _EXPLOSION * max(best.worst, _ROUNDING):
            raise Stuck(f"diverges: its residual has grown from {best.worst:.2g} to {recent[-1].worst:.2g}")
        if idle < _PATIENCE:
            return
        first, second, third = np.diff([trial.q for trial in recent], axis=0)
        if np.vdot(second, third) < 0 and np.vdot(third, third) > 0.999 * np.vdot(first, first):
            raise Stuck(f"cycles, overshooting back and forth, with a residual no lower than {best.worst:.2g}")

    def advice(self, problem: MarketForm, given: Task, best: Trial) -> str:
        market, at = Market(given.image), best.q
        if STEADY in problem.targets and len(problem.targets) > 1 and self.target != FINAL:
            market, at = Market(problem.market(STEADY, None)), initial_rest(problem).q
        jacobian = market.differences(market.at(at))
        if not np.isfinite(jacobian).all():
            return f"Try damping = {self.damping / 2:.2g}, or method gsqn."
        if not (bound := tatonnement.largest_stable_damping(jacobian)):
            return (
                "The Jacobian has an eigenvalue with no positive real part, so no damping is stable. Use method gsqn."
            )
        found = f"By the Jacobian's eigenvalues, the largest stable damping is {bound:.3g}"
        if self.damping >= bound:
            return f"{found}, and this run has {self.damping:g}. Try damping = {bound / 2:.2g}, or method gsqn."
        if self.damping < bound / 4:
            return f"{found}. Try damping = {min(bound / 2, 1):.2g}, or method gsqn."
        return (
            f"{found} near the steady state, and less elsewhere. Try damping = {self.damping / 2:.2g}, or method gsqn."
        )


@dataclass(frozen=True, kw_only=True)
class Gsqn(_Tatonnement):
    name = "gsqn"
    description = Description(
        "GSQN",
        "Gauss-Seidel-quasi-Newton replaces the damping factor by a small matrix, found in the steady state and "
        "used in every period.",
        (
            "Guess the aggregates $Q$. At the prices that they imply, households supply $H(Q)$.",
            r"Find the $m \times m$ Jacobian $J$ of $Q - H(Q)$ by differences, or take it from the steady state.",
            "Move every period by the same quasi-Newton step.\n\n" r"$Q_t \leftarrow Q_t - J^{-1}\,(Q_t - H_t(Q))$",
            "If the imbalance does not fall, return to the first $J$; then backtrack; then take differences again.",
            "Update $J$ by Broyden's rule from the last period, unless that spoils it, and repeat from step 3.",
        ),
        _LUDWIG,
    )

    broyden: bool = flag(True, "Broyden update", "Update the matrix after each step.")

    def iterates(self, market: Market, first: Trial, given: Task) -> Iterator[Trial]:
        jacobian = market.differences(first) if given.jacobian is None else given.jacobian
        period = given.period if self.broyden else None
        yield from tatonnement.QuasiNewton(market, jacobian, jacobian, period, given.jacobian is not None).iterates(
            first
        )


@dataclass(frozen=True, kw_only=True)
class AndersonMixing(_Tatonnement):
    name = "anderson"
    description = Description(
        "Anderson",
        "Starts from GSQN's matrix, and learns the rest of the Jacobian from its recent iterates.",
        (
            "Guess the aggregates $Q$. At the prices that they imply, households supply $H(Q)$.",
            "Find GSQN's step, with the Jacobian $J$ of the steady state.\n\n" r"$f = -J^{-1}\,(Q - H(Q))$",
            "Find the weights, summing to 1, that make the last few steps most nearly cancel.\n\n"
            r"$\min_a\ \|\sum_i a_i\,f_i\|$",
            "Step from that combination, halve the move until it is inside the domain, and repeat from step 2.\n\n"
            r"$Q \leftarrow \sum_i a_i\,(Q_i + f_i)$",
        ),
        "Anderson (1965), Journal of the ACM 12(4); Walker and Ni (2011), SIAM Journal on Numerical Analysis 49(4).",
    )

    memory: int = integer(
        5, "Memory", "The number of earlier iterates that it combines.", at_least=1, at_most=50, slider=(1, 20)
    )
    damping: float | None = real(
        None, "Damping", "If given, it stands in for GSQN's matrix.", above=0, at_most=2, slider=(0.01, 1), symbol="w"
    )

    def iterates(self, market: Market, first: Trial, given: Task) -> Iterator[Trial]:
        jacobian = np.eye(len(first.q)) / self.damping if self.damping else given.jacobian
        yield from tatonnement.accelerated(
            market, first, market.differences(first) if jacobian is None else jacobian, self.memory
        )
