"""The Qt window. It names no model and no method: what it shows comes from their declarations."""

import os

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"  # it would otherwise prefer PyQt6, where that is installed
