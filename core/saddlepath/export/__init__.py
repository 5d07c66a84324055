"""Figures, tables and whole comparisons as files. The ending of a name chooses the format."""

from collections.abc import Sequence
from pathlib import Path

from saddlepath.base.errors import InputError, listing
from saddlepath.base.files import replacing
from saddlepath.export.recipes import as_script, as_study
from saddlepath.export.tables import TABLE_FORMATS
from saddlepath.figures.shapes import Plot, Table
from saddlepath.figures.view import RunView

PLOT_FORMATS = (".pdf", ".svg", ".png")
COMPARISON_FORMATS = (".html", ".toml", ".py")


def _write(path: Path, content: bytes | str) -> None:
    with replacing(path) as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)


def export_figure(content: Plot | Table, path: Path) -> None:
    suffix, formats = path.suffix.lower(), PLOT_FORMATS if isinstance(content, Plot) else tuple(TABLE_FORMATS)
    if suffix not in formats:
        kind = type(content).__name__.lower()
        raise InputError(f"Cannot save a {kind} as {path.name}. Its formats are {listing(formats)}.")
    if isinstance(content, Table):
        _write(path, TABLE_FORMATS[suffix](content))
        return
    from saddlepath.export.plots import picture  # matplotlib is slow to import

    _write(path, picture(content, suffix[1:]))


def export_comparison(title: str, views: Sequence[RunView], path: Path) -> None:
    suffix, specs = path.suffix.lower(), [view.run.spec for view in views]
    if suffix not in COMPARISON_FORMATS:
        raise InputError(f"Cannot save a comparison as {path.name}. Its formats are {listing(COMPARISON_FORMATS)}.")
    if not views:
        raise InputError("There are no runs to export. Tick at least one.")
    if suffix == ".html":
        from saddlepath.export.report import report

        _write(path, report(title, views))
    else:
        _write(path, as_study(title, specs) if suffix == ".toml" else as_script(title, specs, [v.label for v in views]))
