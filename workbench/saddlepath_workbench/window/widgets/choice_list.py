"""The options of a choice or a switch, to tick by their labels."""

from collections.abc import Collection

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from saddlepath.base.fields import Field, Value
from saddlepath_workbench.window.widgets.parts import tip

_COLUMNS = 2


def options_of(field: Field) -> dict[str, str]:
    """Labels by name; none for a field that is typed."""
    return {"true": "On", "false": "Off"} if field.kind == "flag" else dict(field.choices)


class ChoiceList(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QCheckBox] = {}
        self._values: dict[str, Value] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 2, 0, 2)
        self._grid.setVerticalSpacing(2)
        for column in range(_COLUMNS):
            self._grid.setColumnStretch(column, 1)

    def present(self, field: Field, ticked: Collection[str] = ()) -> None:
        for box in self.boxes.values():
            self._grid.removeWidget(box)
            box.hide()
            box.deleteLater()
        self.boxes = {}
        self._values = {name: field.read(name) for name in options_of(field)}
        for at, (name, text) in enumerate(options_of(field).items()):
            self.boxes[name] = box = QCheckBox(text.replace("&", "&&"))
            box.setChecked(name in ticked)
            box.setToolTip(tip(field.explanations.get(name, field.help)))
            box.toggled.connect(self.changed)
            self._grid.addWidget(box, *divmod(at, _COLUMNS))
            box.show()

    def values(self) -> list[Value]:
        return [self._values[name] for name, box in self.boxes.items() if box.isChecked()]
