"""Simulation by the extended path (Fair and Taylor 1983), with news shocks (Holden 2016, sections 3.1 and 3.2).

The path is the pruned solution without bounds, plus the effects of news. In each period, once its shocks are known:

1. Forecast the gaps q: their mean without bounds (`forecast`), plus what earlier news has left in the states.
2. Solve y ≥ 0, q + M y ≥ 0, y (q + M y) = 0, as if no more shocks will come. To allow for risk, solve it instead at
   each node ζ of a cubature, for q + Λ ζ, and average the y with its weights. Λ Λ' approximates the gaps' covariance.
3. Add this period's effect of y to every variable. The rest of y is only a plan, made anew in the next period.

`ExtendedPath._advance` is these steps. Round it stand a shortcut and two safeguards: `_hurry` takes many periods in
one compiled call, `NewsPlanner.kept` holds to a plan until a surprise comes, and `_extend` lengthens the horizon.
"""

import functools
from collections.abc import Iterator

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, Status
from saddlepath.base.runtime import checkpoint, warn
from saddlepath.families.bounds.methods import failures
from saddlepath.families.bounds.methods.constraints import Unbounded
from saddlepath.families.bounds.methods.forecast import Uncertainty, conditional_means
from saddlepath.families.bounds.methods.news_matrix import News
from saddlepath.families.bounds.methods.settings import LONGEST_HORIZON, Settings, lookahead_for
from saddlepath.families.equations.methods.common.first_order import FirstOrder
from saddlepath.families.equations.methods.perturbation.rule import Rule
from saddlepath.numerics.cubature import Cubature
from saddlepath.numerics.lcp.problem import Ending
from saddlepath.numerics.lcp.solvers import Solver

_FLOOR = 1e-12  # a gap that is negative by this share of its steady state is only rounding
_SHORTEST_EXTENDED_HORIZON = 16  # so that a very short horizon need not double many times
# The rest are budgets of time and memory.
_MOST_EXACT_PROBLEMS = 20  # a path with more is long: an integer program for each would take too much time
_MOST_NEWS = 2048  # entries of y, which M has as columns
_MOST_PLANS_KEPT = 1000  # periods whose plans are stored for the judge
_BLOCK_PERIODS, _MOST_BLOCK_NODES = 1024, 20_000  # the periods, and the problems, between two steps of a run
_MOST_BLOCKS = 100  # however long the path


