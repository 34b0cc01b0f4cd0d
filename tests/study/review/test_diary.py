"""What the diary says of a moment, on made-up beats."""

from dataclasses import replace

import numpy as np
import pytest

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.parameters import Parameters
from kinebeat.model.recording import Annotation
from kinebeat.model.spans import Spans
from kinebeat.study.review.diary import diary
from tests.study.small import detections
from training.scoring.left_out import view_of

FLUTTER = replace(detections(without=range(201, 300), count=600), oscillation=Spans([200.5], [299.5]))


def entry_at(found, time_s):
    return diary(view_of(found, 600), [Annotation(time_s, text="Dizzy")])[0]


def beats(*parts):
    rr_s, label = np.concatenate(parts).T
    return Detections(Parameters(), "I", Beats(np.cumsum(rr_s), label))


def test_in_flutter_it_names_no_sinus_rhythm_and_no_rate():
    entry = entry_at(FLUTTER, 220)
    assert entry.rhythm == "Possible VT/VF 1 min 39 s"
    assert np.isnan(entry.bpm)
    assert entry.strip_s[0] == 200.5


def test_an_episode_that_began_long_before_is_shown_where_it_is_nearest():
    entry = entry_at(FLUTTER, 400)
    assert entry.rhythm == "Sinus rhythm; Possible VT/VF 1 min 39 s"
    assert 290 < entry.strip_s[0] < entry.strip_s[1] == 299.5


def test_a_run_that_is_under_way_comes_first_with_its_own_rate():
    sinus = [(1.0, BeatClass.N)] * 290
    entry = entry_at(beats(sinus, [(0.4, BeatClass.AES)] * 50, sinus), 295)
    assert entry.rhythm.startswith("Supraventricular tachycardia")
    assert entry.bpm == pytest.approx(150)


def test_mostly_ectopic_beats_are_no_sinus_rhythm():
    cycle = [(1.0, BeatClass[name]) for name in ("N", "VES", "AES", "VES", "AES")]
    assert entry_at(beats(cycle * 120), 300).rhythm.startswith("Mixed rhythm")
