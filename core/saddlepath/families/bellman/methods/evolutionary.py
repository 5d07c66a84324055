"""Gomme's (1997) evolutionary program for the Bellman equation. Equation numbers are his.

The problem is V(k, z) = max over k' of u(c) + beta E V(k', z') on a grid (3). Value iteration tries every k'. This
tries only the choices of m rules h_i, which improve by mutation and selection. The steps are in the order of his
Fortran listing, which mutates first.

1. Start from V = 0 (20), with every rule at the lowest capital (21).
2. Replace the worse half of the rules by copies of the better half, each choice moved by normal noise (15), (16).
3. Value each rule in each state, v_i = u(c) + beta E V(h_i, z') (11), and rank the rules by their totals (13), (14).
4. Set V to the largest v_i in each state (17), or to the best rule's v_1, the alternative that he names beside it.
   The choices that attain the largest v_i replace rule m / 2.
5. Repeat from step 2. Halve the noise when the best rule stops changing, and stop once the noise is negligible.
6. Evaluate the best rule. This step is not in the paper, whose V has not converged when its rule has.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.errors import Failure, InputError, Status
from saddlepath.base.fields import Values, choice, flag, integer, real, seed
from saddlepath.contracts.method import Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.bellman.discrete import Discrete
from saddlepath.families.bellman.form import BellmanForm
from saddlepath.families.bellman.methods.evolutionary_kernels import breed, compete
from saddlepath.families.bellman.methods.grid import GridMethod, warn_at_edges

_FIRST_HOURS = 0.24  # as in the Fortran listing
_FIRST_HOURS_IRREVERSIBLE = 0.5  # higher, since a rule that starts at k' = k must pay for depreciation
_SAMPLED_STOCKS, _SAMPLED_RULES = 100, 20  # as much of the population as a step keeps, for drawing


class _Population:
    """Rules stay where they are; `ranking` lists them from best to worst."""

    def __init__(self, problem: Discrete, size: int, start: float | None) -> None:
        self._problem, shape = problem, problem.output.shape
        # The paper starts every rule at the lowest capital. Where that breaks irreversibility, k' = k does not.
        staying = bool(problem.lowest.any())
        policy: Integers = np.tile(np.arange(shape[1], dtype=np.int32) * staying, (shape[0], 1))
        hours = np.full(shape, (_FIRST_HOURS_IRREVERSIBLE if staying else _FIRST_HOURS) if problem.form.labour else 1.0)
        if start is not None:
            policy = problem.leading_to(start)
            hours = problem.hours(policy)
        infeasible = np.isinf(problem.rewards(policy, hours))
        policy = np.where(infeasible, problem.lowest, policy)
        hours = np.where(infeasible, problem.hours(policy), hours)
        self.policies = np.tile(policy, (size, 1, 1))
        self.hours = np.tile(hours, (size, 1, 1))
        self.rewards = np.tile(problem.rewards(policy, hours), (size, 1, 1))
        self.ranking = np.arange(size)
        self.value: Floats = np.zeros(shape)

    def rule(self, rank: int) -> tuple[Integers, Floats, Floats]:
        """The choices, hours and rewards of the rule of that rank, as views."""
        index = self.ranking[rank]
        return self.policies[index], self.hours[index], self.rewards[index]

    def mutate(self, random: np.random.Generator, sizes: tuple[float, float]) -> None:
        """Step 2. `sizes` are the standard deviations of the noise in capital, in grid steps, and in hours."""
        problem, half = self._problem, len(self.ranking) // 2
        for rank in range(half):
            noise = random.standard_normal((1 + problem.form.labour, *self.value.shape), dtype=np.float32)
            breed(*problem.parts, self.rule(rank), self.rule(rank + half), noise, sizes)

    def select(self, keep_best_choices: bool, update: str) -> None:
        """Steps 3 and 4. Rules are ranked first by their number of infeasible states, where Gomme has a penalty."""
        future = self._problem.discounted @ self.value
        faults, totals, self.value, winners = compete(self.policies, self.rewards, future)
        self.ranking = self.ranking[np.lexsort((-totals[self.ranking], faults[self.ranking]))]
        if update == "best-rule":
            policy, _, rewards = self.rule(0)
            self.value = rewards + np.take_along_axis(future, policy, axis=1)
        if keep_best_choices:
            last_survivor = self.ranking[len(self.ranking) // 2 - 1]
            for part in (self.policies, self.hours, self.rewards):
                part[last_survivor] = np.take_along_axis(part, winners[None], 0)[0]


@dataclass(frozen=True, kw_only=True)
class Evolutionary(GridMethod):
    name = "evolutionary"
    scaled_settings = ("noise",)
    criterion_name = "Mutation size, in grid steps"
    description = Description(
        "Evolutionary program",
        "Searches only among the choices of a small population of rules, which mutate and compete.",
        (
            "Start every rule at the first guess. Without one, choose the lowest capital or, if investment is "
            "irreversible, keep capital as it is.",
            "Replace the worse half of the rules by copies of the better half, with noise added in every state.\n\n"
            r"$h_j(k, z) = h_i(k, z) + \sigma\,\varepsilon,\quad \varepsilon \sim N(0, 1)$",
            "Value each rule in each state, and rank the rules by their totals.\n\n"
            r"$v_i(k, z) = u(c) + \beta\,E\,V(h_i(k, z), z')$",
            "Set $V$ to the best value in each state, and keep the choices that give it as one more rule.\n\n"
            r"$V(k, z) \leftarrow \max_i\ v_i(k, z)$",
            r"Repeat from step 2. When the best rule stops changing, halve $\sigma$. Stop once it is far below one "
            "grid step.",
            "Find the value of the best rule, since $V$ itself has not converged.",
        ),
        "Gomme (1997), Evolutionary Programming as a Solution Technique for the Bellman Equation.",
    )

    population: int = integer(20, "Population", "The number of rules; even.", at_least=4, at_most=1000, slider=(4, 100))
    noise: float = real(
        None,
        "First mutation size",
        "In grid steps. By default a tenth of the grid.",
        above=0,
        at_most=1e7,
        decades=(0, 3),
        symbol=r"\sigma",
    )
    maximising: bool = flag(
        True, "Keep best choices", "Keep the rule made of each state's best choice. It is essential."
    )
    update: str = choice(
        "maximum",
        "Update of V",
        "Where each generation's value function comes from.",
        {"maximum": "Best in each state", "best-rule": "The best rule's"},
        advanced=True,
        explanations={
            "maximum": "In each state, takes the highest value that any rule reaches there.",
            "best-rule": "Takes the values of the rule with the highest total. Gomme found that slower.",
        },
    )
    seed: int = seed(0, "Seed", "Draws the mutations.")
    last_noise: float = real(
        0.1,
        "Last mutation size",
        "In grid steps. It stops when mutations are no larger.",
        at_least=1e-6,
        advanced=True,
        decades=(-2, 1),
    )
    hours_noise: float = real(
        0.05,
        "Mutation of hours",
        "Its size at first, if the model has hours to choose; it halves too.",
        at_least=0,
        at_most=1,
        advanced=True,
        slider=(0, 0.2),
    )
    generations: int = integer(
        50, "Generations", "The most at each level of noise.", at_least=1, at_most=10**5, advanced=True, slider=(1, 200)
    )
    patience: int = integer(
        20,
        "Patience",
        "Generations without a change that end a level.",
        at_least=2,
        at_most=10**5,
        advanced=True,
        slider=(2, 100),
    )

    def bytes_per_state(self, points: int) -> float:
        return super().bytes_per_state(points) + 20 * self.population

    def idle(self, problem: BellmanForm) -> Mapping[str, str]:
        return {**super().idle(problem), **({} if problem.labour else {"hours_noise": "hours are fixed in this model"})}

    def resolved(self, problem: BellmanForm) -> Self:
        if self.population % 2:
            raise InputError(
                f"population = {self.population} is odd: use an even number (population = {self.population + 1}).",
                "population",
            )
        settings = super().resolved(problem)
        noise = self.noise or max(settings.points / 10, 1.0)
        if noise <= self.last_noise:
            raise InputError(
                f"The first noise, {noise:g}, must be above last_noise.", "noise" if self.noise else "last_noise"
            )
        return replace(settings, noise=noise)

    @classmethod
    def contenders(cls, problem: BellmanForm) -> Sequence[Values]:
        return [{"points": points} for points in (100, 400)]

    def steps(self, problem: BellmanForm) -> Steps:
        discrete, random = self.begin(problem), np.random.default_rng(self.seed)
        rules = _Population(discrete, self.population, self.start_capital)
        count, sizes = 0, (self.noise, self.hours_noise)
        sampled = np.unique(np.linspace(0, self.points - 1, _SAMPLED_STOCKS).astype(int))
        best: Integers = np.empty(0, np.int32)

        def arrays() -> dict[str, AnyArray]:
            stride = math.ceil(self.population / _SAMPLED_RULES)
            shown = rules.policies[:, :, sampled][rules.ranking[::stride]]
            hours = {"hours": rules.rule(0)[1].copy()} if problem.labour else {}
            return {"policy": best, "value": rules.value, "population": shown, "sampled": sampled, **hours}

        while sizes[0] > self.last_noise:
            unchanged = 1
            for _ in range(self.generations):
                rules.mutate(random, sizes)
                rules.select(self.maximising, self.update)
                earlier, best = best, rules.rule(0)[0].copy()
                unchanged = unchanged + 1 if np.array_equal(earlier, best) else 0
                count += 1
                yield Step(count, sizes[0], arrays=arrays())
                if unchanged >= self.patience:
                    break
            sizes = sizes[0] / 2, sizes[1] / 2
        rewards = rules.rule(0)[2]
        if not np.isfinite(rewards).all():
            raise Failure(Status.FAILED, "The best rule is infeasible in some states. Raise the lowest capital.")
        rules.value = discrete.evaluate(best, rewards, rules.value)
        yield Step(count, 2 * sizes[0], arrays=arrays())
        warn_at_edges(discrete, best, self.grid is None)
        return f"The noise died out after {count} generations."
