"""Generated files against Dynare 5.3's numbers, which compare.py gathered. They mix blocks, options and their order."""

import json
from pathlib import Path

import pytest

from dynare.compare import differences, method_for

STORED = json.loads((Path(__file__).parent / "generated.json").read_text())


@pytest.mark.parametrize("seed", STORED)
def test_generated_file(solve_text, seed):
    text, answer = STORED[seed]["text"], STORED[seed]["answer"]
    record = solve_text(text, method_for(text))
    assert record.status == "solved", record.message
    assert not list(differences(record, answer, text))
