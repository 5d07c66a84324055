"""Finding one of the window's figures, and the choices beside it, by the names that a user types."""

import itertools
from collections.abc import Mapping, Sequence

from saddlepath.base.errors import InputError, shorten, unknown_name
from saddlepath.base.fields import Field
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


def _control_called(name: str, controls: Mapping[str, Field]) -> Field:
    """By its own name or, where that leaves no doubt, by its label in the window."""
    if name in controls:
        return controls[name]
    labels = [control.label.lower() for control in controls.values()]
    spoken = {
        label if labels.count(label) == 1 else each.name: each
        for label, each in zip(labels, controls.values(), strict=True)
    }
    if name.lower() not in spoken:
        raise unknown_name("choice", name, spoken)
    return spoken[name.lower()]


def _option_called(name: str, control: Field) -> str:
    """By its own name, its label, or a part of that label: a run's name after "Minus", or a variable's long name."""
    if name in control.choices:
        return name
    if name.lower() == "levels" and "" in control.choices:  # each figure has its own word for subtracting no run
        return ""
    for spelling in (str, lambda label: label.removeprefix("Minus "), lambda label: label.partition(", ")[2]):
        for option, label in control.choices.items():
            if name.lower() == spelling(label).lower():
                return option
    numbered = any(not option or option.isdigit() for option in control.choices)
    names = [f"'{label}'" for label in control.choices.values()] if numbered else list(control.choices)
    raise InputError(f"{control.label} cannot be '{shorten(name)}'. Choose from: {shorten(', '.join(names), 400)}.")


def checked_picks(picks: Mapping[str, str], figures: Sequence[Figure], views: Sequence[RunView]) -> dict[str, str]:
    """One choice can bring up another, so those that are not yet on offer wait for the rest."""
    checked: dict[str, str] = {}
    waiting = dict(picks)
    while waiting:
        controls = {control.name: control for figure in figures for control in figure.draw(views, checked).controls}
        known = {*controls, *(control.label.lower() for control in controls.values())}
        name = next((name for name in waiting if name in known or name.lower() in known), next(iter(waiting)))
        control = _control_called(name, controls)
        checked[control.name] = _option_called(waiting.pop(name), control)
    return checked
