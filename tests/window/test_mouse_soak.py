import json
import os
import shutil
import statistics
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest


@pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")
def test_the_real_pointer_breaks_nothing_and_memory_stays_level(tmp_path):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as screen:
        try:
            own = {"DISPLAY": f":{screen.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
            own |= {"XDG_CONFIG_HOME": str(tmp_path), "XDG_STATE_HOME": str(tmp_path)}
            script = [sys.executable, Path(__file__).with_name("mouse_soak.py"), os.environ.get("SADDLEPATH_SEED", "0")]
            ended = subprocess.run(script, env=os.environ | own, capture_output=True, text=True, timeout=600)
        finally:
            screen.terminate()
    assert ended.returncode == 0, ended.stderr
    report = json.loads(ended.stdout)
    assert not report["faults"], "\n".join(report["faults"])
    assert all(report["done"][kind] for kind in ("edits by dragging", "edits by the wheel", "selections"))
    # The allocator moves by tens of megabytes now and then, either way. A leak would add something in every round.
    megabytes = report["megabytes"]
    assert statistics.median(later - earlier for earlier, later in pairwise(megabytes)) < 15, megabytes
    assert megabytes[-1] < megabytes[0] + 150, megabytes
