"""Saving and copying what the window shows."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QMenu, QWidget

from saddlepath import export
from saddlepath.base.errors import InputError
from saddlepath.base.fields import Values
from saddlepath.export import export_figure
from saddlepath.export.tables import as_latex, as_markdown, delimited
from saddlepath.figures.figure import Figure
from saddlepath.figures.shapes import Plot, Table
from saddlepath.figures.view import RunView
from saddlepath_workbench.session.preferences import read_preferences, remember
from saddlepath_workbench.window.dialogs import prompts
from saddlepath_workbench.window.dialogs.export_job import write_in_background

_FOLDER = "export_folder"
_PLOT_KINDS = {".pdf": "&PDF", ".svg": "&SVG", ".png": "P&NG", ".csv": "&CSV data"}
_TABLE_KINDS = {".csv": "&CSV", ".tex": "&LaTeX", ".md": "&Markdown"}


def _folder() -> Path:
    """Where the last export went, if that is still there."""
    stored = read_preferences().get(_FOLDER)
    with suppress(OSError, ValueError):
        if isinstance(stored, str) and Path(stored).is_dir():
            return Path(stored)
    return Path()


def save_as(parent: QWidget, name: str, suffix: str, write: Callable[[Path], None]) -> None:
    """Asks for a file. `write` is called in another thread, so it must not touch the window."""
    stem = "-".join(re.findall(r"[^\W_]+", name.lower()))[:60].strip("-") or "export"
    if path := prompts.choose_target(parent, "Export", _folder() / (stem + suffix), f"*{suffix}"):
        try:
            write_in_background(parent, write, path)
        except InputError as error:
            prompts.ask(parent, str(error))
        else:
            remember(_FOLDER, str(path.resolve().parent))


def export_replay(
    parent: QWidget, title: str, figures: Sequence[Figure], views: Sequence[RunView], picks: Values
) -> None:
    """Asks for a GIF, and writes the plots among `figures` to it, iteration by iteration."""
    save_as(parent, title, export.REPLAY_FORMAT, partial(export.export_replay, title, figures, views, dict(picks)))


def copy(content: Plot | Table) -> None:
    if isinstance(content, Table):
        QGuiApplication.clipboard().setText(delimited(content, "\t"))
        return
    from saddlepath.export.plots import picture

    QGuiApplication.clipboard().setImage(QImage.fromData(picture(content, "png")))


def fill_menu(menu: QMenu, parent: QWidget, title: str, content: Plot | Table) -> None:
    for suffix, kind in (_PLOT_KINDS if isinstance(content, Plot) else _TABLE_KINDS).items():
        menu.addAction(f"Save as {kind}…", partial(save_as, parent, title, suffix, partial(export_figure, content)))
    menu.addSeparator()
    menu.addAction("C&opy", lambda: copy(content))
    if isinstance(content, Table):
        menu.addAction("Copy as La&TeX", lambda: QGuiApplication.clipboard().setText(as_latex(content)))
        menu.addAction("Copy as Mark&down", lambda: QGuiApplication.clipboard().setText(as_markdown(content)))


def offer_export(widget: QWidget, title: str, content: Callable[[], Plot | Table | None]) -> None:
    """As the widget's context menu."""

    def show(place: QPoint) -> None:
        if shown := content():
            menu = QMenu(widget)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            fill_menu(menu, widget.window(), title, shown)
            menu.popup(widget.mapToGlobal(place))

    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    widget.customContextMenuRequested.connect(show)
