import os
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, time

import edfio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinebeat.formats.signals import lazy
from kinebeat.formats.signals.edf import timeline
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import Annotation

ECG_MV = np.random.default_rng(0).uniform(-2, 2, 2000)


def write(path, bdf=False):
    """Ten one-second records of ECG at 200 Hz and acceleration at 25 Hz, with two annotations."""
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(np.linspace(-1, 1, 250), 25, label="Up", transducer_type="MEMS accelerometer"),
        signal(ECG_MV * 1000, 200, label="ECG", physical_dimension="uV", physical_range=(-3000, 5000)),
    ]
    notes = [edfio.EdfAnnotation(1.5, None, "dizzy"), edfio.EdfAnnotation(7, 2, "Treppe ↑")]
    recording = edfio.Recording(startdate=date(2024, 3, 9))
    file(signals, recording=recording, starttime=time(8, 4, 5, 250_000), annotations=notes).write(path)
    return path


def patch(path, offset, text):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(text)


def with_onsets(path, changes):
    content = write(path).read_bytes().replace(b"EDF+C", b"EDF+D")
    for old, new in changes:
        content = content.replace(old + b"\x14\x14", new + b"\x14\x14")
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("bdf", [False, True])
def test_signals_annotations_and_start_are_read_whatever_the_ending(tmp_path, bdf):
    recording = read_recording(write(tmp_path / "holter.rec", bdf))
    assert [(c.name, c.kind, c.fs) for c in recording.channels] == [("Up", "acc", 25), ("ECG", "ecg", 200)]
    np.testing.assert_allclose(recording.leads[0].samples[:], ECG_MV, atol=1e-4)
    assert recording.annotations == (Annotation(1.5, "dizzy"), Annotation(7, "Treppe ↑", 2))
    assert recording.start == datetime(2024, 3, 9, 8, 4, 5, 250_000)
    assert recording.warnings == ()


@pytest.mark.parametrize("block", [64, 700, 2**18])
def test_any_slice_from_any_thread_equals_that_part_of_the_whole(tmp_path, monkeypatch, block):
    monkeypatch.setattr(lazy, "BLOCK_SAMPLES", block)
    samples = read_recording(write(tmp_path / "a.edf")).leads[0].samples
    slices = [slice(*pair) for pair in np.random.default_rng(1).integers(-50, 2100, (100, 2)).tolist()]
    with ThreadPoolExecutor(4) as pool:
        for index, values in zip(slices, pool.map(samples.__getitem__, slices), strict=True):
            np.testing.assert_allclose(values, ECG_MV[index], atol=1e-4)


@pytest.mark.parametrize("block_bytes", [1, 2**20])
def test_a_discontinuous_file_keeps_its_gaps_also_from_the_cache(tmp_path, monkeypatch, block_bytes):
    monkeypatch.setattr(timeline, "_BLOCK_BYTES", block_bytes)
    monkeypatch.setattr(timeline, "_CACHED_FROM_BYTES", 0)
    path = with_onsets(tmp_path / "a.edf", [(b"+9.25", b"+20.5"), (b"+8.25", b"+9.75")])
    parts = [ECG_MV[:1600], np.full(300, np.nan), ECG_MV[1600:1800], np.full(1950, np.nan), ECG_MV[1800:]]
    for _ in range(2):
        recording = read_recording(path)
        np.testing.assert_allclose(recording.leads[0].samples[:], np.concatenate(parts), atol=1e-4)
        assert len(recording.annotations) == 2


def test_records_out_of_order_are_refused(tmp_path):
    with pytest.raises(KinebeatError, match="out of order"):
        read_recording(with_onsets(tmp_path / "a.edf", [(b"+9.25", b"+2.25")]))


def test_a_truncated_file_opens_up_to_the_cut_with_a_warning(tmp_path):
    path = write(tmp_path / "a.edf")
    before = read_recording(path)
    os.truncate(path, path.stat().st_size - 600)
    recording = read_recording(path)
    np.testing.assert_allclose(recording.leads[0].samples[:], ECG_MV[:1600], atol=1e-4)
    assert recording.warnings == ("a.edf is cut short: it holds 8.0 s of the 10.0 s that its header states.",)
    with pytest.raises(KinebeatError, match="shorter since it was opened"):
        before.leads[0].samples[:]


def test_an_unknown_number_of_records_is_taken_from_the_size(tmp_path):
    patch(path := write(tmp_path / "a.edf"), 236, b"-1      ")
    recording = read_recording(path)
    assert (recording.duration_s, recording.warnings) == (10, ())


def test_a_signal_with_no_range_is_uncalibrated(tmp_path):
    path = write(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes().replace(b"5000    ", b"-3000   "))
    assert read_recording(path).leads[0].unit is None


@pytest.mark.parametrize(
    ("offset", "text", "cause"),
    [
        (236, b"99999999", "31 days"),
        (244, b"0.000001", "20000 Hz"),
        (244, b"0       ", "lasts 0 s"),
        (244, b"one     ", "'one' as its duration"),
        (252, b"9999", "ends inside its header"),
        (184, b"512     ", "size does not fit"),
        (0, b"time,ecg", "not an EDF"),
    ],
)
def test_a_header_that_lies_is_refused(tmp_path, offset, text, cause):
    patch(path := write(tmp_path / "a.edf"), offset, text)
    with pytest.raises(KinebeatError, match=f"^a.edf: .*{cause}"):
        read_recording(path)


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(160, 1550), st.sampled_from(b"019-. e\0\x14\xff")), max_size=6))
def test_a_damaged_file_is_read_or_refused_for_a_known_cause(tmp_path, changes):
    path = with_onsets(tmp_path / "a.edf", [])
    for offset, byte in changes:
        patch(path, offset, bytes([byte]))
    try:
        outcome = [len(channel.samples[:1]) for channel in read_recording(path).channels]
    except KinebeatError as error:
        outcome = [error.__cause__ is None]
    assert all(outcome)


def test_real_files_agree_with_edfio(data):
    for path in [*(data / "formats/edf").iterdir(), data / "postures/a3.edf"]:
        recording = read_recording(path)
        reference = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path)
        for channel, signal in zip(recording.channels, reference.signals, strict=True):
            factor = {"ecg": {"uV": 1e-3}, "acc": {"G": 9.80665, "mg": 9.80665e-3}}.get(channel.kind, {})
            expected, values = signal.data * factor.get(signal.physical_dimension, 1), channel.samples[:]
            assert channel.fs == pytest.approx(signal.sampling_frequency)
            np.testing.assert_allclose(values[~np.isnan(values)], expected, atol=1e-6 * abs(expected).max())
        notes = [note.text for note in recording.annotations if not note.text.startswith("EVENT")]
        assert notes == [note.text for note in reference.annotations]


def test_a_real_discontinuous_file_has_samples_only_in_its_records(data):
    lead = read_recording(data / "formats/edf/edfPlusD.edf").leads[0]
    seconds = np.flatnonzero(np.isfinite(lead.samples[:].reshape(-1, 200)).all(axis=1))
    assert seconds.tolist() == [0, 2, 4, 5, 6, 7, 8, 9, 12, 15, 19]
