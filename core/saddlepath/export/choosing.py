"""Finding one of the window's figures, and the choices beside it, by the names that a user types."""

import itertools
from collections.abc import Sequence

from saddlepath.base.errors import InputError, unknown_name
from saddlepath.figures import figures_for
from saddlepath.figures.error_table import note
from saddlepath.figures.figure import Figure
from saddlepath.figures.view import RunView, by_model


def drawable(views: Sequence[RunView]) -> list[RunView]:
    if not (groups := by_model(views)):
        raise InputError(f"Every run was refused, so there is nothing to draw. {note(views[0].run)}")
    return groups[0]


def tabs_of(views: Sequence[RunView], name: str | None) -> list[list[Figure]]:
    """The figures of that tab, or of each tab."""
    tabs = {tab.lower(): figures for tab, figures in figures_for(views).items()}
    if name is not None and name.lower() not in tabs:
        raise unknown_name("tab", name, tabs)
    return list(tabs.values()) if name is None else [tabs[name.lower()]]


def find_figure(tabs: list[list[Figure]], title: str | None) -> Figure:
    figures: dict[str, Figure] = {}
    for figure in itertools.chain(*tabs):
        figures.setdefault(figure.title.lower(), figure)
    if title is None:
        raise InputError(f"Choose a plot with --figure: {', '.join(figures)}.")
    if title.lower() not in figures:
        raise unknown_name("figure", title, figures)
    return figures[title.lower()]


def checked_picks(picks: dict[str, str], figures: Sequence[Figure], views: Sequence[RunView]) -> dict[str, str]:
    """A choice between runs may be given by the run's name, as any other may by its label."""
    offered = {control.name: control for figure in figures for control in figure.draw(views, picks).controls}
    # Each of a tab's panels has its own choice, "variable 0" and so on. For one figure the number is not needed.
    stems = [name.rstrip(" 0123456789") for name in offered]
    whole_names = {stem: name for stem, name in zip(stems, offered, strict=True) if stems.count(stem) == 1}
    checked = {}
    for given, value in picks.items():
        name = whole_names.get(given, given)
        if name not in offered:
            raise unknown_name("choice", name, whole_names if len(whole_names) == len(offered) else offered)
        by_label = {label.removeprefix("Minus "): key for key, label in offered[name].choices.items()}
        known = value in offered[name].choices or value not in by_label
        checked[name] = str(offered[name].read(value if known else by_label[value]))
    return checked
