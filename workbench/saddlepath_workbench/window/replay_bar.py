"""The slider that replays any iteration."""

import time

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from saddlepath_workbench.window.parts import action_button, glyph, label

_PLAY_SECONDS = 12.0
_SLOWEST_PLAY = 2.0  # iterations a second


class ReplayBar(QWidget):
    """At its right end it follows the runs; anywhere else it holds that iteration."""

    def __init__(self) -> None:
        super().__init__()
        self._playing_from: tuple[float, int] | None = None
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Iteration")
        self.slider.setRange(1, 1)
        self.slider.actionTriggered.connect(self._stop_playing)
        self.slider.valueChanged.connect(self._caption)
        self._label = label(role="muted")
        self._label.setMinimumWidth(self.fontMetrics().horizontalAdvance("Iteration 8888 of 8888"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.commands: dict[str, QAction] = {}
        for name, text, shortcut, command in (
            ("first", "First iteration", "Alt+Home", lambda: self.go_to(self.slider.minimum())),
            ("previous", "Previous iteration", "Alt+Left", lambda: self.go_to(self.slider.value() - 1)),
            ("play", "Replay", "Alt+Return", self._toggle_play),
            ("next", "Next iteration", "Alt+Right", lambda: self.go_to(self.slider.value() + 1)),
            ("last", "Latest iteration", "Alt+End", lambda: self.go_to(self.slider.maximum())),
        ):
            self.commands[name] = action = QAction(text, self)
            action.setShortcut(shortcut)
            action.setToolTip(f"{text} ({shortcut})")
            action.triggered.connect(command)
            layout.addWidget(action_button(action, text=False))
        layout.addSpacing(8)
        layout.addWidget(self.slider, 1)
        layout.addSpacing(10)
        layout.addWidget(self._label)
        self.restyle()
        self._caption()

    @property
    def iteration(self) -> int | None:
        return None if self.slider.value() == self.slider.maximum() else self.slider.value()

    def go_to(self, iteration: int) -> None:
        self._stop_playing()
        self.slider.setValue(iteration)

    def follow(self) -> None:
        self.go_to(self.slider.maximum())

    def span(self, first: int, latest: int) -> None:
        """`first` is 0 if some run shows its starting point."""
        latest = max(latest, 1)
        self.slider.setMinimum(min(first, 1))
        if latest != self.slider.maximum() and not self.slider.isSliderDown():
            following = self.iteration is None
            self.slider.setMaximum(latest)
            if following:
                self.slider.setValue(latest)
            self._caption()

    def tick(self) -> None:
        if self._playing_from:
            began, first = self._playing_from
            pace = max(self.slider.maximum() / _PLAY_SECONDS, _SLOWEST_PLAY)
            self.slider.setValue(first + int((time.monotonic() - began) * pace))
            if self.iteration is None:
                self._stop_playing()

    def restyle(self) -> None:
        for name, action in self.commands.items():
            action.setIcon(glyph("pause" if name == "play" and self._playing_from else name))

    def _toggle_play(self) -> None:
        start = self.slider.minimum() if self.iteration is None else self.iteration
        self._playing_from = None if self._playing_from else (time.monotonic(), start)
        self.restyle()

    def _stop_playing(self) -> None:
        if self._playing_from:
            self._toggle_play()

    def _caption(self) -> None:
        self._label.setText(f"Iteration {self.slider.value()} of {self.slider.maximum()}")
