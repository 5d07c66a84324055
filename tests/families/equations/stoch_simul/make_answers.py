"""Asks Dynare for the answers in answers.json. Needs Octave and Dynare: python make_answers.py

Each entry is economy.mod followed by some commands. A simulation's shocks are kept, so that it can be repeated.
"""

import json
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
HISTORY = "histval; k(0) = 5; a(0) = 1.1; a(-1) = 0.9; g(0) = 0.35; u(0) = 0.2; end;\n"
TAX = "shocks; var tax; periods 2 4:6; values 0.01 0.03; end;\n"
SAMPLE = "periods=70, drop=7, ar=2, irf=0"
COMMANDS = {
    "plain": "stoch_simul(order=1, irf=4, ar=7, irf_shocks=(u, v), conditional_variance_decomposition=[1 4 20]);",
    "logs": "stoch_simul(order=1, irf=4, loglinear, conditional_variance_decomposition=[1:2]);",
    "relative": "stoch_simul(order=1, irf=4, relative_irf);",
    "relative logs": "stoch_simul(order=1, irf=4, relative_irf, loglinear, hp_filter=1600);",
    "hp": "stoch_simul(order=2, irf=0, hp_filter=100, conditional_variance_decomposition=3);",
    "band": "stoch_simul(order=1, irf=0, bandpass_filter=[4 16], filtered_theoretical_moments_grid=8192);",
    "pruned 2": "stoch_simul(order=2, irf=0, pruning, ar=3);",
    "pruned 3": "stoch_simul(order=3, irf=0, pruning, ar=3);",
    "sample hp": f"{HISTORY}stoch_simul(order=2, pruning, {SAMPLE}, hp_filter=1600);",
    "sample one-sided": f"{HISTORY}stoch_simul(order=3, pruning, {SAMPLE}, one_sided_hp_filter=1600);",
    "sample band": f"stoch_simul(order=1, {SAMPLE}, bandpass_filter);",
    "sample logs": f"{HISTORY.replace('u(0) = 0.2;', '')}stoch_simul(order=1, {SAMPLE}, loglinear);",
    "forecast": f"{HISTORY}stoch_simul(order=2, irf=0);\nforecast(periods=6);",
    "announced": f"{HISTORY}{TAX}stoch_simul(order=1, irf=0);\nforecast(periods=9);",
}
REPORT = """
function write_answer(file)
  global M_ oo_ options_
  n = M_.orig_endo_nbr;
  answer = struct();
  if isfield(oo_, 'forecast')
    answer.forecast = oo_.forecast.Mean;
  else
    answer.mean = oo_.mean;
    answer.covariance = oo_.var;
    answer.autocorrelation = cell2mat(cellfun(@diag, oo_.autocorr, 'UniformOutput', false));
    if isfield(oo_, 'irfs'), answer.irf = oo_.irfs; end
    if options_.periods
      answer.shocks = oo_.exo_simul;
      answer.paths = oo_.endo_simul(1:n, :);
    elseif isfield(oo_, 'variance_decomposition')
      answer.shares = oo_.variance_decomposition / 100;
    end
    if isfield(oo_, 'conditional_variance_decomposition')
      answer.conditional = oo_.conditional_variance_decomposition(:);
    end
  end
  out = fopen(file, 'w'); fputs(out, jsonencode(answer)); fclose(out);
end
"""

with tempfile.TemporaryDirectory() as scratch:
    folder, calls = Path(scratch), []
    (folder / "write_answer.m").write_text(REPORT)
    for number, commands in enumerate(COMMANDS.values()):
        text = f"@#define announced = {int('tax' in commands)}\n{(HERE / 'economy.mod').read_text()}"
        (folder / f"m{number}.mod").write_text(f"{text}options_.nograph = 1; options_.noprint = 1;\n{commands}\n")
        calls.append(f"dynare m{number} nolog; write_answer('{number}.json'); clear all;")
    (folder / "run_all.m").write_text("\n".join(calls))
    subprocess.run(["octave-cli", "-q", "run_all.m"], cwd=folder, stdin=subprocess.DEVNULL, timeout=300, check=False)
    lines = []
    for number, (name, commands) in enumerate(COMMANDS.items()):
        answer = json.loads((folder / f"{number}.json").read_text(), parse_float=lambda x: float(f"{float(x):.10g}"))
        lines.append(f'"{name}":{json.dumps({"commands": commands} | answer, separators=(",", ":"))}')
    (HERE / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
