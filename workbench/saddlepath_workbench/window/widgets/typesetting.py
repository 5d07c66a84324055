"""Pages of prose with typeset mathematics."""

import functools
import math
import re
import time
from html import escape, unescape
from typing import NamedTuple

from PySide6.QtCore import QEvent, Qt, QTimer, QUrl
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPainterPath, QShowEvent, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QWidget

from saddlepath.language.tex_text import INLINE, enlarged, pieces, plain
from saddlepath_workbench.window.widgets.theme import theme

_MARKED = re.compile(r"<formula scale='([\d.]+)'>([^<]*)</formula>")
_INLINE_SCALE, _DISPLAY_SCALE = 1.25, 1.45  # of the text's size; the formulas' letters are smaller for their size
# Seconds. What is not typeset at once reads as plain text, and follows in slices between which the window works.
_AT_ONCE, _SLICE, _BETWEEN_LAYOUTS = 0.25, 0.02, 0.7
_MOST_KEPT = 2000
_RESTYLING = (QEvent.Type.FontChange, QEvent.Type.PaletteChange, QEvent.Type.StyleChange)


class _Style(NamedTuple):
    size: int  # of the text, in pixels
    lift: int  # by how much the text's ascent exceeds its descent
    colour: str
    ratio: float  # of the screen's pixels to Qt's


class _Wanted(NamedTuple):
    tex: str
    scale: float
    style: _Style


_pictures: dict[_Wanted, QImage | None] = {}


def _wanted(marked: re.Match[str], style: _Style) -> _Wanted:
    return _Wanted(unescape(marked[2]), float(marked[1]), style)


