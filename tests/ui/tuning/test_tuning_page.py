import csv
import shutil
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog

import kinebeat
from kinebeat.formats.presets import known_presets, load_preset, save_preset, user_preset_path
from kinebeat.model.parameters import Parameters
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.study.views.view import Scope
from kinebeat.tuning import grid
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.tuning.save_preset import SavePreset
from tests.ui.driver import pixels

DEAF = Parameters(theta=500.0)


@pytest.fixture(autouse=True)
def small_grid(monkeypatch):
    monkeypatch.setattr(grid, "ALPHAS", (0.8, 0.9))
    monkeypatch.setattr(grid, "COMPONENTS", (4, 8))
    monkeypatch.setattr(grid, "THETAS", 12)


@pytest.fixture(scope="module")
def labelled(subject, written_recording, tmp_path_factory):
    """A folder with a study whose transitions are all labelled, and whose detector finds none."""
    folder = tmp_path_factory.mktemp("labelled")
    rows = [f"{mark.start_s},{mark.end_s},{mark.before},{mark.after}" for mark in subject.transitions]
    (folder / "truth.csv").write_text("\n".join(["start_s,end_s,from,to", *rows]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KINEBEAT_HOME", str(tmp_path_factory.mktemp("home")))
        kinebeat.analyze(shutil.copy(written_recording, folder), folder / "a.h5", preset=DEAF)
        kinebeat.import_labels(folder / "a.h5", folder / "truth.csv", complete=True, reviewer="ann")
    return folder


@pytest.fixture
def study(labelled, tmp_path):
    return shutil.copytree(labelled, tmp_path / "one") / "a.h5"


@pytest.fixture
def other(labelled, tmp_path):
    return shutil.copytree(labelled, tmp_path / "two") / "a.h5"


@pytest.fixture
def page(window, study):
    return window.open(study).page("Tuning")


def tune(window, page):
    window.click(page.tune)
    window.settle()
    return page.result.run.result


def click_row(window, table, row):
    window.click(table.viewport(), table.visualRect(table.model().index(row, 0)).center())
    window.settle()


def open_tab(window, page, panel):
    bar = page.tabs.tabBar()
    window.click(bar, bar.tabRect(page.tabs.indexOf(panel)).center())
    window.settle()


def add(window, page, monkeypatch, *paths):
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, paths)), ""))
    window.click(page.studies.add)
    window.settle()


