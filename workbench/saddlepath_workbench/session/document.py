"""What the user has set up, as an immutable value: every edit gives a new one, so undo is a list of them."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from saddlepath.base.fields import Value
from saddlepath.study.spec import RunSpec, settings_of

Section: TypeAlias = Literal["parameters", "settings"]


@dataclass(frozen=True)
class Entry:
    """A run's place in the list. Its colour is unique among its model's runs. A `pinned` run is a baseline."""

    id: int
    spec: RunSpec
    colour: int
    shown: bool = True
    pinned: bool = False

    def takes(self, setting: str) -> bool:
        return any(field.name == setting for field in settings_of(self.spec.method))


def with_value(spec: RunSpec, section: Section, name: str, value: Value) -> RunSpec:
    """`spec` with one value set or, for None, returned to its default."""
    values: dict[str, Any] = {**getattr(spec, section), name: value}
    if value is None:
        del values[name]
    changes: dict[str, Any] = {section: values}
    return replace(spec, **changes)


@dataclass(frozen=True)
class Document:
    """Runs on any number of models, of which one is in view. The title is about the model `titled`."""

    title: str
    model: str
    entries: tuple[Entry, ...]
    titled: str = ""

    @property
    def in_view(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.spec.model == self.model]

    def entry(self, id: int | None) -> Entry | None:
        return next((entry for entry in self.entries if entry.id == id), None)

    def adding(self, specs: Iterable[RunSpec], after: int | None = None) -> "Document":
        entries = list(self.entries)
        at = next((at + 1 for at, entry in enumerate(entries) if entry.id == after), len(entries))
        first_id = max((entry.id for entry in entries), default=-1) + 1
        for offset, spec in enumerate(specs):
            taken = {entry.colour for entry in entries if entry.spec.model == spec.model}
            colour = next(number for number in itertools.count() if number not in taken)
            entries.insert(at + offset, Entry(first_id + offset, spec, colour))
        return replace(self, entries=tuple(entries))

    def removing(self, ids: Iterable[int]) -> "Document":
        gone = set(ids)
        return replace(self, entries=tuple(entry for entry in self.entries if entry.id not in gone))

    def changing(self, specs: Mapping[int, RunSpec]) -> "Document":
        return replace(self, entries=tuple(replace(e, spec=specs.get(e.id, e.spec)) for e in self.entries))

    def showing(self, id: int, shown: bool) -> "Document":
        return replace(self, entries=tuple(replace(e, shown=shown) if e.id == id else e for e in self.entries))

    def pinning(self, id: int, pinned: bool) -> "Document":
        return replace(self, entries=tuple(replace(e, pinned=pinned) if e.id == id else e for e in self.entries))

    def varying(self, base: Entry, section: Section, name: str, values: Sequence[Value]) -> "Document":
        """`base` gives way to one run for each value, unless it is a baseline."""
        first, *rest = (with_value(base.spec, section, name, value) for value in values)
        if base.pinned:
            return self.adding([first, *rest], after=base.id)
        return self.changing({base.id: first}).adding(rest, after=base.id)
