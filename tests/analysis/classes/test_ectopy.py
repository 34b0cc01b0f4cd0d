import numpy as np
import pytest

from kinebeat.analysis.beat_files import fibrillation_of
from kinebeat.analysis.classes import beat_network
from kinebeat.analysis.classes.learned_classes import classify_beats
from kinebeat.analysis.classes.timed_classes import classify_times
from kinebeat.analysis.quality.evidence import gather
from kinebeat.analysis.rhythm.atrial_tachycardia import in_sudden_tachycardia
from kinebeat.analysis.rhythm.fibrillation import find_fibrillation
from kinebeat.analysis.signal import chunks
from kinebeat.analysis.transitions.reasons import beat_reason
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.progress import silent
from kinebeat.model.spans import Spans
from tests.analysis.signals import NORMAL, VENTRICULAR, analysed, ecg, sinus_times
from tests.benchmarks.references import single_lead

TIME_S = sinus_times(160)
EARLY_S = TIME_S - 0.24 * np.isin(np.arange(len(TIME_S)), [50, 100])
MIXED = ecg(EARLY_S, 160, ventricular=[100])
IRREGULAR_S = np.cumsum(np.random.default_rng(0).lognormal(-0.45, 0.22, 200))


def classed(samples, time_s, fs=250):
    evidence = gather(single_lead(samples, fs).leads, silent)
    return classify_beats(time_s, beat_network.read_beats(evidence, time_s, silent))


def calls(beats):
    return {int(row): BeatClass(beats.label[row]).name for row in np.flatnonzero(beats.label)}


def test_extrasystoles_get_a_class_a_score_and_a_reason():
    beats = classed(MIXED, EARLY_S)
    assert calls(beats) == {50: "AES", 100: "VES"}
    assert np.flatnonzero(beats.score > 0.5).tolist() == [50, 100]
    assert beat_reason(beats, 50).endswith("% early, normal shape")
    assert beat_reason(beats, 100).endswith("% early, broad QRS, shape unlike the normal beat")


@pytest.mark.parametrize("gain", [-1, 1e-6, 4000])
def test_gain_and_polarity_change_no_score(gain):
    assert classed(gain * MIXED, EARLY_S).score == pytest.approx(classed(MIXED, EARLY_S).score, abs=0.01)


@pytest.mark.parametrize("fs", [100, 1000])
def test_the_rate_changes_no_class(fs):
    assert calls(classed(ecg(EARLY_S, 160, fs, [100]), EARLY_S, fs)) == {50: "AES", 100: "VES"}


@pytest.mark.parametrize("cycle_s", [(1.15, 0.5), (1.1, 0.5, 0.45)], ids=["bigeminy", "couplets"])
def test_ves_are_found_when_they_are_the_commonest_beat(cycle_s):
    time_s = np.cumsum(np.tile(cycle_s, 60) + np.random.default_rng(0).normal(0, 0.01, 60 * len(cycle_s)))
    ectopic = np.flatnonzero(np.arange(len(time_s)) % len(cycle_s)).tolist()
    assert calls(classed(ecg(time_s, time_s[-1] + 1, ventricular=ectopic), time_s)) == dict.fromkeys(
        ectopic, "VES"
    )


def test_every_beat_of_an_atrial_run_is_early():
    rr_s = np.diff(TIME_S, prepend=0)
    rr_s[80:90], rr_s[90] = 0.45, 1.0
    beats = classed(ecg(np.cumsum(rr_s), 160), np.cumsum(rr_s))
    assert calls(beats) == dict.fromkeys(range(80, 90), "AES")
    assert beats.prematurity[80:90] == pytest.approx(0.44, abs=0.03)


def test_a_sinus_rate_that_swings_with_breathing_gives_no_aes():
    time_s = np.cumsum(0.68 + 0.13 * np.sin(np.arange(200) / 2.4))
    assert calls(classed(ecg(time_s, time_s[-1] + 1, waves=NORMAL[1:]), time_s)) == {}


def test_bundle_branch_block_is_normal():
    broad = (NORMAL[0], (0, 0.024, 1.0), (0.045, 0.02, 0.5), (0.28, 0.05, -0.35))
    assert calls(classed(ecg(TIME_S, 160, waves=broad), TIME_S)) == {}


