"""A form made from declared fields. A value that cannot be used is refused beside its field."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import PurePath

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QSlider,
    QToolButton,
    QWidget,
)

from saddlepath.base.errors import InputError, shorten
from saddlepath.base.fields import Field, Value, Values, show
from saddlepath_workbench.window.parts import Picker, label, tip

Editor = QLineEdit | Picker | QCheckBox | QPushButton
_NOTCHES = 10  # of a slider, in one unit


class FieldForm(QWidget):
    """`commit` takes each edit, and may raise InputError to refuse it. `choose_file` is for file fields, and
    `slide` takes a slider's position and whether it is still held.

    With `inherited`, an automatic value is a model file's. It is shown in full, and the user's own in bold.
    """

    def __init__(
        self,
        commit: Callable[[str, Value], None],
        choose_file: Callable[[Field], None] = lambda _: None,
        slide: Callable[[str, float, bool], None] = lambda *_: None,
        inherited: bool = False,
    ) -> None:
        super().__init__()
        self._commit, self._choose_file, self._slide, self._inherited = commit, choose_file, slide, inherited
        self._fields: Sequence[Field] = ()
        self._given: Values = {}
        self._effective: Values = {}
        self._faults: dict[str, str] = {}
        self._unfolded = False
        self.editors: dict[str, Editor] = {}
        self.messages: dict[str, QLabel] = {}
        self.sliders: dict[str, QSlider] = {}
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 4, 0)
        self._layout.setVerticalSpacing(3)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def present(self, fields: Sequence[Field], given: Values, effective: Values, error: InputError | None) -> None:
        """`given` is what the user set; `effective` also has defaults and automatic values, where known."""
        if tuple(fields) != tuple(self._fields):
            self._build(fields)
        self._given = given
        self._effective = {f.name: effective.get(f.name, given.get(f.name, f.default)) for f in fields}
        self._faults = {error.field: str(error)} if error and error.field in self.editors else {}
        for field in fields:
            self._fill(field)
        self._arrange()

    def _build(self, fields: Sequence[Field]) -> None:
        self._fields, self.editors, self.messages, self.sliders = (), {}, {}, {}
        while self._layout.rowCount():
            self._layout.removeRow(0)
        self._fields = fields
        for field in fields:
            if not field.advanced:
                self._add(field)
        if any(field.advanced for field in fields):
            self._fold = QToolButton()
            self._fold.setText("Advanced")
            self._fold.setAutoRaise(True)
            self._fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self._fold.clicked.connect(self.toggle_advanced)
            self._layout.addRow(self._fold)
            for field in fields:
                if field.advanced:
                    self._add(field)

    def _add(self, field: Field) -> None:
        editor: Editor
        edited = partial(self._edited, field)
        if field.kind == "choice":
            editor = Picker()
            if field.default is None:
                editor.addItem("Automatic", None)
            for name, text in field.choices.items():
                editor.addItem(text, name)
            editor.activated.connect(lambda _: edited())
        elif field.kind == "flag":
            editor = QCheckBox()
            editor.clicked.connect(lambda _: edited())
        elif field.kind == "file":
            editor = QPushButton()
            editor.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            editor.clicked.connect(lambda _: self._choose_file(field))
        else:
            editor = QLineEdit()
            editor.editingFinished.connect(edited)
        caption = label(shorten(field.label, 22))
        editor.setAccessibleName(field.label)
        for widget in (caption, editor):
            widget.setToolTip(tip(f"{field.help} ({field.name})".strip()))
        self.editors[field.name], self.messages[field.name] = editor, label(role="error", wrap=True)
        self._layout.addRow(caption, editor)
        if field.slider:
            self._add_slider(field, *field.slider)
        self._layout.addRow(self.messages[field.name])

    def _add_slider(self, field: Field, low: float, high: float) -> None:
        self.sliders[field.name] = slider = QSlider(Qt.Orientation.Horizontal)
        slider.setRange(round(low * _NOTCHES), round(high * _NOTCHES))
        slider.setAccessibleName(field.label)

        def moved() -> None:
            self._slide(field.name, slider.value() / _NOTCHES, slider.isSliderDown())

        slider.valueChanged.connect(moved)
        slider.sliderReleased.connect(moved)
        self._layout.addRow(slider)

    def _fill(self, field: Field) -> None:
        editor, value = self.editors[field.name], self._effective[field.name]
        automatic = field.default is None and self._given.get(field.name) is None
        if (slider := self.sliders.get(field.name)) and isinstance(value, float) and not slider.isSliderDown():
            with QSignalBlocker(slider):
                slider.setValue(round(value * _NOTCHES))
        if isinstance(editor, Picker):
            if field.default is None:
                resolved = field.choices.get(str(value)) if automatic else None
                editor.setItemText(0, f"Auto: {resolved}" if resolved else "Automatic")
            editor.setCurrentIndex(0 if automatic else editor.findData(value))
        elif isinstance(editor, QCheckBox):
            editor.setChecked(value is True)
        elif isinstance(editor, QPushButton):
            editor.setText("Choose…" if value is None else shorten(PurePath(str(value)).name, 22).replace("&", "&&"))
        elif self._inherited and field.default is None:
            editor.setPlaceholderText("no value")
            editor.setText("" if value is None else f"{value:.12g}" if automatic else show(value))
            editor.setCursorPosition(0)
            editor.setProperty("own", not automatic)
            editor.style().polish(editor)
        else:
            unset = "none" if field.kind == "text" else show(field.default)
            editor.setPlaceholderText(f"auto: {show(value)}" if automatic and value is not None else unset)
            editor.setText("" if automatic else show(value))
            editor.setCursorPosition(0)

    def _arrange(self) -> None:
        self._unfolded |= any(field.advanced and field.name in self._faults for field in self._fields)
        for field in self._fields:
            editor, message = self.editors[field.name], self.messages[field.name]
            fault = self._faults.get(field.name)
            visible = bool(fault) or (field.applies(self._effective) and (self._unfolded or not field.advanced))
            message.setText(fault or "")
            self._layout.setRowVisible(editor, visible)
            if field.name in self.sliders:
                self._layout.setRowVisible(self.sliders[field.name], visible)
            self._layout.setRowVisible(message, bool(fault))
            if bool(editor.property("refused")) != bool(fault):
                editor.setProperty("refused", bool(fault))
                editor.style().polish(editor)
        if any(field.advanced for field in self._fields):
            self._fold.setArrowType(Qt.ArrowType.DownArrow if self._unfolded else Qt.ArrowType.RightArrow)

    def toggle_advanced(self) -> None:
        self._unfolded = not self._unfolded
        self._arrange()

    def _edited(self, field: Field) -> None:
        editor = self.editors.get(field.name)
        entered: object
        if isinstance(editor, QLineEdit) and editor.isModified():
            entered = editor.text().strip() or None
            editor.setModified(False)
        elif isinstance(editor, Picker):
            entered = editor.currentData()
        elif isinstance(editor, QCheckBox):
            entered = editor.isChecked()
        else:
            return
        self._faults.pop(field.name, None)
        try:
            self._commit(field.name, None if entered is None else field.read(entered))
        except InputError as error:
            self._faults[field.name] = str(error)
        if field.name in self.editors and (field.name not in self._faults or not isinstance(editor, QLineEdit)):
            self._fill(field)
        self._arrange()
