"""Small widgets and icons that several panels use."""

from collections.abc import Callable
from html import escape

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QIcon,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QPixmap,
    QPolygonF,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QSlider,
    QSplitter,
    QSplitterHandle,
    QStyle,
    QStyleOptionComboBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from saddlepath.base.errors import InputError
from saddlepath.figures.markers import marker
from saddlepath_workbench.window.widgets.theme import theme

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
TOP = QModelIndex()  # the parent of a table's rows
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ICON_PIXELS = 48
# Polygons on a 12 by 12 grid.
_GLYPHS: dict[str, list[list[tuple[float, float]]]] = {
    "play": [[(3, 2), (10, 6), (3, 10)]],
    "pause": [[(3, 2), (5, 2), (5, 10), (3, 10)], [(7, 2), (9, 2), (9, 10), (7, 10)]],
    "stop": [[(2.5, 2.5), (9.5, 2.5), (9.5, 9.5), (2.5, 9.5)]],
    "last": [[(2, 2), (8, 6), (2, 10)], [(8, 2), (10, 2), (10, 10), (8, 10)]],
    "first": [[(10, 2), (4, 6), (10, 10)], [(2, 2), (4, 2), (4, 10), (2, 10)]],
    "next": [[(4, 2), (9, 6), (4, 10), (4, 8), (6.5, 6), (4, 4)]],
    "previous": [[(8, 2), (3, 6), (8, 10), (8, 8), (5.5, 6), (8, 4)]],
    "maximise": [[(6, 2), (10, 2), (10, 6)], [(2, 6), (2, 10), (6, 10)]],
    "restore": [[(6.5, 1.5), (6.5, 5.5), (10.5, 5.5)], [(1.5, 6.5), (5.5, 6.5), (5.5, 10.5)]],
}


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """A label that never reads its text as markup."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setObjectName(role)
    widget.setWordWrap(wrap)
    return widget


def tip(text: str) -> str:
    """A tooltip that wraps, and shows `text` as it is."""
    return f"<p>{escape(text)}</p>" if text else ""


def _icon(colour: QColor, draw: Callable[[QPainter], None]) -> QIcon:
    pixmap = QPixmap(_ICON_PIXELS, _ICON_PIXELS)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.setWindow(0, 0, 12, 12)
        draw(painter)
    return QIcon(pixmap)


def glyph(name: str, muted: bool = False) -> QIcon:
    def draw(painter: QPainter) -> None:
        for polygon in _GLYPHS[name]:
            painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in polygon]))

    return _icon(QColor(theme().muted if muted else theme().text), draw)


def marker_outline(colour: int) -> QPolygonF:
    return QPolygonF([QPointF(x, -y) for x, y in marker(colour)])


_swatches: dict[tuple[int, str], QIcon] = {}


def swatch(colour: int) -> QIcon:
    """A run's marker in its colour: the legend of every plot."""

    def draw(painter: QPainter) -> None:
        painter.translate(QRectF(0, 0, 12, 12).center())
        painter.scale(9, 9)
        painter.drawPolygon(marker_outline(colour))

    key = (colour, theme().surface)
    if key not in _swatches:
        _swatches[key] = _icon(theme().run_colour(colour), draw)
        _swatches[key].addPixmap(_swatches[key].pixmap(_ICON_PIXELS), QIcon.Mode.Selected)
    return _swatches[key]


def action_button(action: QAction, text: bool = True) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAutoRaise(not text)
    if text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


class Picker(QComboBox):
    """A combo box that scrolling past does not change, and that long entries do not widen."""

    def __init__(self, characters: int = 8) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.setMaxVisibleItems(20)
        self._wanted_width = 0

    def fit_to_choice(self, narrowest: float, widest: float) -> None:
        """As wide as the current choice needs, between that many heights of a line."""
        line, needed = self.fontMetrics().height(), self.fontMetrics().horizontalAdvance(self.currentText()) + 36
        self._wanted_width = round(min(max(needed, narrowest * line), widest * line))
        self.setMinimumWidth(round(narrowest * line))
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        usual = super().sizeHint()
        return QSize(self._wanted_width or usual.width(), usual.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        """A choice that is too long ends in an ellipsis, where Qt would cut it through a letter."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        control, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(control, option, field, self).width() - 2
        text = self.currentText() if self.currentIndex() >= 0 else self.placeholderText()
        option.currentText = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(QPalette.ColorRole.Text))
            self.style().drawComplexControl(control, option, painter, self)
            self.style().drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option, painter, self)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()


class Track(QSlider):
    """A slider that jumps to wherever it is pressed. Without `wheel`, it leaves the wheel to its parent."""

    _HANDLE_PIXELS = 14

    def __init__(self, wheel: bool = False) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._wheel = wheel

    def _position(self, value: int) -> float:
        span = self.width() - self._HANDLE_PIXELS
        return QStyle.sliderPositionFromValue(self.minimum(), self.maximum(), value, span) + self._HANDLE_PIXELS / 2

    def _follow(self, event: QMouseEvent) -> None:
        at, span = round(event.position().x() - self._HANDLE_PIXELS / 2), self.width() - self._HANDLE_PIXELS
        self.setValue(QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), at, span))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            if abs(event.position().x() - self._position(self.value())) > self._HANDLE_PIXELS / 2:
                self._follow(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            self._follow(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event) if self._wheel else event.ignore()


class _Grip(QSplitterHandle):
    def paintEvent(self, event: QPaintEvent) -> None:
        length, thickness = 36, 3
        upright = self.orientation() == Qt.Orientation.Horizontal
        grip = QRectF(0, 0, thickness, length) if upright else QRectF(0, 0, length, thickness)
        grip.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme().washed(QColor(theme().muted), 0.6))
            painter.drawRoundedRect(grip, thickness / 2, thickness / 2)


class Splitter(QSplitter):
    """Each pane comes with its first size and its share of any more room. Its handles can be seen."""

    def __init__(self, orientation: Qt.Orientation, *panes: tuple[QWidget, int, int]) -> None:
        super().__init__(orientation)
        self.setChildrenCollapsible(False)
        self.setHandleWidth(9)
        for at, (widget, _, stretch) in enumerate(panes):
            self.addWidget(widget)
            self.setStretchFactor(at, stretch)
        self.setSizes([size for _, size, _ in panes])

    def createHandle(self) -> QSplitterHandle:
        return _Grip(self.orientation(), self)


class ElidedLabel(QLabel):
    """It takes the room that is left, and ends in an ellipsis if that is too little. Its tooltip has all the text."""

    def __init__(self, role: str) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setObjectName(role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._whole = ""

    def present(self, text: str) -> None:
        self._whole = text
        self.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width()))
        self.setToolTip(tip(text) if self.text() != text else "")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.present(self._whole)


class DialogFoot(QWidget):
    """OK and Cancel, under a line that says what OK will do or why it cannot."""

    def __init__(self, dialog: QDialog) -> None:
        super().__init__()
        self.message = label(wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.message)
        layout.addWidget(buttons)

    def check(self, outcome: Callable[[], str]) -> None:
        """`outcome` raises InputError if the dialog's values cannot be used."""
        try:
            text, valid = outcome(), True
        except InputError as error:
            text, valid = str(error), False
        self.message.setText(text)
        self.message.setStyleSheet(f"color: {theme().muted if valid else theme().bad}")
        self.ok.setEnabled(valid)
