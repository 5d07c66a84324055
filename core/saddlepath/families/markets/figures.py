"""Figures of tatonnement, and of the economy behind a market-clearing path."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Status, counted
from saddlepath.base.fields import Values, show
from saddlepath.contracts.method import Step
from saddlepath.families.markets.form import Accounts, MarketForm
from saddlepath.families.markets.solutions import MarketSolution, Transition
from saddlepath.families.trails import FIRST_GUESS, first_guess, key_to, starting_at, trail
from saddlepath.figures.figure import Picks, baseline, figure
from saddlepath.figures.shapes import Axis, Column, Handle, Plot, Row, Series, Table
from saddlepath.figures.view import RunView

_DATES = 15  # as many curves as the eye can tell apart
_PERIOD = Axis("Period", whole=True)
_MAP_POINTS = 60
_PROFILES = {
    "assets": "Assets / productivity",
    "labour": "Hours, share of time",
    "consumption": "Consumption / productivity",
}


def _clears(view: RunView) -> bool:
    return view.yields(MarketSolution)


def _moves(view: RunView) -> bool:
    return view.yields(Transition)


def _form(view: RunView) -> MarketForm:
    return view.problem_as(MarketForm)


def _solution(view: RunView) -> MarketSolution:
    return view.solution_as(MarketSolution)


def _solution_at(view: RunView, step: Step) -> MarketSolution:
    solution = view.job.solution(step)
    assert isinstance(solution, MarketSolution)
    return solution


def _has_economy(view: RunView) -> bool:
    return _clears(view) and _form(view).countries > 0


def _trades(view: RunView) -> bool:
    return _moves(view) and _form(view).countries > 1


def _aggregates(view: RunView) -> Floats:
    return _solution(view).q


def _curve(view: RunView, values: Floats, faint: bool = False) -> Series:
    periods = np.arange(1, len(values) + 1)
    return Series(view.label, view.colour, periods, values, "line" if faint else "curve", faint)


def _sound(views: Sequence[RunView]) -> list[RunView]:
    """The runs that have begun and not failed or, if there are none, those that have."""
    begun = [view for view in views if view.step]
    return [view for view in begun if not view.failed] or begun


def _first_guess(view: RunView, index: int, x: float | None) -> Handle:
    """Drags one variable's first value: up and down at `x` or, without that, sideways along the diagonal."""
    first = _solution_at(view, view.steps[0]).q[:, 0]
    usual = first[0] / (first_guess(view) or 1)

    def moved(to: float) -> Values:
        if index == 0 and view.job.settings.get(MarketSolution.START) is None and usual:
            return starting_at(to / usual)
        values = [float(f"{to if at == index else value:.4g}") for at, value in enumerate(first)]
        return {MarketSolution.START: " ".join(map(show, values))}

    if x is None:
        return Handle(FIRST_GUESS, first[index], first[index], lambda x, _: moved(x), "x")
    return Handle(FIRST_GUESS, x, first[index], lambda _, y: moved(y))


def _less(curves: Sequence[Series], view: RunView) -> list[Series]:
    """Each curve minus that run's, over the periods that they share."""
    other = next(each.y for each in curves if each.colour == view.colour)
    return [replace(each, x=each.x[: len(other)], y=each.y[: len(other)] - other[: len(each.y)]) for each in curves]


def _left_out(views: Sequence[RunView], shown: Collection[RunView]) -> str:
    count = sum(view.step is not None for view in views) - len(shown)
    return f"{counted(count, 'failed run')} not drawn" if count else ""


@figure("Overview", "Transition", _moves)
def transition(views: Sequence[RunView], picks: Picks) -> Plot:
    """The path of an aggregate at this iteration, with the earlier ones faint behind it. A run that failed is
    left out from its last iteration on, unless all did. Drag the first guess up or down."""
    form = max(map(_form, views), key=lambda form: len(form.names))
    name = picks.choose("aggregate", "Variable", dict(zip(form.names, form.meanings, strict=True)))
    index = list(form.names).index(name)
    begun = [view for view in views if view.step and index < len(_solution(view).q)]
    if not begun:
        return Plot(_PERIOD, Axis(form.meanings[index]), [])
    shown = [view for view in begun if view in _sound(begun) or not view.record]
    curves = [_curve(view, _solution(view).q[index]) for view in shown]
    if less := picks.choose_difference(shown, "Level"):
        return Plot(_PERIOD, Axis(f"{form.meanings[index]}, gap"), _less(curves, less), note=_left_out(begun, shown))
    series = []
    for view, curve in zip(shown, curves, strict=True):
        if not view.failed or len(shown) == 1:
            series += trail(view, curve.x, [q[index] for q in view.earlier(_aggregates)])
    series += curves
    note = "; ".join(filter(None, [key_to(series), _left_out(begun, shown)]))
    handle = _first_guess(baseline(begun), index, 0.8 * len(curves[0].x))
    return Plot(_PERIOD, Axis(form.meanings[index]), series, note=note, handles=[handle])


