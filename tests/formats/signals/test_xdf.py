import gzip

import numpy as np
import pytest

from tests.formats.writers import (
    ACC_G,
    COUNTS,
    ECG_MV,
    FS,
    TIME_S,
    assert_is_the_ecg,
    opened,
    xdf,
    xdf_stream,
)

ROWS = np.arange(len(TIME_S))


def strap(stamps_s=100 + TIME_S, values=ECG_MV, key=1, name="Strap", fs=FS, **more):
    return xdf_stream(key, name, "ECG", fs, stamps_s, values, labels=["ECG"], **more)


@pytest.mark.parametrize(
    "content",
    [
        xdf(strap(form="double64")),
        *(
            xdf(strap(values=COUNTS * 5, form=form, unit="microvolts"))
            for form in ("int16", "int32", "int64")
        ),
        xdf(strap(np.where(ROWS % 7, np.nan, 100 + TIME_S))),
        xdf(strap(100 + ROWS // 30 * 30 / FS + ROWS % 30 * 1e-6)),
        xdf(strap(100 + TIME_S + np.random.default_rng(0).normal(0, 0.002, len(ROWS)))),
        xdf(strap(fs=0)),
        xdf(strap(fs=256)),
        gzip.compress(xdf(), mtime=0),
    ],
    ids=["double", "16", "32", "64", "few stamps", "packets", "jitter", "no rate", "wrong rate", "gzip"],
)
def test_the_same_stream_saved_another_way_reads_the_same(tmp_path, content):
    recording = opened(tmp_path / "a.xdf", content)
    assert_is_the_ecg(*recording.leads)
    assert not recording.warnings


def test_streams_and_markers_share_the_first_ecgs_clock(tmp_path):
    far = [(time_s, -4900.0) for time_s in (5000, 5005, 5010)]
    content = xdf(
        xdf_stream(
            5, "IMU", "Accelerometer", 50, 4999 + TIME_S[::5], ACC_G[::5], labels="XYZ", unit="g", offsets=far
        ),
        strap(),
        strap(102 + TIME_S, key=2, name="Partner"),
        xdf_stream(3, "Keys", "Markers", 0, [103.5], ["gå"], form="string"),
        xdf_stream(4, "Trigger", "Markers", 0, [101.0], [7], form="int8"),
        xdf_stream(6, "Pulse", "HR", 0, [101.0, 102.0], [60, 61]),
        xdf_stream(7, "Mic", "Audio", 44100, [100.0], [0]),
    )
    recording = opened(tmp_path / "a.xdf", content)
    own, partner = recording.leads
    assert (own.name, partner.name) == ("Strap ECG", "Partner ECG")
    np.testing.assert_array_equal(partner.samples[:], np.r_[[np.nan] * 2 * FS, own.samples[:]])
    [sensor] = recording.sensors
    assert (sensor.name, sensor.axes[0].fs, sensor.axes[0].unit) == ("IMU", 50, "m/s^2")
    assert sensor.clock.offset_s == pytest.approx(-1, abs=1e-3)
    assert [(round(mark.time_s, 3), mark.text) for mark in recording.annotations] == [
        (1, "Trigger 7"),
        (3.5, "gå"),
    ]
    assert "'Mic' was left out" in recording.warnings[0]


def test_an_ecg_that_joins_late_starts_that_much_after_the_recorder(tmp_path):
    early = xdf_stream(5, "IMU", "Accelerometer", 50, 40 + TIME_S[::5], ACC_G[::5], labels="XYZ", unit="g")
    content = xdf(early, strap(), about=b"<datetime>2025-03-14T09:00:00+0100</datetime>")
    assert f"{opened(tmp_path / 'a.xdf', content).start:%H:%M:%S}" == "09:01:00"


def test_a_clock_reset_and_a_dropout_move_no_sample(tmp_path):
    time_s, values = np.arange(60 * FS) / FS, np.tile(ECG_MV, 5)
    offsets = [(t + 900, -800.0) if t < 30 else (t - 29, 129.0) for t in range(2, 60, 5)]
    kept = (time_s < 28) | (time_s >= 31)
    stamps_s = np.where(time_s < 30, time_s + 900, time_s - 29)
    [lead] = opened(tmp_path / "a.xdf", xdf(strap(stamps_s[kept], values[kept], offsets=offsets))).leads
    np.testing.assert_allclose(lead.samples[:], np.where(kept, values, np.nan), atol=1e-6)


def test_an_eeg_streams_ecg_lead_is_found_by_its_label(tmp_path):
    rows = np.column_stack([ECG_MV[::-1], ECG_MV, ECG_MV])
    content = xdf(xdf_stream(1, "Cap", "EEG", FS, TIME_S, rows, labels=["Cz", "EKG", "V1"]))
    assert [lead.name for lead in opened(tmp_path / "a.xdf", content).leads] == ["EKG"]


def test_the_real_file_agrees_with_pyxdf(data):
    import pyxdf

    recording = opened(path := data / "formats/xdf/sub001.xdf")
    ecg, acc, keys = pyxdf.load_xdf(path)[0]
    for channel, stream, gain in zip(recording.channels, (ecg, acc), (1e-3, 1), strict=False):
        np.testing.assert_allclose(channel.samples[:], stream["time_series"][:, 0] * gain, rtol=1e-6)
        time_s = channel.start_s + np.arange(len(channel.samples)) / channel.fs
        np.testing.assert_allclose(time_s, stream["time_stamps"] - ecg["time_stamps"][0], atol=1e-3)
    marks_s = [mark.time_s for mark in recording.annotations]
    np.testing.assert_allclose(marks_s, keys["time_stamps"] - ecg["time_stamps"][0], atol=1e-3)
