"""Models with occasionally binding constraints, and the true solutions of Holden's three."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.fields import Options, real
from saddlepath.contracts.model import Description
from saddlepath.families.equations.form import Yardstick
from saddlepath.families.equations.models.file_description import Parameter
from saddlepath.families.equations.models.model_file import built_in
from saddlepath.families.equations.planning import Choice, Planner
from saddlepath.numerics.interpolation import interpolate_rows
from saddlepath.numerics.symbolic.operations import FUNCTIONS

_NEWTON_STEPS = 8  # convergence is quadratic, so these reach rounding


def _parameter(label: str, help: str, **limits: Unpack[Options]) -> Any:
    return real(None, label, help, **limits)


@dataclass(frozen=True)
class _Shared:
    betta: float = _parameter(
        "Discount factor β", "Weight on next period's utility.", above=0, below=1, slider=(0.9, 0.999)
    )
    rho: float = _parameter(
        "Persistence ρ", "Autocorrelation of the exogenous state.", above=-1, below=1, slider=(0, 0.99)
    )
    sig: float = _parameter(
        "Volatility σ",
        "Standard deviation of the innovation to the exogenous state.",
        above=0,
        at_most=1,
        slider=(0.001, 0.1),
    )


@dataclass(frozen=True)
class BoundedGrowth(_Shared, Yardstick):
    variable, driver = "r", "g"

    gam: float = _parameter("Risk aversion γ", "Curvature of utility.", above=0, slider=(0.5, 10))
    gbar: float = _parameter("Mean growth ḡ", "Mean growth of consumption, were there no bound.", slider=(0.001, 0.02))

    def exact(self, now: Mapping[str, Floats], before: Mapping[str, Floats]) -> Floats:
        normal, mean = FUNCTIONS["normcdf"], (1 - self.rho) * self.gbar + self.rho * now["g"]
        growing = normal(mean / self.sig - self.gam * self.sig) * np.exp(
            (self.gam * self.sig) ** 2 / 2 - self.gam * mean
        )
        return -np.log(self.betta * (normal(-mean / self.sig) + growing))

    def at_bound(self, now: Mapping[str, Floats]) -> AnyArray:
        return np.abs(now["g"]) <= 1e-12


@dataclass(frozen=True)
class CapitalFloor(_Shared, Planner):
    """Everything but the marginal value is in logs."""

    variable, driver, stock = "c", "a", "k"

    alph: float = _parameter(
        "Capital share α", "Exponent on capital in production.", above=0, below=1, slider=(0.1, 0.6)
    )
    nu: float = _parameter(
        "Labour curvature ν", "Inverse of the Frisch elasticity of labour supply.", at_least=0, slider=(0, 5)
    )
    theta: float = _parameter(
        "Floor θ", "The least share of its capital that the economy must keep.", above=0, below=1, slider=(0.9, 0.999)
    )

    @functools.cached_property
    def _free_hours(self) -> float:
        return np.log((1 - self.alph) / (1 - self.alph * self.betta)) / (1 + self.nu)

    def stock_range(self) -> tuple[float, float]:
        alph, rho = self.alph, self.rho
        centre = self._free_hours + np.log(alph * self.betta) / (1 - alph)
        deviation = self.sig * np.sqrt((1 + alph * rho) / ((1 - alph * rho) * (1 - alph**2) * (1 - rho**2)))
        return centre - 16 * deviation, centre + 16 * deviation

    def stock_slope(self, stock: Floats) -> Floats:
        return np.exp(stock)

    def utility(self, levels: Mapping[str, Floats]) -> Floats:
        return levels["c"] - np.exp((1 + self.nu) * levels["l"]) / (1 + self.nu)

    def first_guess(self, state: Floats, stock: Floats) -> Floats:
        return self.alph / (1 - self.alph * self.betta) * np.exp(-stock)

    def _output(self, state: Floats, stock: Floats, c: Floats) -> Floats:
        """With hours at their optimum for that consumption."""
        alph, nu = self.alph, self.nu
        return ((1 + nu) * (state + alph * stock) + (1 - alph) * (np.log(1 - alph) - c)) / (nu + alph)

    def chooser(self, state: Floats, stock: Floats, grid: Floats) -> Callable[[Floats], Choice]:
        alph, nu, floor = self.alph, self.nu, np.log(self.theta) + stock
        # Consumption with capital at its floor. The budget is convex in it, so Newton's method cannot fail.
        most = np.log(1 - alph * self.betta) + state + alph * stock + (1 - alph) * self._free_hours
        for _ in range(_NEWTON_STEPS):
            spent = np.logaddexp(most, floor)
            most = most - (spent - self._output(state, stock, most)) / (np.exp(most - spent) + (1 - alph) / (nu + alph))
        marginal_at_most, chosen = np.exp(-most), np.exp(grid)
        # Output is linear in consumption and in the stock, so its other terms are found once.
        on_stock, on_consumption = alph * (1 + nu) / (nu + alph), (1 - alph) / (nu + alph)
        bare, given = self._output(state, 0 * state, 0 * state), self._output(state, stock, 0 * stock)

        def choose(expected: Floats) -> Choice:
            wanted = np.where(expected > 0, expected, np.nan)  # beyond that, more capital is a burden
            c_free = -np.log(wanted)
            held = (np.log(1 / wanted + chosen) + on_consumption * c_free - bare) / on_stock
            lam = np.maximum(marginal_at_most - interpolate_rows(floor, grid, expected), 0)
            c = np.where(lam > 0, most, np.fmin(interpolate_rows(stock, held, c_free), most))
            y = given - on_consumption * c

            def levels() -> dict[str, Floats]:
                hours = (np.log(1 - alph) + y - c) / (1 + nu)
                return {"a": state + 0 * c, "y": y, "c": c, "k": np.log(np.exp(y) - np.exp(c)), "l": hours, "lam": lam}

            return Choice(alph * np.exp(y - c - stock) - self.theta * lam, levels)

        return choose


@dataclass(frozen=True)
class BorrowingLimit(_Shared, Planner):
    variable, driver, stock = "x", "a", "b"

    mu: float = _parameter("Mean income μ", "Mean income, were there no floor.", above=0, below=1, slider=(0.3, 0.9))
    ymin: float = _parameter(
        "Income floor",
        "The least income. It also limits debt, whose interest must always be payable.",
        above=0,
        below=1,
        slider=(0.05, 0.45),
    )
    R: float = _parameter("Gross interest R", "Return on a bond; by default 1/β.", above=1, slider=(1.001, 1.02))
    phi: float = _parameter(
        "Cost of bonds φ",
        "Slope of the marginal cost of holding bonds; by default R − 1.",
        above=0,
        slider=(0.001, 0.05),
    )

    @property
    def mean(self) -> float:
        return self.mu

    def stock_range(self) -> tuple[float, float]:
        """The paper's upper end is 7.5."""
        return -self.ymin / (self.R - 1), 0.3 * self.ymin / (self.R - 1) * max(1, self.sig / 0.05)

    def utility(self, levels: Mapping[str, Floats]) -> Floats:
        return -(np.maximum(1 - levels["x"], 0) ** 2 + self.phi * levels["b"] ** 2) / 2

    def first_guess(self, state: Floats, stock: Floats) -> Floats:
        return self.R * np.maximum(1 - self.mu - (state - self.mu) / 2 - stock / 10, 0)

    def chooser(self, state: Floats, stock: Floats, grid: Floats) -> Callable[[Floats], Choice]:
        cash = self.R * stock + np.maximum(self.ymin, state)

        def choose(expected: Floats) -> Choice:
            worth = expected - self.phi * grid  # the multiplier at which each holding is chosen
            needed = grid + np.maximum(1 - worth, 0)
            sated = interpolate_rows(np.zeros((len(state), 1)), -worth, grid)  # beyond it, income is thrown away
            b = np.clip(interpolate_rows(cash, needed, grid), grid[0], np.maximum(sated, grid[0]))
            lam = np.maximum(np.where(cash < needed[:, :1], 1 - (cash - b), interpolate_rows(cash, needed, worth)), 0)
            return Choice(self.R * lam, lambda: {"a": state + 0 * b, "b": b, "x": cash - b, "lam": lam})

        return choose


