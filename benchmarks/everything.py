"""Every benchmark, one after another. One whose peer is not installed says so, and the rest go on."""

import subprocess
import sys
from pathlib import Path

SCRIPTS = ("simulation", "model_files", "bounds", "bellman", "markets", "global_methods", "window", "first_use")

if __name__ == "__main__":
    failed = False
    for name in SCRIPTS:
        print(f"\n{name}", flush=True)
        failed |= bool(subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")]).returncode)
    sys.exit(failed)
