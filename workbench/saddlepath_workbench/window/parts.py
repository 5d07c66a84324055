"""Small widgets and icons that several panels use."""

from collections.abc import Callable
from html import escape

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QPainter, QPixmap, QPolygonF, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from saddlepath.base.errors import InputError
from saddlepath.figures.markers import marker
from saddlepath_workbench.window.theme import theme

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


def glyph(name: str) -> QIcon:
    def draw(painter: QPainter) -> None:
        for polygon in _GLYPHS[name]:
            painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in polygon]))

    return _icon(QColor(theme().text), draw)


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

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()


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
        self.setToolTip(tip(text))
        self.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width()))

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
