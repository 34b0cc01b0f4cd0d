import shutil
import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from kinebeat.demo.files import write_signals
from kinebeat.demo.subject import simulate
from kinebeat.ui.window import MainWindow
from tests.ui.driver import Driver


@pytest.fixture(scope="session")
def subject():
    return simulate()


@pytest.fixture(scope="session")
def written_recording(subject, tmp_path_factory):
    path = tmp_path_factory.mktemp("subject") / "simulated.edf"
    write_signals(subject, path)
    return path


@pytest.fixture
def recording(written_recording, tmp_path):
    """The simulated subject as an EDF file, in a folder of its own."""
    return tmp_path / shutil.copy(written_recording, tmp_path)


@pytest.fixture
def launch(qtbot, user_folders):
    """Makes windows. The test fails if one leaves a thread running, or logs an unforeseen error."""
    windows, threads = [], set(threading.enumerate())

    def make(guided=False):
        windows.append(window := MainWindow())
        window.workspace.preferences.set("guided", guided)
        window.showNormal()
        window.resize(1366, 740)
        qtbot.waitExposed(window)
        return Driver(qtbot, window)

    yield make
    for window in windows:
        window.workspace.session.take(None)
        window.close()
        QApplication.processEvents()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert [thread.name for thread in set(threading.enumerate()) - threads] == []
    assert [log.read_text() for log in user_folders.rglob("errors.log")] == []


@pytest.fixture
def window(launch):
    """A driver of a window that shows the start page."""
    return launch()


@pytest.fixture
def app(window, recording):
    """A driver of a window in which the simulated subject is open and analysed."""
    return window.open(recording)
