"""Whether Qt can start. It aborts the process when it cannot, so this finds out first."""

import ctypes
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

# library -> its package on Debian and Ubuntu, on Fedora, and on Arch
_COMMON = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
}
_X11 = {
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
}
_INSTALLERS = (
    "Debian, Ubuntu:  sudo apt install",
    "Fedora:          sudo dnf install",
    "Arch:            sudo pacman -S",
)


def _platform() -> str:
    chosen = re.split("[:;]", os.environ.get("QT_QPA_PLATFORM", ""))[0]
    return chosen or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")


def has_display() -> bool:
    if sys.platform != "linux" or _platform() != "xcb":
        return True
    if not os.environ.get("DISPLAY"):
        return False
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return True  # the missing library gets its own message
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    reachable = not xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return reachable


def _load_error(library: str) -> str:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        return str(error)
    return ""


def missing_libraries() -> str:
    """How to install the system libraries that Qt lacks, or nothing if it lacks none."""
    if sys.platform != "linux":
        return ""
    qt = find_spec("PySide6")
    if qt is None or qt.origin is None:
        return "The window needs Qt. Install it with: pip install PySide6-Essentials"
    plugin = Path(qt.origin).parent / "Qt" / "plugins" / "platforms" / f"libq{_platform()}.so"
    failure = _load_error(str(plugin)) if plugin.is_file() else ""
    if plugin.is_file() and not failure:
        return ""
    needed = _COMMON | (_X11 if _platform() == "xcb" else {})
    missing = {library: packages for library, packages in needed.items() if _load_error(library)}
    if not missing:
        return failure and f"Qt cannot start: {failure}. Install the package that provides that library."
    commands = [
        f"  {installer} {' '.join(dict.fromkeys(packages))}"
        for installer, packages in zip(_INSTALLERS, zip(*missing.values(), strict=True), strict=True)
    ]
    return "\n".join([f"The window needs system libraries that are missing: {', '.join(missing)}.", *commands])
