import numpy as np
from PySide6.QtWidgets import QPushButton

from kinebeat.model.parameters import choices
from kinebeat.study.edits.activity_edits import label_activity
from kinebeat.ui.dialogs.detector_options import DetectorOptions
from kinebeat.ui.parts.theme import theme
from tests.ui.driver import pixels
from tests.ui.motion.test_impact_tabs import tab


def drawn_px(plot, series):
    image = pixels(plot.canvas.grab().toImage()).astype(int)
    return (np.abs(image - theme().series[series].getRgb()[:3]).max(axis=2) < 50).sum()


def test_spectra_are_drawn_for_the_stretch_and_for_each_named_activity(app):
    spectra = tab(app, "Artifact spectra")
    assert [row[:2] for row in spectra.table.rows][:2] == [("Stretch", "PCA"), ("Stretch", "Wavelet")]
    assert all(drawn_px(plot, 0) > 300 for plot in (*spectra.spectra.values(), spectra.residual))
    assert spectra.spectra["pca"].csv().count(b",pca,") == 2 * 81

    app.choose(spectra.grouping, "By labelled activity")
    app.settle()
    assert "needs a named activity" in spectra.residual.empty.text()
    for name, start_s in (("walk", 40), ("run", 100)):
        app.session.apply(label_activity(app.session.study, name, start_s, start_s + 40))
    app.settle()
    assert [row[0] for row in spectra.table.rows[::2]] == ["walk", "run", "Rest (stillest minute)"]
    app.press(*"JJJJ")
    assert spectra.residual.title.text() == "Wavelet residual"
    assert drawn_px(spectra.residual, 1) > 300


def test_the_overlay_changes_nothing_and_the_detector_can_be_chosen(app):
    beats = app.view.beats
    motion = tab(app, "QRS in motion")
    assert len(motion.detectors.rows) == len(motion.cancellers.rows) == 4
    assert drawn_px(motion.overlay, 0) > 500
    shown = motion.overlay.csv()
    app.choose(motion.overlay.method, "LMS")
    app.settle()
    assert b"\nLMS," in motion.overlay.csv()
    assert b"\nLMS," not in shown
    shown = motion.overlay.csv()
    app.press("K")
    app.settle()
    assert motion.overlay.csv() != shown
    assert app.view.beats is beats

    motion.stretch.choose(0, 20)
    app.workspace.jobs.cancel_visible()
    app.settle()
    assert not motion.detectors.rows
    app.click(motion.again)
    app.settle()
    assert motion.detectors.rows

    app.click(next(each for each in motion.findChildren(QPushButton) if "detector" in each.text()))
    dialog = app.dialog(DetectorOptions)
    app.choose(dialog.choices["beat_detector"], choices("beat_detector")["gcc-phat"])
    app.click(next(each for each in dialog.findChildren(QPushButton) if each.text() == "Apply"))
    app.settle()
    assert app.view.detections.parameters.beat_detector == "gcc-phat"
    assert abs(len(app.view.beats) - len(beats)) < 0.02 * len(beats)
