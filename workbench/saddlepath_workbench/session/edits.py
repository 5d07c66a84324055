"""Edits that change several runs of a document at once."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from saddlepath.base.fields import Value
from saddlepath.study.comparison import contenders
from saddlepath.study.spec import RunSpec, settings_of, with_files
from saddlepath_workbench.session.document import Document, Entry, Section, with_value

# Runs can be compared only under the same shocks, so new ones inherit these.
_SCENARIO = ("shocks", "shock_scale", "size")


def with_values(document: Document, entries: Iterable[Entry], section: Section, name: str, value: Value) -> Document:
    return document.changing({entry.id: with_value(entry.spec, section, name, value) for entry in entries})


def sharing_setting(document: Document, selected: Entry, name: str, everywhere: bool) -> list[Entry]:
    """The runs in which a setting changes when it is changed in the selected one."""
    if any(field.slider for field in settings_of(selected.spec.method) if field.name == name):
        return [entry for entry in document.in_view if entry.takes(name)]
    alike = [entry for entry in document.in_view if entry.spec.method == selected.spec.method]
    return alike if everywhere else [selected]


def _scenario(like: RunSpec) -> dict[str, Value]:
    return {name: value for name, value in like.settings.items() if name in _SCENARIO}


def with_run(document: Document, like: RunSpec, method: str) -> Document:
    own = {field.name for field in settings_of(method)}
    settings = {name: value for name, value in _scenario(like).items() if name in own}
    return document.adding([with_files(replace(like, method=method, settings=settings, label=""))])


def with_contenders(document: Document, like: RunSpec) -> Document:
    """Every method that fits takes the place of the runs in view. Raises InputError."""
    return document.removing(entry.id for entry in document.in_view).adding(contenders(like, _scenario(like)))


def with_prepared(document: Document, title: str, specs: Sequence[RunSpec], alone: bool) -> Document:
    """They take the place of the runs on their models or, if `alone`, of all."""
    models = {spec.model for spec in specs}
    kept = document.removing(entry.id for entry in document.entries if alone or entry.spec.model in models)
    return replace(kept, title=title, model=specs[0].model).adding(specs)
