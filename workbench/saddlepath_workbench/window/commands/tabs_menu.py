"""Closing tabs of figures, and bringing them back."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QWidget

from saddlepath_workbench.window.pages.figure_tabs import FigureTabs
from saddlepath_workbench.window.widgets.actions import command


class TabsMenu(QMenu):
    """It has a tick for each tab, and is also the tab bar's own menu."""

    def __init__(self, window: QWidget, tabs: FigureTabs) -> None:
        super().__init__("&Tabs", window)
        self._tabs = tabs
        self.close_current = command(window, "&Close tab", lambda: tabs.close_tab(self._current), "Ctrl+W")
        self.aboutToShow.connect(self._list)
        tabs.currentChanged.connect(self._follow)
        tabs.tabBar().setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        tabs.tabBar().customContextMenuRequested.connect(self._pop_up)
        self._follow()

    @property
    def _current(self) -> str:
        return self._tabs.tabText(self._tabs.currentIndex())

    def _follow(self) -> None:
        self.close_current.setEnabled(self._current in self._tabs.pages)

    def _pop_up(self, place: QPoint) -> None:
        self.popup(self._tabs.tabBar().mapToGlobal(place))

    def _list(self) -> None:
        tabs = self._tabs
        self.clear()
        for title in tabs.offered:
            action = self.addAction(title, partial(tabs.close_tab if title in tabs.pages else tabs.show_tab, title))
            action.setCheckable(True)
            action.setChecked(title in tabs.pages)
        if self.isEmpty():
            self.addAction("No figures yet").setEnabled(False)
