"""Asks Dynare for the answers that the tests compare with. Needs Octave and Dynare: python make_answers.py [NAME]..."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from saddlepath_resources import model_path

HERE = Path(__file__).parent
MODELS = {path.stem: path for path in [*sorted(HERE.glob("models/*.mod")), model_path("rbc"), model_path("growth")]}
TIGHT = "options_.solve_tolf = 1e-13; options_.solve_tolx = 1e-14; options_.nograph = 1;\n"
REPORT = """
dynare model noclearall nolog
n = M_.orig_endo_nbr;
answer = struct('dynare', dynare_version, 'variables', {M_.endo_names(1:n)}, 'shocks', {M_.exo_names});
answer.parameters = cell2struct(num2cell(M_.params), M_.param_names);
if isfield(oo_, 'occbin')
  answer.piecewise = oo_.occbin.simul.piecewise(:, 1:n)';
elseif isfield(oo_.dr, 'ghx')
  answer.steady_state = oo_.dr.ys(1:n);
  answer.order = options_.order;
  answer.draws = sin((1:12)' * (1:M_.exo_nbr) * 2.3) .* sqrt(diag(M_.Sigma_e))' * 2;
  options_.pruning = 1;
  for order = answer.order:-1:1
    options_.order = order;
    options_.k_order_solver = order > 2;
    [dr, info] = resol(0, M_, options_, oo_);
    path = simult_(M_, options_, dr.ys, dr, answer.draws, order);
    answer.(sprintf('order%d', order)) = path(1:n, end-11:end);
  end
  options_.pruning = 0; options_.irf = 12; options_.noprint = 1; options_.order = min(answer.order, 2);
  [info, oo_] = stoch_simul(M_, options_, oo_, M_.endo_names(1:n));
  answer.mean = oo_.mean;
  options_.order = 1;
  oo_.irfs = struct();
  [info, oo_] = stoch_simul(M_, options_, oo_, M_.endo_names(1:n));
  answer.irf = oo_.irfs;
  answer.std = sqrt(diag(oo_.var));
  answer.autocorrelation = diag(oo_.autocorr{1});
else
  answer.paths = oo_.endo_simul(1:n, M_.maximum_lag + (1:options_.periods));
end
file = fopen('answer.json', 'w'); fputs(file, jsonencode(answer)); fclose(file);
"""


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [rounded(entry) for entry in value]
    return float(f"{value:.12g}") if isinstance(value, float) else value


for name in sys.argv[1:] or MODELS:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copytree(HERE / "models", folder, dirs_exist_ok=True)
        (folder / "model.mod").write_text(TIGHT + MODELS[name].read_text())
        (folder / "report.m").write_text(REPORT)
        call = ["timeout", "-s", "KILL", "15", "octave-cli", "-q", "report.m"]
        done = subprocess.run(call, cwd=folder, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        if not (folder / "answer.json").exists():
            print(f"{name} failed:\n{done.stdout[-800:]}{done.stderr[-800:]}")
            continue
        answer = rounded(json.loads((folder / "answer.json").read_text()))
        (HERE / "answers" / f"{name}.json").write_text(json.dumps(answer, separators=(",", ":")) + "\n")
