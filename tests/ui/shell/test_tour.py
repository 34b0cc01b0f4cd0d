import pytest

from kinebeat.demo.places import demo_files
from kinebeat.formats.presets import load_preset
from kinebeat.model.beats import BeatClass
from tests.clips import write_numbered_clip


@pytest.fixture
def demo(window, monkeypatch):
    """The demo, opened from the start page. A short clip stands in for its slow film."""
    monkeypatch.setattr(
        "kinebeat.demo.video.write_video", lambda _, path, __: write_numbered_clip(path, range(60))
    )
    window.click(window.window.start_page.demo)
    window.settle()
    return window


def test_the_tour_leads_from_a_transition_to_a_tuning_that_gains(demo):
    tour, pages = demo.window.tour, demo.window.pages
    assert demo.review.video.isVisible()
    demo.click(tour.next)
    assert (demo.timeline.item.kind, demo.workspace.playback.is_playing) == ("transition", True)
    demo.click(tour.next)
    assert demo.view.beats.label[demo.timeline.item.row(demo.view)] == BeatClass.AES
    demo.click(tour.next)
    faults = demo.view.detections.lead_faults
    assert demo.timeline.start_s < faults.start_s.min() < faults.end_s.max() < demo.timeline.end_s
    demo.click(tour.next)
    assert pages.title == "Templates"
    demo.click(tour.next)
    demo.click(tour.act)
    demo.settle()
    assert pages.current.result.run.result.improved
    demo.press("Ctrl+Z", "Ctrl+Z")
    assert (demo.view.content.marks, demo.view.parameters) == ((), load_preset("default"))


def test_the_demo_starts_from_the_default_whatever_new_recordings_do(demo):
    demo.workspace.preferences.set("preset", "paper")
    demo.window.demo.open(reset=True)
    demo.settle()
    assert demo.view.parameters == load_preset("default")


def test_a_dismissed_tour_stays_away_until_it_is_asked_for(demo, recording):
    demo.click(demo.window.tour.dismiss)
    demo.press("Ctrl+W")
    assert not demo.open(demo_files().study).window.tour.isVisible()
    demo.open(recording).workspace.commands["tour"].trigger()
    demo.settle()
    assert demo.window.tour.isVisible()
    assert not demo.open(recording).window.tour.isVisible()
