import numpy as np
import pytest

from kinebeat.analysis.pipeline import analyze, with_sensors
from kinebeat.analysis.transitions.picking import join_sources
from kinebeat.model.clock import Clock
from kinebeat.model.events import Source, Transitions
from kinebeat.model.parameters import Parameters
from kinebeat.model.recording import Channel, Recording
from tests.analysis.signals import ecg, sinus_times
from tests.benchmarks.references import single_lead

ECG = single_lead(ecg(sinus_times(120), 120), 250)
ALONE = analyze(ECG, Parameters())


def worn(unit="m/s^2", gain=1.0, seconds=120, gap_s=(0, 0)):
    """Walks from 30 s to 60 s with an RMS of 2 m/s², and sinks back without a jolt at 90 s."""
    time_s = np.arange(seconds * 50) / 50
    lean = np.interp(time_s, [88, 92], [0, np.pi / 2])
    steps = np.sqrt(8) * np.sin(4 * np.pi * time_s) * ((time_s > 30) & (time_s < 60))
    axes = gain * np.array([0 * time_s, 9.81 * np.cos(lean) + steps, 9.81 * np.sin(lean)])
    axes[:, gap_s[0] * 50 : gap_s[1] * 50] = np.nan
    channels = (
        Channel(name, "acc", 50, unit, axis, sensor="Chest") for name, axis in zip("XYZ", axes, strict=True)
    )
    return Recording((*ECG.channels, *channels))


@pytest.mark.parametrize(
    "recording", [worn(), worn(None, 417), worn(gap_s=(5, 20))], ids=["m/s²", "counts", "gap"]
)
def test_a_start_a_stop_and_a_turn_are_proposed(recording):
    found = with_sensors(recording, ALONE)
    assert found.sensor_transitions.time_s == pytest.approx([30, 60, 90], abs=3)
    assert set(found.sensor_transitions.source) == {Source.ACC}
    assert np.interp([45, 75], found.movement.time_s, found.movement.acceleration) == pytest.approx(
        [2, 0], abs=0.1
    )


def test_the_ecg_is_analysed_the_same_with_a_sensor():
    found = analyze(worn(), Parameters())
    np.testing.assert_equal(found.traces.columns(), ALONE.traces.columns())
    assert (len(found.movement), len(ALONE.movement)) == (120, 0)


def test_a_new_offset_moves_the_marks_and_keeps_the_beats():
    before, after = (with_sensors(worn(), ALONE, clocks={"Chest": Clock(offset_s)}) for offset_s in (0, 12))
    assert after.sensor_transitions.time_s == pytest.approx(before.sensor_transitions.time_s + 12)
    assert after.beats is ALONE.beats
    assert np.isnan(after.movement.acceleration[after.movement.time_s < 12]).all()


@pytest.mark.parametrize("recording", [worn(seconds=0), worn(gap_s=(0, 120)), worn(None, 0)])
def test_a_sensor_that_says_nothing_proposes_nothing(recording):
    assert not len(with_sensors(recording, ALONE).sensor_transitions)


def test_joining_adds_only_what_the_ecg_missed():
    time_s = np.array([10.0, 50.0])
    ecg_marks = Transitions(time_s, time_s - 2, time_s + 2)
    time_s = np.array([14.0, 30.0])
    sensor = Transitions(time_s, time_s - 1, time_s + 1, source=np.full(2, Source.ACC))
    joined = join_sources(ecg_marks, sensor)
    assert joined.time_s.tolist() == [10, 30, 50]
    assert joined.source.tolist() == [Source.ECG, Source.ACC, Source.ECG]
    assert len(join_sources(Transitions(), sensor)) == 2
