"""Turns one run into a set that differs in one setting or parameter."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)
from superqt import QRangeSlider

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Field, Value, Values, show
from saddlepath_workbench.session.crossing import read_list
from saddlepath_workbench.session.document import Section
from saddlepath_workbench.window.widgets.choice_list import options_of
from saddlepath_workbench.window.widgets.parts import DialogFoot, Picker, label, tip
from saddlepath_workbench.window.widgets.theme import theme

MAX_VALUES = 24
_SLIDER_VALUES = 5
_TICKED_AT_FIRST = 4


def _suggestions(field: Field, current: Value) -> list[Value]:
    if not isinstance(current, int | float):
        return []
    if field.kind == "integer":
        candidates: Sequence[float] = range(1, 6) if current <= 5 else [current // 2, current, 2 * current]
    elif field.slider:
        low, high = field.slider
        candidates = [float(f"{(current + low) / 2:.3g}"), current, float(f"{(current + high) / 2:.3g}")]
    else:
        candidates = [float(f"{current * share:.3g}") for share in (0.5, 1, 2)]
    allowed = []
    for candidate in candidates:
        try:
            allowed.append(field.read(candidate))
        except InputError:
            continue
    return list(dict.fromkeys(allowed))


class VaryDialog(QDialog):
    """`options` holds each field that can be varied, with its section and the run's values there."""

    def __init__(self, parent: QWidget, run_name: str, options: Sequence[tuple[Section, Field, Values]]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Vary")
        self.setMinimumWidth(420)
        self._options = options
        self.picker = Picker()
        for section, field, _ in options:
            self.picker.addItem(field.label if section == "settings" else f"Model: {field.label}", field.name)
        self._help = label(role="muted", wrap=True)
        self.choices = QListWidget()
        self.slider = QRangeSlider(Qt.Orientation.Horizontal)
        self.slider.setStyleSheet(
            f"QRangeSlider {{ qproperty-barColor: {theme().accent}; }}"
            "QSlider::sub-page:horizontal { background: transparent; }"
        )
        self.numbers = QLineEdit()
        self.foot = DialogFoot(self)

        self._layout = layout = QFormLayout(self)
        layout.addRow(label(f"Replace “{run_name}” by one run for each value of:", wrap=True))
        for widget in (self.picker, self._help, self.choices):
            layout.addRow(widget)
        layout.addRow("Range, log scale", self.slider)
        layout.addRow("Values", self.numbers)
        layout.addRow(self.foot)

        self.picker.currentIndexChanged.connect(self._present)
        self.slider.valueChanged.connect(self._slid)
        self.choices.itemChanged.connect(self._check)
        self.numbers.textChanged.connect(self._check)
        self._present()

    @property
    def varied(self) -> tuple[Section, Field]:
        return self._options[self.picker.currentIndex()][:2]

    def values(self) -> list[Value]:
        _, field = self.varied
        if field.kind in ("choice", "flag"):
            items = map(self.choices.item, range(self.choices.count()))
            words = [
                item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked
            ]
            values = list(map(field.read, words))
        else:
            values = read_list(field, self.numbers.text())
        if not 2 <= len(values) <= MAX_VALUES:
            raise InputError(f"Give 2 to {MAX_VALUES} different values.")
        return values

    def _present(self) -> None:
        _, field, values = self._options[self.picker.currentIndex()]
        current = values.get(field.name)
        listed = field.kind in ("choice", "flag")
        self._help.setText(field.help)
        self.choices.clear()
        for at, (name, text) in enumerate(options_of(field).items()):
            item = QListWidgetItem(text)
            item.setData(Qt.ItemDataRole.UserRole, name)
            item.setToolTip(tip(field.explanations.get(name, field.help)))
            ticked = at < _TICKED_AT_FIRST or name == current
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.choices.addItem(item)
        if field.decades:
            low, high = field.decades
            centre = round(math.log10(current)) if isinstance(current, float) and current > 0 else (low + high) // 2
            self.slider.setRange(min(low, centre), max(high, centre + 4 * (centre > high)))
            self.slider.setValue((max(centre - 4, self.slider.minimum()), min(centre + 4, self.slider.maximum())))
            self._slid()
        else:
            self.numbers.setText(", ".join(map(show, _suggestions(field, current))))
        self._layout.setRowVisible(self.choices, listed)
        self._layout.setRowVisible(self.slider, field.decades is not None)
        self._layout.setRowVisible(self.numbers, not listed)
        self._check()
        self._layout.activate()
        self.resize(self.width(), self._layout.totalHeightForWidth(self.width()))

    def _slid(self) -> None:
        low, high = map(int, self.slider.value())
        exponents = (round(low + (high - low) * at / (_SLIDER_VALUES - 1)) for at in range(_SLIDER_VALUES))
        self.numbers.setText(", ".join(f"1e{exponent}" for exponent in dict.fromkeys(exponents)))

    def _check(self) -> None:
        self.foot.check(lambda: f"{len(self.values())} runs.")
