"""Makes every picture of the manual and the README, from real runs. It needs no display.

python tools/make_pictures.py [NAME]...
"""

import io
import os
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from saddlepath.export.choosing import find_figure, tabs_of
from saddlepath.export.plots import sheet
from saddlepath.figures.shapes import Plot
from saddlepath.figures.view import views_of
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec
from saddlepath_workbench.session.opening import OPENING_MODEL, comparison_for, open_workspace

FOLDER = Path(__file__).parents[1] / "docs" / "pictures"
_PANEL_INCHES, _DOTS_PER_INCH, _COLOURS = (4.2, 3.0), 160, 128
_FRAMES, _FRAME_MILLISECONDS, _PAUSE_MILLISECONDS = 36, 140, 2500


class Picture(NamedTuple):
    runs: Sequence[RunSpec]
    figures: Sequence[str]
    faint: bool = False  # whether it keeps the faint series, which are mostly earlier iterates


def _family_pictures() -> dict[str, Picture]:
    risky = {"gamma": 5, "sigma_z": 0.02}
    methods = ("galerkin", "collocation", "time-iteration")
    local_and_global = [
        RunSpec("rbc", "perturbation", risky, {"order": 1}),
        *(RunSpec("rbc", each, risky) for each in methods),
    ]
    return {
        "growth": Picture(comparison_for("growth").runs, ["Ergodic set", "Mean error"]),
        "bellman": Picture(comparison_for("growth-markov").runs, ["Policy", "Convergence"]),
        "equations": Picture(comparison_for("rbc").runs, ["Path", "Mean error"]),
        "global": Picture(local_and_global, ["Policy", "Error against time"]),
        "bounds": Picture(comparison_for("nk-zlb").runs, ["Path", "News"], faint=True),
        "markets": Picture(comparison_for("olg").runs, ["Transition", "Residual against evaluations"]),
        "households": Picture(comparison_for("aiyagari").runs, ["Asset market", "Wealth distribution"]),
    }


def _save(image: Image.Image, name: str) -> None:
    image.convert("RGB").quantize(_COLOURS, dither=Image.Dither.NONE).save(FOLDER / f"{name}.png", optimize=True)


def draw(name: str, picture: Picture) -> None:
    runs = [Run(spec) for spec in picture.runs]
    for run in runs:
        run.execute()
    views, plots = views_of(runs), {}
    for title in picture.figures:
        figure = find_figure(tabs_of(views, None), title)
        plot = figure.draw(views, {}).content
        assert isinstance(plot, Plot)
        solid = [series for series in plot.series if not series.faint]
        plots[title] = plot if picture.faint else replace(plot, series=solid, note="")
    _save(Image.open(io.BytesIO(sheet("", plots, "png", _DOTS_PER_INCH, _PANEL_INCHES))), name)


def film_window() -> None:
    """The opening race, replayed in the real window, and the window once it has ended."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PIL.ImageQt import fromqpixmap
    from PySide6.QtWidgets import QApplication

    from saddlepath_workbench.session.playhead import FULL_SPEED
    from saddlepath_workbench.window.application import open_window

    window = open_window(open_workspace(OPENING_MODEL), None)
    window.set_theme("light")
    window.session.playhead.set_speed(FULL_SPEED, live=True)

    def frame() -> Image.Image:
        QApplication.processEvents()
        while not window.settled:
            QApplication.processEvents()
            time.sleep(0.01)
        return fromqpixmap(window.grab()).convert("RGB")

    _save(last := frame(), "window")
    longest, frames = max(run.record.iterations for run in window.session.runs if run.record), []
    for iteration in sorted({round(longest * (count / _FRAMES) ** 1.5) for count in range(_FRAMES)}):
        window.session.playhead.go_to(max(iteration, 1))
        frames.append(frame())
    window.shut_down()
    palette = last.quantize(_COLOURS)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in (*frames, last))
    durations = [_FRAME_MILLISECONDS] * len(frames) + [_PAUSE_MILLISECONDS]
    first.save(FOLDER / "race.gif", save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


def main(names: Sequence[str]) -> None:
    for name, picture in _family_pictures().items():
        if name in names or not names:
            draw(name, picture)
    if "window" in names or not names:
        with tempfile.TemporaryDirectory() as folder:  # so that nobody's own theme or layout shows, or is changed
            os.environ.update(XDG_CONFIG_HOME=folder, XDG_STATE_HOME=folder)
            film_window()


if __name__ == "__main__":
    main(sys.argv[1:])
