"""Figures of tatonnement, and of the economy behind a market-clearing path."""

from collections.abc import Callable, Sequence

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.figures.dynamics import PERIOD, curve
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView
from saddlepath.forms.market import TRANSITION, Accounts, MarketForm, MarketSolution

_DATES = 15


def _clears(view: RunView) -> bool:
    return view.yields(MarketSolution)


def _moves(view: RunView) -> bool:
    return _clears(view) and view.job.settings["target"] == TRANSITION


def _form(view: RunView) -> MarketForm:
    assert isinstance(view.job.problem, MarketForm)
    return view.job.problem


def _aggregates(view: RunView) -> Floats:
    return view.solution.q


def _path(views: Sequence[RunView], picks: Picks, earlier: bool) -> Plot:
    names = max((_form(view).names for view in views), key=len, default=[""])
    place = list(names).index(name := picks.choose("aggregate", "Variable", {name: name for name in names}))
    shown, series = [view for view in views if view.step and place < len(view.solution.q)], []
    for view in shown if earlier else ():
        series += [curve(view, q[place], faint=True) for q in view.earlier(_aggregates)]
    return Plot(PERIOD, Axis(name), series + [curve(view, view.solution.q[place]) for view in shown])


@figure("Overview", "Transition", _moves)
def transition(views: Sequence[RunView], picks: Picks) -> Plot:
    """The path of an aggregate at this iteration, with the earlier ones faint behind it."""
    return _path(views, picks, earlier=True)


@figure("Overview", "Cobweb", lambda view: _clears(view) and not _moves(view) and len(_form(view).names) == 1)
def cobweb(views: Sequence[RunView], _: Picks) -> Plot:
    """From each Q to H(Q), and on to the next Q on the diagonal. The steady state is where H crosses it."""
    begun, series = [view for view in views if view.step], []
    for view in begun:
        q, image = np.array(
            [[step.arrays[name].item() for name in ("q", "image")] for step in view.steps if step.arrays]
        ).T
        series.append(Series(view.label, view.colour, np.repeat(q, 2), np.column_stack([q, image]).ravel(), "curve"))
    if not begun:
        return Plot(Axis("Q"), Axis("H(Q)"), [])
    visited, found = np.concatenate([each.x for each in series]), begun[0].solution
    grid = np.linspace(visited.min() - np.ptp(visited) / 10, visited.max() + np.ptp(visited) / 10, 60)
    image = found.form.market(found.target, found.initial)
    curves = [
        Series("H(Q)", None, grid, np.array([image(np.array([[q]])).item() for q in grid])),
        Series("", None, grid, grid),
    ]
    return Plot(Axis("Q"), Axis("H(Q)"), [*curves, *series])


@figure("Overview", "Residual against evaluations", _clears)
def residuals(views: Sequence[RunView], _: Picks) -> Plot:
    """An evaluation solves every household once, so this is the fair measure of cost. It counts rejected steps too."""
    series = []
    for view in views:
        spent, left = ([step.values["evaluations"] for step in view.steps], [step.criterion for step in view.steps])
        series.append(Series(view.label, view.colour, np.array(spent), np.array(left), "curve"))
    return Plot(Axis("Evaluations of H", whole=True), Axis("Largest |Q − H(Q)|", log=True), series)


@figure("Tables", "Steady state", _clears)
def steady_state(views: Sequence[RunView], _: Picks) -> Table:
    """Q in the steady state that a run solves for, or in the first and last period of its transition."""
    columns: dict[str, dict[str, float]] = {}
    for view in views:
        if view.step:
            q, own = view.solution.q, f"{view.label}, " if len(views) > 1 else ""
            ends = {f"{own}first": q[:, 0], f"{own}last": q[:, -1]} if _moves(view) else {view.label or "Q": q[:, 0]}
            columns |= {
                heading: dict(zip(_form(view).names, map(float, end), strict=True)) for heading, end in ends.items()
            }
    rows = (
        Row((name, *(each.get(name) for each in columns.values())))
        for name in max(columns.values(), key=len, default={})
    )
    return Table((Column("Variable"), *(Column(heading, ".8g") for heading in columns)), tuple(rows))


def _accounts(views: Sequence[RunView]) -> dict[RunView, Accounts]:
    """A path that has diverged would dwarf the others."""
    sound = [view for view in views if view.run.state != "diverged"] or views
    return {view: view.solution.accounts for view in sound if view.step and view.solution.accounts}


def _choose_country(accounts: dict[RunView, Accounts], picks: Picks) -> tuple[int, dict[RunView, Accounts]]:
    count = max((len(each.population) for each in accounts.values()), default=1)
    country = int(picks.choose("country", "Country", {str(at): f"Country {at + 1}" for at in range(count)}))
    return country, {view: each for view, each in accounts.items() if country < len(each.population)}


def _by_age(
    views: Sequence[RunView],
    picks: Picks,
    values: Callable[[Accounts], Floats],
    draw: Callable[[Floats, int], tuple[Floats, Floats]],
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


@figure("Economy", "Population", _clears)
def pyramid(views: Sequence[RunView], picks: Picks) -> Plot:
    """The size of each age group, drawn half to each side."""

    def draw(people: Floats, years: int) -> tuple[Floats, Floats]:
        widths, ages = np.repeat(people / 2, 2), np.repeat(years * np.arange(len(people) + 1.0), 2)[1:-1]
        return np.concatenate([-widths, widths[::-1], -widths[:1]]), np.concatenate([ages, ages[::-1], ages[:1]])

    return Plot(Axis("People"), Axis("Age, years"), _by_age(views, picks, lambda each: each.population, draw))


@figure("Economy", "Life cycle", _clears)
def life_cycle(views: Sequence[RunView], picks: Picks) -> Plot:
    """Each adult age group's assets, labour or consumption, per unit of productivity. Labour of 0 is retirement."""
    name = picks.choose(
        "profile", "Variable", {name: name.capitalize() for name in ("assets", "labour", "consumption")}
    )
    oldest = max((each.population.shape[2] for each in _accounts(views).values()), default=0)

    def draw(profile: Floats, years: int) -> tuple[Floats, Floats]:
        return years * (np.arange(oldest - len(profile), oldest) + 0.5), profile

    return Plot(
        Axis("Age, years"), Axis(name.capitalize()), _by_age(views, picks, lambda each: each.households[name], draw)
    )


@figure("Overview", "Prices", _moves)
def prices(views: Sequence[RunView], picks: Picks) -> Plot:
    """The world interest rate, or the wage for an efficiency unit, that this iterate implies."""
    wage = picks.choose("price", "Price", {"interest": "Interest", "wage": "Wage"}) == "wage"
    series = [
        curve(
            view, each.world["wage"] if wage else 100 * ((1 + each.world["interest"]) ** (1 / each.years_in_period) - 1)
        )
        for view, each in _accounts(views).items()
    ]
    return Plot(PERIOD, Axis("Wage, a period" if wage else "Interest, % a year"), series)


@figure("Economy", "Capital flows", _moves)
def capital_flows(views: Sequence[RunView], picks: Picks) -> Plot:
    """Net foreign assets: what a country owns less the capital at work in it. The other countries are faint."""
    country, accounts = _choose_country(_accounts(views), picks)
    series = [
        curve(view, 100 * own, faint=at != country)
        for view, each in accounts.items()
        for at, own in enumerate(each.foreign_assets)
    ]
    return Plot(PERIOD, Axis("Foreign assets, % of output"), series)


FIGURES = [transition, cobweb, residuals, prices, pyramid, life_cycle, capital_flows, steady_state]
