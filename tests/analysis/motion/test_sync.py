from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.motion.sync import likest, match
from kinebeat.analysis.motion.sync_traces import (
    FS,
    MotionTrace,
    ecg_trace,
    sensor_traces,
    smooth,
    video_trace,
)
from kinebeat.analysis.pipeline import analyze
from kinebeat.formats.presets import load_preset
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.clock import Clock
from kinebeat.model.progress import silent


def fidgeting(duration_s, seed=0):
    """Times, and a level of movement that comes in bursts."""
    rng, count = np.random.default_rng(seed), round(duration_s * FS)
    return np.arange(count) / FS, np.exp(
        smooth(rng.normal(0, 8, count), 0.6) + smooth(rng.normal(0, 0.6, count), 0.05)
    )


def filmed(time_s, level, clock, duration_s):
    frames_s = np.arange(0.02, duration_s, 0.04)
    noise = np.random.default_rng(9).gamma(20, size=len(frames_s))
    return video_trace(frames_s, np.interp(clock.to_ecg(frames_s), time_s, level) * noise)


@pytest.mark.parametrize("offset_s", [-61.37, 0.0, 112.91])
def test_an_offset_is_found_between_samples_and_with_no_drift(offset_s):
    time_s, level = fidgeting(600)
    found = match(MotionTrace(level, level), filmed(time_s, level, Clock(offset_s), 560))
    assert not found.doubt
    assert found.confidence > 0.9
    assert found.candidates[0].peak.clock == Clock(pytest.approx(offset_s, abs=0.02), 0.0)


@pytest.mark.parametrize(("duration_s", "drift"), [(1200, 700e-6), (4800, -900e-6)])
def test_a_drift_is_found_where_it_adds_up(duration_s, drift):
    time_s, level = fidgeting(duration_s)
    found = match(MotionTrace(level, level), filmed(time_s, level, Clock(20, drift), duration_s - 40))
    assert not found.doubt
    assert found.candidates[0].peak.clock == Clock(pytest.approx(20, abs=0.1), pytest.approx(drift, rel=0.15))


def test_gaps_are_passed_over():
    time_s, level = fidgeting(400)
    gapped = np.where((time_s % 100) < 30, np.nan, level)
    found = match(MotionTrace(gapped, gapped), filmed(time_s, level, Clock(45), 300))
    assert found.candidates[0].peak.clock.offset_s == pytest.approx(45, abs=0.05)
    assert not found.doubt


def test_movements_that_repeat_exactly_are_no_match():
    level = np.tile(fidgeting(60)[1], 8)
    found = match(MotionTrace(level, level), filmed(np.arange(len(level)) / FS, level, Clock(130), 150))
    assert "repeat" in found.doubt
    assert found.confidence < 0.5


@pytest.mark.parametrize("loose", [False, True])
def test_unrelated_movements_are_no_match(loose):
    level = fidgeting(400)[1]
    for seed in (1, 2, 3):
        found = match(MotionTrace(level, level), filmed(*fidgeting(300, seed), Clock(), 300), loose=loose)
        assert found.doubt
        assert found.confidence < 0.5


@pytest.mark.parametrize(
    ("level", "cause"),
    [
        (np.zeros(4000), "no movement"),
        (np.full(4000, np.nan), "empty"),
        (np.ones(9), "short"),
        (np.ones(0), "short"),
    ],
)
def test_a_trace_with_nothing_to_match_says_so(level, cause):
    moving = fidgeting(200)[1]
    traces = MotionTrace(moving, moving), MotionTrace(level, level)
    assert cause in match(*traces).doubt
    assert cause in match(likest(traces[1:], traces[0]), traces[0]).doubt


def test_a_take_matches_its_own_accelerometer_and_not_that_of_the_same_protocol_repeated(data):
    first, second = (read_recording(data / "postures" / name) for name in ("a1.edf", "a2.edf"))
    found = analyze(first, load_preset("paper"), "ECG3")
    ecg = ecg_trace(first.lead("ECG3"), found.beats.time_s, found.traces.impact, silent)
    sensor = first.sensors[0]
    late = replace(sensor, axes=tuple(replace(axis, samples=axis.samples[2000:]) for axis in sensor.axes))
    own, other = (match(ecg, sensor_traces(each, silent)[0]) for each in (late, second.sensors[0]))
    assert not own.doubt
    assert own.candidates[0].peak.clock.offset_s == pytest.approx(2000 / sensor.axes[0].fs, abs=0.5)
    assert other.correlation.max() > 0.6
    assert other.doubt
