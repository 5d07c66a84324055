"""Each limit in docs/reference/formats.md refuses by name."""

import pytest

from saddlepath import InputError, run_study, solve

HEAD = "var y; varexo e; parameters r; r = 0.5;\n"
MODEL = "model; y = r*y(-1) + e; end;\n"


def names(prefix, count):
    return " ".join(f"{prefix}{at}" for at in range(count))


TOO_MUCH = {
    "20 MB": lambda: "/" * (21 * 2**20),
    "500,000 names, numbers and signs": lambda: HEAD + "r = 0.5;\n" * 200_000 + MODEL,
    "5,000 variables": lambda: f"var {names('x', 5001)};" + HEAD + MODEL,
    "2,000 shocks": lambda: f"varexo {names('u', 60_000)};" + HEAD + MODEL,
    "20,000 parameters": lambda: f"parameters {names('p', 20_000)};" + HEAD + MODEL,
    "nested more than 100": lambda: HEAD + f"model; y = {'(' * 5000}e{')' * 5000}; end;",
    "directives are nested more than 100": lambda: "@#if 1\n" * 101 + "@#endif\n" * 101,
    "50,000 macro directives": lambda: "@#define a = 1\n" * 50_001,
    "expand to more than 20 MB": lambda: f"@#for i in 1:1000\n{' ' * 30_000}\n@#endfor\n",
    "included more than 20 deep": lambda: '@#include "model.mod"\n',
    "at most 500 periods": lambda: HEAD + "model; y = r*y(-501) + e; end;",
}


@pytest.mark.parametrize("words", TOO_MUCH)
def test_a_model_past_a_limit(solve_text, words):
    record = solve_text(TOO_MUCH[words]())
    assert record.status == "invalid"
    assert words in record.message and "model.mod" in record.message


def test_a_long_file_within_the_limits_keeps_its_line_numbers(solve_text):
    record = solve_text("// a remark\n" * 300_000 + HEAD + "model; y = r*y(-1) + z; end;")
    assert "line 300002, column 22: 'z' is not declared" in record.message


def test_too_many_rows_of_shocks():
    record = solve("rbc", "stacked", {}, {"shocks": "s.csv"}, files={"s.csv": "e_z\n" + "0\n" * 2_000_000})
    assert "more than 1,000,000 rows" in record.message


def test_too_many_runs(tmp_path):
    (tmp_path / "s.toml").write_text("format = 1\n" + '[[run]]\nmodel = "rbc"\nmethod = "stacked"\n' * 100_001)
    with pytest.raises(InputError, match="100,000 runs"):
        run_study(tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("model", "method", "settings"),
    [
        ("growth", "simulation", {"periods": 10**7, "degree": 10}),
        ("growth-markov", "value-iteration", {"points": 10**5, "search": "full"}),
        ("rbc", "ergodic", {"sample": 10**6, "degree": 6}),
    ],
)
def test_a_problem_that_cannot_fit(model, method, settings):
    assert "the limit is 4 GB" in solve(model, method, {}, settings).message