class NewsPlanner:
    """Finds the news for one period, over a given horizon."""

    def __init__(
        self, settings: Settings, model: Unbounded, first: FirstOrder, rule: Rule, factor: Floats, horizon: int
    ) -> None:
        self._made_from = settings, model, first, rule, factor
        self.settings, self.model, self.rule, self._factor = settings, model, rule, factor
        lookahead = (
            settings.lookahead if horizon == settings.horizon else max(settings.lookahead, lookahead_for(horizon))
        )
        self.news = News(model, first, horizon, lookahead)
        self._resting = np.tile(model.point.values[list(model.watched)], lookahead)
        stride = len(model.news) * (settings.selection == "earliest")
        floor = _FLOOR * np.abs(self._resting)
        self.solver = Solver(settings.solver, self.news.m, floor, settings.omega, settings.time_limit, stride)
        self._uncertainty: Uncertainty | None = None
        if settings.uncertainty:
            curved = settings.covariance_order == 2
            self._uncertainty = Uncertainty(
                rule, model.watched, factor, settings.uncertainty, lookahead, curved, settings.dimensions
            )

    def extended(self) -> "NewsPlanner | None":
        """With twice the horizon, or None if it can grow no more."""
        doubled = max(2 * self.news.horizon, _SHORTEST_EXTENDED_HORIZON)
        horizon = min(doubled, LONGEST_HORIZON, _MOST_NEWS // len(self.model.news))
        return NewsPlanner(*self._made_from, horizon) if horizon > self.news.horizon else None

    def forecasts(self, components: list[Floats]) -> Floats:
        """q without the effect of earlier news, a row for each period."""
        covariance, lookahead = self._factor @ self._factor.T, self.news.lookahead
        return self._resting + conditional_means(self.rule, self.model.watched, covariance, components, lookahead)

    def _nodes_at(self, states: Floats) -> tuple[Cubature, Floats]:
        """The cubature, and the shift Λ ζ in q at each of its nodes."""
        assert self._uncertainty
        directions = self._uncertainty.directions(states)
        cubature = self.settings.rule(len(directions))
        return cubature, cubature.nodes @ directions

    @functools.cached_property
    def _nodes(self) -> tuple[Cubature, Floats]:
        return self._nodes_at(np.zeros(len(self.rule.states)))

    @property
    def node_count(self) -> int:
        return len(self._nodes[1]) if self._uncertainty else 1

    def plan(self, q: Floats, first_order: Floats) -> tuple[Floats, AnyArray] | Ending:
        """The expected news, and which constraints bind now if no more shocks come."""
        if self.model.switches:
            return self.model.switches.solve(q, self.news.m, self.news.horizon)
        if self._uncertainty is None:
            ys = self.solver.solve_each(q[None])
            return ys if isinstance(ys, Ending) else (ys[0], ys[0, : len(self.model.news)] > 0)
        cubature, shifts = self._nodes_at(first_order[self.rule.states]) if self._uncertainty.curved else self._nodes
        return self._averaged(q, cubature, shifts)

    def _averaged(self, q: Floats, cubature: Cubature, shifts: Floats) -> tuple[Floats, AnyArray] | Ending:
        """The mean of y over the nodes. An adaptive cubature climbs through its degrees until two of them agree."""
        tolerance = self.settings.adaptive if self.settings.cubature == "sparse" else 0
        degrees = list(zip(cubature.weights, cubature.counts, strict=True))
        at_nodes: Floats = np.empty((0, self.news.m.shape[1]))
        mean = None
        for weights, used in degrees if tolerance else degrees[-1:]:
            adds_nodes = used > len(at_nodes)
            if adds_nodes:
                ys = self.solver.solve_each(q + shifts[len(at_nodes) : used])
                if isinstance(ys, Ending):
                    return ys
                at_nodes = np.vstack([at_nodes, ys]) if len(at_nodes) else ys
            earlier, mean = mean, weights[:used] @ at_nodes[:used]
            if adds_nodes and earlier is not None and np.abs(mean - earlier).max() <= tolerance * np.abs(mean).max():
                break
        assert mean is not None
        return mean, at_nodes[0, : len(self.model.news)] > 0  # the first node is the future without shocks

    def kept(self, q: Floats, y: Floats) -> tuple[Floats, AnyArray] | None:
        """Last period's plan, if it still holds. Without a surprise, nobody moves to another equilibrium."""
        count = len(self.model.news)
        if self._uncertainty or self.model.switches or len(y) != self.news.m.shape[1]:
            return None
        problem = self.solver.problem(q)
        again = problem.on(np.append(y[count:], np.zeros(count)) > 0)
        return (again, again[:count] > 0) if again is not None and problem.solved_by(again) else None


class ExtendedPath:
    """Its arrays have a row for each period; `effects` is NaN in those still to come.

    `start` is the states' deviation in period 0, and `plans` has the news planned in each of the first periods.
    """

    def __init__(self, planner: NewsPlanner, shocks: Floats, start: Floats | None = None) -> None:
        self.planner, self._shocks, self.start = planner, shocks, start
        self.plans: list[Floats] = []
        self.components = planner.rule.components(shocks, start)
        self.effects = np.full_like(self.components[0], np.nan)
        self.news = np.zeros((len(shocks), len(planner.model.news)))
        self.binding = np.zeros((len(shocks), len(planner.model.titles)), dtype=bool)
        self.omegas = planner.settings.omegas(len(shocks))
        self._surprised = np.array(shocks.any(axis=1)) | planner.settings.draws_omega  # a sunspot is a surprise too
        self._surprised[0] = True
        problems = len(shocks) * planner.node_count if planner.node_count > 1 else self._surprised.sum()
        self._done = 0
        self._state: Floats = np.zeros(len(planner.rule.states))
        self._plan: Floats = np.empty(0)
        self.long = bool(problems > _MOST_EXACT_PROBLEMS)

    def forecasts(self, start: int, stop: int) -> Floats:
        forecasts = self.planner.forecasts([component[start:stop] for component in self.components])
        if not np.isfinite(forecasts).all():
            smaller = self.planner.settings.smaller_shocks()
            raise Failure(Status.DIVERGED, f"The simulation overflows even without the bounds. Try {smaller}.")
        return forecasts

    @property
    def at_bound(self) -> AnyArray:
        """`binding` marks the periods on another side than at rest, which for some constraints is off the bound."""
        done = np.arange(len(self.binding)) < self._done
        return self.binding ^ np.outer(done, self.planner.model.resting_at_bound)

    def run(self) -> Iterator[int]:
        """Yields the number of periods done, now and then."""
        periods = len(self._shocks)
        block = max(min(_BLOCK_PERIODS, _MOST_BLOCK_NODES // self.planner.node_count), periods // _MOST_BLOCKS, 1)
        while self._done < periods:
            planner, start = self.planner, self._done
            planner.solver.trusting = self.long and not planner.settings.draws_omega  # pivots take no notice of ω
            forecasts = self.forecasts(start, start + block)
            while planner is self.planner and self._done < start + len(forecasts):
                checkpoint()
                if not self._hurry(forecasts[self._done - start :][:_BLOCK_PERIODS]):
                    self._advance(forecasts[self._done - start])
            if planner.solver.doubted:
                warn(
                    "M is not known to be a P-matrix, and in this long simulation checked pivots stand in for the "
                    "integer program. If there are several equilibria, the choice among them is not guaranteed. The "
                    "much slower solver = milp guarantees it."
                )
            if planner is self.planner:
                yield self._done

    def _record(self, ys: Floats, states: Floats, binding: AnyArray) -> None:
        """Step 3, for as many periods as there are rows. `states` is what earlier news had left before each."""
        news, periods = self.planner.news, slice(self._done, self._done + len(ys))
        self.effects[periods] = states @ news.on_states.T + ys @ news.today.T
        self.news[periods], self.binding[periods] = ys[:, : self.news.shape[1]], binding
        self.plans += list(ys[: _MOST_PLANS_KEPT - len(self.plans)].copy())
        self._done, self._plan = periods.stop, ys[-1]
        self._state = self.effects[self._done - 1, self.planner.rule.states]

    def _hurry(self, forecasts: Floats) -> bool:
        """Takes many periods in one compiled call, where no plan has to be kept or averaged. Says whether it did."""
        planner, news, solver = self.planner, self.planner.news, self.planner.solver
        if (
            solver.name != "auto"
            or planner.settings.uncertainty
            or planner.model.switches
            or not (solver.trusting or solver.unique)
        ):
            return False
        fresh = np.append(self._surprised[self._done :][: len(forecasts)] | solver.unique, False)
        law = np.hstack([news.on_states, news.today])[planner.rule.states]
        ys, states = solver.solve_in_turn(forecasts[: fresh.argmin()], news.ahead, law, self._state)
        if len(ys):
            self._record(ys, states, ys[:, : self.news.shape[1]] > 0)
        return len(ys) > 0

    def _advance(self, forecast: Floats) -> None:
        """Steps 1 to 3, for one period."""
        planner, period = self.planner, self._done
        q = forecast + planner.news.ahead @ self._state
        planner.solver.omega = float(self.omegas[period])
        kept = None if self._surprised[period] else planner.kept(q, self._plan)
        plan = kept or planner.plan(q, self.components[0][period])
        if isinstance(plan, Ending):
            self._extend(plan, period, q)
        else:
            y, binding = plan
            self._record(y[None], self._state[None], binding)

    def _extend(self, ending: Ending, period: int, q: Floats) -> None:
        """Lengthens the horizon if that may help, and otherwise raises Failure."""
        planner = self.planner
        settings, model, news = planner.settings, planner.model, planner.news
        calm = planner.forecasts([0 * component[:1] for component in self.components])
        if risky := failures.risky_steady_state(settings, model, calm.reshape(news.lookahead, -1)):
            raise risky
        if ending is Ending.BEYOND and (longer := planner.extended()):
            self.planner = longer
        else:
            where = f"In period {period + 1}"
            raise failures.failure(settings, model, ending, q.reshape(news.lookahead, -1), news.horizon, where)
