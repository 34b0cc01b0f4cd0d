from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.labels import How, Status
from kinebeat.study.content.sources import Media
from kinebeat.study.views.view import Scope
from kinebeat.ui.parts.theme import theme
from tests.ui.driver import LEFT, pixels

Modifier = Qt.KeyboardModifier


@pytest.fixture
def page(app):
    return app.page("Templates")


def click(grid, index, modifier=Modifier.NoModifier, act=QTest.mouseClick):
    act(grid.viewport(), LEFT, modifier, grid.tile_rect(index).center().toPoint())


def sizes(page):
    return {template.number: len(template.rows) for template in page.cards.templates}


def open_largest(page):
    page.cards.go_to(max(sizes(page), key=sizes(page).get))
    return page.cards.open


def test_the_keys_decide_one_template_after_another_and_the_cards_stay_put(app, page):
    first, second, third = page.cards.templates[:3]
    order = list(sizes(page))
    assert first.errors > second.errors > third.errors
    app.press("Return")
    second = page.cards.open
    app.press("X")
    third, place = page.cards.open, page.cards.current
    app.press("P", "K")
    beats = app.view.beats
    for template, label in ((first, first.label), (second, BeatClass.N), (third, BeatClass.P)):
        assert set(beats.label[template.rows]) == {label}
        assert set(beats.how[template.rows]) == {How.TEMPLATE}
    assert (list(sizes(page)), page.cards.current) == (order, place - 1)
    assert page.progress.text() == f"3 of {len(order)} decided"
    app.press("Ctrl+Z")
    assert set(app.view.beats.status[third.rows]) == {Status.UNREVIEWED}
    assert page.cards.current == place
    app.press(*["Return"] * (len(order) - 2))
    assert Status.UNREVIEWED not in app.view.beats.status
    assert app.window.footer.message.text() == "Every template is decided"


def test_selected_beats_take_the_keys_and_outrank_their_template(app, page):
    template = open_largest(page)
    click(page.strips, 0)
    click(page.strips, 2, Modifier.ShiftModifier)
    click(page.strips, 5, Modifier.ControlModifier)
    assert page.target.text() == "Label the 4 beats selected:"
    app.press("F", "Escape", "Q")
    assert app.view.beats.label[template.rows[:6]].tolist() == [BeatClass[name] for name in "FFFQQF"]
    click(page.strips, 0)
    app.press("Right", "Shift+Right")
    assert page.strips.chosen.tolist() == template.rows[1:3].tolist()
    app.press("Ctrl+A", "Return")
    assert set(app.view.beats.how[template.rows]) == {How.SINGLE}
    assert app.view.beats.label[template.rows[:6]].tolist() == [BeatClass[name] for name in "FFFQQF"]


def test_splitting_and_merging_by_mouse_and_undoing_it(app, page):
    template, before = open_largest(page), sizes(page)
    click(page.strips, 1)
    app.click(page.split)
    place = page.cards.current
    assert [each.rows.tolist() for each in page.cards.templates][place + 1] == [template.rows[1]]
    app.click(page.split)
    app.settle()
    assert (len(sizes(page)), sum(sizes(page).values())) == (len(before) + 2, sum(before.values()))
    assert not page.merge.isEnabled()
    page.cards.pick(place + 2)
    click(page.cards, place + 2)
    app.press("Shift+Left", "Shift+Left")
    app.click(page.merge)
    assert sorted(page.cards.open.rows) == sorted(template.rows)
    assert page.cards.current == place
    app.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert list(sizes(page).items()) == list(before.items())


def test_beats_are_drawn_and_a_double_click_leads_to_the_strip(app, page, qtbot):
    def inked(widget, rect):
        image = pixels(widget.grab(rect).toImage()).astype(int)
        return (np.abs(image - theme().ink.getRgb()[:3]).sum(axis=2) < 200).sum() > 40

    for grid in (page.cards, page.strips):
        plot = grid.tile_rect(0).adjusted(4, 26, -4, -4 if grid is page.strips else -22).toRect()
        qtbot.waitUntil(lambda grid=grid, plot=plot: bool(inked(grid.viewport(), plot)), timeout=30_000)
    assert inked(page.context, page.context.rect().adjusted(100, 30, -100, -25))
    time_s = app.view.beats.time_s[page.strips.rows[0]]
    click(page.strips, 0, act=QTest.mouseDClick)
    assert (app.window.pages.title, app.timeline.item.time_s) == ("Review", time_s)


def test_learning_from_corrections_shows_and_can_be_switched_off(app, page):
    found = app.view.detections
    count = len(found.beats)
    is_early = np.arange(count) % (count // 10) == 3
    label, early = np.where(is_early, BeatClass.AES, BeatClass.N), 0.2 * is_early
    beats = Beats(found.beats.time_s, label, prematurity=early, likeness=np.ones(count), template=is_early)
    app.session.study.set_detections(replace(found, beats=beats))
    app.session.set_scope(Scope())
    page.cards.go_to(1)
    click(page.strips, 0)
    app.press("X", "X")
    rest = is_early.sum() - 2
    assert f"{rest} similar beats re-proposed" in app.window.footer.message.text()
    assert f"({rest} re-proposed)" in page.learning.text()
    assert BeatClass.AES not in app.view.beats.label
    app.click(page.learning)
    assert np.sum(app.view.beats.label == BeatClass.AES) == rest
    assert not app.workspace.commands["learn"].isChecked()


def test_the_page_says_why_it_is_empty_and_the_keys_do_nothing(app, page):
    def says(words):
        app.press("J", "V", "Return", "X")
        return page.empty.isVisible() and words in page.empty.text() and not app.view.content.beats

    app.session.set_scope(Scope(blind=True))
    assert says("blind mode")
    app.session.study.set_detections(Detections(app.view.parameters, app.view.lead))
    app.session.set_scope(Scope())
    assert says("No beats were found")
    app.session.set_media(Media())
    assert says("no ECG signal")
