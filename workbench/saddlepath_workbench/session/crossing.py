"""Turning typed lists of values into the runs of a sweep."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Field, Value
from saddlepath.study.spec import RunSpec
from saddlepath.study.study_file import MAX_RUNS
from saddlepath_workbench.session.document import Entry, Section, with_value


def read_list(field: Field, text: str) -> list[Value]:
    """Values with spaces or commas between. first:last:count stands for evenly spaced numbers."""
    words: list[object] = []
    # A comma between digits may be a decimal comma, so it is left for the field to refuse.
    for word in filter(None, re.split(r"[\s;]+|,(?!\d)", text)):
        if word.count(":") == 2 and field.kind in ("real", "integer"):
            first, last, count = word.split(":")
            steps = Field("count", "integer", 2, "", at_least=2, at_most=MAX_RUNS).read(count)
            low, high = (float(str(field.read(end) or 0)) for end in (first, last))
            assert isinstance(steps, int)
            words += [float(f"{low + (high - low) * at / (steps - 1):.12g}") for at in range(steps)]
        else:
            words.append(word)
    return list(dict.fromkeys(map(field.read, words)))


def _applying(entry: Entry, lists: Mapping[tuple[Section, str], Sequence[Value]]) -> list[tuple[Section, str]]:
    return [(section, name) for section, name in lists if section == "parameters" or entry.takes(name)]


def count_runs(entries: Sequence[Entry], lists: Mapping[tuple[Section, str], Sequence[Value]]) -> int:
    count = sum(math.prod(len(lists[key]) for key in _applying(entry, lists)) for entry in entries)
    if count > MAX_RUNS:
        raise InputError(f"That makes {count:,} runs, and the limit is {MAX_RUNS:,}. Shorten the lists.")
    return count


def crossed(entries: Sequence[Entry], lists: Mapping[tuple[Section, str], Sequence[Value]]) -> list[RunSpec]:
    """Each run with every combination of the values that it can take. Runs that come out the same are made once."""
    specs: dict[str, RunSpec] = {}
    for entry in entries:
        keys = _applying(entry, lists)
        for values in itertools.product(*(lists[key] for key in keys)):
            spec = entry.spec
            for (section, name), value in zip(keys, values, strict=True):
                spec = with_value(spec, section, name, value)
            specs.setdefault(
                repr((spec.method, spec.label, sorted(spec.parameters.items()), sorted(spec.settings.items()))), spec
            )
    return list(specs.values())
