"""Writes a file off the window's thread, behind a progress dialog that can cancel it."""

import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from saddlepath.export.progress import watching
from saddlepath_workbench.window.widgets.parts import label

_UNNOTICED_SECONDS = 0.15  # an export that is over by then shows no dialog
_POLL_MILLISECONDS = 50


class _Cancelled(Exception):
    pass


class _Writer(threading.Thread):
    def __init__(self, write: Callable[[Path], None], path: Path) -> None:
        super().__init__(name="export")
        self._write, self._path = write, path
        self.share = 0.0
        self.cancelled = False
        self.error: Exception | None = None

    def _note(self, share: float) -> None:
        if self.cancelled:
            raise _Cancelled
        self.share = share

    def run(self) -> None:
        try:
            with suppress(_Cancelled), watching(self._note):
                self._write(self._path)
        except Exception as error:
            self.error = error


def write_in_background(parent: QWidget, write: Callable[[Path], None], path: Path) -> None:
    """Returns once the file is written or the user cancels, and raises what `write` raised."""
    writer = _Writer(write, path)
    writer.start()
    writer.join(_UNNOTICED_SECONDS)
    if writer.is_alive():
        _follow(parent, writer, path.name)
    if writer.error and not writer.cancelled:
        raise writer.error


def _follow(parent: QWidget, writer: _Writer, name: str) -> None:
    dialog = QProgressDialog(parent, minimum=0, maximum=100, autoClose=False, autoReset=False)
    dialog.setWindowTitle("Export")
    dialog.setLabel(label(f"Writing {name}…"))
    dialog.setMinimumWidth(320)

    def poll() -> None:
        if writer.is_alive():
            dialog.setValue(round(100 * writer.share))
        else:
            dialog.accept()

    timer = QTimer(dialog, interval=_POLL_MILLISECONDS)
    timer.timeout.connect(poll)
    timer.start()
    dialog.exec()
    timer.stop()
    writer.cancelled = writer.is_alive()
    dialog.deleteLater()
