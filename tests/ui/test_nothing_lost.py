"""What the window says and keeps when the disk, the files or its own code fail."""

import errno
import os
import shutil
import sys

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog

from kinebeat.model.labels import Status
from kinebeat.study.study import Study


def confirmed(view):
    return int((view.transitions.status == Status.CONFIRMED).sum())


def stored(path):
    study = Study.open(path)
    study.close()
    return confirmed(study.view)


def fill_the_disk(monkeypatch, folder):
    sync = os.fsync

    def fail(descriptor):
        if any(os.path.samestat(os.fstat(descriptor), file.stat()) for file in folder.glob("*.h5*")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", fail)


def lose_the_folder(folder):
    """Windows does not let the open lock be removed, so there folders block the study's files instead."""
    if sys.platform != "win32":
        shutil.rmtree(folder)
        return
    (study,) = folder.glob("*.h5")
    for file in (study, study.with_suffix(".h5.journal")):
        file.unlink(missing_ok=True)
        file.mkdir()


@pytest.fixture
def elsewhere(tmp_path_factory, monkeypatch):
    path = tmp_path_factory.mktemp("elsewhere") / "rescued.h5"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    return path


@pytest.mark.parametrize("trouble", [fill_the_disk, lambda _, folder: lose_the_folder(folder)])
def test_a_failed_write_is_told_and_save_as_keeps_the_labels(app, trouble, elsewhere, monkeypatch):
    trouble(monkeypatch, app.session.study.path.parent)
    app.press("J", "Return", "Return")
    assert "only in memory" in app.banners[-1]
    assert confirmed(app.view) == 2
    app.click(app.window.banner.remedy)
    assert "writing" not in app.workspace.notices.standing
    app.press("Ctrl+W")
    assert stored(elsewhere) == 2


def test_closing_with_labels_only_in_memory_asks_first(app, elsewhere):
    lose_the_folder(app.session.study.path.parent)
    app.press("J", "Return")
    QTimer.singleShot(0, app.answer)
    assert not app.window.close()
    assert confirmed(app.view) == 1
    QTimer.singleShot(0, lambda: app.answer("Save as…"))
    assert app.window.close()
    assert stored(elsewhere) == 1


def test_a_missing_source_is_asked_for_while_the_labels_show(app, recording, tmp_path_factory, monkeypatch):
    path = app.session.study.path
    app.press("J", "Return", "Ctrl+W")
    moved = shutil.move(recording, tmp_path_factory.mktemp("moved") / "renamed.edf")
    app.open(path)
    assert "simulated.edf cannot be found" in app.banners[-1]
    assert confirmed(app.view) == 1
    for title in app.window.footer.tabs:
        app.page(title)
    assert len(app.banners) == 1
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(moved), ""))
    app.click(app.window.banner.remedy)
    app.settle()
    assert app.banners == []
    assert app.session.recording.leads
    assert confirmed(app.view) == 1


def test_a_source_that_goes_while_it_is_shown_is_told_once_and_found_again(app, recording):
    away = recording.rename(recording.with_name("away"))
    app.press("J", "Return", "Return")
    assert ["simulated.edf: the file cannot be read" in text for text in app.banners] == [True]
    away.rename(recording)
    app.click(app.window.banner.remedy)
    app.settle()
    assert (app.banners, confirmed(app.view)) == ([], 2)


def test_a_damaged_study_opens_from_its_previous_save_and_says_so(app):
    path = app.session.study.path
    app.press("J", "Return", "Ctrl+S")
    app.settle()
    app.press("Return", "Ctrl+W")
    path.write_bytes(path.read_bytes()[:2000])
    app.open(path)
    assert "damaged" in app.banners[0]
    assert confirmed(app.view) == 2


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("where", ["worker", "slot"])
def test_an_unforeseen_error_is_shown_and_logged_without_its_words(app, user_folders, monkeypatch, where):
    def fail(*_):
        raise ValueError("a patient's name")

    app.press("J", "Return")
    if where == "worker":
        app.workspace.jobs.start("test", "", fail, print)
    else:
        monkeypatch.setattr(sys, "excepthook", app.workspace.notices.excepthook)
        QTimer.singleShot(0, fail)
    app.qtbot.waitUntil(lambda: bool(app.banners))
    [log] = user_folders.rglob("errors.log")
    text = log.read_text()
    log.unlink()
    assert "Your labels are safe" in app.banners[0]
    assert "ValueError" in text
    assert "patient" not in text
    app.press("Return")
    assert confirmed(app.view) == 2


def test_closing_during_the_analysis_leaves_a_study_that_opens(window, launch, recording):
    window.session.media_changed.connect(lambda: QTimer.singleShot(0, window.window.close))
    window.open(recording)
    assert not window.window.isVisible()
    assert len(launch().open(recording).view.beats) > 400
