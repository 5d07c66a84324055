"""Which iteration is on show, and how fast that moves.

Runs always solve at full speed. It is the playhead that walks through their histories, live or in replay, so no
result and no reported time depends on how it is watched.
"""

import math
import time

FULL_SPEED = math.inf
_PLAY_SECONDS = 6.0  # of a whole solve, at the automatic speed
_SLOWEST = 1.25  # iterations a second, at the automatic speed
_GENTLE_START, _SMOOTH_START = 8.0, 40.0  # likewise: at a first showing, and in a replay
_QUICKEST_REPLAY_SECONDS = 1.0
_LONGEST_STRIDE_SECONDS = 0.2  # a window that was held up does not make up for it by skipping


class Playhead:
    """`speed` is in iterations a second; None is automatic."""

    def __init__(self, speed: float | None = None) -> None:
        self.speed = speed
        self.first, self.latest = 1, 1
        self.playing = False
        self.premiere = False  # it is playing runs that nobody has seen end
        self._position: float | None = None
        self._moved_at = time.monotonic()

    @property
    def iteration(self) -> int | None:
        """None while it follows the newest iterates."""
        return None if self._position is None else max(int(self._position), self.first)

    def follow(self) -> None:
        self._position, self.playing, self.premiere = None, False, False

    def go_to(self, iteration: int) -> None:
        self.follow()
        if iteration < self.latest:
            self._position = max(iteration, self.first)

    def begin(self, for_show: bool) -> None:
        """Runs have started afresh. At the automatic speed, only those started `for_show` are played."""
        self.follow()
        if self.speed != FULL_SPEED and (for_show or self.speed is not None):
            self._position, self.playing, self.premiere = 0.0, True, True

    def play(self) -> None:
        if self._position is None:
            self._position = self.first
        self.playing = True

    def hold(self) -> None:
        self.playing = False

    def set_speed(self, speed: float | None, live: bool) -> None:
        self.speed = speed
        if speed == FULL_SPEED and self.premiere:
            self.follow()
        elif live and self._position is None and speed not in (None, FULL_SPEED):
            self._position, self.playing, self.premiere = self.latest, True, True

    def advance(self, first: int, latest: int, live: bool, ready: bool = True) -> None:
        """`first` is 0 if some run shows its starting point. A premiere waits until the runs are `ready`."""
        now = time.monotonic()
        elapsed, self._moved_at = min(now - self._moved_at, _LONGEST_STRIDE_SECONDS), now
        self.first, self.latest = min(first, 1), max(latest, 1)
        if self._position is None or not self.playing or not ready:
            return
        position = max(self._position, self.first)
        self._position = min(position + elapsed * self._rate(position), self.latest)
        if self._position >= self.latest and not live:
            self.follow()

    def _rate(self, position: float) -> float:
        if self.speed == FULL_SPEED:
            return max(self.latest / _QUICKEST_REPLAY_SECONDS, _SMOOTH_START)
        if self.speed is not None:
            return self.speed
        # Most of the travel comes early, so it eases in: the position grows with the square of time.
        easing = 2 * math.sqrt(self.latest * position) / _PLAY_SECONDS
        least = min(self.latest / _PLAY_SECONDS, _GENTLE_START if self.premiere else _SMOOTH_START)
        return max(easing, least, _SLOWEST)
