"""The Help menu."""

import platform
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from saddlepath import __version__
from saddlepath.study.environment import environment
from saddlepath_workbench.session import manual
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.pages.figure_tabs import FigureTabs
from saddlepath_workbench.window.widgets.actions import command

_LIBRARIES = ("NumPy", "SciPy", "numba", "cvxpy", "highspy", "matplotlib", "PySide6-Essentials", "pyqtgraph")
_ICON_PIXELS = 72


def versions() -> str:
    """What a report of a fault should quote."""
    machine = environment()
    lines = [
        f"Python {platform.python_version()}",
        f"Qt {qVersion()}",
        *(f"{name} {version(name)}" for name in _LIBRARIES),
    ]
    return "\n".join([*lines, "", platform.platform(terse=True), f"{machine['processor']}, {machine['cores']} cores"])


class HelpMenu(QMenu):
    def __init__(self, window: QWidget, session: Session, figures: FigureTabs) -> None:
        super().__init__("&Help", window)
        self._window, self._session, self._figures = window, session, figures
        pages: dict[str, Callable[[], None]] = {
            "Ten-minute t&utorial": partial(self._show, "tutorial.md"),
            "The &window and its keys": partial(self._show, manual.WINDOW),
            "&Contents of the manual": partial(self._show, manual.CONTENTS),
        }
        self.addAction(command(window, "&Help with this screen", self._explain, "F1"))
        self.addActions([command(window, text, show) for text, show in pages.items()])
        self.addSeparator()
        self.addAction(command(window, "This &model", partial(figures.show_tab, "Model"), "Shift+F1"))
        self.addAction(command(window, "This me&thod", partial(figures.show_tab, "Method"), "Ctrl+F1"))
        self.addSeparator()
        about = command(window, "&About Saddlepath", self._about)
        about.setMenuRole(QAction.MenuRole.AboutRole)
        self.addAction(about)

    def _show(self, page: str) -> None:
        from saddlepath_workbench.window.dialogs.manual_dialog import show_manual  # its Markdown parser can wait

        show_manual(self._window, page)

    def _explain(self) -> None:
        tab = self._figures.tabText(self._figures.currentIndex())
        self._show(manual.page_for(tab, {entry.spec.method for entry in self._session.selection}))

    def _about(self) -> None:
        box = QMessageBox(self._window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setWindowTitle("About Saddlepath")
        box.setIconPixmap(self._window.windowIcon().pixmap(_ICON_PIXELS))
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        purpose = "Compare the methods that solve dynamic economic models."
        box.setText(f"Saddlepath {__version__}\n{purpose}\n\n{versions()}")
        box.open()
