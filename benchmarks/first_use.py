"""From an empty compile cache to the first curves, and what a warm one leaves to do."""

import os
import subprocess
import sys
import tempfile

from timing import report, seconds

UNTIL_DRAWN = """
import os
from saddlepath_workbench.cli import main
from saddlepath_workbench.window.figure_card import FigureCard
FigureCard.present = lambda _, drawing, live: any(len(each.x) > 1 for each in drawing.content.series) and os._exit(0)
main()
"""
COMPILATIONS = """
import saddlepath
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    for model, method in [("growth", "simulation"), ("growth", "ergodic"), ("growth-markov", "evolutionary"),
                          ("nk-zlb", "bounds"), ("olg", "gsqn")]:
        saddlepath.solve(model, method)
print(len(compiled.buffer) // 2)
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "NUMBA_CACHE_DIR": cache}

        def python(*arguments: str) -> str:
            return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)

        cold = seconds(lambda: python("-c", UNTIL_DRAWN), 1, warm=False)
        report("First curves, empty cache", f"{cold:.1f} s", "10 s", cold < 10)
        python("-c", COMPILATIONS)
        again = int(python("-c", COMPILATIONS))
        report("Kernels compiled with a warm cache", str(again), "0", not again)
        helped = seconds(lambda: python("-m", "saddlepath_workbench", "--help"))
        report("--help", f"{helped:.2f} s", "0.3 s", helped < 0.3)


if __name__ == "__main__":
    main()
