from kinebeat.ui.dialogs.import_labels import ImportLabels, import_labels
from kinebeat.ui.dialogs.wall_clock import WallClockDialog
from tests.formats.signals.test_ordinary_faults import edf


def test_a_refused_table_can_be_corrected_in_the_dialog(app, tmp_path):
    (tmp_path / "a.csv").write_text("moment,remark,rater\n20,dizzy,B\n")
    import_labels(app.workspace, tmp_path / "a.csv")
    dialog = app.dialog(ImportLabels)
    assert not dialog.ok.isEnabled()
    app.choose(dialog.choices[2], "moment")
    app.settle()
    assert "1 note" in dialog.summary.text()
    assert "not used: rater" in dialog.remarks.text()
    assert dialog.first.rows[0][2:] == ("note", "dizzy")
    app.click(dialog.ok)
    assert [(mark.time_s, mark.text) for mark in app.view.marks("note")] == [(20, "dizzy")]


def test_the_start_can_be_set(app):
    app.workspace.commands["wall_clock"].trigger()
    dialog = app.dialog(WallClockDialog)
    dialog.start.setText("soon")
    assert not dialog.ok.isEnabled()
    dialog.start.setText("1965-03-01 7:15 pm")
    app.click(dialog.ok)
    assert app.view.when(60) == "19:16:00"


def test_one_click_mends_a_unit(window, tmp_path):
    app = window.open(edf(tmp_path / "a.edf", 1000))
    assert app.window.banner.remedy.text() == "Read as µV"
    app.click(app.window.banner.remedy)
    app.settle()
    assert app.session.recording.leads[0].samples[:].max() < 2
    assert app.view.is_current


def test_renaming_a_sensor_can_be_undone(app):
    [old] = app.session.study.sources[0].streams
    app.window.opener.rename(old, "chest")
    app.settle()
    app.press("Ctrl+Z")
    app.settle()
    assert [sensor.name for sensor in app.session.recording.sensors] == [old]


def test_a_dropped_folder_with_one_recording_opens_it(window, tmp_path):
    edf(tmp_path / "a.edf")
    assert window.open(tmp_path).session.study.sources[0].name == "a.edf"
