"""From an empty compile cache to the first curves of every built-in model, and what a warm cache leaves to do.

With --finish it also waits until the opening runs have ended, which takes some minutes in all.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

from saddlepath.contracts.registry import MODELS
from saddlepath_workbench.cli.screen import has_display
from timing import report, seconds

TARGET_SECONDS, PATIENCE_SECONDS = 2.0, 120
# The real command. It notes when a run's curve is first painted and when the runs end, and the gaps between its ticks.
WATCHED = """
import gc, json, os, sys, time
from saddlepath_workbench import cli
gc.set_threshold(cli.OBJECTS_BETWEEN_COLLECTIONS)  # as the command does before these imports
from saddlepath_workbench.window.pages.figure_card import FigureCard
from saddlepath_workbench.window.main_window import MainWindow

to_the_end = sys.argv.pop() == "True"
ticks, curves, times, tick, present = [], [], {}, MainWindow.tick, FigureCard.present
def counted(window):
    ticks.append(time.time())
    tick(window)
    if curves and not times:
        window.repaint()
        times.update(curves=time.time(), sketch=window.session.running.sketch is not None)
    if times and not (to_the_end and window.session.busy):
        gap = max((later - earlier for earlier, later in zip(ticks, ticks[1:])), default=0)
        print(json.dumps(times | {"end": time.time(), "gap": gap}), flush=True)
        os._exit(0)
def watched(card, content, *arguments, **options):
    present(card, content, *arguments, **options)
    curves.extend(each for each in getattr(content, "series", ()) if len(each.x) > 1 and each.colour is not None)
MainWindow.tick, FigureCard.present = counted, watched
cli.main()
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


def python(cache: str, *arguments: str) -> str:
    places = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME"), cache)
    environment = os.environ | places | ({} if has_display() else {"QT_QPA_PLATFORM": "offscreen"})
    environment.setdefault("QT_LOGGING_RULES", "default.warning=false")
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True, timeout=PATIENCE_SECONDS)


def first_curves(model: str, to_the_end: bool) -> float:
    with tempfile.TemporaryDirectory() as cache:
        began = time.time()
        times = json.loads(python(cache, "-c", WATCHED, "open", model, str(to_the_end)))
    wait, shown = times["curves"] - began, "a sketch" if times["sketch"] else "the runs"
    ended = f" {times['end'] - began:.1f} s | {times['gap']:.2f} s |" if to_the_end else ""
    print(f"| `{model}` | {wait:.2f} s | {shown} |{ended}", flush=True)
    return wait


def main() -> None:
    waits = {model: first_curves(model, "--finish" in sys.argv) for model in MODELS}
    slowest = max(waits, key=waits.__getitem__)
    measured = f"{min(waits.values()):.2f} to {waits[slowest]:.2f} s, the longest for {slowest}"
    report("First curves, empty cache", measured, f"{TARGET_SECONDS:g} s", waits[slowest] < TARGET_SECONDS)
    with tempfile.TemporaryDirectory() as cache:
        python(cache, "-c", COMPILATIONS)
        again = int(python(cache, "-c", COMPILATIONS))
        report("Kernels compiled with a warm cache", str(again), "0", not again)
        helped = seconds(lambda: python(cache, "-m", "saddlepath_workbench", "--help"))
        report("--help", f"{helped:.2f} s", "0.3 s", helped < 0.3)


if __name__ == "__main__":
    main()
