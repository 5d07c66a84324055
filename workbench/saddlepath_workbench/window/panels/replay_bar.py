"""The playhead's controls: the slider that replays any iteration, and the speed."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QWidget

from saddlepath_workbench.session.playhead import FULL_SPEED
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.widgets.parts import Picker, Track, action_button, glyph, label, tip

_RATES = (1, 2, 5, 10, 30, 100, 300)
_SPEED_HELP = (
    "Iterations shown each second, live and in replay. On Auto a new comparison plays over a few seconds, "
    "and an edit is solved at full speed."
)


class ReplayBar(QWidget):
    """At its right end it follows the runs; anywhere else it holds that iteration."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._playhead = session, session.playhead
        self._shown: object = None
        self.slider = Track(wheel=True)
        self.slider.setAccessibleName("Iteration")
        self.slider.setRange(1, 1)
        self.slider.valueChanged.connect(self._playhead.go_to)
        self._label = label(role="muted")
        self.speed = Picker()
        self.speed.setAccessibleName("Speed")
        self.speed.setToolTip(tip(_SPEED_HELP))
        self.speed.addItem("Auto speed", None)
        for rate in _RATES:
            self.speed.addItem(f"{rate} a second", float(rate))
        self.speed.addItem("Full speed", FULL_SPEED)
        self.speed.setSizeAdjustPolicy(Picker.SizeAdjustPolicy.AdjustToContents)
        self.speed.activated.connect(self._choose_speed)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.commands: dict[str, QAction] = {}
        for name, text, shortcut, command in (
            ("first", "First iteration", "Alt+Home", lambda: self._playhead.go_to(self._playhead.first)),
            ("previous", "Previous iteration", "Alt+Left", lambda: self._playhead.go_to(self._iteration - 1)),
            ("play", "Replay", "Alt+Return", self._toggle_play),
            ("next", "Next iteration", "Alt+Right", lambda: self._playhead.go_to(self._iteration + 1)),
            ("last", "Latest iteration", "Alt+End", self._playhead.follow),
        ):
            self.commands[name] = action = QAction(text, self)
            action.setShortcut(shortcut)
            action.setToolTip(f"{text} ({shortcut})")
            action.triggered.connect(lambda _=False, command=command: command())
            layout.addWidget(action_button(action, text=False))
        for widget in (self.slider, self._label, self.speed):
            layout.addSpacing(8)
            layout.addWidget(widget, widget is self.slider)
        self.restyle()

    @property
    def _iteration(self) -> int:
        shown = self._playhead.iteration
        return self._playhead.latest if shown is None else shown

    def refresh(self) -> None:
        playhead = self._playhead
        state = playhead.first, playhead.latest, self._iteration, playhead.playing
        if state == self._shown:
            return
        if not isinstance(self._shown, tuple) or self._shown[-1] != playhead.playing:
            self.commands["play"].setIcon(glyph("pause" if playhead.playing else "play"))
        self._shown = state
        if not self.slider.isSliderDown():
            with QSignalBlocker(self.slider):
                self.slider.setRange(playhead.first, playhead.latest)
                self.slider.setValue(self._iteration)
        self._label.setText(f"Iteration {self._iteration} of {playhead.latest}")

    def restyle(self) -> None:
        self._shown = None
        self._label.setFixedWidth(self.fontMetrics().horizontalAdvance("Iteration 88888 of 88888"))
        for name, action in self.commands.items():
            action.setIcon(glyph(name))

    def _toggle_play(self) -> None:
        self._playhead.hold() if self._playhead.playing else self._playhead.play()

    def _choose_speed(self, at: int) -> None:
        self._playhead.set_speed(self.speed.itemData(at), live=not all(run.computed for run in self._session.runs))
