"""Starting the workstation."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from kinebeat.analysis.signal.blas import one_blas_thread
from kinebeat.model.recording import ReadOptions
from kinebeat.ui.display import require_display
from kinebeat.ui.window import MainWindow

_SWITCH_INTERVAL_S = 0.0005


def run(
    paths: Sequence[Path], demo: bool = False, reset: bool = False, options: ReadOptions | None = None
) -> int:
    window = start(paths, demo, reset, options)
    sys.excepthook = window.workspace.notices.excepthook
    with one_blas_thread():
        return QApplication.exec()


def start(
    paths: Sequence[Path], demo: bool = False, reset: bool = False, options: ReadOptions | None = None
) -> MainWindow:
    require_display()
    # The UI thread gives up the interpreter at each NumPy call, and must get it back from a worker quickly.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    app = QApplication(["kinebeat"])
    app.setApplicationName("Kinebeat")
    app.setDesktopFileName("kinebeat")
    window = MainWindow()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close))
    # Python handles a signal only while it is running some code.
    pulse = QTimer(window, interval=300)
    pulse.timeout.connect(lambda: None)
    pulse.start()
    if demo:
        window.demo.open(reset)
    elif paths:
        window.opener.open(paths, dict.fromkeys(paths[:1], options) if options else None)
    window.show()
    return window