def test_paced_beats_are_not_ves():
    time_s = np.arange(1, 159, 0.856)
    beats = classed(ecg(time_s, 160, waves=((-0.068, 0.003, 1.5), *VENTRICULAR)), time_s)
    assert np.mean(beats.label == BeatClass.P) > 0.9
    assert BeatClass.VES not in beats.label


def test_fibrillation_is_found_and_holds_no_aes():
    time_s = np.r_[EARLY_S, EARLY_S[-1] + IRREGULAR_S]
    p_waves = ecg(EARLY_S, time_s[-1] + 1, waves=NORMAL[:1])
    detections = analysed(ecg(time_s, time_s[-1] + 1, waves=NORMAL[1:]) + p_waves, classifier="learned")
    beats, episodes = detections.beats, detections.atrial_fibrillation
    assert [*episodes.start_s, *episodes.end_s] == pytest.approx([160, time_s[-1]], abs=10)
    assert BeatClass.AES not in beats.label[episodes.contains(beats.time_s)]
    assert beats.label[50] == BeatClass.AES


@pytest.mark.parametrize(
    "cycle_s", [(0.8,), (1.1, 0.5), (1.1, 0.8, 0.5)], ids=["sinus", "bigeminy", "trigeminy"]
)
def test_a_patterned_rhythm_is_not_fibrillation(cycle_s):
    rr_s = np.resize(cycle_s, 600) + np.random.default_rng(0).normal(0, 0.02, 600)
    assert not len(fibrillation_of(Beats(np.cumsum(rr_s))))


def test_an_episode_does_not_span_a_gap():
    episodes = fibrillation_of(Beats(np.r_[IRREGULAR_S, 500 + IRREGULAR_S]))
    assert episodes.contains(np.array([60.0, 300, 560])).tolist() == [True, False, True]


def test_an_episode_goes_on_through_brief_noise_and_noise_cannot_make_one():
    time_s = np.arange(1.0, 300)
    chance = 1.0 * ((time_s > 20) & (time_s < 80) | (time_s > 100) & (time_s < 160))
    episodes = find_fibrillation(time_s, chance, Spans(np.array([40.0, 115]), np.array([50.0, 150])), 300)
    assert [*episodes.start_s, *episodes.end_s] == pytest.approx([20, 80], abs=1)


@pytest.mark.parametrize(
    ("rise_beats", "fall_beats", "atrial"), [(1, 1, True), (12, 1, False), (1, 60, False), (30, 60, False)]
)
def test_a_long_tachycardia_is_atrial_only_if_it_starts_and_ends_at_once(rise_beats, fall_beats, atrial):
    edges = np.cumsum([100, rise_beats, 600, fall_beats])
    time_s = np.cumsum(np.interp(np.arange(900), edges, [0.85, 0.42, 0.42, 0.85]))
    assert np.flatnonzero(in_sudden_tachycardia(time_s, Spans())).tolist() == list(range(101, 702)) * atrial
    assert not in_sudden_tachycardia(time_s, Spans(time_s[[95]], time_s[[99]])).any()


def test_chunks_and_sections_change_no_class(monkeypatch):
    whole = classed(MIXED, EARLY_S)
    monkeypatch.setattr(chunks, "CHUNK_S", 7.1)
    assert classed(MIXED, EARLY_S).score == pytest.approx(whole.score, abs=1e-4)
    monkeypatch.setattr(beat_network, "SECTION_BEATS", 50)
    assert calls(classed(MIXED, EARLY_S)) == calls(whole)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [0, 1, 3, 4, 40])
@pytest.mark.parametrize("samples", [MIXED, 0 * MIXED, np.nan * MIXED], ids=["ecg", "flat", "gap"])
def test_few_beats_or_no_signal_give_no_extrasystole(samples, count):
    beats = classed(samples, EARLY_S[:count])
    assert len(beats) == count
    assert np.all(beats.score < 0.5)


def test_times_alone_give_prematurity_and_keep_the_labels():
    label = np.zeros(len(EARLY_S), np.uint8)
    label[100] = BeatClass.VES
    beats = classify_times(EARLY_S, label)
    assert calls(beats) == {100: "VES"}
    assert np.flatnonzero(beats.prematurity > 0.2).tolist() == [50, 100]
    assert len(classify_times(np.empty(0))) == 0
