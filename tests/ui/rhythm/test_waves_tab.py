import numpy as np
import pytest
from PySide6.QtCore import QPointF

from kinebeat.study.waves.durations import durations


def test_a_dragged_mark_and_a_rejection_are_edits_that_outlast_an_analysis(app):
    page = app.page("Rhythm")
    page.turn_to("QT and ST")
    app.qtbot.waitUntil(lambda: bool(getattr(page.tab, "beat", None) and page.tab.beat.marks), timeout=30_000)
    app.settle()
    tab, before = page.tab, durations(app.view)
    row, line, canvas = tab.row, tab.beat.marks["t_end"], tab.beat.canvas
    box = tab.beat.item.getViewBox()
    points = [
        canvas.mapFromScene(box.mapViewToScene(QPointF(line.value() + by, np.mean(box.viewRange()[1]))))
        for by in (0, 25, 40, 50)
    ]
    app.qtbot.mouseMove(canvas.viewport(), points[0])
    app.qtbot.wait(30)
    app.drag(canvas.viewport(), *points, pause_ms=30)
    app.settle()
    app.press("J", "X", "F5")
    app.settle()
    after = durations(app.view)
    assert after.qt_s[row] - before.qt_s[row] == pytest.approx(0.05, abs=0.006)
    assert np.isnan(after.qt_s[row + 1])
    app.qtbot.waitUntil(lambda: "no QT (rejected by a reviewer)" in tab.values.text())
