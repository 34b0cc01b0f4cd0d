"""Every lead and the accelerometer are evidence, on simulated ECG."""

from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.motion.steps import weigh_steps
from kinebeat.analysis.pipeline import analyze, read_heart
from kinebeat.formats.presets import load_preset
from kinebeat.model.detections import Detections
from kinebeat.model.quality import Cause, Suspects, Suspicion
from kinebeat.model.recording import Channel, Recording
from kinebeat.study.review.item_text import describe_episode
from kinebeat.study.rhythm.episodes import episodes
from tests.analysis.signals import ecg, sinus_times
from training.scoring.left_out import view_of

TIME_S, CLOCK_S = sinus_times(120), np.arange(120 * 250) / 250
CLEAN, DEFAULT = ecg(TIME_S, 120), load_preset("default")
NOISE = np.random.default_rng(0).normal(0, 2, len(CLOCK_S))


def during(start_s, end_s):
    return (start_s <= CLOCK_S) & (end_s > CLOCK_S)


def recording(*leads, steps=None):
    channels = [Channel(f"L{n}", "ecg", 250, "mV", lead.astype(np.float32)) for n, lead in enumerate(leads)]
    if steps is not None:
        channels.append(Channel("Up", "acc", 250, "m/s^2", 9.8 + steps * np.sin(2 * np.pi * 2 * CLOCK_S)))
    return Recording(tuple(channels))


@pytest.mark.parametrize("failed", [0.0, np.nan, NOISE], ids=["flat", "missing", "noise"])
def test_a_clean_lead_carries_on_while_the_others_fail_in_turn(failed):
    leads = np.where(during(20, 50), failed, CLEAN), np.where(during(70, 100), failed, -0.6 * CLEAN)
    found = read_heart(recording(*leads), DEFAULT)
    assert found.beats.time_s == pytest.approx(TIME_S, abs=0.02)
    assert not found.beats.label.any()
    assert not len(found.unreadable)
    for name, span_s in (("L0", (20, 50)), ("L1", (70, 100))):
        faults = found.faults_of(name)
        assert (faults.start_s[0], faults.end_s[-1]) == pytest.approx(span_s, abs=2.5)


def test_twelve_leads_of_different_rates_and_lengths_are_read_together():
    leads = [
        Channel(f"L{n}", "ecg", 250, "mV", NOISE[::-1] if n % 2 else np.roll(NOISE, n)) for n in range(10)
    ]
    leads += [
        Channel("short", "ecg", 250, "mV", CLEAN[:5000]),
        Channel("good", "ecg", 360, "mV", ecg(TIME_S, 120, 360)),
    ]
    found = read_heart(Recording(tuple(leads)), DEFAULT)
    assert (found.lead, len(found.leads)) == ("good", 12)
    assert found.beats.time_s == pytest.approx(TIME_S, abs=0.02)


def test_a_named_lead_and_the_preset_paper_read_one_lead():
    both = recording(np.where(during(20, 50), 0, CLEAN), CLEAN)
    alone = read_heart(both, DEFAULT, "L0")
    assert (alone.leads, alone.unreadable.cause.tolist()) == (("L0",), [Cause.FLAT])
    assert read_heart(both, load_preset("paper")).leads == ("L1",)


def test_a_pause_in_all_leads_is_counted_and_says_why():
    paused = ecg(TIME_S[np.abs(TIME_S - 60) > 2.2], 120)
    view = view_of(analyze(recording(paused, -paused, 0.5 * paused, steps=0.01), DEFAULT), 120)
    assert episodes(view, "pause").counts.tolist() == [True]
    assert "all three leads quiet, wearer still" in describe_episode(view, "pause", 0).reason


def test_a_pause_in_the_one_good_lead_is_counted():
    paused = ecg(TIME_S[np.abs(TIME_S - 60) > 2.2], 120)
    view = view_of(analyze(recording(paused, NOISE), DEFAULT), 120)
    assert episodes(view, "pause").counts.tolist() == [True]
    assert "L0 quiet, the other unreadable" in describe_episode(view, "pause", 0).reason


@pytest.mark.parametrize("size", [1, 10])
def test_artifact_that_buries_every_lead_raises_nothing(size):
    leads = (np.where(during(40, 55), size * noise, CLEAN) for noise in (NOISE, NOISE[::-1]))
    view = view_of(analyze(recording(*leads), DEFAULT), 120)
    assert view.unreadable.contains(np.arange(41.0, 54)).all()
    assert (len(episodes(view, "pause")), len(episodes(view, "vt_vf"))) == (0, 0)
    assert np.diff([*episodes(view, "longest_rr").start_s, *episodes(view, "longest_rr").end_s]) < 0.9


@pytest.mark.parametrize(("steps", "alerts"), [(None, 1), (0.01, 1), (4.0, 0), (4.0 * during(45, 120), 1)])
def test_a_dead_lead_is_one_alert_unless_the_wearer_walks_on(steps, alerts):
    view = view_of(analyze(recording(np.where(during(40, 80), 0, CLEAN), steps=steps), DEFAULT), 120)
    assert episodes(view, "pause").may_be_loss.tolist() == [True] * alerts
    assert view.unreadable.contains(np.arange(42.0, 79)).all()


def test_a_recording_that_has_not_begun_raises_nothing():
    view = view_of(analyze(recording(np.where(during(0, 30), 0, CLEAN)), DEFAULT), 120)
    assert (len(episodes(view, "pause")), view.unreadable.start_s.tolist()) == (0, [0])


@pytest.mark.parametrize(("hz", "steps", "stands"), [(4.0, 4, False), (4.6, 4, True), (4.0, 0.01, True)])
def test_steps_explain_only_waves_that_keep_their_pace(hz, steps, stands):
    walking = recording(np.sin(2 * np.pi * hz * CLOCK_S), steps=steps)
    suspects = Suspects(np.array([40.0]), np.array([60.0]), np.array([Suspicion.VT_VF]), np.array([0.95]))
    found = weigh_steps(Detections(DEFAULT, "L0", suspects=suspects), walking.leads[0], walking.sensors)
    assert (len(found.oscillation), found.unreadable.cause.tolist()) == (
        (1, []) if stands else (0, [Cause.MOVEMENT])
    )
    without = weigh_steps(replace(found), walking.leads[0], [])
    assert (len(without.oscillation), len(without.unreadable)) == (1, 0)
