"""Collocation and time iteration, on a box round the steady state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import AnyArray
from saddlepath.base.errors import InputError
from saddlepath.base.fields import choice, integer
from saddlepath.contracts.model import Description
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.methods.projection.method import Design, Projection
from saddlepath.families.equations.methods.projection.origin import Origin
from saddlepath.families.equations.methods.projection.states import Rule
from saddlepath.families.fitting import width_field
from saddlepath.numerics.grids import (
    GridBasis,
    chebyshev_grid,
    coarse_to_fine,
    multilinear,
    smolyak_degree,
    smolyak_size,
    uniform_grid,
)
from saddlepath.numerics.polynomials import checked_combination

_AUTOMATIC_TERMS, _MOST_TERMS = 300, 5000
_AUTOMATIC_POINTS, _MOST_POINTS = 4000, 1_000_000


@dataclass(frozen=True, kw_only=True)
class _OnBox(Projection):
    width: float = width_field(
        "The box reaches this many first-order standard deviations each way from the steady state."
    )

    @property
    def advice(self) -> str:
        narrower = max(0.6 * self.width, 0.1)
        return f"The corners of the box are hardest: width = {narrower:.2g} or method ergodic avoids them."


@dataclass(frozen=True, kw_only=True)
class Collocation(_OnBox):
    name = "collocation"
    stage_name = "degree"
    description = Description(
        "Collocation",
        "Makes a Chebyshev polynomial satisfy the equations exactly at as many nodes as it has terms.",
        (
            "Write the rule as a sum of Chebyshev polynomials in the states $s$, with as many nodes $s_i$ in a box "
            "as it has terms: a tensor grid, or for many states Smolyak's sparse one."
            "\n\n"
            r"$g(s) = \sum_j b_j\, T_j(s)$",
            "At each node, solve the equations for this period's $y_i$, with next period following the current "
            "rule."
            "\n\n"
            r"$\mathrm{E}\, f(g(s'), y_i, s_i) = 0$",
            "Choose new coefficients $b$ so that $g(s_i) = y_i$, and combine recent iterates by Anderson's method.",
            "When the rule stops changing, raise the degree and go on from there.",
        ),
        "Judd (1992), Journal of Economic Theory 58(2); Krueger and Kubler (2004), JEDC 28(7).",
    )

    degree: int = integer(
        None,
        "Degree",
        "In each state. Smolyak's are 2, 4, 8 and so on, so others are rounded up. Automatic: up to 5, as size allows.",
        at_least=1,
        at_most=64,
        slider=(1, 16),
        leading=True,
    )
    grid: str = choice(
        None,
        "Grid",
        f"Automatic: a tensor grid if it has at most {_AUTOMATIC_TERMS} nodes, or there are two states.",
        {"tensor": "Tensor grid", "smolyak": "Smolyak grid"},
        explanations={
            "tensor": "Every combination of each state's nodes, whose number explodes as states are added.",
            "smolyak": "Only the combinations that matter most, so that many states stay affordable.",
        },
        leading=True,
    )

    def sized(self, dimension: int, problem: EquationForm) -> tuple[Self, int]:
        small = dimension <= 2 or ((self.degree or 3) + 1) ** dimension <= _AUTOMATIC_TERMS
        grid = self.grid or ("tensor" if small else "smolyak")

        def nodes(degree: int) -> int:
            return (degree + 1) ** dimension if grid == "tensor" else smolyak_size(dimension, degree)

        degree = self.degree or max([1, *(each for each in range(2, 6) if nodes(each) <= _AUTOMATIC_TERMS)])
        if nodes(degree) > _MOST_TERMS:
            sparser = "grid = smolyak, " if grid == "tensor" else ""
            raise InputError(
                f"Degree {degree} in {dimension} states takes {nodes(degree):,} nodes; the limit is {_MOST_TERMS}. "
                f"Use {sparser}a lower degree, or method ergodic or perturbation.",
                "degree",
            )
        return replace(self, grid=grid, degree=degree if grid == "tensor" else smolyak_degree(degree)), nodes(degree)

    def stages(self) -> list[int]:
        if self.grid == "smolyak":
            return [2**level for level in range(1, self.degree.bit_length())]
        return sorted({self.degree, *(each for each in (1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32) if each < self.degree)})

    def _basis(self, degree: int, arrays: Mapping[str, AnyArray]) -> GridBasis:
        return GridBasis("chebyshev", degree, arrays["centre"], arrays["reach"], self.grid == "smolyak")

    def designer(self, origin: Origin) -> Callable[[int, Rule], Design]:
        box = {"centre": origin.centre, "reach": self.width * origin.spread}

        def design(degree: int, _: Rule) -> Design:
            nodes = chebyshev_grid(len(origin.centre), degree, self.grid == "smolyak")[0]
            points = box["centre"] + box["reach"] * nodes
            return Design(points, np.linalg.inv(self._basis(degree, box).terms(points)).__matmul__, box)

        return design

    def rule(self, stage: int, arrays: Mapping[str, AnyArray]) -> Rule:
        return checked_combination(self._basis(stage, arrays), arrays["coefficients"])


@dataclass(frozen=True, kw_only=True)
class TimeIteration(_OnBox):
    name = "time-iteration"
    stage_name = "points"
    description = Description(
        "Time iteration",
        "Steps back in time on a grid with straight lines between its points, and so can follow a kink.",
        (
            "Lay an even grid of points $s_i$ over a box of states. The rule $g$ joins its values there by "
            "straight lines.",
            "At each point, solve the equations for this period's $y_i$, with next period following the last rule."
            "\n\n"
            r"$\mathrm{E}\, f(g(s'), y_i, s_i) = 0$",
            "Set $g(s_i) = y_i$, and combine recent iterates by Anderson's method, until the rule stops changing.",
            "Do that on a quarter of the points, then on half, then on all.",
        ),
        "Coleman (1990), Journal of Business and Economic Statistics 8(1).",
    )

    points: int = integer(
        None,
        "Points",
        f"For each state. Automatic: about {_AUTOMATIC_POINTS:,} in all.",
        at_least=2,
        at_most=100_000,
        slider=(2, 200),
        leading=True,
    )

    def sized(self, dimension: int, problem: EquationForm) -> tuple[Self, int]:
        points = self.points or int(np.clip(_AUTOMATIC_POINTS ** (1 / dimension), 3, 200))
        if points**dimension * 2**dimension > 8 * _MOST_POINTS:
            raise InputError(
                f"{points} points for each of {dimension} states make {points**dimension:,}, which is too many to "
                "interpolate on. Use fewer, or method ergodic, or collocation with grid = smolyak.",
                "points",
            )
        return replace(self, points=points), points**dimension

    def stages(self) -> list[int]:
        return coarse_to_fine(self.points)

    def designer(self, origin: Origin) -> Callable[[int, Rule], Design]:
        box = {"centre": origin.centre, "reach": self.width * origin.spread}
        return lambda points, _: Design(
            box["centre"] + box["reach"] * uniform_grid(len(origin.centre), points), np.array, box
        )

    def rule(self, stage: int, arrays: Mapping[str, AnyArray]) -> Rule:
        return lambda at: multilinear(arrays["coefficients"], stage, (at - arrays["centre"]) / arrays["reach"])
