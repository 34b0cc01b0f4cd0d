from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QFileDialog

from kinebeat.model.spans import Spans
from kinebeat.study.edits.report_edits import CONCLUSION, written
from kinebeat.study.study import Study
from tests.reports.pdf import text_of
from tests.ui.driver import pixels


def test_from_a_strip_to_a_signed_pdf_and_back_to_a_draft(app, tmp_path, monkeypatch):
    app.press("J", "S", "S", "J", "S")
    first, _ = app.view.marks("strip")
    page = app.page("Report")
    assert page.state.text() == "Draft"
    assert (pixels(page.preview.grab().toImage()) == (0xB3, 0x26, 0x1E)).all(axis=2).sum() > 500

    app.click(page.fields.lines["name"])
    app.type("Ann <b>Lee")
    app.click(page.strips.caption)
    app.press("Ctrl+A")
    app.type("Standing up")
    app.press("Return")
    app.click(
        page.strips.table.viewport(),
        page.strips.table.visualRect(page.strips.table.model().index(1, 0)).center(),
    )
    app.press("Del")
    assert [(m.time_s, m.text) for m in app.view.marks("strip")] == [(first.time_s, "Standing up")]
    app.click(page.fields.conclusion.viewport())
    app.type("Sinus rhythm")
    app.click(page.sign)
    app.settle()
    assert page.state.text() == "Signed off"

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out"), ""))
    app.choose(page.paper, "Letter")
    app.click(page.save)
    app.settle()
    assert page.preview.sheets[0].width == 215.9

    app.click(page.strips.jump)
    assert (app.window.pages.title, app.timeline.cursor_s) == ("Review", first.start_s)
    app.press("V")
    assert app.page("Report").state.text() == "Draft"
    text = text_of(tmp_path / "out.pdf")
    assert all(words in text for words in ("SIGNED OFF", "Ann <b>Lee", "Standing up", "Sinus rhythm"))


def test_typing_fires_no_review_key_and_outlasts_closing(app):
    page, path = app.page("Report"), app.session.study.path
    app.press("J")
    app.click(page.fields.conclusion.viewport())
    app.type("jkx vans 12,.btr")
    app.press("Return", "Shift+R", "Q", "Backspace")
    assert app.window.pages.title == "Report"
    typed = page.fields.conclusion.toPlainText()
    assert typed.lower() == "jkx vans 12,.btr\nr"
    app.press("Ctrl+W")
    view = Study.open(path).view
    assert written(view, CONCLUSION) == typed
    assert (view.content.marks, view.content.beats) == ((), {})


def test_signing_warns_of_what_is_open_and_show_leads_there(app):
    found = replace(app.view.detections, oscillation=Spans(np.array([50.0]), np.array([55.0])))
    app.session.study.set_detections(found)
    page = app.page("Report")
    assert "Possible VT/VF × 1" in " ".join(page.still_open.text().split())
    app.click(page.sign)
    assert "Possible VT/VF" in app.answer()
    app.settle()
    assert page.state.text() == "Draft"
    app.click(page.go)
    assert (app.timeline.item.episode, app.timeline.cursor_s) == ("vt_vf", 50.0)


def test_every_page_can_be_turned_to_and_is_drawn_at_the_screens_dots(app):
    preview = app.page("Report").preview
    last = len(preview.sheets) - 1
    app.press(*["J"] * last)
    app.settle()
    sheet, image = preview.images[last]
    assert (preview.page, sheet) == (last, preview.sheets[last])
    assert image.width() > 0.9 * preview.viewport().width()
    assert 0 not in preview.images
