"""How quickly the window opens and responds, with a warm compile cache. Uses the display, if there is one."""

import os
import subprocess
import sys
import time
from collections.abc import Callable

from saddlepath_workbench.cli.screen import has_display
from timing import report, seconds

if not has_display():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"

# The real command, ended as soon as its window has been painted once.
UNTIL_VISIBLE = """
import os
from saddlepath_workbench.cli import main
from saddlepath_workbench.window.main_window import MainWindow
MainWindow.paintEvent = lambda *_: os._exit(0)
main()
"""


def main() -> None:
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    from saddlepath_workbench.session.opening import open_workspace
    from saddlepath_workbench.window.application import open_window

    def gaps_until(done: Callable[[], bool], milliseconds: int = 5) -> list[float]:
        """Times between the beats of a timer, in order of size."""
        beats, loop, timer = [time.perf_counter()], QEventLoop(), QTimer()
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda: (beats.append(time.perf_counter()), done() and loop.quit()))
        timer.start(milliseconds)
        loop.exec()
        timer.stop()
        return sorted(later - earlier for earlier, later in zip(beats, beats[1:], strict=False))  # noqa: RUF007

    visible = seconds(lambda: subprocess.run([sys.executable, "-c", UNTIL_VISIBLE], check=True))
    report("Window visible", f"{visible:.2f} s", "1.5 s", visible < 1.5)

    window = open_window(open_workspace("growth"), None)
    session = window.session
    gaps_until(lambda: not session.busy)

    for name, value in (("periods", 10_000), ("damping", 0.02)):
        session.set_value("settings", name, value)
    end = time.perf_counter() + 10
    gaps = gaps_until(lambda: time.perf_counter() > end)
    assert [run.state for run in session.runs] == ["running"] * 4
    slow = gaps[int(0.99 * len(gaps))]
    measured = f"99% under {slow * 1e3:.0f} ms, longest {gaps[-1] * 1e3:.0f} ms"
    report("Event-loop gaps, four runs going", measured, "50 ms", slow < 0.05)

    began = time.perf_counter()
    window.commands.stop.trigger()
    gaps_until(lambda: sum("cancelled" in row.cells for row in window.table.rows) == 4)
    window.repaint()
    shown = time.perf_counter() - began
    report("Stop shown as cancelled", f"{shown:.3f} s", "0.2 s", shown < 0.2)
    window.shut_down()


if __name__ == "__main__":
    main()
