"""The guided path, the diary, the worklist and the video's places, by keys."""

import shutil

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from kinebeat.model.labels import Status
from kinebeat.study.review.guide import next_step
from tests.clips import write_numbered_clip


def test_enter_alone_leads_along_the_path_until_more_review_would_change_little(launch, recording):
    app = launch(guided=True).open(recording)
    assert app.timeline.item.kind == "transition", "a simulated subject is about movement"
    app.press("D")
    pages, bar = [], app.window.guide_bar
    while app.workspace.guide.step:
        pages.append(app.window.pages.title)
        app.press("Return")
        assert len(pages) < 20
    assert (pages[0], pages[-1]) == ("Review", "Templates")
    assert bar.report.isVisible()
    assert next_step(app.view) is None or bar.text.text() == "More review would change little."
    assert set(app.view.transitions.status) == {Status.UNREVIEWED}


def test_the_path_offers_enter_only_where_it_would_decide_the_step(launch, recording):
    app = launch(guided=True).open(recording)

    def offers_after(*keys):
        app.press(*keys)
        return "Enter confirms" in app.window.guide_bar.text.text()

    assert [offers_after(key) for key in ("D", "J", "D", "Ctrl+2", "D")] == [True, False, True, False, True]
    while app.workspace.guide.step.template is None:
        app.press("Return")
    away = "K" if app.window.pages.current.cards.current else "J"
    assert [offers_after(key) for key in ("D", away, "D", "Ctrl+1")] == [True, False, True, False]


def test_a_holter_opens_on_its_first_decision(launch, data, tmp_path):
    for path in (data / "mitdb").glob("207.*"):
        shutil.copy(path, tmp_path)
    app = launch(guided=True).open(tmp_path / "207.hea")
    assert app.review.item.title.text() == "Possible VT/VF"


def test_from_the_report_enter_leads_through_the_open_alerts(window, data, tmp_path):
    for path in (data / "mitdb").glob("201.*"):
        shutil.copy(path, tmp_path)
    app = window.open(tmp_path / "201.hea")
    page = app.page("Report")
    app.qtbot.waitUntil(page.go.isVisible)
    app.click(page.go)
    app.press(*["Return"] * 3)
    assert [mark.name for mark in app.view.marks("episode")] == ["pause"] * 3


def test_a_symptom_typed_by_clock_time_gets_its_rhythm_and_strip(app):
    page = app.page("Rhythm")
    page.turn_to("Diary")
    app.settle()
    app.settle()
    tab = page.tab
    for when in ("25:61", app.view.when(100)):
        tab.when.setFocus()
        tab.when.clear()
        tab.text.clear()
        app.type(when)
        app.press("Return")
        app.type("Dizzy")
        app.press("Return")
        app.settle()
        assert ("is not a time of day" in tab.hint.text()) == (when == "25:61")
    [entry] = [each for each in tab.entries if each.mark]
    assert (round(entry.time_s), entry.text, entry.rhythm[:5]) == (100, "Dizzy", "Sinus")
    assert 50 < entry.bpm < 160
    assert app.timeline.start_s <= entry.strip_s[0] <= app.timeline.end_s


def test_a_folder_is_analysed_in_the_background_and_one_key_opens_the_next(window, recording, qtbot):
    shutil.copy(recording, recording.with_name("z.edf"))
    recording.with_name("bad.edf").write_bytes(bytes(range(256)) * 9)
    window.open(recording.parent)
    qtbot.waitUntil(lambda: window.window.opener.worklist is not None)
    worklist = window.window.opener.worklist
    qtbot.waitUntil(lambda: worklist.jobs.is_idle and len(worklist.rows) == 3, timeout=60_000)
    window.click(worklist.analyse)
    qtbot.waitUntil(lambda: worklist.jobs.is_idle, timeout=120_000)
    assert [row.state for row in worklist.rows] == ["cannot be read", "analysed", "analysed"]
    assert worklist.csv().decode("utf-8-sig").splitlines()[2].startswith("simulated.edf,analysed,")
    worklist.hide()
    for name in ("simulated.edf", "z.edf", "simulated.edf"):
        window.press("F8")
        window.settle()
        assert window.session.study.sources[0].name == name


def test_two_cameras_fill_half_the_window_or_one_of_their_own_where_the_keys_work(window, recording, qtbot):
    clips = [recording.with_name(f"{name}.mp4") for name in "ab"]
    for count, clip in enumerate(clips, 30):
        write_numbered_clip(clip, range(count))
    app = window.open(recording, *clips)
    panel = app.review.video
    qtbot.waitUntil(lambda: not (panel.screen_view.image.isNull() or panel.second_view.image.isNull()))
    app.press("F9")
    assert panel.width() >= 0.48 * app.window.width()
    app.press("F9")
    own = panel.window()
    assert own is not app.window
    own.activateWindow()
    qtbot.waitUntil(own.isActiveWindow)
    QTest.keyClick(own, Qt.Key.Key_J)
    assert app.timeline.item.kind == "transition"
    own.close()
    assert (panel.window(), panel.isVisible()) == (app.window, True)
