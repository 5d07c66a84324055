"""The settings of the method."""

import functools
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import InputError
from saddlepath.base.fields import Value, choice, flag, integer, real, seed
from saddlepath.base.runtime import off_clock
from saddlepath.families.equations.file_options import file_order, has_variance
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.methods.common.experiment import Experiment, scale_field
from saddlepath.families.equations.methods.common.settings import order_field
from saddlepath.numerics.cubature import HIGHEST_DEGREE, Cubature, genz_keister, genz_keister_size, monomial, sobol
from saddlepath.numerics.lcp.solvers import SOLVERS

LONGEST_HORIZON = 512  # M is dense, so its cost grows with the cube of this
_LONGEST_LOOKAHEAD = 2000
_OMEGA, _HORIZON, _LOOKAHEAD, _UNCERTAINTY = 1000.0, 32, 64, 16
_LEAST_OMEGA, _GREATEST_OMEGA = 1e-6, 1e6  # beyond these, the integer program is badly scaled
_MOST_NODES = 200_000  # each node is a complementarity problem in every period
_INTEGRATING = {"cubature": ["monomial", "sparse", "sobol"]}
_CHOOSING = {"solver": ["auto", "milp"]}
_SUNSPOTS: Mapping[str, Collection[Value]] = {**_CHOOSING, "sunspots": [True]}


