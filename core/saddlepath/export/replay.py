"""A replay as an animated GIF: plots over the iterations, on axes that stand still."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.lines import Line2D
from PIL import Image

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Values
from saddlepath.export import plots
from saddlepath.export.progress import report_progress
from saddlepath.figures.extent import Extent, extent_of
from saddlepath.figures.figure import Figure
from saddlepath.figures.shapes import Plot
from saddlepath.figures.view import RunView

_MOST_FRAMES = 60
_PANEL_INCHES, _LONE_INCHES, _DOTS_PER_INCH = (5.2, 2.8), (7.2, 4.2), 100
# Milliseconds: the whole replay, the longest that one iterate is shown, and the pause on the answer.
_DURATION, _SLOWEST, _ON_ANSWER = 6000, 700, 2500


def frame_iterations(views: Sequence[RunView]) -> list[int]:
    """Each of the first few, and then ever more widely spaced, since the early iterates move the most."""
    iterations = sorted({step.iteration for view in views for step in view.steps})
    if len(iterations) <= _MOST_FRAMES:
        return iterations
    skipped = (len(iterations) - _MOST_FRAMES) * np.linspace(0, 1, _MOST_FRAMES) ** 3
    return [iterations[at + round(count)] for at, count in enumerate(skipped)]


@dataclass(frozen=True)
class _Panel:
    title: str
    frames: list[Plot]

    def extent(self) -> Extent | None:
        """It holds every frame."""
        every_series = [series for plot in self.frames for series in plot.series]
        return extent_of(replace(self.frames[-1], series=every_series))


def _panels(figures: Sequence[Figure], views: Sequence[RunView], picks: Values, iterations: list[int]) -> list[_Panel]:
    answers = [(figure, figure.draw(views, picks)) for figure in figures if any(map(figure.shows, views))]
    plotted = [(figure, drawing, drawing.content) for figure, drawing in answers if isinstance(drawing.content, Plot)]
    panels = [_Panel(figure.title, []) for figure, _, _ in plotted]
    for at, iteration in enumerate(iterations):
        report_progress(at / len(iterations) / 2)
        rewound = [view.at(iteration) for view in views]
        for panel, (figure, drawing, answer) in zip(panels, plotted, strict=True):
            # A choice whose default follows the data must not change from frame to frame.
            chosen = {control.name: control.default for control in drawing.controls}
            plot = figure.draw(rewound, {**picks, **chosen}).content if at + 1 < len(iterations) else answer
            alike = isinstance(plot, Plot) and (plot.x.log, plot.y.log) == (answer.x.log, answer.y.log)
            panel.frames.append(plot if alike and isinstance(plot, Plot) else Plot(answer.x, answer.y, ()))
    return [panel for panel in panels if panel.extent()]


class _Stage:
    """Axes, labels and the legend are drawn once. Each frame draws only its data over a copy of them."""

    def __init__(self, title: str, panels: Sequence[_Panel]) -> None:
        self._panels = panels
        columns = 1 if len(panels) == 1 else 2 if len(panels) <= 4 else 3
        rows = -(-len(panels) // columns)
        width, height = _LONE_INCHES if len(panels) == 1 else _PANEL_INCHES
        figure = matplotlib.figure.Figure((columns * width, rows * height + 0.3), _DOTS_PER_INCH, layout="constrained")
        self._figure, self._canvas = figure, FigureCanvasAgg(figure)
        heading = figure.suptitle(title or " ", x=0.01, ha="left", fontsize=11, fontweight="bold")
        self._axes = [figure.add_subplot(rows, columns, at + 1) for at in range(len(panels))]
        named: dict[str, Line2D] = {}
        for axes, panel in zip(self._axes, panels, strict=True):
            plots.set_axes(axes, panel.frames[-1], panel.extent())
            axes.set_title(panel.title, loc="left", fontsize=10, pad=16)
            for plot in panel.frames:  # a run that fails may be gone by the last
                named |= plots.legend_entries(plot)
        references_last = sorted(named.items(), key=lambda entry: entry[1].get_linestyle() == "--")
        plots.add_legend(figure, dict(references_last))
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)
        self._counter = figure.text(0.99, heading.get_position()[1], "", ha="right", va="top", fontsize=11)

    def _draw(self, axes: Axes, plot: Plot) -> None:
        heat = plots.add_heat(axes, plot)
        note = axes.text(1, 1.02, plot.note, transform=axes.transAxes, ha="right", fontsize=8, color="#555555")
        for artist in [*([heat] if heat else []), *plots.add_marks(axes, plot), note]:
            axes.draw_artist(artist)
            artist.remove()

    def frame(self, at: int, caption: str) -> Image.Image:
        self._canvas.restore_region(self._background)
        for axes, panel in zip(self._axes, self._panels, strict=True):
            self._draw(axes, panel.frames[at])
        self._counter.set_text(caption)
        self._figure.draw_artist(self._counter)
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")


def animation(title: str, figures: Sequence[Figure], views: Sequence[RunView], picks: Values) -> bytes:
    """Of those `figures` that are plots. It ends on the latest iterates, wherever `views` stand."""
    views = [view.at(None) for view in views]
    iterations = frame_iterations(views)
    if len(iterations) < 2:
        raise InputError("These runs have fewer than two iterations, so there is nothing to replay. Save a picture.")
    panels = _panels(figures, views, picks, iterations)
    if not panels:
        raise InputError("There is no plot here to replay. Choose a tab or a figure that has one.")
    last, frames = iterations[-1], []
    total = f"of {last}" if all(view.record for view in views) else f"of {last} so far"
    with plots.styled():
        stage = _Stage(title, panels)
        # One palette for all frames keeps the colours still, and lets a frame store only what has changed.
        palette = stage.frame(-1, "").quantize(255, Image.Quantize.FASTOCTREE)
        for at, iteration in enumerate(iterations):
            report_progress(0.5 + at / len(iterations) / 2)
            frame = stage.frame(at, f"Iteration {iteration} {total}")
            frames.append(frame.quantize(palette=palette, dither=Image.Dither.NONE))
    durations = [min(_DURATION // len(frames), _SLOWEST)] * (len(frames) - 1) + [_ON_ANSWER]
    content = io.BytesIO()
    frames[0].save(content, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0, optimize=False)
    return content.getvalue()
