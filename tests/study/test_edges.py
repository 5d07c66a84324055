"""Every model with every method that fits, at the edges of what is allowed."""

import math
import os
import random
import threading

import pytest

from saddlepath.base.fields import fields_of
from saddlepath.contracts.registry import METHODS, MODELS
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec, misfit

PAIRS = [(model, method) for model in MODELS for method in METHODS if not misfit(MODELS[model], METHODS[method])]
# Set this high to try all of the several thousand.
DRAWS = int(os.environ.get("SADDLEPATH_EDGE_DRAWS", 3))


def edges(field):
    if field.kind in ("choice", "flag"):
        return list(field.choices) or [True, False]
    if field.kind in ("text", "file"):
        return []
    low = field.at_least if field.above is None else math.nextafter(field.above, math.inf)
    high = field.at_most if field.below is None else math.nextafter(field.below, -math.inf)
    return [-1e300 if low is None else low, 1e300 if high is None else high]


@pytest.mark.parametrize(("model", "method"), PAIRS)
def test_it_ends_in_a_status_with_a_message(model, method):
    options = [({field.name: value}, {}) for field in MODELS[model].fields for value in edges(field)]
    options += [({}, {field.name: value}) for field in fields_of(METHODS[method]) for value in edges(field)]
    for parameters, settings in random.Random(f"{model} {method}").sample(options, min(DRAWS, len(options))):
        run = Run(RunSpec(model, method, parameters, settings), timeout=0.1)
        (patience := threading.Timer(0.4, run.stop)).start()  # the time limit leaves out the judge
        record = run.execute()
        patience.cancel()
        assert record.message.endswith((".", "?")), (parameters, settings, record.message)
        assert "Internal error" not in record.message, (parameters, settings)
