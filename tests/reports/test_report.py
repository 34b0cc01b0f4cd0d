import re
from dataclasses import replace

import numpy as np
import pytest

from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Status
from kinebeat.model.progress import CancelledError, silent
from kinebeat.model.recording import Annotation, Channel, Recording
from kinebeat.model.spans import Spans, runs
from kinebeat.reports.contents import PAPERS_MM, Options
from kinebeat.reports.output import save_report
from kinebeat.study.content.sources import Media
from kinebeat.study.edits.report_edits import CONCLUSION, add_strip, write_edit
from kinebeat.study.edits.signing import sign_off
from kinebeat.study.rhythm.episodes import decide_episodes
from tests.reports.pdf import pages_of, picture_of, text_of
from tests.study.small import detections, new_study

DOTS = 10
"""In a millimetre."""


def with_sine(study, unit="mV", annotations=()):
    """Lead I swings by 3 mV, five times a second."""
    values = 1.5 * np.sin(2 * np.pi * 5 * np.arange(60 * 500) / 500)
    study.media = Media(Recording((Channel("I", "ecg", 500, unit, values),), annotations=annotations))


@pytest.fixture
def study(qapp, tmp_path):
    with new_study(tmp_path / "a.h5") as study:
        with_sine(study)
        yield study


def printed(study, progress=silent, **options):
    path = study.path.with_suffix(".pdf")
    save_report(study, Options(**options), path)(progress)
    return path


@pytest.mark.parametrize("paper", PAPERS_MM)
def test_a_strip_is_true_to_25_mm_s_and_10_mm_mv(study, paper):
    path = printed(study, paper=paper)
    page = max(n for n, text in enumerate(pages_of(path)) if "25 mm/s · 10 mm/mV" in text)
    picture = picture_of(path, page, DOTS).astype(int)
    assert np.array(picture.shape[1::-1]) / DOTS == pytest.approx(PAPERS_MM[paper], abs=0.3)
    is_grid = picture[..., 2] - picture[..., 0] > 8
    tops, bottoms = runs(is_grid.sum(axis=1) > 100)
    first = np.argmax(bottoms - tops > 20 * DOTS)
    strip = picture[tops[first] : bottoms[first], np.argmax(is_grid[tops[first] + 30]) - 1 :]
    ink = strip.max(axis=2) < 70
    trace, pulse = ink[:, 40 * DOTS : 170 * DOTS], ink[:, : 9 * DOTS]
    assert np.ptp(np.flatnonzero(trace.any(axis=1))) / DOTS == pytest.approx(30, abs=0.4)
    assert np.ptp(np.flatnonzero(pulse.any(axis=1))) / DOTS == pytest.approx(10, abs=0.4)
    crests = np.mean(runs(trace[: np.argmax(trace.any(axis=1)) + 5 * DOTS].any(axis=0)), axis=0)[1:-1]
    assert np.diff(crests).mean() / DOTS == pytest.approx(5, abs=0.01)
    large_squares = runs(strip[-5, : 181 * DOTS, 1] < 212)[0]
    assert np.median(np.diff(large_squares)) / DOTS == pytest.approx(5, abs=0.1)


def test_an_uncalibrated_lead_claims_no_gain(study):
    with_sine(study, unit=None)
    text = text_of(printed(study))
    assert "I (uncalibrated)" in text
    assert "mm/mV" not in text


def test_every_page_is_numbered_and_a_draft_until_it_is_signed(study):
    pages = pages_of(printed(study))
    assert all(text.endswith(f"Draft Page {n} of {len(pages)}") for n, text in enumerate(pages, 1))
    assert " ".join(pages).count("not a medical device") == 1
    study.apply(sign_off(study))
    pages = pages_of(printed(study))
    assert all("Signed off by Ada" in text and "draft" not in text.lower() for text in pages)
    study.apply(write_edit(study, CONCLUSION, "Second thoughts"))
    assert "draft: the study has changed since it was signed off" in text_of(printed(study))


def test_what_people_wrote_is_printed_whole_and_as_plain_text(study):
    words = [f"word{number}" for number in range(1500)]
    study.apply(write_edit(study, "name", "<b>Иванова</b> & Ω"))
    study.apply(write_edit(study, CONCLUSION, " ".join(words)))
    study.apply(add_strip(study, 30, 45, "<i>dizzy</i>"))
    with_sine(study, annotations=(Annotation(12.0, "fibrillation? " + "Ж" * 400),))
    text = text_of(printed(study))
    assert "Name <b>Иванова</b> & Ω" in text
    assert "0:00:30 <i>dizzy</i>" in text
    assert "fibrillation?" in text
    assert text.partition("Strips")[0].count("Ж") == 400
    assert [word for word in text.split() if word.startswith("word")] == words
    assert "Иванова" not in text_of(printed(study, patient=False))


def test_what_may_be_dangerous_is_listed_until_it_is_decided(study):
    found = detections(without=[20, 21, 22, *range(40, 46)])
    study.set_detections(replace(found, oscillation=Spans(np.array([39.2]), np.array([45.8]))))
    text = text_of(printed(study))
    assert "Left open: Possible VT/VF × 1" in text
    assert "0:00:19 4.00 s" in text.partition("Left open: Pause × 1")[2]
    for kind in ("vt_vf", "pause"):
        study.apply(decide_episodes(study, kind, [0], Status.CONFIRMED))
    text = text_of(printed(study))
    assert "Left open" not in text
    assert "confirmed 1 episode of possible VT/VF" in text
    assert "Pauses over 2 s 1" in text


@pytest.mark.parametrize(
    ("found", "says"),
    [
        (detections(count=0), "There are no beats in this study"),
        (detections(count=1), "Mean –"),
        (detections(lead=""), "This study has no signal"),
        (detections(), "The ECG file is missing"),
        (None, "The analysis is missing"),
    ],
)
def test_a_report_says_what_it_lacks(study, found, says):
    study.media = Media()
    study.set_detections(found)
    text = text_of(printed(study))
    assert says in text
    assert "nan" not in text.split()


def test_an_untouched_study_shows_its_findings_on_strips(study):
    found = detections()
    found.beats.label[30:34] = BeatClass.VES
    study.set_detections(found)
    text = text_of(printed(study)).partition("Strips of the extremes")[2]
    assert "0:00:30 Longest VES run (3.00 s, 60 bpm)" in text
    assert "0:00:05 Typical AES" in text
    assert "V 1000 V 1000 V 1000 V" in text


def test_a_study_of_several_hours_has_a_row_for_each(qapp, tmp_path):
    with new_study(tmp_path / "long.h5", count=9000) as study:
        text = text_of(printed(study)).partition("Hour by hour")[2]
    assert re.findall(r"(\d:00|All) (\d+) ([\d,]+)", text) == [
        ("0:00", "60", "3,600"),
        ("1:00", "60", "3,600"),
        ("2:00", "30", "1,800"),
        ("All", "150", "9,000"),
    ]


def test_a_cancelled_save_leaves_the_old_file(study):
    path = printed(study)
    before, files = path.read_bytes(), set(path.parent.iterdir())

    def cancel_late(fraction, step):
        if fraction > 0.6:
            raise CancelledError

    with pytest.raises(CancelledError):
        printed(study, cancel_late, paper="Letter")
    assert (path.read_bytes(), set(path.parent.iterdir())) == (before, files)
