from dataclasses import replace

from kinebeat.model.events import TransitionKind
from kinebeat.model.labels import Status
from kinebeat.study.recordings.analysing import parameters_edit


def test_enter_accepts_the_proposed_kind_and_w_or_the_list_changes_it(app):
    proposed = TransitionKind(app.view.transitions.kind[0])
    app.press("J")
    assert proposed
    assert app.review.item.title.text() == proposed.title
    assert app.review.item.reason.text().startswith("Seen by the ECG and the accelerometer.")
    app.press("Return", "K")
    assert [mark.name for mark in app.view.content.marks] == [proposed.key]
    app.press("W")
    assert app.view.transitions.kind[0] == proposed % 5 + 1
    app.choose(app.review.item.kind, "Brief")
    assert [(mark.name, mark.status) for mark in app.view.content.marks] == [("brief", Status.CONFIRMED)]


def test_decisions_bring_a_suggestion_that_applies_only_when_asked_and_can_be_undone(app):
    low = replace(app.view.parameters, theta=1.1)
    app.session.apply(parameters_edit(app.session.study, low))
    bar, before = app.review.suggestion, len(app.view.proposals)
    app.press("J")
    for score in app.view.transitions.score[: before - 3]:
        app.press("Return" if score > 3 else "X")
    app.settle()
    assert bar.isVisible()
    assert "fewer mark" in bar.text.text()
    assert app.view.parameters == low
    suggested, marks = bar.suggestion.parameters, app.view.content.marks
    app.click(bar.apply)
    assert "analysis" not in app.workspace.jobs.running
    app.settle()
    assert (app.view.parameters, app.view.content.marks, bar.isVisible()) == (suggested, marks, False)
    assert len(app.view.proposals) < before
    app.press("Ctrl+Z")
    app.settle()
    app.click(bar.later)
    app.press("K", "X")
    app.settle()
    assert (app.view.parameters, bar.isVisible()) == (low, False)


def test_most_useful_first_always_goes_on_to_the_top_of_the_list(app):
    queue = app.review.queue
    app.choose(queue.order_choice, "Most useful first")
    first_s, second_s = queue.queue.time_s[:2]
    assert app.timeline.item.time_s == first_s
    app.press("Return")
    assert (app.timeline.item.time_s, queue.queue.time_s[-1]) == (second_s, first_s)
