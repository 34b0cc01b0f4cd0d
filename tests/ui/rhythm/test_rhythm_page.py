"""The Rhythm page, by key and mouse."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Status
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.views.movement import grade
from kinebeat.ui.lanes.ecg_lane import EcgLane
from kinebeat.ui.parts.theme import theme
from tests.ui.driver import LEFT, pixels

STEADY, COUPLET = ["1000,N"] * 100, ["500,V", "500,V", "2000,N"]
INTERVALS = [*STEADY, *COUPLET, *STEADY, *COUPLET, *STEADY, "3000,N", *STEADY, "600,N", "1400,N", *STEADY * 5]
"""Couplets at 100.5 s and 203.5 s, a pause at 306 s, and an early beat called normal at 409.6 s."""


@pytest.fixture
def beats(window, tmp_path):
    (tmp_path / "beats.csv").write_text("\n".join(["rr_ms,label", *INTERVALS]))
    return window.open(tmp_path / "beats.csv")


def tab(driver, title):
    page = driver.page("Rhythm")
    number = next(n for n in range(page.bar.count()) if page.bar.tabText(n) == title)
    driver.click(page.bar, page.bar.tabRect(number).center())
    driver.settle()
    driver.settle()
    return page.tab


def press(driver, *keys):
    driver.press(*keys)
    driver.settle()


def click_cell(driver, listing, line, title="Time", keys=Qt.KeyboardModifier.NoModifier):
    QTest.mouseClick(listing.viewport(), LEFT, keys, listing.cell_rect(line, title).center().toPoint())
    driver.settle()


def choose_kind(driver, episodes_tab, title):
    tree = episodes_tab.kinds.tree
    [line] = tree.findItems(title, Qt.MatchFlag.MatchExactly)
    tree.scrollToItem(line)
    driver.click(tree.viewport(), tree.visualItemRect(line).center())
    return line


def points(plot, *places):
    box = plot.item.getViewBox()
    return [plot.canvas.mapFromScene(box.mapViewToScene(QPointF(*place))) for place in places]


def plotted(driver):
    shown = tab(driver, "RR intervals")
    driver.qtbot.waitUntil(shown.poincare.canvas.isVisible)
    driver.settle()
    return shown


def has_colour(widget, colour):
    return (pixels(widget.grab().toImage()) == colour.getRgb()[:3]).all(axis=2).any()


def test_beats_alone_open_on_the_trends_whose_figures_lead_to_their_strips(beats):
    assert beats.window.pages.title == "Rhythm"
    trends = tab(beats, "Trends")
    tiles = {tile.figure.title: tile for tile in trends.figures.tiles}
    assert [tiles[name].figure.value for name in ("VES", "Pauses", "Longest RR")] == ["4", "1", "3.00 s"]
    assert has_colour(trends.ectopy.canvas, theme().ves)
    beats.click(tiles["Longest RR"])
    assert (beats.window.pages.title, beats.timeline.cursor_s) == ("Review", pytest.approx(306))


def test_keys_decide_episodes_and_move_on(beats):
    shown = tab(beats, "Episodes")
    line = choose_kind(beats, shown, "VES couplet")
    assert beats.timeline.item.time_s == 100.5
    beats.press("Return")
    press(beats, "X")
    assert list(episodes(beats.view, "ves_couplet").status) == [Status.CONFIRMED, Status.REJECTED]
    assert (line.text(1), line.text(2)) == ("1", "")
    press(beats, "K")
    assert beats.timeline.start_s < 100.5 < beats.timeline.end_s
    beats.choose(shown.status, "Rejected")
    assert list(shown.listed.start_s) == [203.5]
    beats.click(shown.strip.open)
    assert (beats.window.pages.title, beats.timeline.item.time_s) == ("Review", 203.5)
    assert beats.timeline.span_s == pytest.approx(beats.review.paper_span_s)


def test_several_are_decided_in_one_step(beats):
    shown = tab(beats, "Episodes")
    click_cell(beats, shown.list, 1)
    click_cell(beats, shown.list, 3, keys=Qt.KeyboardModifier.ShiftModifier)
    press(beats, "Return")
    assert (shown.listed.status == Status.CONFIRMED).sum() == 3
    press(beats, "Ctrl+Z", "Ctrl+A", "Return")
    assert set(shown.listed.status) == {Status.CONFIRMED}


def test_the_list_follows_labels_and_limits(beats):
    shown = tab(beats, "Episodes")
    choose_kind(beats, shown, "VES couplet")
    press(beats, "N")
    assert (list(shown.listed.start_s), beats.timeline.item.time_s) == ([203.5], 203.5)
    choose_kind(beats, shown, "Pause")
    beats.click(shown.kinds.limits["pause_s"].lineEdit())
    beats.press("Ctrl+A")
    beats.type("1.5")
    press(beats, "Return")
    assert list(shown.listed.start_s) == pytest.approx([101, 204, 306])


def test_a_rejected_extreme_brings_the_next(beats):
    choose_kind(beats, tab(beats, "Episodes"), "Longest RR")
    press(beats, "X")
    assert beats.timeline.item.time_s == 101


def test_a_missed_episode_is_added_in_the_strip(beats):
    shown = tab(beats, "Episodes")
    canvas = shown.strip.canvas
    beats.drag(canvas, QPoint(200, 100), QPoint(300, 100), QPoint(500, 100))
    span = beats.timeline.selection
    next(action for action in shown.add_menu.actions() if action.text() == "Atrial fibrillation").trigger()
    beats.settle()
    assert (shown.listed.start_s[shown.list.current], shown.listed.end_s[shown.list.current]) == span


def test_a_lasso_lists_beats_and_a_class_key_labels_them(beats):
    shown = plotted(beats)
    lasso = points(shown.poincare, (400, 1250), (700, 1250), (700, 2200), (400, 2200))
    beats.drag(shown.poincare.canvas.viewport(), *lasso)
    beats.settle()
    assert list(shown.list.ids) == pytest.approx([101, 204, 409.6])
    press(beats, "A")
    labelled = beats.view.beats.time_s[beats.view.beats.label == BeatClass.AES]
    assert list(labelled) == list(shown.list.ids)
    press(beats, "Ctrl+Z", "J", "Del")
    assert list(beats.view.beats.time_s[beats.view.beats.label == BeatClass.X]) == [204]
    assert beats.timeline.item.time_s == pytest.approx(409.6)


def test_the_histogram_picks_by_interval_and_class(beats):
    shown = plotted(beats)
    beats.choose(shown.classes, "Normal only")
    beats.drag(shown.histogram.canvas.viewport(), *points(shown.histogram, (300, 1), (800, 1)))
    beats.settle()
    assert list(shown.list.ids) == pytest.approx([409.6])


def test_the_rest_period_and_the_hours_are_shown(beats):
    rest = tab(beats, "Variability")
    assert rest.intervals.title.text() == "Rest period, 7:30 to 12:30"
    assert rest.table.rows[1][2:6] == (60, 0, 0, 0)
    assert rest.trend.canvas.height() > 100
    [hour] = tab(beats, "Hourly table").table.rows
    assert hour[5:] == (len(INTERVALS) + 1, 0, 0, 0, 4, 2, 0, 1)


def test_with_a_signal_episodes_sort_by_movement_and_the_sheet_leads_to_the_strip(app):
    span_s = app.timeline.span_s
    shown = tab(app, "Episodes")
    click_cell(app, shown.list, 0, "Movement")
    click_cell(app, shown.list, 0, "Movement")
    level = shown.listed.moving.level
    assert list(level[shown.list.order]) == sorted(level, reverse=True)
    app.choose(shown.movement, "Still")
    assert 0 < len(shown.listed) == (grade(level) == 0).sum() < len(level)
    sheet = tab(app, "Full disclosure").sheet
    assert has_colour(sheet, theme().ves)
    app.page("Review")
    assert app.timeline.span_s == pytest.approx(span_s)
    app.page("Rhythm")
    ves_s = app.view.beats.time_s[np.flatnonzero(app.view.beats.label == BeatClass.VES)[-1]]
    scale, rect = sheet.line(int(ves_s // 60) - sheet.first)
    app.click(sheet, QPoint(round(scale.x(ves_s)), round(rect.center().y())))
    assert (app.window.pages.title, app.timeline.item.time_s) == ("Review", ves_s)


def test_episodes_open_on_the_key_findings_and_only_those_are_to_do(beats):
    shown = tab(beats, "Episodes")
    assert len(shown.listed) == 4
    assert not shown.listed.is_of(["ves_couplet"]).any()
    to_do = [choose_kind(beats, shown, title).text(2) for title in ("All", "Pause", "VES couplet")]
    assert to_do == ["4", "1", ""]


def test_a_pause_longer_than_the_strip_is_shown_whole_and_goes_to_the_report_from_there(window, tmp_path):
    (tmp_path / "long.csv").write_text("\n".join(["rr_ms,label", *STEADY, "14000,N", *STEADY]))
    app = window.open(tmp_path / "long.csv")
    shown = tab(app, "Episodes")
    choose_kind(app, shown, "Pause")
    assert app.timeline.start_s < 100 < 114 < app.timeline.end_s
    press(app, "S")
    assert [(strip.start_s, strip.end_s) for strip in app.view.marks("strip")] == [(100, 114)]
    app.click(shown.strip.open)
    assert app.review.queue.kind == "Alerts"
    assert app.timeline.start_s < 100 < 114 < app.timeline.end_s


def test_the_strip_shows_a_second_lead_so_that_a_lead_dropping_out_is_no_pause(app):
    lanes = tab(app, "Episodes").strip.canvas.lanes
    assert [len(lane.leads) for lane in lanes if isinstance(lane, EcgLane)] == [2]
