"""A page of the manual, rendered from its Markdown. It reads nothing but the manual's own folder."""

import functools
import posixpath
import re
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QFontDatabase, QImage

from saddlepath_resources import manual_folder
from saddlepath_workbench.window.widgets.theme import theme
from saddlepath_workbench.window.widgets.typesetting import TypesetBrowser, displayed, inline

PICTURE_WIDTH = 760
_PICTURE = "picture"  # the scheme of a picture's address, whose path starts from the manual's folder


@functools.cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    parser.use(dollarmath_plugin, allow_digits=False).use(anchors_plugin, max_level=3)
    parser.add_render_rule("math_inline", lambda _, tokens, at, *__: inline(tokens[at].content))
    parser.add_render_rule(
        "math_block", lambda _, tokens, at, *__: f"<p align='center'>{displayed(tokens[at].content.strip())}</p>"
    )
    return parser


def _beside(page: str, name: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), name))


def as_html(page: str) -> str:
    """In the part of HTML that Qt knows."""
    try:
        html = _parser().render((manual_folder() / page).read_text("utf-8"))
    except OSError:
        return f"<p>The page {escape(page)} is missing from this installation. Install Saddlepath again.</p>"
    html = re.sub(
        r'<img src="([^"]+)"',
        lambda found: f'<img width="{PICTURE_WIDTH}" src="{_PICTURE}:{_beside(page, found[1])}"',
        html,
    )
    html = re.sub(r'(<h\d) id="([^"]+)">', r'\1><a name="\2"></a>', html).replace("\n</code></pre>", "</code></pre>")
    colours, typewriter = theme(), QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    style = f"""
        p, li {{ margin-top: 5px; margin-bottom: 5px; }}
        h2, h3 {{ margin-top: 18px; }}
        a {{ color: {colours.accent}; }}
        code {{ font-family: '{typewriter}', monospace; }}
        pre {{ background-color: {colours.window}; white-space: pre-wrap; }}
        table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 6px; }}
        td, th {{ border-bottom: 1px solid {colours.border}; padding: 4px 8px; }}
    """
    return f"<style>{style}</style>{html.replace('<th>', '<th align=left>')}"


class ManualBrowser(TypesetBrowser):
    """`trail` holds the pages that were left, each with how far it had been scrolled."""

    turned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.page, self._theme = "", theme()
        self.trail: list[tuple[str, int]] = []
        self.document().setDocumentMargin(18)
        self.anchorClicked.connect(self._follow)

    def turn_to(self, page: str, section: str = "") -> None:
        if self.page and (page != self.page or section):
            self.trail.append((self.page, self.verticalScrollBar().value()))
        self._show(page, 0)
        if section:
            self.scrollToAnchor(section)

    def go_back(self) -> None:
        if self.trail:
            self._show(*self.trail.pop())

    def _show(self, page: str, position: int) -> None:
        self.page, self._theme = page, theme()
        self.present(as_html(page))
        document = self.document()
        document.documentLayout().blockBoundingRect(document.lastBlock())  # Qt lays out lazily
        self.verticalScrollBar().setValue(position)
        self.turned.emit()

    def _go_on(self) -> None:
        """The page's own colours follow a change of theme, as its formulas do."""
        if self.page and self._theme is not theme():
            self._show(self.page, self.verticalScrollBar().value())
        super()._go_on()

    def _follow(self, address: QUrl) -> None:
        if address.scheme() == "https":
            QDesktopServices.openUrl(address)
        else:
            self.turn_to(_beside(self.page, address.path()) if address.path() else self.page, address.fragment())

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Scaled here, since Qt would drop pixels to fit a picture to its width."""
        address = QUrl(name)
        if address.scheme() != _PICTURE:
            return None
        pixels = round(PICTURE_WIDTH * self.devicePixelRatioF())
        picture = QImage(str(manual_folder() / address.path()))
        return picture.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
