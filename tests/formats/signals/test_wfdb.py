import gzip
import os
from datetime import datetime

import numpy as np
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

from kinebeat.formats.labels.label_files import is_beat_file_alone, read_labels
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.formats.signals.wfdb import signals
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError


def write(folder, fmt=16, name="rec", frames=1001, leads=("II", "V1", "V5")):
    """A record of random bytes, which reach every bit of every format."""
    bits = {8: 8, 80: 8, 212: 12, 310: 32 / 3, 311: 32 / 3, 24: 24, 32: 32}.get(fmt, 16)
    size_bytes = int(np.ceil(frames * len(leads) * bits / 8)) + (fmt in (310, 311)) * 4
    content = np.random.default_rng(frames).integers(0, 256, size_bytes, np.uint8)
    if fmt == 311:
        content[3::4] &= 63  # The top two bits are unused.
    content.tofile(folder / f"{name}.dat")
    lines = [f"{name}.dat {fmt} 100(7)/mV 12 0 3 0 0 {lead}" for lead in leads]
    top = f"{name} {len(leads)} 250 {frames} 8:04:05.5 09/03/2024"
    (folder / f"{name}.hea").write_text("\n".join([top, *lines, ""]))
    return folder / f"{name}.hea"


def write_flac(folder, fmt):
    numbers = list(np.random.default_rng(0).integers(-128, 128, (2, 20_000)))
    calibration = {"adc_gain": [50, 60], "baseline": [1, 2], "units": ["mV"] * 2, "sig_name": ["I", "II"]}
    storage = {"samps_per_frame": [2, 2], "fmt": [fmt] * 2, "write_dir": str(folder)}
    wfdb.wrsamp("rec", 125, e_d_signal=numbers, **calibration, **storage)
    return folder / "rec.hea"


def annotate(folder, symbols, ending="atr", **more):
    samples = 100 + 700 * np.arange(len(symbols)) ** 2
    wfdb.wrann("rec", ending, samples, list(symbols), write_dir=str(folder), **more)
    return folder / f"rec.{ending}", samples


def assert_same_as_wfdb(header):
    reference = wfdb.rdrecord(str(header.with_suffix("")), smooth_frames=False)
    channels = read_recording(header).channels
    assert [channel.name for channel in channels] == reference.sig_name
    assert [channel.fs for channel in channels] == [reference.fs * n for n in reference.samps_per_frame]
    for channel, expected in zip(channels, reference.e_p_signal, strict=True):
        for index in (slice(None), slice(1, 2), slice(331, 998), slice(-5, None), slice(9, 9)):
            np.testing.assert_allclose(channel.samples[index], expected[index], rtol=1e-6)


@pytest.mark.parametrize("fmt", [8, 16, 24, 32, 61, 80, 160, 212, 310, 311])
def test_every_signal_format_agrees_with_the_wfdb_package(tmp_path, monkeypatch, fmt):
    monkeypatch.setattr(signals, "BLOCK_SAMPLES", 100)
    assert_same_as_wfdb(write(tmp_path, fmt))


@pytest.mark.parametrize("fmt", ["508", "516", "524"])
def test_flac_agrees_with_the_wfdb_package(tmp_path, fmt):
    assert_same_as_wfdb(write_flac(tmp_path, fmt))


def test_real_records_agree_with_the_wfdb_package(data):
    folder = data / "formats/wfdb"
    for header in [*folder.glob("*.hea"), *folder.glob("*/s*.hea"), data / "mitdb/208.hea"]:
        assert_same_as_wfdb(header)


def test_segments_of_a_fixed_layout_follow_each_other_and_a_null_one_is_a_gap(tmp_path):
    parts = [read_recording(write(tmp_path, 212, name, n)).lead("V1") for name, n in (("a", 500), ("b", 301))]
    (tmp_path / "all.hea").write_text("all/3 3 250 901\na 500\n~ 100\nb 301\n")
    recording = read_recording(tmp_path / "all")
    expected = np.r_[parts[0].samples[:], np.full(100, np.nan), parts[1].samples[:]]
    np.testing.assert_array_equal(recording.lead("V1").samples[:], expected)
    assert [file.name for file in recording.files] == ["all.hea", "a.hea", "b.hea", "a.dat", "b.dat"]


@pytest.mark.parametrize("name", ["rec", "rec.hea", "rec.dat", "rec.atr", "rec.mine"])
def test_a_record_opens_by_any_of_its_files(tmp_path, name):
    header = write(tmp_path, 80)
    (tmp_path / "rec.dat").write_bytes(b"xyz" * 1001)
    annotate(tmp_path, "NN")
    annotate(tmp_path, "NN", "mine")
    recording = read_recording(tmp_path / name)
    assert recording.files == (header, tmp_path / "rec.dat")
    assert recording.start == datetime(2024, 3, 9, 8, 4, 5, 500_000)


def test_a_table_that_shares_a_records_name_is_not_that_record(tmp_path):
    write(tmp_path)
    path = tmp_path / "rec.csv"
    path.write_text("time_s,ecg\n" + "".join(f"{i / 100},{i % 7}\n" for i in range(500)))
    assert read_recording(path).files == (path,)


