"""The two ways a run goes wrong: bad input, and a method that does not reach a solution."""

from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum
from pathlib import PurePath
from typing import NamedTuple

OVERFLOW = "A number grew too large to compute with. Use less extreme values."


class Status(StrEnum):
    SOLVED = "solved"
    DIVERGED = "diverged"
    ITERATION_LIMIT = "iteration-limit"
    NO_SOLUTION = "no-solution"
    FAILED = "failed"
    TIMEOUT = "timeout"
    CANCELLED = "cancelled"
    INVALID = "invalid"


class Place(NamedTuple):
    """Lines and columns count from 1."""

    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{PurePath(self.file).name}, line {self.line}, column {self.column}"


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy.

    `field` is the parameter or setting at fault, and `place` the spot in a file, so that the window can show
    the message there.
    """

    def __init__(self, message: str, field: str | None = None, place: Place | None = None) -> None:
        super().__init__(f"{place}: {message}" if place else message)
        self.field = field
        self.place = place


class Failure(Exception):
    """Ends a run without a solution. The driver turns it into a record and keeps the history."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status


def shorten(text: object, width: int = 60) -> str:
    """Users' text, cut to a length that a message can carry."""
    shown = str(text)
    return shown if len(shown) <= width else shown[: width - 1] + "…"


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few, and the number of the rest."""
    texts = list(map(str, items))
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most} more"
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence, with a space before it, that offers the nearest name; or nothing."""
    names = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(str(name)[:100].lower(), names, n=1, cutoff=0.6)
    return f" Did you mean '{names[nearest[0]]}'?" if nearest else ""


def unknown_name(kind: str, name: object, known: Iterable[str], field: str | None = None) -> InputError:
    """The error for a misspelt name: it offers the nearest one, and lists them when they are few."""
    names = list(known)
    nearest = suggestion(name, names)
    message = f"Unknown {kind} '{shorten(name)}'.{nearest}"
    if not names:
        message += " There are none to choose from."
    elif len(names) <= 8 or not nearest:
        message += f" Choose from: {shorten(', '.join(names), 400)}."
    return InputError(message, field)
