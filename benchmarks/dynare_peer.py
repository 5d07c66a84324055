"""Times Dynare on Octave."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

MODELS = Path(__file__).parent / "models"


def run_dynare(model: str, script: str = "") -> str:
    """What a fresh Octave prints for the model file, followed by `script`."""
    if not shutil.which("octave-cli"):
        sys.exit("This benchmark needs its peer. On Debian: sudo apt install dynare")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "peer.mod").write_text(model)
        Path(folder, "timed.m").write_text(f"dynare peer noclearall nolog console\n{script}")
        call = ["octave-cli", "-q", "timed.m"]
        # With a display, Dynare would be timed drawing progress bars.
        headless = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
        done = subprocess.run(call, cwd=folder, env=headless, capture_output=True, text=True, timeout=600)
        if done.returncode:
            raise RuntimeError(f"Dynare failed: {done.stdout[-500:]}{done.stderr[-500:]}")
        return done.stdout


def warm_seconds(model: str, work: str, repeats: int, reset: str = "") -> float:
    """The median processor time of the MATLAB statement `work`, after the file itself has done the same once.

    That is also the clock of our records.
    """
    loop = f"for turn = 1:{repeats}, {reset} began = cputime; {work} took(turn) = cputime - began; end\n"
    printed = run_dynare(model, loop + "printf('took %.9f\\n', median(took));")
    return float(re.findall(r"took (\S+)", printed)[-1])
