"""A list of choices in which each comes with its sentence."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from saddlepath.base.fields import Field
from saddlepath_workbench.window.widgets.parts import Index, Picker, Role
from saddlepath_workbench.window.widgets.theme import theme

_SENTENCE = Role.UserRole + 1
_WIDTH, _PADDING = 30, 5  # in heights of a line, and in pixels
_MOST_IN_SIGHT = 9


class _Explained(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        metrics = option.fontMetrics
        width, sentence = _WIDTH * metrics.height(), index.data(_SENTENCE)
        room = QRect(0, 0, width - 4 * _PADDING, 0)
        below = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, sentence).height() if sentence else 0
        return QSize(width, metrics.height() + below + 2 * _PADDING)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(theme().selection))
        room = option.rect.adjusted(2 * _PADDING, _PADDING, -2 * _PADDING, 0)
        painter.setPen(QColor(theme().muted))
        below = room.adjusted(0, option.fontMetrics.height(), 0, 0)
        painter.drawText(below, Qt.TextFlag.TextWordWrap, index.data(_SENTENCE) or "")
        bold = QFont(option.font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setFont(bold)
        painter.setPen(QColor(theme().text))
        painter.drawText(room, 0, index.data())
        painter.restore()


class ChoiceEditor(Picker):
    def __init__(self, field: Field) -> None:
        super().__init__()
        self.setPlaceholderText("Varies")
        if field.default is None:
            self.addItem("Automatic", None)
            self.setItemData(0, field.help, _SENTENCE)
        for name, text in field.choices.items():
            self.addItem(text, name)
            self.setItemData(self.count() - 1, field.explanations.get(name), _SENTENCE)
        if field.explanations:
            self.setObjectName("explained")
            self.setView(QListView())
            self.setItemDelegate(_Explained(self))
            self.setMaxVisibleItems(_MOST_IN_SIGHT)

    @property
    def sentence(self) -> str:
        return self.currentData(_SENTENCE) or ""
