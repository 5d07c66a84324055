"""The two ways a run goes wrong: bad input, and a method that does not reach a solution."""

from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum


class Status(StrEnum):
    SOLVED = "solved"
    DIVERGED = "diverged"
    ITERATION_LIMIT = "iteration-limit"
    NO_SOLUTION = "no-solution"
    FAILED = "failed"
    TIMEOUT = "timeout"
    CANCELLED = "cancelled"
    INVALID = "invalid"


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy.

    `field` is the parameter or setting at fault, so that a form can show the message beside it.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Failure(Exception):
    """Ends a run without a solution. The driver turns it into a record and keeps the history."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status


def shorten(text: object, width: int = 60) -> str:
    """Users' text, cut to a length that a message can carry."""
    shown = str(text)
    return shown if len(shown) <= width else shown[: width - 1] + "…"


def unknown_name(kind: str, name: object, known: Iterable[str], field: str | None = None) -> InputError:
    """The error for a misspelt name: it offers the nearest one, and lists them when they are few."""
    names = {candidate.lower(): candidate for candidate in known}
    message = f"Unknown {kind} '{shorten(name)}'."
    nearest = get_close_matches(str(name)[:100].lower(), names, n=1, cutoff=0.6)
    if nearest:
        message += f" Did you mean '{names[nearest[0]]}'?"
    if not names:
        message += " There are none to choose from."
    elif len(names) <= 8 or not nearest:
        message += f" Choose from: {shorten(', '.join(names.values()), 400)}."
    return InputError(message, field)
