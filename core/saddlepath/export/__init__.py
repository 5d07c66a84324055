"""Figures, tables and whole comparisons as files. The ending of a name chooses the format."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from saddlepath.base.errors import InputError, listing
from saddlepath.base.fields import Values
from saddlepath.base.files import replacing
from saddlepath.export.plot_data import plot_data
from saddlepath.export.progress import report_progress
from saddlepath.export.recipes import as_script, as_study
from saddlepath.export.tables import TABLE_FORMATS
from saddlepath.figures.figure import Figure
from saddlepath.figures.shapes import Plot, Table
from saddlepath.figures.view import RunView
from saddlepath.study.portable import Portable

PLOT_FORMATS = (".pdf", ".svg", ".png")
COMPARISON_FORMATS = (".html", ".toml", ".py")
REPLAY_FORMAT = ".gif"


def _write(path: Path, content: bytes | str) -> None:
    report_progress(1)
    with replacing(path) as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)


def export_figure(content: Plot | Table, path: Path) -> None:
    """As CSV, a plot gives the numbers behind it."""
    suffix = path.suffix.lower()
    formats = (*PLOT_FORMATS, ".csv") if isinstance(content, Plot) else tuple(TABLE_FORMATS)
    if suffix not in formats:
        kind = type(content).__name__.lower()
        raise InputError(f"Cannot save a {kind} as {path.name}. Its formats are {listing(formats)}.")
    if isinstance(content, Plot) and suffix == ".csv":
        content = plot_data(content)
    if isinstance(content, Table):
        _write(path, TABLE_FORMATS[suffix](content))
        return
    from saddlepath.export.plots import picture  # matplotlib is slow to import

    _write(path, picture(content, suffix[1:]))


def export_plots(title: str, plots: Mapping[str, Plot], path: Path) -> None:
    """Several titled plots on one sheet."""
    if path.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"Cannot save plots as {path.name}. Their formats are {listing(PLOT_FORMATS)}.")
    from saddlepath.export.plots import sheet

    _write(path, sheet(title, plots, path.suffix.lower()[1:]))


def export_replay(title: str, figures: Sequence[Figure], views: Sequence[RunView], picks: Values, path: Path) -> None:
    """The plots among `figures`, iteration by iteration, as an animated GIF."""
    if path.suffix.lower() != REPLAY_FORMAT:
        raise InputError(f"Cannot save a replay as {path.name}. Its format is {REPLAY_FORMAT}.")
    from saddlepath.export.replay import animation

    _write(path, animation(title, figures, views, picks))


def export_comparison(title: str, views: Sequence[RunView], path: Path) -> None:
    suffix, specs = path.suffix.lower(), [view.run.spec for view in views]
    specs = list(map(Portable(specs).spec, specs))
    if suffix not in COMPARISON_FORMATS:
        raise InputError(f"Cannot save a comparison as {path.name}. Its formats are {listing(COMPARISON_FORMATS)}.")
    if not views:
        raise InputError("There are no runs to export. Tick at least one.")
    if suffix == ".html":
        from saddlepath.export.report import report

        _write(path, report(title, views))
    else:
        _write(path, as_study(title, specs) if suffix == ".toml" else as_script(title, specs, [v.label for v in views]))
