"""The Qt window. It names no model and no method: what it shows comes from their declarations."""

import builtins
import os

import PySide6.QtCore  # noqa: F401

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"  # it would otherwise prefer PyQt6, where that is installed

# PySide takes over `import`, and reads the source of every later module to serve its `__feature__` switches. We use
# none, and that reading is a tenth of the wait for the first curves.
builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
