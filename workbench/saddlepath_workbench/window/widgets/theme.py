"""Colours, light and dark. A run has one colour and one marker everywhere."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from saddlepath.figures.markers import RUN_COLOURS
from saddlepath.figures.shapes import FAINT

THEME_CHOICES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}


@dataclass(frozen=True)
class Theme:
    window: str
    surface: str
    border: str
    text: str
    muted: str
    accent: str
    selection: str
    good: str
    bad: str
    notice: str
    faint: float  # the strength of a faint series
    runs: tuple[str, ...]  # after Okabe and Ito, and Tol: distinct under the common kinds of colour blindness

    def run_colour(self, number: int | None) -> QColor:
        return QColor(self.text if number is None else self.runs[number % len(self.runs)])

    def washed(self, colour: QColor, strength: float) -> QColor:
        """As it would look on a plot at that opacity."""
        pairs = zip(colour.getRgb(), QColor(self.surface).getRgb(), strict=True)  # type: ignore[call-overload]
        return QColor(*(round(strength * ink + (1 - strength) * paper) for ink, paper in pairs))

    def status_colour(self, status: str) -> QColor:
        if status.startswith(("running", "compiling", "loading", "iteration ")):
            return QColor(self.accent)
        if status in ("waiting", "paused", "cancelled"):
            return QColor(self.muted)
        return QColor(self.good if status == "solved" else self.bad)


LIGHT = Theme(
    window="#f1f3f6",
    surface="#ffffff",
    border="#d3d8e0",
    text="#1c2330",
    muted="#5d6778",
    accent="#1a66c2",
    selection="#dbe8fa",
    good="#1b7545",
    bad="#b5301f",
    notice="#fdf3dc",
    faint=FAINT + 0.1,
    runs=RUN_COLOURS,
)
DARK = Theme(
    window="#1b1f27",
    surface="#242a35",
    border="#3b4454",
    text="#e5e9f0",
    muted="#9fa9ba",
    accent="#74b0ff",
    selection="#31466a",
    good="#6fd39b",
    bad="#ff8f7e",
    notice="#433a24",
    faint=FAINT + 0.25,
    runs=("#f57c2e", "#4aa3e8", "#25c296", "#e394c0", "#f0c040", "#a5dcff", "#a291f2", "#c2c25a", "#e0607e"),
)

_current = LIGHT


def theme() -> Theme:
    return _current


def apply_theme(choice: str) -> None:
    global _current
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = DARK if choice == "dark" or (choice == "system" and system_is_dark) else LIGHT
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    application.setPalette(_palette(_current))
    application.setStyleSheet(_style_sheet(_current))


def _palette(colours: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.window), QColor(colours.window))
    for roles, colour in (
        ((role.Window, role.AlternateBase), colours.window),
        ((role.Base, role.Button, role.ToolTipBase), colours.surface),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText, role.HighlightedText), colours.text),
        ((role.PlaceholderText,), colours.muted),
        ((role.Highlight,), colours.selection),
        ((role.Link, role.Accent), colours.accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(colours.muted)
    faded.setAlpha(140)
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette


def _style_sheet(colours: Theme) -> str:
    return f"""
        QFrame#card, QTableView, QTextBrowser, QPlainTextEdit {{
            background: {colours.surface}; border: 1px solid {colours.border}; border-radius: 6px;
        }}
        QLabel#heading {{ font-weight: 600; }}
        QLabel#muted {{ color: {colours.muted}; }}
        QLabel#error {{ color: {colours.bad}; }}
        QLabel#key {{ color: {colours.muted}; padding-left: 3px; }}
        QFrame#notice {{ background: {colours.notice}; border-radius: 6px; }}
        QFrame#scope {{ background: {colours.selection}; border-radius: 6px; }}
        QLabel#readout {{
            background: {colours.surface}; border: 1px solid {colours.muted}; border-radius: 4px; padding: 3px 6px;
        }}
        QPushButton#option {{ background: {colours.surface}; border: 1px solid {colours.border}; border-radius: 6px; }}
        QPushButton#option:hover, QPushButton#option:focus {{ border-color: {colours.accent}; }}
        QComboBox#explained {{ combobox-popup: 0; }}
        QLineEdit {{
            background: {colours.surface}; border: 1px solid {colours.border}; border-radius: 3px; padding: 2px;
        }}
        QCheckBox::indicator:unchecked {{ background: {colours.surface}; border: 1px solid {colours.muted}; }}
        QLineEdit[own="true"] {{ font-weight: 600; }}
        QLineEdit:focus {{ border-color: {colours.accent}; }}
        QLineEdit[refused="true"] {{ border-color: {colours.bad}; }}
        QTabWidget::pane {{ border: none; }}
        QTabBar::tab {{ padding: 6px 11px; color: {colours.muted}; border-bottom: 2px solid transparent; }}
        QTabBar::tab:selected {{ color: {colours.text}; border-bottom-color: {colours.accent}; }}
        QTabBar::tab:hover, QTabBar::tab:focus {{ color: {colours.accent}; }}
        QHeaderView {{ background: {colours.surface}; }}
        QHeaderView::section {{
            background: {colours.surface}; color: {colours.muted}; padding: 3px 4px;
            border: none; border-bottom: 1px solid {colours.border};
        }}
        QSlider::groove:horizontal {{ height: 4px; background: {colours.border}; border-radius: 2px; }}
        QSlider::sub-page:horizontal {{ background: {colours.accent}; border-radius: 2px; }}
        QSlider::handle:horizontal {{ width: 14px; margin: -5px 0; background: {colours.accent}; border-radius: 7px; }}
        QSlider::handle:horizontal:focus {{ background: {colours.text}; }}
        QSlider::sub-page:horizontal:disabled, QSlider::handle:horizontal:disabled {{ background: {colours.border}; }}
        QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
        QToolTip {{ background: {colours.surface}; color: {colours.text}; border: 1px solid {colours.border}; }}
    """