def lookahead_for(horizon: int) -> int:
    return max(_LOOKAHEAD, horizon + horizon // 3)


@functools.lru_cache(maxsize=16)
def _rule(name: str, dimension: int, degree: int, averaged: bool, points: int) -> Cubature:
    if name == "monomial" or dimension == 0:
        return monomial(dimension)
    if name == "sobol":
        return sobol(dimension, points)
    if (size := genz_keister_size(dimension, degree)) > _MOST_NODES:
        raise InputError(
            f"Degree {degree} in {dimension} dimensions has {size:,} nodes, and the limit is {_MOST_NODES:,}. Lower "
            f"the degree (degree = {degree - 2}), or the dimensions.",
            "degree",
        )
    return genz_keister(dimension, degree, averaged)


@dataclass(frozen=True, kw_only=True)
class Settings(Experiment):
    solver: str = choice(
        "auto",
        "Constraint solver",
        "How it finds the periods in which a bound binds.",
        SOLVERS,
        explanations={
            "auto": "Pivots where that must give the integer program's answer, and otherwise solves that program.",
            "milp": "A mixed-integer linear program: slow, but it finds a solution or proves that there is none.",
            "lemke": "Swaps one period in or out of the bound at a time: fast, but a failure proves nothing.",
            "guess-verify": "OccBin's way: guess the periods at the bound, solve, and revise. It can go in circles.",
        },
    )
    order: int = order_field("Of the perturbation.")
    cubature: str = choice(
        None,
        "Future shocks",
        "The cubature rule that averages the news over future shocks.",
        {"none": "Risk ignored", "monomial": "Monomial rule", "sparse": "Sparse grid", "sobol": "Sobol points"},
        explanations={
            "none": "Nobody expects a future shock to bring the bound back, so there is no precaution.",
            "monomial": "Averages over two futures in each direction of risk: cheap, and exact for cubics.",
            "sparse": "Genz and Keister's nested rule, exact to a chosen degree, although a kink slows it down.",
            "sobol": "Averages over evenly spread quasi-random futures, which copes well with a kink.",
        },
    )
    uncertainty: int = integer(
        None,
        "Periods of risk S",
        "Periods of future shocks that it averages over.",
        at_least=0,
        at_most=200,
        slider=(0, 50),
        when=_INTEGRATING,
    )
    degree: int = integer(
        5,
        "Degree",
        "Of the Genz-Keister rule; odd.",
        at_least=1,
        at_most=HIGHEST_DEGREE,
        slider=(1, 15),
        when={"cubature": ["sparse"]},
    )
    points: int = integer(
        63,
        "Points",
        "Of the Sobol rule; one less than a power of 2.",
        at_least=1,
        at_most=2**17 - 1,
        decades=(0, 4),
        when={"cubature": ["sobol"]},
    )
    selection: str = choice(
        None,
        "Which equilibrium",
        "Among several solutions: the earliest to leave the bound, or omega's choice. The latter if omega is changed "
        "or random.",
        {"earliest": "Earliest escape", "full": "Whole horizon"},
        explanations={
            "earliest": "Of several solutions, takes the one that leaves the bound for good soonest.",
            "full": "Of all the solutions within the horizon, takes the one that the weight ω prefers.",
        },
        when=_CHOOSING,
    )
    omega: float = real(
        _OMEGA,
        "Selection weight ω",
        "Among several equilibria, a large ω favours little news, and a small one staying close to the bound.",
        at_least=_LEAST_OMEGA,
        at_most=_GREATEST_OMEGA,
        decades=(-3, 3),
        when=_CHOOSING,
    )
    sunspots: bool = flag(
        False,
        "Random ω",
        "Draws ω anew in each period, so that the economy can jump between equilibria without any shock.",
        advanced=True,
        when=_CHOOSING,
    )
    omega_spread: float = real(
        3.0,
        "Spread of ω",
        "The standard deviation of log10 ω, whose median is omega.",
        above=0,
        at_most=12,
        slider=(0.5, 6),
        advanced=True,
        when=_SUNSPOTS,
    )
    omega_seed: int = seed(0, "Seed of ω", "Draws the sunspots.", when=_SUNSPOTS)
    horizon: int = integer(
        _HORIZON,
        "Horizon T",
        "Periods ahead in which a bound may bind. It is extended if it proves too short.",
        at_least=1,
        at_most=LONGEST_HORIZON,
        slider=(1, 100),
        advanced=True,
    )
    lookahead: int = integer(
        None,
        "Lookahead H",
        "Periods ahead in which the bounds are checked.",
        at_least=1,
        at_most=_LONGEST_LOOKAHEAD,
        slider=(32, 400),
        advanced=True,
    )
    equilibria: int = integer(
        5,
        "Equilibria listed",
        "The most that are listed for the first shock. 1 skips the search.",
        at_least=1,
        at_most=50,
        slider=(1, 10),
        advanced=True,
    )
    checked_periods: int | None = integer(
        None,
        "Periods checked",
        "For the accuracy check, evenly spaced. Automatic: 20, or fewer if they are costly. 0 skips it.",
        at_least=0,
        at_most=2000,
        slider=(0, 200),
        advanced=True,
    )
    shock_scale: float = scale_field(advanced=True)
    time_limit: float = real(
        30.0,
        "Time limit",
        "Seconds for each integer program.",
        above=0,
        at_most=1e6,
        decades=(-1, 3),
        advanced=True,
        when=_CHOOSING,
    )
    adaptive: float = real(
        0.0,
        "Adaptive tolerance",
        "Stop raising the degree once the news changes by less than this share of itself. 0 never stops early.",
        at_least=0,
        at_most=1,
        slider=(0, 0.1),
        advanced=True,
        when={"cubature": ["sparse"]},
    )
    averaged: bool = flag(
        False,
        "Average degrees",
        "Average each degree with the one below.",
        advanced=True,
        when={"cubature": ["sparse"]},
    )
    dimensions: int = integer(
        128,
        "Directions of risk",
        "The most directions to integrate over.",
        at_least=1,
        at_most=1000,
        slider=(1, 128),
        advanced=True,
        when=_INTEGRATING,
    )
    covariance_order: int = integer(
        1,
        "Covariance order",
        "Of the future's covariance; 2 needs order 2 or 3.",
        at_least=1,
        at_most=2,
        advanced=True,
        when={**_INTEGRATING, "order": [2, 3]},
    )

    def resolved(self, problem: EquationForm) -> Self:
        setup = problem.outline
        name = self.cubature or ("monomial" if self.uncertainty else "none")
        uncertainty = 0 if name == "none" else _UNCERTAINTY if self.uncertainty is None else self.uncertainty
        order = self.order or file_order(setup)
        if uncertainty and not has_variance(setup):
            raise InputError("No shock has a variance to integrate over. Give one in a shocks block.", "cubature")
        if self.degree % 2 == 0:
            raise InputError(
                f"The degree must be odd, and {self.degree} is even: use degree = {self.degree + 1}.", "degree"
            )
        if self.points & (self.points + 1):
            nearest = 2 ** self.points.bit_length() - 1
            raise InputError(f"{self.points} is not one less than a power of 2: use points = {nearest}.", "points")
        if self.covariance_order > order:
            raise InputError("A covariance of order 2 needs order = 2, or 3.", "covariance_order")
        if self.lookahead and self.lookahead < self.horizon:
            raise InputError(f"The lookahead is shorter than the horizon: use lookahead = {self.horizon}.", "lookahead")
        asked = int(setup.options.get("simul_check_ahead_periods", 0))
        if asked > _LONGEST_LOOKAHEAD and not self.lookahead:
            raise InputError(
                f"The file's simul_check_ahead_periods is {asked:,}, and the limit is {_LONGEST_LOOKAHEAD:,}. "
                f"Lower it, or set lookahead = {_LONGEST_LOOKAHEAD}.",
                "lookahead",
            )
        return replace(
            self.with_experiment(problem),
            order=order,
            cubature=name,
            uncertainty=uncertainty,
            selection=self.selection or ("earliest" if self.omega == _OMEGA and not self.draws_omega else "full"),
            lookahead=self.lookahead or max(lookahead_for(max(self.horizon, uncertainty)), asked),
        )

    @property
    def draws_omega(self) -> bool:
        return self.sunspots and self.solver in _CHOOSING["solver"]

    def omegas(self, periods: int) -> Floats:
        """The weight that chooses among equilibria in each period. A random one is a sunspot (section 2.5)."""
        if not self.draws_omega:
            return np.full(periods, self.omega)
        # A stream of its own, so that it is independent of shocks that have the same seed.
        normals = np.random.default_rng([self.omega_seed, 1]).standard_normal(periods)
        return np.clip(self.omega * 10 ** (self.omega_spread * normals), _LEAST_OMEGA, _GREATEST_OMEGA)

    def smaller_shocks(self, share: float = 0.25) -> str:
        """Advice that cuts this experiment's shocks to a share of themselves."""
        return f"shock_scale = {self.shock_scale * share:.2g}" if self.random else f"size = {self.size * share:.2g}"

    def rule(self, dimension: int) -> Cubature:
        with off_clock("loading"):
            return _rule(self.cubature, dimension, self.degree, self.averaged, self.points)
