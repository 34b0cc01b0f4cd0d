"""Importing and exporting in the window."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFileDialog

from kinebeat.ui.dialogs.export import ExportDialog
from kinebeat.ui.dialogs.import_labels import ImportLabels


@pytest.fixture
def name_file(monkeypatch, tmp_path):
    def name_file(name):
        for method in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, method, lambda *_: (str(tmp_path / name), ""))
        return tmp_path / name

    return name_file


def toggle(app, box):
    app.click(box, QPoint(8, box.height() // 2))


def test_coded_states_come_in_with_or_without_transitions(app, name_file):
    name_file("coded.csv").write_text("Subject,Behavior,Start (s),Stop (s)\n,sit,5,20\n,walk,20,40\n")
    for wanted in (True, False):
        app.press("Ctrl+I")
        dialog = app.dialog(ImportLabels)
        if not wanted:
            toggle(app, dialog.implied)
        assert dialog.complete.isEnabled() == wanted
        app.click(dialog.ok)
        assert [mark.name for mark in app.view.marks("activity")] == ["sit", "walk"]
        assert [(m.time_s, m.after) for m in app.view.marks("transition")] == [(20, "walk")] * wanted
        app.press("Ctrl+Z")
    assert not app.view.content.marks


def test_an_anonymous_data_set_opens_and_takes_labels_after_save_as(app, name_file, recording):
    app.press("J", "Return", "Ctrl+E")
    dialog, path, beats = app.dialog(ExportDialog), name_file("set.h5"), len(app.view.beats)
    app.choose(dialog.what, "Data set: all signals with the labels")
    toggle(app, dialog.anonymous)
    app.click(dialog.ok)
    app.settle()
    app.open(path)
    recording.unlink()
    assert (app.view.content.reviewers, len(app.view.beats), app.view.start) == (["reviewer 1"], beats, None)
    assert "it is a data set" in app.banners[0]
    name_file("mine.h5")
    app.click(app.window.banner.remedy)
    app.press("J", "Return", "Ctrl+W")
    app.open(path.with_name("mine.h5"))
    assert (len(app.view.content.reviewers), app.banners) == (2, [])
    assert app.session.recording.leads
