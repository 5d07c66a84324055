"""How often the window redraws while runs are going. Whatever it spends is taken from them, through the GIL."""

import time

_SHARE = 0.06
_QUICKEST_SECONDS, _SLOWEST_SECONDS = 0.08, 1.2


class Pace:
    def __init__(self) -> None:
        self._drawn_at = (0.0, 0.0)

    def due(self, elsewhere: float) -> bool:
        """Whether to redraw now. `elsewhere` is the processor time that other threads have spent on drawing so far."""
        now = time.monotonic(), time.thread_time() + elsewhere
        waited, worked = (new - old for new, old in zip(now, self._drawn_at, strict=True))
        if waited < min(max(worked / _SHARE, _QUICKEST_SECONDS), _SLOWEST_SECONDS):
            return False
        self._drawn_at = now
        return True
