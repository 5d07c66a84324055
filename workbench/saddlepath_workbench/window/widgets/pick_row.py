"""The choices that figures offer, such as a variable or a shock."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QWidget

from saddlepath.base.fields import Field, Value
from saddlepath_workbench.window.widgets.parts import Picker, label, tip

_WIDEST, _NARROWEST = 15, 4  # in heights of a line


class PickRow(QWidget):
    """Each field's default is its current value. If `captioned`, each picker has its label beside it."""

    def __init__(self, pick: Callable[[str, Value], None], captioned: bool = False) -> None:
        super().__init__()
        self._pick, self._captioned = pick, captioned
        self._fields: Sequence[Field] = ()
        self.pickers: dict[str, Picker] = {}
        self._captions: list[QWidget] = []
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(4)
        self.hide()

    def present(self, fields: Sequence[Field]) -> None:
        if fields == self._fields:
            return
        if [field.name for field in fields] != list(self.pickers):
            self._build(fields)
        self._fields = fields
        for field in fields:
            picker = self.pickers[field.name]
            if list(field.choices) != [picker.itemData(at) for at in range(picker.count())]:
                picker.clear()
                for name in field.choices:
                    picker.addItem("", name)
            for at, text in enumerate(field.choices.values()):
                picker.setItemText(at, text)
            picker.setCurrentIndex(picker.findData(field.default))
            picker.setToolTip(tip(f"{field.label}: {picker.currentText()}"))
            picker.fit_to_choice(_NARROWEST, _WIDEST * (2 if self._captioned else 1))
        self.setVisible(bool(fields))

    def _build(self, fields: Sequence[Field]) -> None:
        for widget in (*self.pickers.values(), *self._captions):
            widget.hide()
            widget.deleteLater()
        self.pickers, self._captions = {}, []
        for field in fields:
            self.pickers[field.name] = picker = Picker()
            picker.setAccessibleName(field.label)
            picker.activated.connect(partial(self._picked, field.name))
            if self._captioned:
                self._captions.append(caption := label(f"  {field.label}", "muted"))
                self._row.addWidget(caption)
            self._row.addWidget(picker)

    def _picked(self, name: str, at: int) -> None:
        self._pick(name, self.pickers[name].itemData(at))
