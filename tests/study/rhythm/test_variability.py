from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.beat_files import from_beats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.labels import Mark
from kinebeat.model.parameters import Parameters
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans
from kinebeat.study.content.settings import RECORDING, RecordingFacts
from kinebeat.study.rhythm.variability import measured, stretches, variability
from kinebeat.study.views.view import View
from training.scoring.left_out import view_of


def swinging(ves_every=0):
    """An hour whose intervals swing by 40 ms at 0.1 Hz and by 20 ms at 0.25 Hz."""
    time_s = [1.0]
    while (at_s := time_s[-1]) < 3598:
        time_s.append(at_s + 0.8 + 0.04 * np.sin(0.2 * np.pi * at_s) + 0.02 * np.sin(0.5 * np.pi * at_s))
    label = (np.arange(len(time_s)) % ves_every == 7) * BeatClass.VES if ves_every else None
    found = from_beats(Beats(np.array(time_s), label), Recording(()), Parameters())
    return view_of(replace(found, atrial_fibrillation=Spans()), 3600.0)


@pytest.mark.parametrize(("ves_every", "share"), [(0, 0.04), (100, 0.12)])
def test_each_band_holds_the_power_of_its_sine(ves_every, share):
    found = variability(swinging(ves_every))
    assert (found.lf_ms2, found.hf_ms2) == pytest.approx((40**2 / 2, 20**2 / 2), rel=share)
    assert found.vlf_ms2 < 15
    assert found.sdann_ms < 2
    assert found.sdnn_index_ms == pytest.approx(found.sdnn_ms, rel=0.01)


def test_stretches_follow_the_clock_and_the_labels_and_a_short_one_has_no_slow_bands():
    view = swinging()
    settings = view.content.settings | RECORDING.to(RecordingFacts(3600.0, "2025-03-14T23:40:00", False))
    marks = (Mark("activity", 100, 100, 190, "walking"),)
    view = View(replace(view.content, settings=settings, marks=marks), view.detections)
    parts = stretches(view)
    assert list(parts) == ["Whole recording", "Night", "Rest period", "walking"]
    assert (*parts["Night"].start_s, *parts["Night"].end_s) == (1200, 3600)
    walking = measured(view, parts["walking"])[0]
    assert walking.hf_ms2 == pytest.approx(200, rel=0.1)
    assert np.isnan([walking.lf_ms2, walking.vlf_ms2, walking.sdann_ms]).all()
