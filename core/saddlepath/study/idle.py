"""Settings and parameters that have no effect in a run: the window hides them, and elsewhere they draw a warning."""

from collections.abc import Collection, Iterable, Mapping

from saddlepath.base.errors import shorten
from saddlepath.base.fields import Field, Value, Values, show


def _condition(name: str, wanted: Collection[Value]) -> str:
    *first, last = ("left empty" if value is None else show(value) for value in wanted)
    return f"{name} is {', '.join(first)} or {last}" if first else f"{name} is {last}"


def idle_fields(fields: Iterable[Field], values: Values) -> dict[str, str]:
    """Why each field has no effect, for those whose declared conditions fail."""
    reasons = {}
    for field in fields:
        unmet = [_condition(name, wanted) for name, wanted in field.when.items() if values.get(name) not in wanted]
        if unmet:
            reasons[field.name] = f"it applies only where {' and '.join(unmet)}"
    return reasons


def unheeded(kind: str, given: Mapping[str, object], fields: Iterable[Field], idle: Mapping[str, str]) -> list[str]:
    """A warning for each idle field that was given a value."""
    values = {
        field.name: field.read(given[field.name]) for field in fields if field.name in given and field.name in idle
    }
    return [
        f"The {kind} {name} ({shorten(show(value))}) has no effect here: {idle[name]}."
        for name, value in values.items()
        if value is not None
    ]
