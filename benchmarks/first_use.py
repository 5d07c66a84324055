"""From an empty compile cache to the first curves, and what a warm one leaves to do."""

import os
import subprocess
import sys
import tempfile
import time

from saddlepath_workbench.cli.screen import has_display
from timing import report, seconds

# The real command. At its first curve it prints the longest gap between its ticks, and ends.
UNTIL_DRAWN = """
import os, time
from saddlepath_workbench.cli import main
from saddlepath_workbench.window.pages.figure_card import FigureCard
from saddlepath_workbench.window.main_window import MainWindow

ticks, tick, present = [], MainWindow.tick, FigureCard.present
def counted(window):
    ticks.append(time.perf_counter())
    tick(window)
def watched(card, drawing, live):
    present(card, drawing, live)
    if any(len(each.x) > 1 and each.colour is not None for each in getattr(drawing.content, "series", ())):
        print(max(later - earlier for earlier, later in zip(ticks, ticks[1:])), flush=True)
        os._exit(0)
MainWindow.tick, FigureCard.present = counted, watched
main()
"""
OPENED = ("growth", "rbc", "nk-zlb", "growth-markov", "olg")
COMPILATIONS = """
import saddlepath
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    for model, method in [("growth", "simulation"), ("growth", "ergodic"), ("growth-markov", "evolutionary"),
                          ("nk-zlb", "bounds"), ("olg", "gsqn")]:
        saddlepath.solve(model, method)
print(len(compiled.buffer) // 2)
"""


def python(cache: str, *arguments: str) -> str:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache} | ({} if has_display() else {"QT_QPA_PLATFORM": "offscreen"})
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)


def main() -> None:
    for model in OPENED:
        with tempfile.TemporaryDirectory() as cache:
            began = time.perf_counter()
            gap = float(python(cache, "-c", UNTIL_DRAWN, "open", model))
            cold = time.perf_counter() - began
        measured = f"{cold:.1f} s, with no pause of the window over {gap:.2f} s"
        report(f"First curves of {model}, empty cache", measured, "10 s", cold < 10)
    with tempfile.TemporaryDirectory() as cache:
        python(cache, "-c", COMPILATIONS)
        again = int(python(cache, "-c", COMPILATIONS))
        report("Kernels compiled with a warm cache", str(again), "0", not again)
        helped = seconds(lambda: python(cache, "-m", "saddlepath_workbench", "--help"))
        report("--help", f"{helped:.2f} s", "0.3 s", helped < 0.3)


if __name__ == "__main__":
    main()
