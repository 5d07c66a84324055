"""A virtual screen of 1280x720, and a count of how often a part of it changes. Linux, with Xvfb and xdotool.

Run as a script, it is the counter: a process of its own that reads the server's frame buffer.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

WIDTH, HEIGHT = 1280, 720
_LOOK_SECONDS = 0.003
_SAME_FRAME_SECONDS = 0.012  # changes closer than this are parts of one frame


@contextmanager
def virtual_screen() -> Iterator[Path]:
    """Sets DISPLAY, and gives the file that holds the pixels."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["Xvfb", "-noreset", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-fbdir", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            assert server.stdout
            os.environ |= {"DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
            try:
                yield Path(folder) / "Xvfb_screen0"
            finally:
                server.terminate()


def start_counter(pixels: Path, box: tuple[int, int, int, int], seconds: float) -> subprocess.Popen[str]:
    """It prints the changes a second within `box`: left, top, width and height."""
    command = [sys.executable, __file__, str(pixels), str(seconds), *map(str, box)]
    counter = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    assert counter.stdout
    counter.stdout.readline()
    return counter


def _count(pixels: str, seconds: float, left: int, top: int, width: int, height: int) -> float:
    import numpy as np

    screen = np.memmap(pixels, np.uint8, "r")[-4 * WIDTH * HEIGHT :].view(np.uint32).reshape(HEIGHT, WIDTH)
    watched = np.asarray(screen[top : top + height : 2, left : left + width])
    seen, changes, changed_at = watched.copy(), 0, 0.0
    print("ready", flush=True)
    began = time.perf_counter()
    while (now := time.perf_counter()) < began + seconds:
        if not np.array_equal(seen, watched):
            seen = watched.copy()
            if now > changed_at + _SAME_FRAME_SECONDS:
                changes, changed_at = changes + 1, now
        time.sleep(_LOOK_SECONDS)
    return changes / seconds


if __name__ == "__main__":
    print(_count(sys.argv[1], float(sys.argv[2]), *map(int, sys.argv[3:])))