_CONSTRAINTS, _ZERO_BOUND = "Occasionally binding constraints", "The zero lower bound"
_NEW_KEYNESIAN = {
    "betta": Parameter("Discount factor β", "Weight on next period's utility.", (0.9, 0.999)),
    "sigm": Parameter("Risk aversion σ", "The higher it is, the less demand responds to the real rate.", (0.5, 5)),
    "kap": Parameter("Phillips slope κ", "Response of inflation to the output gap.", (0.01, 0.5)),
    "phipi": Parameter("Rule: inflation", "Response of the interest rate to inflation.", (1.01, 3)),
    "rho": Parameter("Persistence ρ", "Autocorrelation of the shift in the natural rate.", (0, 0.95)),
    "ibar": Parameter("Normal interest rate", "The steady-state rate per period: its room to fall.", (0.001, 0.03)),
}
_ON_GROWTH = Parameter("Rule: output growth", "Response of the interest rate to the change in the output gap.", (0, 4))

BOUNDED_GROWTH = built_in(
    "bounded-growth",
    Description(
        "Growth that cannot be negative",
        "An endowment economy whose growth is bounded below by zero. The interest rate has a closed form.",
        citation="Holden (2016), section 4.2.",
        group=_CONSTRAINTS,
    ),
    BoundedGrowth,
)
CAPITAL_FLOOR = built_in(
    "capital-floor",
    Description(
        "A floor under capital",
        "Capital wears out fully, but may not fall below θ times its last level. Without that floor the model is "
        "log-linear, so every error comes from the bound.",
        citation="Holden (2016), section 4.3.",
        group=_CONSTRAINTS,
    ),
    CapitalFloor,
)
BORROWING_LIMIT = built_in(
    "borrowing-limit",
    Description(
        "A borrowing limit",
        "A small open economy that is linear apart from four bounds: on income, debt, consumption and disposal.",
        citation="Holden (2016), section 4.4.",
        group=_CONSTRAINTS,
    ),
    BorrowingLimit,
)
NK_ZLB = built_in(
    "nk-zlb",
    Description(
        "New Keynesian, three equations",
        "The three-equation New Keynesian model with a floor under the interest rate. Its solution is unique.",
        group=_ZERO_BOUND,
    ),
    parameters={
        **_NEW_KEYNESIAN,
        "phix": Parameter("Rule: output gap", "Response of the interest rate to the output gap.", (0, 1)),
    },
)
NK_GROWTH_RULE = built_in(
    "nk-growth-rule",
    Description(
        "New Keynesian, rule on growth",
        "The interest rate responds to output growth. Some shocks then have two equilibria, and others none.",
        citation="After Brendon, Paustian and Yates (2013).",
        group=_ZERO_BOUND,
    ),
    parameters={**_NEW_KEYNESIAN, "phig": _ON_GROWTH},
)
NK_INERTIAL = built_in(
    "nk-inertial",
    Description(
        "New Keynesian, with inertia",
        "Habits, indexation and a smoothed rule. Guess-and-verify cycles on it, though there are two equilibria.",
        group=_ZERO_BOUND,
    ),
    parameters={
        **_NEW_KEYNESIAN,
        "hab": Parameter("Habit h", "Weight on last period's output gap in demand.", (0, 0.9)),
        "ind": Parameter("Indexation ω", "Weight on last period's inflation in the Phillips curve.", (0, 0.9)),
        "rhoi": Parameter("Rule: smoothing", "Weight on last period's interest rate.", (0, 0.95)),
        "phig": _ON_GROWTH,
    },
)
NK_NONLINEAR = built_in(
    "nk-nonlinear",
    Description(
        "New Keynesian, nonlinear",
        "Calvo prices, price dispersion and four shocks, with a floor under the interest rate. It has six states.",
        citation="Fernández-Villaverde, Gordon, Guerrón-Quintana and Rubio-Ramírez (2015), with θ, φπ and σb from "
        "Guerrieri and Iacoviello (2015).",
        group=_ZERO_BOUND,
    ),
    parameters={
        "betta": _NEW_KEYNESIAN["betta"]._replace(slider=(0.985, 0.998)),
        "theta": Parameter("Sticky prices θ", "The share of firms that keep their price in a quarter.", (0.7, 0.92)),
        "epsi": Parameter("Demand elasticity ε", "The higher it is, the lower are firms' markups.", (4, 8)),
        "target": Parameter("Inflation target", "Gross, for a quarter. It gives the rate room to fall.", (1, 1.007)),
        "phipi": _NEW_KEYNESIAN["phipi"]._replace(slider=(1.5, 4)),
        "phiy": Parameter("Rule: output", "Response of the interest rate to output.", (0, 0.4)),
        "rhor": Parameter("Rule: smoothing", "Weight on last period's interest rate.", (0, 0.9)),
        "sg": Parameter("Government share", "Of output, in the steady state.", (0.05, 0.4)),
        "sigb": Parameter("Volatility of patience", "Standard deviation of discount factor shocks.", (0.001, 0.007)),
        "rhob": Parameter("Persistence: patience", "Autocorrelation of the discount factor.", (0, 0.9)),
        "rhoa": Parameter("Persistence: output", "Autocorrelation of productivity.", (0, 0.95)),
        "rhog": Parameter("Persistence: spending", "Autocorrelation of the government's share.", (0, 0.95)),
    },
)
SUDDEN_STOPS = built_in(
    "sudden-stops",
    Description(
        "Sudden stops",
        "A country borrows against its income. When the limit binds, spending and prices fall, which tightens it.",
        citation="Bianchi (2011), American Economic Review 101(7), 3400–3426.",
        group=_CONSTRAINTS,
    ),
    parameters={
        "betta": Parameter("Discount factor β", "Weight on next year's utility. Impatience drives debt.", (0.88, 0.95)),
        "r": Parameter("World interest rate r", "For a year.", (0.02, 0.06)),
        "sigm": Parameter("Risk aversion σ", "Curvature of utility.", (1, 5)),
        "elast": Parameter("Substitution", "Elasticity between tradables and nontradables.", (0.75, 0.95)),
        "omega": Parameter("Weight on tradables ω", "In the basket of consumption.", (0.3, 0.45)),
        "kappa": Parameter("Credit limit κ", "The share of income that can be borrowed.", (0.2, 0.34)),
        "tax": Parameter("Tax on debt τ", "Its rate is this times the debt. The paper has none.", (0, 0.08)),
    },
)