def _draw(wanted: _Wanted) -> QImage | None:
    """Qt's HTML can only centre an image on its line. So each is padded until its baseline lies as the text's does."""
    from saddlepath.export import formulas  # matplotlib is slow to import

    outline = formulas.outline(wanted.tex)
    if outline is None:
        return None
    style, em = wanted.style, wanted.scale * wanted.style.size
    points = outline.points * (em, -em)
    (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
    left, right = min(left, 0), max(right, outline.width * em)
    descent = math.ceil(max(bottom, -top - style.lift, style.size / 4))
    ascent = descent + style.lift

    path, corners = QPainterPath(), zip(outline.codes.tolist(), points.tolist(), strict=True)
    path.setFillRule(Qt.FillRule.WindingFill)
    for code, point in corners:
        if code == formulas.MOVE:
            path.moveTo(*point)
        elif code == formulas.LINE:
            path.lineTo(*point)
        elif code == formulas.QUADRATIC:
            path.quadTo(*point, *next(corners)[1])
        else:
            path.cubicTo(*point, *next(corners)[1], *next(corners)[1])
    width, height = round(math.ceil(right - left) * style.ratio), round((ascent + descent) * style.ratio)
    image = QImage(max(width, 1), height, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(style.ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(-float(left), ascent)
        painter.fillPath(path, QColor(style.colour))
    return image


@functools.cache
def _lifting_size(family: str, lift: int) -> int:
    """The font size that gives a centred image `lift` more pixels above the baseline than below: half an x-height."""
    font = QFont(family)
    for size in range(max(2 * lift, 1), 6 * lift + 8):
        font.setPixelSize(size)
        if QFontMetricsF(font).xHeight() >= 2 * lift:
            break
    return size


def inline(tex: str, scale: float = _INLINE_SCALE) -> str:
    """A formula, as markup for `TypesetBrowser.present`."""
    return f"<formula scale='{scale}'>{escape(' '.join(tex.split()))}</formula>"


def displayed(tex: str) -> str:
    """The same, larger, and free to break across lines."""
    return "\u200b".join(inline(piece, _DISPLAY_SCALE) for piece in pieces(enlarged(tex)))


def in_line(text: str) -> str:
    """Text in which dollar signs enclose TeX, without a paragraph round it."""
    return "".join(inline(part) if at % 2 else escape(part) for at, part in enumerate(INLINE.split(text)))


class TypesetBrowser(QTextBrowser):
    """It follows the theme and its font by itself."""

    def __init__(self, parent: QWidget | None = None) -> None:
        self._html = ""
        self._shown: tuple[object, ...] = ()
        self._waiting: list[_Wanted] = []
        self._laid_out = 0.0
        super().__init__(parent)
        self.setOpenLinks(False)
        self._later = QTimer(self, singleShot=True, interval=5)
        self._later.timeout.connect(self._go_on)

    def prose(self, text: str) -> str:
        """Blank lines part paragraphs, and dollar signs enclose TeX. Nothing else is markup."""
        page = ""
        for paragraph in re.split(r"\n\s*\n", text.strip()):
            if alone := INLINE.fullmatch(paragraph.strip()):
                page += f"<p align='center'>{displayed(alone[1])}</p>"
            else:
                page += f"<p>{in_line(paragraph)}</p>"
        return page

    def present(self, html: str) -> None:
        """Keeps the scroll position."""
        self._html = html
        style = self._style()
        if self._shown == (html, style):
            return
        formulas = dict.fromkeys(_wanted(marked, style) for marked in _MARKED.finditer(html))
        if len(_pictures) > _MOST_KEPT:
            for unused in _pictures.keys() - formulas.keys():
                del _pictures[unused]
        self._waiting = [wanted for wanted in reversed(formulas) if wanted not in _pictures]
        self._typeset(_AT_ONCE)
        self._lay_out()

    @property
    def complete(self) -> bool:
        """Whether every formula has been typeset."""
        return not self._waiting

    def _style(self) -> _Style:
        metrics = QFontMetricsF(self.font())
        lift = round(metrics.ascent() - metrics.descent())
        return _Style(self.fontInfo().pixelSize(), lift, theme().text, self.devicePixelRatioF())

    def _typeset(self, seconds: float) -> None:
        deadline = math.inf  # the first formula may have to load the fonts, and is not counted
        while self._waiting and time.perf_counter() < deadline:
            wanted = self._waiting.pop()
            _pictures[wanted] = _draw(wanted)
            deadline = min(deadline, time.perf_counter() + seconds)
        if self._waiting:
            self._later.start()

    def _go_on(self) -> None:
        if self._shown != (self._html, self._style()):
            self.present(self._html)
        elif self._waiting and self.isVisible():
            self._typeset(_SLICE)
            if self.complete or time.perf_counter() > self._laid_out + _BETWEEN_LAYOUTS:
                self._lay_out()

    def _lay_out(self) -> None:
        images: dict[str, QImage] = {}
        style = self._style()
        size = _lifting_size(self.font().family(), style.lift)

        def placed(marked: re.Match[str]) -> str:
            wanted = _wanted(marked, style)
            if wanted not in _pictures:
                return escape(plain(wanted.tex))
            picture = _pictures[wanted]
            if picture is None:
                return escape(f"${wanted.tex}$")
            name = f"formula:{picture.cacheKey()}"
            images[name] = picture
            return f"<img src='{name}' alt='{marked[2]}' style='vertical-align: middle; font-size: {size}px'>"

        html = _MARKED.sub(placed, self._html)
        bar, document = self.verticalScrollBar(), self.document()
        position = bar.value()
        document.clear()  # which alone frees the earlier images
        for name, image in images.items():
            document.addResource(QTextDocument.ResourceType.ImageResource.value, QUrl(name), image)
        self.setHtml(html)
        if position:
            document.documentLayout().blockBoundingRect(document.lastBlock())  # Qt lays out lazily
            bar.setMaximum(max(bar.maximum(), math.ceil(document.size().height()) - self.viewport().height()))
            bar.setValue(position)
        self._shown, self._laid_out = (self._html, style), time.perf_counter()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in _RESTYLING and self._html:
            self._later.start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._waiting:
            self._later.start()