@pytest.mark.parametrize("make", [write, lambda folder: write_flac(folder, "516")])
def test_a_truncated_signal_file_opens_up_to_the_cut_with_a_warning(tmp_path, make):
    header = make(tmp_path)
    whole = read_recording(header).leads[0].samples[:]
    os.truncate(tmp_path / "rec.dat", (tmp_path / "rec.dat").stat().st_size // 2)
    recording = read_recording(header)
    values = recording.leads[0].samples[:]
    assert 0.3 < len(values) / len(whole) <= 0.5
    np.testing.assert_array_equal(values, whole[: len(values)])
    assert recording.warnings[0].startswith("rec.dat is cut short")


def test_a_gain_of_zero_is_uncalibrated_and_a_missing_length_comes_from_the_file(tmp_path):
    write(tmp_path).write_text("rec 1 360\nrec.dat 16 0 12 0 0 0 0 ECG\n")
    lead = read_recording(tmp_path / "rec").leads[0]
    assert (lead.unit, len(lead.samples)) == (None, 3003)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rec 1 250 1000\ngone.dat 16", "signal file gone.dat is missing"),
        ("rec 2 250 1000\nrec.dat 16", "states 2 signals, but describes 1"),
        ("rec 1 250 99999999999999\nrec.dat 16", "31 days"),
        ("rec 1 250 10\nrec.dat 16x999", "20000 Hz"),
        ("rec 300 250 10" + "\nrec.dat 16" * 300, "limit is 256"),
        ("rec 1 0 1000\nrec.dat 16", "impossible rate"),
        ("rec 1 250 1000\nrec.dat 17", "not a WFDB signal format"),
        ("rec 0 250", "no samples"),
        ("rec/1 1 250 10\nrec 10", "segments of its own"),
        ("rec/1 1 250 10\ngone 10", "segment gone.hea is missing"),
        ("Dear reader,", "not a valid WFDB header"),
    ],
    ids=lambda value: value[:30],
)
def test_a_header_that_lies_is_refused(tmp_path, text, cause):
    write(tmp_path).write_text(text)
    with pytest.raises(KinebeatError, match=f"^rec.hea: .*{cause}"):
        read_recording(tmp_path / "rec.hea")


def test_a_header_cannot_name_a_file_outside_its_folder(tmp_path):
    write(tmp_path)
    (inner := tmp_path / "inner").mkdir()
    (inner / "rec.hea").write_text("rec 1 250 1000\n../rec.dat 16")
    with pytest.raises(KinebeatError, match="is missing"):
        read_recording(inner / "rec.hea")


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 140), st.sampled_from(b"019-.x:+/(~e \n\xff")), max_size=4))
def test_a_damaged_header_is_read_or_refused_for_a_known_cause(tmp_path, changes):
    header = write(tmp_path, 212)
    content = bytearray(header.read_bytes())
    for offset, byte in changes:
        content[offset] = byte
    header.write_bytes(content)
    try:
        assert all(len(c.samples[:]) == len(c.samples) for c in read_recording(header).channels)
    except KinebeatError as error:
        message = str(error)
    else:
        message = ""
    assert "damaged" not in message


def test_beat_symbols_map_to_classes_and_the_rest_are_not_beats(tmp_path):
    classes = {"N": "NLRBejn", "AES": "AaJS", "VES": "VEr", "F": "F", "P": "/f", "Q": "Q?"}
    symbols = "+~|x![]" + "".join(classes.values())
    count = len(symbols)
    extras = {"aux_note": ["(AFIB"] + [""] * (count - 1), "chan": np.arange(count) % 2}
    path, samples = annotate(tmp_path, symbols, fs=128.5, **extras)
    beats = read_labels(path).beats
    assert [BeatClass(label).name for label in beats.label] == [k for k, v in classes.items() for _ in v]
    np.testing.assert_allclose(beats.time_s, samples[7:] / 128.5)


def test_the_rate_of_beats_comes_from_the_header_even_with_no_signal_file(tmp_path):
    path, samples = annotate(tmp_path, "NVN")
    with pytest.raises(KinebeatError, match=r"sampling rate.*rec\.hea is missing"):
        read_labels(path)
    write(tmp_path)
    assert not is_beat_file_alone(path)
    (tmp_path / "rec.dat").unlink()
    assert is_beat_file_alone(path)
    np.testing.assert_allclose(read_labels(path).beats.time_s, samples / 250)


def test_an_annotation_file_that_is_cut_or_has_no_beats_is_refused(tmp_path):
    with pytest.raises(KinebeatError, match="no beat annotations"):
        read_labels(annotate(tmp_path, "++", fs=250)[0])
    path, _ = annotate(tmp_path, "NNN", fs=250)
    os.truncate(path, path.stat().st_size - 3)
    with pytest.raises(KinebeatError, match="cut short"):
        read_labels(path)


@pytest.mark.parametrize("pack", [str.encode, lambda text: text.encode("utf-16-le")])
def test_labels_in_text_are_not_taken_for_annotations(tmp_path, pack):
    (path := tmp_path / "rec.csv").write_bytes(pack("time_s\n12.5\n"))
    assert [mark.time_s for mark in read_labels(path).marks] == [12.5]


def test_a_gzipped_table_is_no_beat_file_though_it_ends_in_zeros(tmp_path):
    (path := tmp_path / "rec.gz").write_bytes(gzip.compress(b"time_s\n12.50\n13\n"))
    assert not is_beat_file_alone(path)


@pytest.mark.parametrize("name", ["mitdb/208.atr", "day_beats/16272.atr", "af_beats/04015.qrs"])
def test_real_beats_agree_with_the_wfdb_package(data, name):
    path = data / name
    reference = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    is_beat = np.isin(reference.symbol, list("NLRBejnAaJSVErF/fQ?"))
    np.testing.assert_allclose(read_labels(path).beats.time_s, reference.sample[is_beat] / reference.fs)