def _web(view: RunView) -> Series:
    steps = [step for step in view.steps if step.arrays]
    iterates = [_solution_at(view, step) for step in steps]
    q, image = np.array([(each.q.item(), each.image.item()) for each in iterates]).T
    y, iterations = np.column_stack([q, image]).ravel(), np.repeat([step.iteration for step in steps], 2)
    return Series(view.label, view.colour, np.repeat(q, 2), y, "curve", iterations=iterations)


def _supply(view: RunView, low: float, high: float) -> Series:
    solution = _solution(view)
    image = solution.form.market(solution.target, solution.initial)
    grid = np.linspace(low, high, _MAP_POINTS)
    return Series("supply", None, grid, np.array([image(np.array([[q]])).item() for q in grid]))


@figure("Overview", "Cobweb", lambda view: _clears(view) and not _moves(view) and len(_form(view).names) == 1)
def cobweb(views: Sequence[RunView], _: Picks) -> Plot:
    """From each guess to what households then supply, and on to the next guess on the diagonal. The steady state is
    where supply crosses it. Drag the first guess along the diagonal."""
    x, y = Axis(f"{_form(views[0]).meanings[0]}: guess"), Axis("Supplied at that guess")
    if not (sound := _sound(views)):
        return Plot(x, y, [])
    webs = {view: view.remember(_web) for view in views if view.step}
    visited = np.concatenate([webs[view].x for view in sound])
    # The ends move in coarse steps, so that supply is solved for again only now and then.
    step = 10 ** np.floor(np.log10(np.abs(visited).max() or 1)) / 4
    low, high = step * np.floor(visited.min() / step - 0.1), step * np.ceil(visited.max() / step + 0.1)
    supply = baseline(sound).constant(_supply, low, high)
    series = [supply, Series("supply = guess", None, supply.x, supply.x), *webs.values()]
    return Plot(x, y, series, handles=[_first_guess(baseline(sound), 0, None)])


def _imbalances(view: RunView) -> Series:
    rows = [(step.values[MarketSolution.EVALUATIONS], step.criterion, step.iteration) for step in view.steps]
    spent, left, iterations = np.array(rows).reshape(-1, 3).T
    return Series(view.label, view.colour, spent, left, "curve", iterations=iterations.astype(int))


@figure("Overview", "Residual against evaluations", _clears, 80)
def residuals(views: Sequence[RunView], _: Picks) -> Plot:
    """An evaluation solves every household once, so this is the fair measure of cost. It counts rejected steps too."""
    series = [view.remember(_imbalances) for view in views]
    return Plot(Axis("Times households were solved", whole=True), Axis("Largest market imbalance", log=True), series)


@figure("Tables", "Steady state", _clears)
def steady_state(views: Sequence[RunView], _: Picks) -> Table:
    """The steady state that a run solves for, or the first and last period of its transition. Only a run that is
    solved has figures here."""
    meanings = max((_form(view).meanings for view in views), key=len, default=())
    rows = []
    for view in views:
        if view.state != Status.SOLVED or not view.step:
            rows.append(Row((view.label, view.state, None, *[None] * len(meanings)), view.colour))
            continue
        ends = {"first": 0, "last": -1} if _moves(view) else {"every": 0}
        for period, column in ends.items():
            values = _solution(view).q[:, column].tolist() + [None] * (len(meanings) - len(_solution(view).q))
            rows.append(Row((view.label, view.state, period, *values), view.colour))
    columns = *map(Column, ("Run", "Status", "Period")), *(Column(meaning, ".8g") for meaning in meanings)
    return Table(columns, tuple(rows))


def _accounts(views: Sequence[RunView]) -> dict[RunView, Accounts]:
    """A path that has diverged would dwarf the others."""
    return {view: accounts for view in _sound(views) if (accounts := _solution(view).accounts)}


