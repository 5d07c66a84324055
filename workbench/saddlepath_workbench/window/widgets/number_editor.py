"""A number that can be typed, dragged, and stepped by the wheel and the arrow keys."""

import time

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QApplication, QHBoxLayout, QLineEdit, QWidget

from saddlepath.base.fields import Field
from saddlepath_workbench.session.scales import Scale, scale_for
from saddlepath_workbench.window.widgets.parts import Track

_STOPS = 1000
_NOTCH = 120  # of a wheel, in Qt's units
_REST_MILLISECONDS = 600  # steps that come closer together than this are one drag
_SCROLLING_SECONDS = 0.4
_STEP_KEYS = {Qt.Key.Key_Up: True, Qt.Key.Key_Down: False}


class TextField(QLineEdit):
    """Undo is the document's, unless there is typing here to undo."""

    def _is_for_document(self, event: QEvent) -> bool:
        undoes = isinstance(event, QKeyEvent) and (
            event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
        )
        return undoes and not self.isModified()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and self._is_for_document(event):
            event.ignore()
            return False
        return super().event(event)


class NumberEditor(QWidget):
    """`moved` gives each new value under the hand, and `released` ends the gesture."""

    moved = Signal(object)
    released = Signal()
    scrolled_at = 0.0  # when a form was last scrolled: a number that passes under the pointer then stays as it is

    def __init__(self, field: Field) -> None:
        super().__init__()
        self._field = field
        self._scale: Scale | None = None
        self._value: float | None = None
        self._turned = 0
        self.text = TextField()
        self.text.setFixedWidth(self.fontMetrics().horizontalAdvance("auto: 10000") + 14)
        self.slider = Track()
        self.slider.setRange(0, _STOPS)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setMinimumWidth(50)
        self.slider.setAccessibleName(field.label)
        self.slider.sliderPressed.connect(self._pressed)
        self.slider.valueChanged.connect(self._slid)
        self.slider.sliderReleased.connect(self.released)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._rest.timeout.connect(self._rested)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(5)
        row.addWidget(self.slider, 1)
        row.addWidget(self.text)

    @property
    def in_hand(self) -> bool:
        return self.slider.isSliderDown()

    def present(self, value: float | None) -> None:
        """The slider's range is set by the first value, and moves only to take in one that lies outside it."""
        if self.in_hand:
            return
        self._value, scale = value, self._scale
        if scale is None or (value is not None and not scale.low <= value <= scale.high):
            scale = self._scale = scale_for(self._field, value)
        self._place(scale.share(value) if value is not None else 0.0)

    def _place(self, share: float) -> None:
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(share * _STOPS))

    def _pressed(self) -> None:
        self._rest.stop()
        self.released.emit()
        self.text.setFocus()  # the arrow keys go on from here

    def _rested(self) -> None:
        if not QApplication.mouseButtons():  # or another drag has begun, and its own end will do
            self.released.emit()

    def _slid(self, position: int) -> None:
        if self._scale:
            self._offer(self._scale.value(position / _STOPS))

    def _offer(self, value: float) -> None:
        if value != self._value:
            self._value = value
            self.moved.emit(value)

    def _step(self, upwards: bool) -> None:
        if scale := self._scale:
            self._offer(scale.value(0) if self._value is None else scale.stepped(self._value, upwards))
            self._place(scale.share(self._value or 0))
            self._rest.start()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if time.monotonic() < NumberEditor.scrolled_at + _SCROLLING_SECONDS:
            event.ignore()
            return
        self._turned += event.angleDelta().y()
        while abs(self._turned) >= _NOTCH:
            upwards = self._turned > 0
            self._turned -= _NOTCH if upwards else -_NOTCH
            self._step(upwards)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEP_KEYS:
            self._step(_STEP_KEYS[Qt.Key(event.key())])
        else:
            super().keyPressEvent(event)
