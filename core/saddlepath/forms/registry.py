"""Models and methods by name: the built-in ones, and those that other packages offer as entry points."""

import functools
import logging
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar, cast

from saddlepath.base.runtime import LOADING, off_clock
from saddlepath.forms.method import Method
from saddlepath.forms.model import Model

T = TypeVar("T")

_log = logging.getLogger("saddlepath")


def is_model(offered: object) -> bool:
    return isinstance(offered, Model)


def is_method(offered: object) -> bool:
    declared = all(hasattr(offered, part) for part in ("name", "description", "form"))
    return isinstance(offered, type) and issubclass(offered, Method) and declared


@functools.cache
def _extensions() -> list[Any]:
    from importlib.metadata import entry_points

    found = []
    for entry in entry_points(group="saddlepath"):
        try:
            if not (is_model(offered := entry.load()) or is_method(offered)):
                raise TypeError("it is neither a model, nor a method with a name, a description and a form")
            found.append(offered)
        except Exception as error:
            _log.warning("The extension %s is left out: %s", entry.value, error)
    return found


class Registry(Mapping[str, T]):
    """A built-in entry may be given as "module:name". Importing all of them would take longer than many runs do."""

    def __init__(self, built_in: Mapping[str, T | str], accepts: Callable[[object], bool]) -> None:
        self._built_in, self._accepts = dict(built_in), accepts

    @functools.cached_property
    def _added(self) -> dict[str, T]:
        added: dict[str, T] = {}
        for offered in filter(self._accepts, _extensions()):
            if offered.name in self._built_in or offered.name in added:
                _log.warning("The extension %s is left out, since its name is taken.", offered.name)
            else:
                added[offered.name] = offered
        return added

    def __getitem__(self, name: str) -> T:
        entry = self._built_in[name] if name in self._built_in else self._added[name]
        if isinstance(entry, str):
            with off_clock(LOADING):
                self._built_in[name] = entry = cast(T, pkgutil.resolve_name(entry))
        return entry

    def __iter__(self) -> Iterator[str]:
        return iter([*self._built_in, *self._added])

    def __len__(self) -> int:
        return len(self._built_in) + len(self._added)
