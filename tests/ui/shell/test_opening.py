import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from kinebeat.ui.dialogs.import_options import ImportOptions
from kinebeat.ui.lanes.ecg_lane import EcgLane
from kinebeat.ui.lanes.error_lane import ErrorLane
from kinebeat.ui.lanes.sensor_lane import SensorLane
from tests.ui.driver import LEFT, pixels


def lanes(app):
    app.review.canvas.repaint()
    return {type(lane): lane for lane in app.review.canvas.lanes}


def bare_column(subject, path):
    np.savetxt(path, subject.recording.leads[0].samples[: 60 * 256], fmt="%.4f")
    return path


def test_a_dropped_recording_is_analysed_and_drawn(window, recording, subject):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(recording)])
    rest = (Qt.DropAction.CopyAction, files, LEFT, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(window.window, QDragEnterEvent(QPoint(9, 9), *rest))
    QApplication.sendEvent(window.window, QDropEvent(QPointF(9, 9), *rest))
    window.settle()
    assert "Kinebeat" in window.window.windowTitle()
    assert abs(len(window.view.beats) - len(subject.beats)) <= 2
    assert {EcgLane, SensorLane, ErrorLane} <= set(lanes(window))
    paper = pixels(window.review.canvas.grab(lanes(window)[EcgLane].rect.toRect()).toImage())
    columns_with_ink = (paper.max(axis=2) < 140).any(axis=0)
    assert columns_with_ink.mean() > 0.9


def test_a_bare_column_asks_for_its_rate_once_and_hides_what_it_lacks(window, subject, tmp_path):
    path = bare_column(subject, tmp_path / "bare.csv")
    dialog = window.open(path).dialog(ImportOptions)
    assert not dialog.ok.isEnabled()
    window.qtbot.keyClicks(dialog.fs, "256")
    window.click(dialog.ok)
    window.settle()
    assert window.view.duration_s == 60
    assert SensorLane not in lanes(window)
    assert not window.review.video.isVisible()
    window.press("Ctrl+W")
    assert window.open(path).view.duration_s == 60


def test_a_bad_file_is_named_and_leaves_the_open_study_alone(app, tmp_path):
    study = app.session.study
    (tmp_path / "empty.edf").touch()
    app.open(tmp_path / "empty.edf")
    assert app.session.study is study
    assert app.window.banner.isVisible()
    assert "empty.edf" in app.window.banner.text.text()


def test_the_start_page_reopens_a_recent_study(app):
    path = app.session.study.path
    app.press("Ctrl+W")
    recent = app.window.start_page.recent
    assert recent.isVisible()
    app.click(recent.viewport(), recent.visualItemRect(recent.item(0)).center())
    app.settle()
    assert app.session.study.path == path


def test_a_cancelled_analysis_leaves_the_signals_and_can_be_run_again(window, recording):
    jobs = window.workspace.jobs
    window.session.media_changed.connect(
        lambda: window.session.changed.connect(
            window.window.footer.cancel.click, Qt.ConnectionType.SingleShotConnection
        )
    )
    window.open(recording)
    assert not window.view.analysed
    assert EcgLane in lanes(window)
    window.click(window.window.banner.remedy)
    assert "analysis" in jobs.running or window.view.analysed
    window.settle()
    assert window.view.is_current


def test_a_second_window_on_a_study_is_read_only(app, launch, recording):
    second = launch().open(recording)
    assert second.window.toolbar.saved.text() == "Read-only"
    second.press("J", "Return")
    assert not second.view.content.marks
