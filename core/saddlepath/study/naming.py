"""Runs are named by what sets them apart."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import PurePath

from saddlepath.base.errors import InputError, shorten
from saddlepath.base.fields import Field, Value, show
from saddlepath.methods import METHODS
from saddlepath.study.spec import Job, RunSpec, settings_of


def name_runs(specs: Sequence[RunSpec], jobs: Sequence[Job | None]) -> list[str]:
    """One distinct name for each run. A job is None where its spec was refused."""
    chosen = {name for spec in specs for name in spec.parameters}  # the others at most follow from these
    changed = {name for spec in specs for name in spec.settings}
    traits = [dict(_traits(spec, job, chosen, changed)) for spec, job in zip(specs, jobs, strict=True)]
    seen: dict[tuple[str, ...], set[str | None]] = defaultdict(set)
    for spec, own in zip(specs, traits, strict=True):
        for key, text in own.items():
            seen[spec.label, *key].add(text)
    names = []
    for spec, own in zip(specs, traits, strict=True):
        parts = [text for key, text in own.items() if text and len(seen[spec.label, *key]) > 1]
        names.append(", ".join([spec.label, *parts] if spec.label else parts) or _method_title(spec))
    totals, counts = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        counts[name] += 1
        if totals[name] > 1 and counts[name] > 1:
            names[at] = f"{name} ({counts[name]})"
    return names


def _method_title(spec: RunSpec) -> str:
    return METHODS[spec.method].description.title if spec.method in METHODS else shorten(spec.method)


def _traits(
    spec: RunSpec, job: Job | None, chosen: set[str], changed: set[str]
) -> Iterator[tuple[tuple[str, ...], str | None]]:
    """Each thing in which runs can differ, with this run's wording of it; None where it is automatic."""
    yield ("model",), shorten(PurePath(spec.model).name)
    yield ("method",), _method_title(spec)
    for field in settings_of(spec.method):
        if field.name in changed and (job is None or field.applies(job.settings)):
            yield (("setting", spec.method, field.name), _phrase(field, spec.settings.get(field.name, field.default)))
    if job:
        for name in filter(chosen.__contains__, job.parameters):
            yield ("parameter", spec.model, name), f"{name} = {show(job.parameters[name])}"
    else:
        for name, value in spec.parameters.items():
            yield ("parameter", spec.model, name), f"{shorten(name)} = {shorten(show(value))}"


def _phrase(field: Field, given: Value) -> str | None:
    value = given
    with suppress(InputError):
        value = field.read(given)
    if value is None:
        return None
    if isinstance(value, bool):
        return f"{field.label.lower()} {'on' if value else 'off'}"
    if field.kind == "file":
        return shorten(PurePath(str(value)).name)
    symbol = field.label.split()[-1]
    name = f"{symbol} =" if len(symbol) == 1 else field.label.lower()
    return field.choices.get(str(value)) or f"{name} {shorten(show(value))}"
