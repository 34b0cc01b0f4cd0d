import numpy as np
import pytest

from kinebeat.analysis.transitions import recursive_pca
from kinebeat.analysis.transitions.rank_one import update_eigensystem
from kinebeat.analysis.transitions.recursive_pca import RecursivePca
from kinebeat.model.progress import silent
from tests.analysis.signals import analysed, ecg, sinus_times, with_movement
from tests.benchmarks.literal_pca import beat_vectors, literal_errors
from tests.benchmarks.references import annotated_record, posture_leads, single_lead

ALPHAS = [0.6, 0.8, 0.95]
TIME_S = sinus_times(240)
CHANNEL = single_lead(with_movement(ecg(TIME_S, 240), 100), 250).leads[0]


def share_within_one_percent(beats, alpha, components=8):
    fast = RecursivePca(alpha, recursive_pca.depth_for(components)).errors(beats)
    literal = literal_errors(beats, alpha, components)
    return np.mean(np.abs(fast[components:, components - 1] / literal[components:, -1] - 1) < 0.01)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_fast_path_matches_the_literal_one_on_simulated_beats(alpha):
    assert share_within_one_percent(beat_vectors(CHANNEL, TIME_S), alpha) >= 0.99


@pytest.mark.parametrize("components", [3, 12, 24])
def test_the_fast_path_matches_for_other_numbers_of_components(components):
    assert share_within_one_percent(beat_vectors(CHANNEL, TIME_S), 0.8, components) >= 0.99


@pytest.fixture(scope="module")
def real_beats(data):
    leads = [next(posture_leads(data / "postures")), annotated_record(data / "mitdb" / "208")]
    channels = [lead.recording.leads[0] for lead in leads]
    return [beat_vectors(each, analysed(each.samples, each.fs).beats.time_s)[:500] for each in channels]


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_fast_path_matches_the_literal_one_on_real_beats(real_beats, alpha):
    assert min(share_within_one_percent(beats, alpha) for beats in real_beats) >= 0.99


def test_batch_edges_change_no_error_by_one_percent(monkeypatch):
    beats = analysed(CHANNEL.samples).beats
    whole = recursive_pca.beat_errors(CHANNEL, beats, 0.8, 8, silent)
    monkeypatch.setattr(recursive_pca, "BATCH_BEATS", 37)
    np.testing.assert_allclose(recursive_pca.beat_errors(CHANNEL, beats, 0.8, 8, silent), whole, rtol=0.01)


def test_identical_or_empty_beats_leave_only_rounding():
    beat = beat_vectors(CHANNEL, TIME_S)[0]
    errors = RecursivePca(0.8, 8).errors(np.array([0 * beat] * 20 + [beat] * 200))
    assert np.all(errors[8:20] == 0)
    assert np.all(errors[21:] < 1e-8 * (beat @ beat))


def test_a_rank_one_update_copes_with_equal_poles_and_zero_weights():
    d, z = np.array([4.0, 2, 2, 2, 0, 0]), np.array([1.0, 0, 3, -1, 0, 0.5])
    values, vectors = (part[..., 0] for part in update_eigensystem(d[:, None], z[:, None]))
    np.testing.assert_allclose(vectors @ vectors.T, np.eye(6), atol=1e-9)
    np.testing.assert_allclose(vectors.T * values @ vectors, np.diag(d) + np.outer(z, z), atol=1e-4)
