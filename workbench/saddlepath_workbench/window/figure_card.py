"""One figure with its title, its references and its controls."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from saddlepath.base.fields import Field, Value
from saddlepath.figures.figure import Drawing, Figure
from saddlepath.figures.shapes import Plot, Table
from saddlepath_workbench.window.exporting import offer_export
from saddlepath_workbench.window.parts import ElidedLabel, Picker, label, tip
from saddlepath_workbench.window.plot_view import PlotView
from saddlepath_workbench.window.table_view import TableView


class FigureCard(QFrame):
    def __init__(self, figure: Figure, pick: Callable[[str, Value], None]) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setMinimumSize(220, 130)
        self._pick = pick
        self._fields: Sequence[Field] = ()
        self.controls: dict[str, Picker] = {}
        self.plot = PlotView()
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.plot.setAccessibleName(figure.title)
        self.table: TableView | None = None
        self.content: Plot | Table | None = None
        offer_export(self, figure.title, lambda: self.content)
        title = label(figure.title, "heading")
        title.setToolTip(tip(f"{figure.help} Right-click to export."))
        title.setMinimumHeight(Picker().sizeHint().height())
        self._references = ElidedLabel("muted")
        self._header = QHBoxLayout()
        self._header.setContentsMargins(6, 0, 0, 0)
        self._header.setSpacing(12)
        self._header.addWidget(title)
        self._header.addWidget(self._references, 1)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(4, 4, 4, 3)
        self._layout.setSpacing(0)
        self._layout.addLayout(self._header)
        self._layout.addWidget(self.plot, 1)

    def present(self, drawing: Drawing, live: bool) -> None:
        self.content = content = drawing.content
        if isinstance(content, Plot):
            self.plot.present(content, live)
            names = dict.fromkeys(series.label for series in content.series if series.colour is None)
            self._references.present("   ".join(filter(None, [content.note, *(f"- - {n}" for n in names if n)])))
        else:
            if self.table is None:
                self.table = TableView()
                self._layout.addWidget(self.table, 1)
            self.table.present(content)
        self.plot.setVisible(isinstance(content, Plot))
        if self.table:
            self.table.setVisible(not isinstance(content, Plot))
        if drawing.controls != self._fields:
            self._fields = drawing.controls
            self._arrange_controls()

    def drop(self, colours: Collection[int], fade: bool) -> None:
        self.content = None
        self.plot.drop(colours, fade)
        if self.table and not fade:
            self.table.present(Table((), ()))

    def _arrange_controls(self) -> None:
        for name in set(self.controls) - {field.name for field in self._fields}:
            self.controls.pop(name).deleteLater()
        for field in self._fields:
            if field.name not in self.controls:
                self.controls[field.name] = picker = Picker()
                picker.setAccessibleName(field.label)
                picker.setToolTip(tip(field.label))
                picker.activated.connect(partial(self._picked, field.name))
                self._header.addWidget(picker)
            picker = self.controls[field.name]
            picker.clear()
            for name, text in field.choices.items():
                picker.addItem(text, name)
            picker.setCurrentIndex(picker.findData(field.default))
            widest = max(map(picker.fontMetrics().horizontalAdvance, field.choices.values()))
            picker.setFixedWidth(min(widest + 34, self.fontMetrics().height() * (11 if len(self._fields) == 1 else 7)))

    def _picked(self, name: str, at: int) -> None:
        self._pick(name, self.controls[name].itemData(at))
