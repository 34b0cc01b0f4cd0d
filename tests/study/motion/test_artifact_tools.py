"""The tables of the artifact spectra and QRS in motion tools."""

import numpy as np
import pytest

from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import CancelledError, silent
from kinebeat.study.motion import qrs
from kinebeat.study.motion.tables import motion_table
from tests.analysis.signals import ecg, sinus_times
from tests.benchmarks import artifacts
from tests.benchmarks.impact import analysed, labelled
from tests.benchmarks.references import single_lead


@pytest.fixture(scope="module")
def shaken():
    """Three minutes with no accelerometer. The second is shaken at 8 to 12 Hz."""
    samples, rng = ecg(sinus_times(180), 180), np.random.default_rng(0)
    waves = np.sin(2 * np.pi * (rng.uniform(8, 12, 50) * np.arange(15000)[:, None] / 250 + rng.random(50)))
    samples[15000:30000] += 0.03 * waves.sum(axis=1)
    recording = single_lead(samples, 250)
    return labelled(analysed(recording), [(62, 118, "shaking"), (130, 135, "brief")]), recording


def table(what, study, span_s=(0, np.inf), progress=silent):
    return next(motion_table(what, *study, span_s, progress))


def test_each_activity_stands_beside_the_stillest_minute(shaken):
    columns = table("residuals", shaken)
    assert list(columns["stretch"][::2]) == ["Stretch", "shaking", "brief", "Rest (stillest minute)"]
    assert 8 <= columns["peak_hz"][3] <= 12
    assert columns["variance"][3] > 2 * columns["variance"][7]
    assert list(np.isnan(columns["variance"][4:6])) == [True, False]
    assert len(table("spectra", shaken)["power"]) == 7 * 81


def test_without_an_accelerometer_the_detectors_run_and_the_cancellers_say_what_they_need(shaken):
    columns = table("detectors", shaken, (10, 50))
    assert list(columns["detector"]) == ["gcc-phat", "pan-tompkins", "learned"]
    assert list(columns["beats"]) == [50] * 3
    assert not columns["missed"].any()
    for what in ("cancelled", "cancellers"):
        with pytest.raises(KinebeatError, match="needs an accelerometer"):
            table(what, shaken)


@pytest.mark.parametrize("what", ["spectra", "detectors"])
def test_the_work_can_be_cancelled(shaken, what):
    def cancel(fraction, _):
        if fraction > 0.5:
            raise CancelledError

    with pytest.raises(CancelledError):
        table(what, shaken, progress=cancel)


def test_heart_rate_is_the_mean_over_eight_seconds():
    beats_s = np.r_[np.arange(0, 10, 0.5), 30]
    assert qrs.heart_rate(beats_s, np.array([0, 15, 25])) == pytest.approx([120, np.nan, np.nan], nan_ok=True)


def test_real_running_loses_more_power_to_subspaces_than_to_adaptive_filters(data):
    recording, activities = next(artifacts.takes())
    study = analysed(recording, "ECG1"), recording
    columns = table("cancellers", study, artifacts.span_of(activities, "running"))
    change_db = dict(zip(*columns.values(), strict=True))
    assert change_db["subspace"] < change_db["spared"] < -5 < change_db["rls"] < -1
    with pytest.raises(KinebeatError, match="no movement"):
        table("cancellers", study, (430, 470))
