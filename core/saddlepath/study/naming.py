"""Runs are named by what sets them apart."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import PurePath

from saddlepath.base.errors import InputError, shorten
from saddlepath.base.fields import Field, Value, show
from saddlepath.contracts.registry import METHODS
from saddlepath.study.spec import Job, RunSpec, settings_of

_PEOPLE = ("Anderson", "Broyden", "Howard", "Jacobian", "Markov", "Sobol")


def name_runs(
    specs: Sequence[RunSpec], jobs: Sequence[Job | None], prefixes: Sequence[str] = (), unnamed: Collection[str] = ()
) -> list[str]:
    """One distinct name for each run. A job is None where its spec was refused.

    Runs are compared by the values that they really use, so an automatic value that differs is named too, unless its
    setting is among the `unnamed`.
    """
    chosen = {name for spec in specs for name in spec.parameters}  # the others at most follow from these
    traits = [
        {key: text for key, text in _traits(spec, job, chosen) if key[-1] not in unnamed}
        for spec, job in zip(specs, jobs, strict=True)
    ]
    seen: dict[tuple[str, ...], set[str | None]] = defaultdict(set)
    for spec, run_traits in zip(specs, traits, strict=True):
        for key, text in run_traits.items():
            seen[_peers(spec, key)].add(text)
    # A method that lacks one of the experiment's settings runs as if it had the default.
    for spec in {spec.method: spec for spec in specs}.values():
        for field in settings_of(spec.method):
            if field.shared and field.default is not None and _some_lack(specs, field):
                seen["experiment", spec.model, field.name].add(_phrase(field, field.default))
    names = []
    for spec, run_traits in zip(specs, traits, strict=True):
        differing = [key for key in run_traits if len(seen[_peers(spec, key)]) > 1]
        standing = [key for key in run_traits if key[0] == "standing" and not spec.label]
        if not (differing or spec.label):
            differing = [("method",)]
        parts = [text for key, text in run_traits.items() if text and key in (*differing, *standing)]
        names.append(", ".join([spec.label, *parts] if spec.label else parts) or _method_title(spec))
    if prefixes:
        names = [prefix + name for prefix, name in zip(prefixes, names, strict=True)]
    totals, counts = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        counts[name] += 1
        if totals[name] > 1 and counts[name] > 1:
            names[at] = f"{name} ({counts[name]})"
    return names


def _method_title(spec: RunSpec) -> str:
    return METHODS[spec.method].description.title if spec.method in METHODS else shorten(spec.method)


def _some_lack(specs: Sequence[RunSpec], field: Field) -> bool:
    methods = {spec.method for spec in specs if spec.method in METHODS}
    return any(field.name not in {each.name for each in settings_of(method)} for method in methods)


def _peers(spec: RunSpec, key: tuple[str, ...]) -> tuple[str, ...]:
    """A label speaks for the method's settings. It cannot hide that the experiment differs."""
    return key if key[0] == "experiment" else (spec.label, *key)


def _traits(spec: RunSpec, job: Job | None, chosen: set[str]) -> Iterator[tuple[tuple[str, ...], str | None]]:
    """Each thing in which runs can differ, with this run's wording of it; None where it has no value."""
    yield ("model",), shorten(PurePath(spec.model).name)
    yield ("method",), _method_title(spec)
    yield ("command", spec.model), None if spec.label else f"command {spec.command or 1}"
    for field in settings_of(spec.method):
        if job and field.name in job.idle:
            continue
        phrase = _phrase(field, job.settings[field.name] if job else spec.settings.get(field.name, field.default))
        if field.shared:
            yield ("experiment", spec.model, field.name), phrase
        else:
            yield ("standing" if field.in_name else "setting", spec.method, field.name), phrase
    if job:
        for name in filter(chosen.__contains__, job.parameters):
            yield ("parameter", spec.model, name), f"{name} = {show(job.parameters[name])}"
    else:
        for name, value in spec.parameters.items():
            yield ("parameter", spec.model, name), f"{shorten(name)} = {shorten(show(value))}"


def _in_sentence(label: str) -> str:
    """A label loses its capital, unless it begins with somebody's name or an abbreviation."""
    first = label.split()[0]
    return label if first in _PEOPLE or first[1:] != first[1:].lower() else label[0].lower() + label[1:]


def _phrase(field: Field, given: Value) -> str | None:
    value = given
    with suppress(InputError):
        value = field.read(given)
    if value is None:
        return None
    if isinstance(value, bool):
        return f"{_in_sentence(field.label)} {'on' if value else 'off'}"
    if field.kind == "file":
        return shorten(PurePath(str(value)).name)
    symbol = field.label.split()[-1]
    name = f"{symbol} =" if len(symbol) == 1 else _in_sentence(field.label)
    return field.choices.get(str(value)) or f"{name} {shorten(show(value))}"
