import sys

import pytest
from PySide6.QtCore import QPoint, QSize, QUrl
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLabel

from kinebeat.model.errors import KinebeatError
from kinebeat.ui.dialogs.keys import KeysDialog
from kinebeat.ui.dialogs.manual import ManualDialog
from kinebeat.ui.display import require_display
from kinebeat.ui.motion.page import TABS
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.theme import presentation_scale, theme


def test_f11_enlarges_and_fills_the_screen_and_a_second_press_undoes_both(window):
    window.press("F11")
    assert (window.window.isFullScreen(), theme().scale > 1) == (True, True)
    window.press("F11")
    assert (window.window.isFullScreen(), theme().scale) == (False, 1)


@pytest.mark.parametrize(("screen", "scale"), [((1024, 768), 1.2), ((1366, 768), 1.3), ((1920, 1080), 1.7)])
def test_presentation_mode_grows_with_the_screen(screen, scale):
    assert presentation_scale(QSize(*screen)) == scale


def test_no_tab_makes_the_window_outgrow_a_small_projector(app):
    app.workspace.preferences.set("presentation", True)
    app.window.resize(1024, 600)
    page = app.page("Motion")
    for title in TABS:
        page.turn_to(title)
        app.settle()
        assert app.window.size() == QSize(1024, 600), title


def test_a_click_on_a_button_ends_the_typing_so_that_the_next_key_is_a_command(app):
    app.press("J", "M")
    app.type("odd")
    app.click(app.review.item.confirm)
    before = app.timeline.item
    app.press("J")
    assert app.timeline.item != before
    assert [note.text for note in app.view.marks("note")] == ["odd"]


def test_the_keys_work_after_a_click_on_a_number_fields_arrow(app):
    field, theta = app.review.parameters.theta, app.view.parameters.theta
    app.click(field, QPoint(field.width() - 8, 6))
    app.settle()
    assert app.view.parameters.theta > theta
    app.press("Ctrl+Z", "End")
    assert (app.view.parameters.theta, app.timeline.cursor_s) == (theta, app.timeline.duration_s)


def test_a_narrow_table_scrolls_and_keeps_its_names_readable(window):
    table = Table(window.workspace, "", [Column("Name", stretch=True), Column("Count", str)])
    table.setParent(window.window)
    table.set_rows([("walking", 10**12)])
    table.show()
    table.resize(400, 100)
    assert table.horizontalHeader().length() == table.viewport().width()
    table.resize(120, 100)
    assert table.columnWidth(0) >= table.sizeHintForColumn(0)


def test_the_sheet_has_the_key_of_every_command(window):
    window.press("?")
    shown = {each.text() for each in window.dialog(KeysDialog).findChildren(QLabel)}
    commands = window.workspace.commands
    menus = {**commands.menus, **commands.submenus}.values()
    keys = {a.shortcut().toString(QKeySequence.SequenceFormat.NativeText) for m in menus for a in m.actions()}
    assert {key for key in keys - shown if key and not key.removeprefix("Alt+").isdigit()} == set()


def test_the_manual_finds_words_on_another_page_and_follows_links(window):
    window.press("F1")
    manual = window.dialog(ManualDialog)
    manual.search.setFocus()
    window.type("pyinstaller\r")
    assert manual.browser.textCursor().selectedText().lower() == "pyinstaller"
    manual.contents.setCurrentRow(0)
    manual.browser.anchorClicked.emit(QUrl("architecture.md#checks"))
    assert manual.contents.currentItem().text() == "Architecture"
    assert manual.browser.verticalScrollBar().value() > 0


def test_the_paper_speed_survives_a_change_of_mode_on_another_page(app):
    app.page("Motion")
    app.workspace.preferences.set("presentation", True)
    app.page("Review")
    assert app.window.toolbar.speed.currentText() == "25 mm/s"


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux needs these libraries")
def test_a_missing_qt_library_is_named_with_its_package(monkeypatch):
    def fail(_):
        raise OSError("libxcb-cursor.so.0: cannot open shared object file: No such file or directory")

    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr("kinebeat.ui.display.ctypes.CDLL", fail)
    with pytest.raises(KinebeatError, match="apt install libxcb-cursor0"):
        require_display()
