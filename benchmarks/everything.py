"""Every benchmark, one after another. One that fails, hangs or lacks its peer says so, and the rest go on.

At the end it repeats the rows that are ready for docs/benchmarks.md. Any arguments are model files for
global_methods.py. Without a display, window.py and first_use.py draw offscreen.
"""

import subprocess
import sys
import threading
import time
from pathlib import Path

LONGEST_SECONDS = 300  # for one script, of which none should need half
SCRIPTS = (
    "simulation",
    "model_files",
    "large_models",
    "bounds",
    "bellman",
    "markets",
    "households",
    "global_methods",
    "growth",
    "window",
    "live",
    "first_use",
)


def run(name: str) -> tuple[list[str], int]:
    """Shows a script's lines as they come, and gives its table rows and its exit status."""
    command = [sys.executable, str(Path(__file__).with_name(f"{name}.py")), *sys.argv[1:]]
    rows = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
        assert script.stdout
        limit = threading.Timer(LONGEST_SECONDS, script.kill)
        limit.daemon = True
        limit.start()
        for line in script.stdout:
            print(line, end="", flush=True)
            if line.startswith("|"):
                rows.append(line)
        limit.cancel()
    return rows, script.returncode


def main() -> int:
    tables, failed = {}, []
    for name in SCRIPTS:
        print(f"\n{name}", flush=True)
        began = time.perf_counter()
        tables[name], status = run(name)
        print(f"{name} {'FAILED after' if status else 'took'} {time.perf_counter() - began:.0f} s", flush=True)
        if status:
            failed.append(name)
    print("\nRows for docs/benchmarks.md")
    for name, rows in tables.items():
        if rows:
            print(f"\n{name}\n{''.join(rows)}", end="")
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return len(failed)


if __name__ == "__main__":
    sys.exit(main())
