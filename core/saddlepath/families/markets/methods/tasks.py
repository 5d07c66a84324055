"""The problem that a method is given: its map, its start, and what is known from steady states."""

import functools
import itertools
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, Status
from saddlepath.families.markets.form import FINAL, STEADY, TRANSITION, Map, MarketForm
from saddlepath.numerics.tatonnement import Market, QuasiNewton, Stuck, polished

KINDS = {
    "initial": "Start known",
    "final": "End known",
    "both": "Both ends known",
    "neither": "Neither end known",
}
KIND_NOTES = {
    "initial": "The path starts from the initial steady state, and finds its own end.",
    "final": "The path ends in the final steady state, and the initial one is found along with it.",
    "both": "The path starts from the initial steady state, and is made to end in the final one.",
    "neither": "Only the first assets are given: no steady state lends its guess or its Jacobian.",
}
_ROUGH, _MOST_ITERATIONS = 1e-4, 200  # GSQN runs to the paper's tolerance
_POLISHES = 8  # each gains some four digits from there, so this reaches rounding with room to spare


class Rest(NamedTuple):
    """A steady state to rounding error, and the last matrix of the GSQN run that came near it."""

    q: Floats
    jacobian: Floats


class Task(NamedTuple):
    """`jacobian` is one from a steady state, and `period` the one whose changes update it."""

    image: Map
    start: Floats
    initial: Floats | None = None
    final: Floats | None = None
    jacobian: Floats | None = None
    period: int | None = -1


def _rest(image: Map, start: Floats, which: str) -> Rest:
    market = Market(image)
    current = market.at(start)
    with suppress(Stuck):
        jacobian = market.differences(current)
        solver = QuasiNewton(market, jacobian, jacobian, -1, trusted=False)
        trials = itertools.chain([current], itertools.islice(solver.iterates(current), _MOST_ITERATIONS))
        if near := next((trial for trial in trials if trial.worst < _ROUGH), None):
            return Rest(polished(market, near, _POLISHES).q, solver.jacobian)
    raise Failure(Status.FAILED, f"No {which} steady state was found. The model may have none at these parameters.")


def steady_start(form: MarketForm) -> Floats:
    with suppress(Failure):
        if simpler := form.simpler():
            start = simpler[1](initial_rest(simpler[0]).q)
            return start if np.isfinite(form.market(STEADY, None)(start)).all() else form.guess
    return form.guess


@functools.lru_cache(maxsize=512)
def initial_rest(form: MarketForm) -> Rest:
    return _rest(form.market(STEADY, None), steady_start(form), "initial")


def _ending_at(image: Map, final: Floats) -> Map:
    return lambda q: np.hstack([image(q)[:, :-1], final])


def task(form: MarketForm, target: str, kind: str) -> Task:
    if target == STEADY:
        return Task(form.market(target, None), steady_start(form))
    if STEADY not in form.targets:
        return Task(form.market(target, None), form.guess)
    initial = initial_rest(form)
    if target == FINAL:
        return Task(form.market(FINAL, initial.q), initial.q, initial.q)

    def flat(q: Floats) -> Floats:
        return np.tile(q, form.periods)

    moving = form.market(TRANSITION, initial.q)
    if kind == "initial":
        return Task(moving, flat(initial.q), initial.q, None, initial.jacobian)
    if kind == "neither":
        return Task(moving, flat(steady_start(form)), initial.q)
    final = _rest(form.market(FINAL, initial.q), initial.q, "final")
    if kind == "final":
        return Task(_ending_at(form.market(TRANSITION, None), final.q), flat(final.q), None, final.q, final.jacobian, 0)
    start = np.hstack([flat(initial.q)[:, :-1], final.q])
    return Task(_ending_at(moving, final.q), start, initial.q, final.q, initial.jacobian, None)
