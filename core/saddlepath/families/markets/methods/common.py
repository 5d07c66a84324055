"""What Gauss-Seidel, GSQN and Anderson mixing share: one loop that stops them and explains their failures."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, InputError, Status, counted
from saddlepath.base.fields import choice, numbers, real, text
from saddlepath.base.runtime import off_clock, warn
from saddlepath.contracts.method import Method, Step, Steps
from saddlepath.families.fitting import limit_field, more_iterations, start_field
from saddlepath.families.markets.form import FINAL, STEADY, TRANSITION, MarketForm
from saddlepath.families.markets.methods.tasks import KIND_NOTES, KINDS, Task, task
from saddlepath.families.markets.solutions import MarketSolution, Transition
from saddlepath.numerics.tatonnement import Guess, Market, Stuck

_TOLERANCE, _ITERATIONS = 1e-4, 100  # the paper's tolerance, and the iterations allowed for it
PATIENCE = 15  # iterations without progress, after which a run is examined for the cause
PROGRESS = 0.999  # a sum of squares has fallen only if it is below this share of what it was
ROUNDING = 1e-11  # a residual that the households' own rounding errors can account for
_UNSETTLED = 1e-3  # relative movement over the last tenth of a path
LUDWIG = "Ludwig (2004), Improving tatonnement methods for solving heterogeneous agent models."


@dataclass(frozen=True, kw_only=True)
class Tatonnement(Method[MarketForm]):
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
    start: str | None = text(
        "Own first guess",
        "A first value of each variable, with spaces between; or a whole path for each, such as an earlier "
        "transition, with semicolons between. A short path stays at its last value.",
        advanced=True,
    )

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
        if self.start:
            _own_start(self.start, problem.names, problem.periods if target == TRANSITION else 1)
        allowance = round(_ITERATIONS * max(math.log(self.tolerance) / math.log(_TOLERANCE), 1) ** 2)
        return replace(self, target=target, max_iterations=self.max_iterations or allowance)

    def idle(self, problem: MarketForm) -> Mapping[str, str]:
        return {} if STEADY in problem.targets else {"known": "this map has no steady states"}

    @abstractmethod
    def iterates(self, market: Market, first: Guess, given: Task) -> Iterator[Guess]: ...

    def advice(self, problem: MarketForm, given: Task, best: Guess) -> str:
        return self._other_start

    @property
    def _other_start(self) -> str:
        if self.start is None and self.start_capital != 1:
            return "Start from the usual guess (start_capital = 1)."
        return "Try another start."

    def _first_guess(self, problem: MarketForm, given: Task) -> Floats:
        if self.start is not None:
            return _own_start(self.start, problem.names, given.start.shape[1])
        return np.vstack([self.start_capital * given.start[:1], given.start[1:]])

    def check(self, recent: Sequence[Guess], best: Guess, idle: int) -> None:
        """Raises once more iterations are plainly useless. Methods that learn often recover from a wild step."""
        if idle >= PATIENCE and best.worst < ROUNDING:
            message = f"Rounding keeps the residual at {best.worst:.1g}. Loosen the tolerance (tolerance = 1e-10)."
            raise Failure(Status.ITERATION_LIMIT, message)
        if idle >= 4 * PATIENCE:
            raise Stuck(f"drifts: {idle} iterations have brought its residual no lower than {best.worst:.2g}")

    def steps(self, problem: MarketForm) -> Steps:
        with off_clock():
            given = task(problem, self.target, self.known)
        market, known = Market(given.image), {"initial": given.initial, "final": given.final}
        arrays = {name: state for name, state in known.items() if state is not None}
        best = current = market.at(self._first_guess(problem, given))
        if current.merit == np.inf:
            raise Failure(Status.FAILED, f"The start is outside the domain of the map. {self._other_start}")
        iterates, recent, idle = self.iterates(market, current, given), [current], 0
        for count in range(self.max_iterations + 1):
            iterate = {"q": current.q, "image": current.q - current.gap}
            yield Step(
                count, current.worst, values={MarketSolution.EVALUATIONS: market.evaluations}, arrays=arrays | iterate
            )
            if current.worst < self.tolerance:
                _warn_if_unsettled(current.q, self.target == TRANSITION and STEADY in problem.targets)
                return f"Converged after {counted(count, 'iteration')} and {counted(market.evaluations, 'evaluation')}."
            if count == self.max_iterations:
                break
            try:
                self.check(recent, best, idle)
                current = next(iterates)
                if current.merit == np.inf:
                    raise Stuck("diverges, and has left the domain of the map")
            except Stuck as stuck:
                with off_clock():
                    advice = self.advice(problem, given, best)
                raise Failure(Status.DIVERGED, f"{self.description.title} {stuck}. {advice}") from None
            idle += 1
            if current.merit < PROGRESS * best.merit:
                best, idle = current, 0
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


def _own_start(start: str, names: Sequence[str], periods: int) -> Floats:
    rows = numbers("start", start)
    if sum(map(len, rows)) == len(names):
        rows = list(np.concatenate(rows)[:, None])
    if len(rows) != len(names) or max(map(len, rows)) > periods:
        paths = f", or for each a path of at most {periods} periods, with semicolons between" if periods > 1 else ""
        raise InputError(f"start needs one number for each of {', '.join(names)}{paths}.", "start")
    return np.array([np.pad(row, (0, periods - len(row)), mode="edge") for row in rows])


def _warn_if_unsettled(q: Floats, should_settle: bool) -> None:
    tail = q[:, -max(q.shape[1] // 10, 2) :]
    if should_settle and (np.ptp(tail, axis=1) > _UNSETTLED * np.abs(q[:, -1])).any():
        warn("The path is still moving at its end, so the last periods are distorted. Use a longer horizon.")