def saved(action, path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    action.trigger()
    return path


def read_csv(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_tune_on_the_review_page_shows_a_gain_that_applies_as_one_undo_step(window, study):
    window.open(study).click(window.review.parameters.tune)
    window.settle()
    panel = window.window.pages.current.result
    result, headline = panel.run.result, panel.headline
    assert headline.isVisible()
    assert "held-out blocks of time" in headline.verdict.text()
    assert [line[1].text() for line in headline.cells] == ["0.0%", f"{result.after.f1:.1%}"]
    assert "those of ann" in headline.notes.text()
    assert window.view.parameters == DEAF
    assert window.window.minimumSizeHint().width() <= 1366

    window.click(headline.apply)
    window.settle()
    assert window.view.parameters == result.parameters
    assert len(window.view.proposals) == len(panel.changes.rows) > 0
    assert not headline.apply.isEnabled()
    assert not panel.stale.isVisible()
    window.press("Ctrl+Z")
    assert window.view.parameters == DEAF


def test_a_gained_transition_is_a_click_or_a_key_from_its_signal_and_a_decision_makes_it_stale(window, page):
    tune(window, page)
    changes = page.result.changes
    header = changes.horizontalHeader()
    for _ in range(2):
        window.click(header.viewport(), QPoint(header.sectionViewportPosition(1) + 20, 8))
    times_s = [row[1] for row in changes.rows]
    assert times_s == sorted(times_s, reverse=True)
    click_row(window, changes, 0)
    assert window.window.pages.title == "Review"
    assert window.timeline.start_s < times_s[0] < window.timeline.end_s
    window.page("Tuning")
    window.press("J", "Return")
    assert window.timeline.start_s < times_s[1] < window.timeline.end_s

    window.timeline.jump(5.0)
    window.press("T")
    window.page("Tuning")
    assert page.result.stale.isVisible()
    assert "labels have changed" in page.result.stale.text()
    window.press("Ctrl+Z")
    window.page("Tuning")
    assert not page.result.stale.isVisible()


def test_with_no_labels_it_says_so_and_offers_nothing_to_apply(app):
    page = app.page("Tuning")
    assert not page.result.headline.isVisible()
    tune(app, page)
    headline = page.result.headline
    assert "too few labels" in headline.verdict.text()
    assert page.result.curve.empty.isVisible()
    assert not headline.apply.isEnabled()
    assert not headline.save.isEnabled()


def test_a_second_click_cancels_the_search(window, page):
    window.click(page.tune)
    assert page.tune.text() == "Cancel"
    window.click(page.tune)
    window.settle()
    assert (page.result.run, page.tune.text(), window.banners) == (None, "Tune", [])


def test_the_start_the_goal_and_the_form_reach_the_search(window, page):
    window.choose(page.goal.start, "paper")
    window.choose(page.goal.goal, "Fewest false marks")
    window.click(page.goal.free_form, QPoint(8, page.goal.free_form.height() // 2))
    result = tune(window, page)
    assert (result.start, result.goal.sensitivity) == (load_preset("paper"), 0.9)
    assert result.settings_tried == 2 * 2 * grid.THETAS
    window.choose(page.goal.goal, "Best balance (F1)")
    assert "goal has changed" in page.result.stale.text()


def test_other_studies_are_only_read_and_people_are_left_out_whole(window, page, other, monkeypatch):
    files = {path: path.read_bytes() for path in other.parent.iterdir()}
    add(window, page, monkeypatch, other, window.session.study.path)
    window.press("Escape")
    window.click(page.studies.person)
    window.type("P07")
    window.press("Return")
    assert [row[0] for row in page.studies.table.rows] == ["one/a.h5 (P07)", "two/a.h5"]
    assert tune(window, page).held_out == "people"
    assert "someone else: two/a.h5." in page.result.headline.notes.text()
    assert {path: path.read_bytes() for path in other.parent.iterdir()} == files

    rows = page.result.changes.rows
    page.result.changes.scrollToBottom()
    click_row(window, page.result.changes, len(rows) - 1)
    window.settle()
    assert window.session.study.path == other
    assert window.timeline.start_s < rows[-1][1] < window.timeline.end_s
    window.page("Tuning")
    assert len(page.studies.table.rows) == 2
    assert not page.result.stale.isVisible()
    click_row(window, page.studies.table, 1)
    window.click(page.studies.remove)
    assert "other studies" in page.result.stale.text()


def test_a_file_that_is_no_study_is_named_and_not_added(window, page, study, monkeypatch):
    add(window, page, monkeypatch, study.with_name("truth.csv"))
    assert len(page.studies.table.rows) == 1
    assert "truth.csv" in window.banners[0]


def test_a_saved_preset_keeps_its_evidence_and_starts_new_recordings(window, page, recording):
    result = tune(window, page)
    window.click(page.result.headline.save)
    dialog = window.dialog(SavePreset)
    window.qtbot.keyClicks(dialog.name, "paper")
    assert "built-in" in dialog.problem.text()
    assert not dialog.ok.isEnabled()
    window.qtbot.keyClicks(dialog.name, " tuned")
    window.click(dialog.for_new, QPoint(8, dialog.for_new.height() // 2))
    window.click(dialog.ok)
    evidence = tomllib.loads(known_presets()["paper tuned"].read_text("utf-8"))["tuning"]
    assert evidence["after"]["f1"] == result.after.f1
    assert evidence["studies"][0]["study"] == "a.h5"
    open_tab(window, page, page.presets)
    assert page.presets.table.rows[-1][-2] == result.after.f1
    assert window.open(recording).view.parameters == result.parameters
    window.page("Tuning")
    assert "other studies" in page.result.stale.text()


def test_presets_are_imported_used_and_deleted(window, page, tmp_path, monkeypatch):
    values = Parameters(theta=7.0)
    save_preset(tmp_path / "strap.toml", values, {"before": "edited by hand"})
    user_preset_path("broken").write_text("[")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "strap.toml"), ""))
    panel = page.presets
    open_tab(window, page, panel)
    window.click(panel.add)
    click_row(window, panel.table, 0)
    assert not panel.delete.isEnabled()
    click_row(window, panel.table, [row[0] for row in panel.table.rows].index("strap"))
    window.click(panel.use)
    window.choose(panel.for_new, "strap")
    assert (window.view.parameters, window.workspace.preset_for_new) == (values, "strap")
    window.click(panel.delete)
    window.answer("Delete")
    assert "strap" not in known_presets()
    assert panel.for_new.currentText() == "default"


def test_the_scores_are_those_of_evaluate(window, page, study, tmp_path, monkeypatch):
    window.session.apply(parameters_edit(window.session.study, replace(DEAF, theta=2.5)))
    open_tab(window, page, page.scores)
    expected = kinebeat.evaluate(study)
    rows = read_csv(saved(page.scores.kinds.save, tmp_path / "kinds.csv", monkeypatch))
    assert [list(row.values()) for row in rows] == [
        [str(value) for value in kind.values()] for kind in expected["transitions_by_kind"]
    ]
    assert page.scores.totals.rows[0][1] == expected["transitions"]["found"] > 0
    window.click(page.scores.no_templates, QPoint(8, page.scores.no_templates.height() // 2))
    window.settle()
    assert "template are left out" in page.scores.notes.text()


def test_one_reviewers_labels_can_be_chosen(window, study):
    window.open(study).timeline.jump(5.0)
    window.press("T")
    page = window.page("Tuning")
    window.choose(page.studies.reviewer, window.session.study.reviewer)
    assert page.studies.table.rows == [("a.h5", 1, 0, 0)]


def test_blind_mode_gives_no_mark_away(window, page):
    window.session.set_scope(Scope(blind=True))
    window.workspace.tune()
    window.settle()
    assert page.result.run is None
    assert not page.tabs.isVisible()


def test_the_plots_follow_the_theme_and_save_as_pictures_and_numbers(window, page, tmp_path, monkeypatch):
    result, plot = tune(window, page), page.result.curve
    window.workspace.preferences.set("dark", True)
    png, svg, numbers = (
        saved(action, tmp_path / f"plot.{ending}", monkeypatch)
        for action, ending in zip(plot.menu.actions(), ("png", "svg", "csv"), strict=True)
    )
    for path in (png, svg):
        picture = pixels(QImage(str(path)))
        for colour in (theme().panel, theme().good, theme().transition):
            assert (picture == colour.getRgb()[:3]).all(-1).sum() > 50
    assert np.allclose([float(row["theta"]) for row in read_csv(numbers)], result.curve.theta)
    assert len(read_csv(saved(page.result.heat.menu.actions()[2], numbers, monkeypatch))) == 4
