"""A quick guard on the accuracy of the default beat detector. Records 118 and 119 were in no fit."""

import numpy as np
import pytest

from kinebeat.analysis.beats.learned_beats import detect_beats
from kinebeat.analysis.pipeline import read_heart
from kinebeat.formats.presets import load_preset
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.progress import silent
from tests.benchmarks.references import annotated_record, single_lead
from training.scoring.matching import score_beats


@pytest.mark.parametrize(
    ("name", "least_f1"),
    [("mitdb/118", 0.999), ("mitdb/203", 0.985), ("nstdb/118e06", 0.975), ("nstdb/119e00", 0.93)],
)
def test_beats_are_found_in_hard_records(data, name, least_f1):
    reference = annotated_record(data / name)
    found = read_heart(reference.recording, load_preset("default"))
    assert score_beats(reference.labels, found.beats.time_s).f1 >= least_f1


@pytest.mark.parametrize("name", ["118", "119"])
def test_real_p_waves_do_not_fill_a_minute_with_every_qrs_and_t_wave_cut_out(data, name):
    reference = annotated_record(data / "mitdb" / name)
    lead, beats_s = reference.recording.leads[0], reference.beats.time_s
    end_s = beats_s[200] + 0.4
    clock_s, samples = lead.between(0, end_s)
    kept = np.ones(len(samples), bool)
    for row in np.flatnonzero((beats_s > 60) & (beats_s < 120)):
        kept &= (clock_s < beats_s[row] - 0.08) | (clock_s > beats_s[row + 1] - 0.3)
    cut = single_lead(np.interp(clock_s, clock_s[kept], samples[kept]), lead.fs).leads[0]
    expected_s = beats_s[(beats_s < 60) | ((beats_s > 120) & (beats_s < end_s))]
    assert detect_beats(cut, silent) == pytest.approx(expected_s, abs=0.15)


def test_broad_beats_are_kept_after_taller_sharper_ones(data):
    tall, broad = (annotated_record(data / "mitdb" / name) for name in ("106", "109"))
    first, second = (each.recording.leads[0].samples[: 60 * 360] for each in (tall, broad))
    [lead] = single_lead(np.r_[first - np.median(first), 0.3 * (second - np.median(second))], 360).leads
    found_s = detect_beats(lead, silent)
    true_s = broad.beats.time_s[broad.beats.time_s < 60]
    assert np.sum(found_s > 65) == pytest.approx(np.sum(true_s > 5), abs=2)


@pytest.mark.parametrize(("bpm", "count"), [(180, 177), (224, 149), (227, 170), (246, 172), (280, 276)])
def test_fast_narrow_rhythms_keep_their_beats(data, bpm, count):
    found = read_heart(
        read_recording(data / "faults" / "fast-rhythm" / f"bpm{bpm}.edf"), load_preset("default")
    )
    assert len(found.beats) == pytest.approx(count, abs=1)
    assert (len(found.unreadable), len(found.suspects)) == (0, 0)
