import numpy as np
import pytest

from kinebeat.demo.subject import simulate
from kinebeat.model.beats import BeatClass
from kinebeat.model.pairing import nearest


@pytest.fixture(scope="module")
def subject():
    return simulate()


def late_in(subject, name):
    """The last stretch of steady activity in the first bout of that name."""
    bout = next(activity for activity in subject.activities if activity.name == name)
    return bout.end_s - 15, bout.end_s - 3


def test_a_seed_fixes_the_subject():
    first, again, other = (simulate(60, seed=seed).recording.leads[0].samples for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(("duration_s", "fs"), [(60, 100), (120, 2000), (800, 250)])
def test_any_length_and_rate_holds_transitions_and_both_extrasystoles(duration_s, fs):
    subject = simulate(duration_s, fs)
    assert subject.recording.duration_s == subject.activities[-1].end_s == duration_s
    assert len(subject.transitions) >= 4
    assert set(subject.beats.label) == {BeatClass.N, BeatClass.AES, BeatClass.VES}


def test_beat_times_are_the_r_peaks_of_the_clean_ecg(subject):
    at = np.round(subject.beats.time_s * 256).astype(int)
    around = subject.clean_ecg[0][at[:, None] + np.arange(-25, 26)]
    assert np.abs(around.argmax(axis=1) - 25).max() <= 2


def test_a_ves_has_a_full_pause_and_an_aes_does_not(subject):
    time_s, label = subject.beats.time_s, subject.beats.label
    for kind, low, high in ((BeatClass.AES, 1.6, 1.85), (BeatClass.VES, 1.88, 2.12)):
        at = np.flatnonzero((label == kind) & (np.roll(label, 1) != kind) & (np.roll(label, -1) != kind))
        rr_s = time_s[at - 1] - time_s[at - 2]
        assert np.all(time_s[at] - time_s[at - 1] < 0.75 * rr_s)
        assert low < np.mean((time_s[at + 1] - time_s[at - 1]) / rr_s) < high


def test_only_a_ves_is_wide(subject):
    at = np.round(subject.beats.time_s * 256).astype(int)
    around = subject.clean_ecg[0][at[:, None] + np.arange(-20, 21)]
    half_height_s = (around > around.max(axis=1, keepdims=True) / 2).sum(axis=1) / 256
    assert np.array_equal(half_height_s > 0.045, subject.beats.label == BeatClass.VES)


def test_heart_rate_artifact_and_acceleration_rise_with_effort(subject):
    lead, axis = subject.recording.leads[0], subject.recording.sensors[0].axes[1]
    rows = []
    for name in ("lying", "walking", "running"):
        span_s = late_in(subject, name)
        first, stop = (round(at_s * lead.fs) for at_s in span_s)
        artifact = lead.read(first, stop) - subject.clean_ecg[0][first:stop]
        beats = np.ptp(nearest(subject.beats.time_s, np.array(span_s)))
        rows.append((beats, np.diff(artifact).std(), axis.between(*span_s)[1].std()))
    assert np.all(np.diff(rows, axis=0) > 0)


@pytest.mark.parametrize(("name", "gravity"), [("standing", (0, 9.8, 0)), ("lying", (0, 1, 9.8))])
def test_gravity_follows_posture(subject, name, gravity):
    means = [axis.between(*late_in(subject, name))[1].mean() for axis in subject.recording.sensors[0].axes]
    assert means == pytest.approx(gravity, abs=0.3)