def _choose_country(accounts: dict[RunView, Accounts], picks: Picks) -> tuple[int, dict[RunView, Accounts]]:
    count = max((len(each.population) for each in accounts.values()), default=1)
    country = int(picks.choose("country", "Country", {str(at): f"Country {at + 1}" for at in range(count)}))
    return country, {view: each for view, each in accounts.items() if country < len(each.population)}


def _by_age(
    views: Sequence[RunView],
    picks: Picks,
    values: Callable[[Accounts], Floats],
    draw: Callable[[Floats, float], tuple[Floats, Floats]],
) -> list[Series]:
    """The cross-section in the period that the reader chooses, and that of period 1 for reference."""
    country, accounts = _choose_country(_accounts(views), picks)
    periods = max((each.population.shape[1] for each in accounts.values()), default=1)
    dates = sorted({0, periods - 1, *range(-(-periods // _DATES) - 1, periods, -(-periods // _DATES))})
    date = int(picks.choose("date", "Period", {str(at): f"Period {at + 1}" for at in dates}, len(dates) // 4))
    series: list[Series] = []
    for view, each in accounts.items():
        sections = values(each)[country]
        if not series and date:
            series.append(Series("period 1", None, *draw(sections[0], each.years_in_period)))
        series.append(
            Series(
                view.label, view.colour, *draw(sections[min(date, len(sections) - 1)], each.years_in_period), "curve"
            )
        )
    return series


@figure("Economy", "Population", _has_economy)
def pyramid(views: Sequence[RunView], picks: Picks) -> Plot:
    """The size of each age group, drawn half to each side."""

    def draw(people: Floats, years: float) -> tuple[Floats, Floats]:
        widths, ages = np.repeat(people / 2, 2), np.repeat(years * np.arange(len(people) + 1.0), 2)[1:-1]
        return np.concatenate([-widths, widths[::-1], -widths[:1]]), np.concatenate([ages, ages[::-1], ages[:1]])

    return Plot(
        Axis("People, half to each side"), Axis("Age, years"), _by_age(views, picks, lambda each: each.population, draw)
    )


@figure("Economy", "Life cycle", _has_economy)
def life_cycle(views: Sequence[RunView], picks: Picks) -> Plot:
    """Each adult age group's assets, labour or consumption, per unit of productivity. Labour of 0 is retirement."""
    name = picks.choose(
        "profile", "Variable", {name: name.capitalize() for name in ("assets", "labour", "consumption")}
    )
    oldest = max((each.population.shape[2] for each in _accounts(views).values()), default=0)

    def draw(profile: Floats, years: float) -> tuple[Floats, Floats]:
        return years * (np.arange(oldest - len(profile), oldest) + 0.5), profile

    return Plot(
        Axis("Age, years"), Axis(_PROFILES[name]), _by_age(views, picks, lambda each: each.households[name], draw)
    )


@figure("Overview", "Prices", lambda view: _moves(view) and _has_economy(view), 70)
def prices(views: Sequence[RunView], picks: Picks) -> Plot:
    """The world interest rate, or the wage for an efficiency unit, that this iterate implies."""
    name = picks.choose("price", "Price", {"interest": "Interest", "wage": "Wage"})
    scale, label = (1, "Wage, goods a year") if name == "wage" else (100, "Interest, % a year")
    shown = _sound(views)
    series = [_curve(view, scale * _form(view).annual_prices(_solution(view).q)[name]) for view in shown]
    if less := picks.choose_difference(shown, "Level"):
        series, label = _less(series, less), f"{label}, gap"
    return Plot(_PERIOD, Axis(label), series, note=_left_out(views, shown))


@figure("Economy", "Capital flows", _trades)
def capital_flows(views: Sequence[RunView], picks: Picks) -> Plot:
    """Net foreign assets: what a country owns less the capital at work in it. The other countries are faint."""
    country, accounts = _choose_country(_accounts(views), picks)
    series = [
        _curve(view, 100 * assets, faint=at != country)
        for view, each in accounts.items()
        for at, assets in enumerate(each.foreign_assets)
    ]
    return Plot(
        _PERIOD,
        Axis("Foreign assets, % of output"),
        series,
        note="faint: other countries" if any(each.faint for each in series) else "",
    )


FIGURES = [transition, cobweb, residuals, prices, pyramid, life_cycle, capital_flows, steady_state]
