"""The Qt application around the window."""

import ctypes
import gc
import logging
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QBuffer, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from saddlepath.base.errors import InputError, Status
from saddlepath.base.files import replacing
from saddlepath.contracts.registry import MODELS
from saddlepath.study.workspace import Workspace
from saddlepath_resources import icon_path, opening_study
from saddlepath_workbench.session.compiling_ahead import CompilingAhead, is_compiled, mark_compiled, uncompiled_models
from saddlepath_workbench.session.opening import saved_at
from saddlepath_workbench.session.playhead import FULL_SPEED
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.session.sketch import Sketch
from saddlepath_workbench.window.dialogs.prompts import ask, show_internal_error
from saddlepath_workbench.window.main_window import MainWindow

# The window needs the GIL many times for one repaint, and would wait the default 5 ms for each.
_SWITCH_SECONDS = 5e-4
_COLLECT_MILLISECONDS = 200
_IDLE_MILLISECONDS = 500
_PICTURE_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}


def _start_qt() -> None:
    if QApplication.instance() is None:
        QApplication(["saddlepath"])
    QApplication.setStyle("Fusion")
    QApplication.setDesktopFileName("saddlepath")  # by which Wayland finds the icon
    QApplication.setWindowIcon(QIcon(str(icon_path())))
    if sys.platform == "win32":  # or the taskbar would show Python's icon
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Saddlepath")


def show_refusal(message: str) -> None:
    """Why no window could open."""
    _start_qt()
    ask(None, message)


def open_window(workspace: Workspace, path: Path | None, sketched: bool = False) -> MainWindow:
    """Sets this process up for a window with runs behind it, and shows that window."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    _start_qt()
    session = Session(workspace, path)
    if sketched:
        session.running.sketch = Sketch(session.runs)
    window = MainWindow(session)
    _collect_garbage_here(window)
    window.show()
    return window


def _collect_garbage_here(window: MainWindow) -> None:
    """The collector would run in whichever thread allocates, and could destroy a widget there."""

    def collect() -> None:
        young, middle, old = gc.get_count()
        if old >= 10 and (old >= 300 or not window.session.busy):
            gc.collect()
        elif young > 2000:
            gc.collect(1 if middle >= 5 else 0)

    gc.disable()
    gc.freeze()
    timer = QTimer(window)
    timer.timeout.connect(collect)
    timer.start(_COLLECT_MILLISECONDS)


def run_window(workspace: Workspace, name: str, screenshot: Path | None) -> None:
    if screenshot and screenshot.suffix.lower() not in _PICTURE_FORMATS:
        raise InputError(f"Cannot save a picture as {screenshot}: end the name with .png or .jpg.")
    first_use = not screenshot and name in MODELS and opening_study(name).exists() and not is_compiled(name)
    window = open_window(workspace, saved_at(name), sketched=first_use)
    ahead = CompilingAhead()
    window.files.opened(name)
    signal.signal(signal.SIGINT, lambda *_: QApplication.exit())
    if screenshot:
        window.session.playhead.set_speed(FULL_SPEED, live=True)
        watch = QTimer(window)
        watch.timeout.connect(lambda: window.settled and QApplication.exit())
        watch.start(100)
    else:
        sys.excepthook = _Apology(window)
        QTimer.singleShot(0, window, window.files.offer_unsaved)
        _compile_when_idle(window, ahead, name if first_use else None)
    try:
        QApplication.exec()
        if screenshot:
            _save_picture(window, screenshot)
    finally:
        ahead.close()
        window.shut_down(keep_unsaved=not screenshot)


def _compile_when_idle(window: MainWindow, ahead: CompilingAhead, opened: str | None) -> None:
    """The other models wait for the opening runs, which compile the kernels of the model that was `opened`."""
    opening_runs, timer = window.session.runs, QTimer(window)

    def look() -> None:
        if not all(run.record for run in opening_runs):
            return
        timer.stop()
        if opened and all(run.state != Status.CANCELLED for run in opening_runs):
            mark_compiled(opened)
        ahead.start(uncompiled_models())

    timer.timeout.connect(look)
    timer.start(_IDLE_MILLISECONDS)


def _save_picture(window: MainWindow, path: Path) -> None:
    picture = QBuffer()
    window.grab().save(picture, _PICTURE_FORMATS[path.suffix.lower()])
    with replacing(path) as file:
        file.write(picture.data().data())


class _Apology:
    """Reports an unexpected error once, and leaves the window open so that work can be saved."""

    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self._reported: set[str] = set()

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logging.getLogger("saddlepath").debug("Unexpected error", exc_info=(kind, error, trace))
        if repr(error) not in self._reported:
            self._reported.add(repr(error))
            text = f"Internal error ({error!r}). Your work is still here: save it, and please report this."
            details = "".join(traceback.format_exception(kind, error, trace))
            QTimer.singleShot(0, self._window, lambda: show_internal_error(self._window, text, details))
