"""Compares generated files with Dynare, which it needs. In tests: python -m dynare.compare FOLDER FIRST_SEED LAST_SEED

The files and Dynare's answers stay in FOLDER, so that a second comparison does not need Dynare.
"""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from dynare.generate import model_text
from saddlepath import solve

TOLERANCE = 2e-5
BAND_TOLERANCE = 0.04  # Dynare sums over 512 frequencies, which misplaces the edges of the band
TIGHT = "options_.solve_tolf = 1e-11; options_.dynatol.f = 1e-10; options_.nograph = 1;\n"
REPORT = """
for name_ = strsplit(fileread('wanted.txt'))
  setenv('MODEL', name_{1});
  clear -all
  try
    evalc(['dynare ' getenv('MODEL') ' noclearall nolog']);
    names = M_.endo_names(1:M_.orig_endo_nbr);
    named = @(rows) cell2struct(num2cell(rows(1:numel(names), :), 2), names);
    answer = struct('parameters', cell2struct(num2cell(M_.params(1:4)), M_.param_names(1:4)));
    if isfield(oo_, 'occbin')
      answer.paths = named(oo_.occbin.simul.piecewise');
    elseif isfield(oo_, 'deterministic_simulation')
      assert(oo_.deterministic_simulation.status == 1);
      answer.paths = named(oo_.endo_simul(:, M_.maximum_lag + (1:options_.periods)));
    else
      answer.steady_state = named(oo_.dr.ys);
      answer.std = named(sqrt(diag(oo_.var)));
      if isfield(oo_, 'irfs'), answer.irf = oo_.irfs; end
      if isfield(oo_, 'forecast'), answer.paths = oo_.forecast.Mean; end
    end
  catch problem
    answer = struct('error', problem.message);
  end
  file = fopen([getenv('MODEL') '.json'], 'w'); fputs(file, jsonencode(answer)); fclose(file);
end
"""


def ask_dynare(folder, seeds):
    """All in one Octave process, which is slow to start."""
    wanted = [seed for seed in seeds if not (folder / f"m{seed}.json").exists()]
    for seed in wanted:
        (folder / f"m{seed}.mod").write_text(TIGHT + model_text(seed))
    if wanted:
        (folder / "wanted.txt").write_text(" ".join(f"m{seed}" for seed in wanted))
        (folder / "report.m").write_text(REPORT)
        subprocess.run(["octave-cli", "-q", "report.m"], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)


def differences(record, answer, text):
    results = record.results
    responses = results.get("relative_irf") or results.get("irf", {})
    ours = {
        "parameters": record.parameters,
        "paths": results.get("paths", {}),
        "steady_state": results.get("steady_state", {}),
        "std": results.get("moments", {}).get("std", {}),
        "irf": {f"{name}_{shock}": path for shock, paths in responses.items() for name, path in paths.items()},
    }
    for part, series in answer.items():
        relative = BAND_TOLERANCE if part == "std" and "bandpass" in text else TOLERANCE
        for name, expected in series.items():
            actual, expected = (np.array(each, dtype=float).ravel() for each in (ours[part].get(name), expected))
            if actual.shape != expected.shape or not np.allclose(actual, expected, rtol=relative, atol=TOLERANCE):
                yield f"{part}/{name}"


def method_for(text):
    return "perturbation" if "stoch_simul" in text else "bounds" if "occbin_solver" in text else "stacked"


def verdict(path):
    answer = json.loads(path.with_suffix(".json").read_text())
    text = path.read_text()
    record = solve(path, method_for(text))
    if "error" in answer:
        return "Dynare stops", f"{answer['error'][:90]!r}; here {record.status}"
    if record.status != "solved":
        return "refused", record.message
    if wrong := list(differences(record, answer, text)):
        return "differs, with a warning" if record.warnings else "DIFFERS", f"{wrong[:3]} {record.warnings}"
    return "agrees", ""


if __name__ == "__main__":
    folder, seeds = Path(sys.argv[1]), range(int(sys.argv[2]), int(sys.argv[3]) + 1)
    folder.mkdir(exist_ok=True)
    ask_dynare(folder, seeds)
    tally = Counter()
    for seed in seeds:
        outcome, detail = verdict(folder / f"m{seed}.mod")
        tally[outcome] += 1
        if detail:
            print(f"m{seed}: {outcome}: {detail}")
    print(dict(tally))
