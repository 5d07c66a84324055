"""One figure with its title, its key and its controls."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout

from saddlepath.base.fields import Field, Value
from saddlepath.figures.extent import Extent
from saddlepath.figures.figure import Figure
from saddlepath.figures.markers import DASH_GLYPHS
from saddlepath.figures.shapes import Callout, Plot, Table
from saddlepath.figures.view import RunView
from saddlepath_workbench.session.edits import Change
from saddlepath_workbench.session.ghosts import Ghosts
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.session.steady_axes import Motion
from saddlepath_workbench.window.dialogs import prompts
from saddlepath_workbench.window.dialogs.exporting import offer_export
from saddlepath_workbench.window.plots.plot_view import PlotView
from saddlepath_workbench.window.widgets.parts import ElidedLabel, Picker, action_button, glyph, label, tip
from saddlepath_workbench.window.widgets.pick_row import PickRow
from saddlepath_workbench.window.widgets.table_view import TableView


@dataclass(frozen=True)
class Frame:
    """What every card of a page is drawn with at one moment."""

    views: Sequence[RunView]
    motion: Motion
    lit: Collection[int]
    premiere: bool


def _key(plot: Plot) -> str:
    dashes = {series.label: series.dash for series in plot.series if series.colour is None and series.label}
    entries = [f"{DASH_GLYPHS[dash % len(DASH_GLYPHS)]}\N{NO-BREAK SPACE}{name}" for name, dash in dashes.items()]
    return "   ".join(filter(None, [plot.note, *entries]))


class FigureCard(QFrame):
    zoom_asked = Signal()

    def __init__(self, figure: Figure, session: Session, pick: Callable[[str, Value], None], weight: float) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setMinimumSize(180, 110)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._session, self._ghosts = session, Ghosts()
        self.plot = PlotView(weight)
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.plot.setAccessibleName(figure.title)
        self.plot.run_clicked.connect(session.select_colour)
        self.plot.iterate_clicked.connect(session.playhead.go_to)
        self.plot.handle_dragged.connect(lambda values: session.drag(Change("settings", values, everywhere=True)))
        self.plot.handle_grabbed.connect(session.release)
        self.plot.handle_released.connect(session.release)
        self.table: TableView | None = None
        self.content: Plot | Table | None = None
        offer_export(self, figure.title, lambda: self.content)
        self._title = label(figure.title, "heading")
        self._title.setToolTip(tip(f"{figure.help} Right-click to export."))
        self._title.setMinimumHeight(Picker().sizeHint().height())
        # The key stands beside the title if there is room, and otherwise on a line of its own.
        self._beside, self._below = ElidedLabel("muted"), label(role="key", wrap=True)
        self._below.hide()
        self._key = ""
        self._picks = PickRow(pick)
        self._trace = ""
        self.details = QToolButton()
        self.details.setText("Details")
        self.details.setToolTip(tip("Show where the error arose, to copy into a report"))
        self.details.clicked.connect(self._show_details)
        self.details.hide()
        self.zoom = QAction(self)
        self.zoom.triggered.connect(self.zoom_asked)
        self.show_zoomed(False)
        header = QHBoxLayout()
        header.setContentsMargins(6, 0, 0, 0)
        header.setSpacing(0)
        header.addWidget(self._title)
        header.addSpacing(10)
        header.addWidget(self._beside, 1)
        header.addWidget(self._picks)
        header.addWidget(self.details)
        header.addWidget(action_button(self.zoom, text=False))
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(4, 4, 4, 3)
        self._layout.setSpacing(0)
        self._layout.addLayout(header)
        self._layout.addWidget(self._below)
        self._layout.addWidget(self.plot, 1)

    @property
    def controls(self) -> dict[str, Picker]:
        return self._picks.pickers

    def show_title(self, shown: bool) -> None:
        self._title.setVisible(shown)

    def show_zoomed(self, zoomed: bool) -> None:
        self.zoom.setText("Show all the figures" if zoomed else "Maximise this figure")
        self.zoom.setIcon(glyph("restore" if zoomed else "maximise", muted=True))

    def present(
        self,
        content: Plot | Table,
        controls: Sequence[Field],
        frame: Frame,
        ends: Sequence[Extent],
        callouts: Sequence[Callout],
    ) -> None:
        self._picks.present(controls)
        if isinstance(content, Plot):
            self.content = content = replace(content, callouts=[*content.callouts, *callouts])
            if frame.premiere:  # the rest of a history would give the race away
                content = replace(content, series=[s for s in content.series if not s.faint or s.iterations is None])
            content = self._ghosts.added_to(content, frame.views)
            self.plot.present(content, frame.motion, ends, frame.lit)
            if (key := _key(content)) != self._key or frame.motion == "rest":
                self._show_key(key, may_rise=frame.motion == "rest")
        else:
            self.content = content
            if self.table is None:
                self.table = TableView()
                self.table.run_clicked.connect(self._session.select_colour)
                self._layout.addWidget(self.table, 1)
            self.table.present(content)
            self.table.light(frame.lit)
            self._show_key("", may_rise=True)
        self.plot.setVisible(isinstance(content, Plot))
        if self.table:
            self.table.setVisible(not isinstance(content, Plot))

    def offer_details(self, trace: str) -> None:
        """`trace` is the traceback of a figure that could not be drawn, and empty for one that could."""
        if trace != self._trace:
            self._trace = trace
            self.details.setVisible(bool(trace))

    def _show_details(self) -> None:
        text = f"“{self._title.text()}” could not be drawn because of an internal error. Please report it."
        prompts.show_internal_error(self, text, self._trace, unfolded=True)

    def light(self, lit: Collection[int]) -> None:
        self.plot.light(lit)
        if self.table:
            self.table.light(lit)

    def _show_key(self, key: str, may_rise: bool) -> None:
        """Once it has a line of its own it keeps it while things move, or the plot would jump."""
        self._key = key
        self._layout.activate()
        fits = self.fontMetrics().horizontalAdvance(key) <= self._beside.width()
        below = not fits or (self._below.isVisibleTo(self) and not may_rise)
        self._beside.present("" if below else key)
        self._below.setText(key or " ")
        self._below.setVisible(below)

    def hasHeightForWidth(self) -> bool:
        return False  # or a key that wraps would claim more of the grid for its row

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_key(self._key, may_rise=True)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoom_asked.emit()
