"""What the figures may know of a run before it has an iterate, whichever method makes it."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

from saddlepath.base.fields import Values


class RootSearch(NamedTuple):
    """How a method looks for a root of the equations."""

    damps: bool = False  # whether it is sure to use a solver that adds to the diagonal of J'J
    takes_guess: bool = False  # whether it has the setting `guess`, which a drag can then change
    guess: str | None = None
    growing: bool = False  # whether it seeks a change for each variable, as well as a level
    fixes_levels: bool = False


class FindsRoots(ABC):
    """A method that says so."""

    @property
    @abstractmethod
    def root_search(self) -> RootSearch: ...


class ShockSettings(NamedTuple):
    """The settings that say which shocks hit. Every method of the family that has one calls it by this name."""

    size: float  # multiplies the impulse or the given path
    impulse: str  # "deviation" or "unit"
    shock: str  # the one that hits, if it is named
    shocks: str  # the name of the file that gives a path, if any
    random: bool
    shock_scale: float
    periods: int  # of the longest path that is asked for

    @classmethod
    def among(cls, settings: Values) -> Self:
        return cls(
            size=float(settings.get("size", 1.0) or 0.0),
            impulse=str(settings.get("impulse") or ""),
            shock=str(settings.get("shock") or ""),
            shocks=str(settings.get("shocks") or ""),
            random=bool(settings.get("random")),
            shock_scale=float(settings.get("shock_scale") or 1.0),
            periods=max(int(settings.get("periods") or 0), int(settings.get("draws") or 0)),
        )


class MayRespond:
    """A method whose path is the response to one impulse if it is `responding`, for want of other shocks."""

    responding: bool
