"""Each kind of bad input, in each format, through the commands."""

import gzip
import io
import json
import struct
import tracemalloc
import zlib
from contextlib import suppress
from functools import cache
from itertools import repeat

import edfio
import h5py
import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

from kinebeat.model.errors import KinebeatError
from tests.formats import writers
from tests.formats.writers import COUNTS, FS, acq, ishne, opened, xdf, xdf_stream


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


def mat(**settings):
    return lambda x, fs: saved(lambda file: scipy.io.savemat(file, {"fs": fs, "ecg": x}, **settings))


def hdf5(**storage):
    return lambda x, fs: saved(lambda file: writers.write_hdf5(file, {"@fs": fs, "ecg": x}, **storage))


def edf(x, fs):
    signal = edfio.EdfSignal(x, fs, label="ECG", physical_range=(-32768, 32767))
    return saved(edfio.Edf([signal], data_record_duration=50 / fs).write)


def text(x, fs):
    return (f"# sampling rate: {fs}\necg\n" + "".join(f"{value}\n" for value in x.tolist())).encode()


WRITERS = {
    "a.ecg": lambda x, fs: ishne(x, fs=fs),
    "a.acq": lambda x, fs: acq([("ECG", 1, x)], fs=fs),
    "packed.acq": lambda x, fs: acq([("ECG", 1, x)], fs=fs, packed=True, revision=132, order=">"),
    "a.xdf": lambda x, fs: xdf(xdf_stream(1, "S", "ECG", fs, np.arange(len(x)) / fs, x)),
    "a.xdfz": lambda x, fs: gzip.compress(WRITERS["a.xdf"](x, fs), mtime=0),
    "v4.mat": mat(format="4"),
    "v6.mat": mat(),
    "v7.mat": mat(do_compression=True),
    "a.h5": hdf5(),
    "chunks.h5": hdf5(chunks=(100,)),
    "a.edf": edf,
    "a.csv.gz": lambda x, fs: gzip.compress(text(x, fs), mtime=0),
}
WHOLE_NUMBERS = ("a.ecg", "a.edf")
NOISY = COUNTS + np.random.default_rng(0).integers(-3, 4, len(COUNTS), "i2")


@cache
def good(name):
    return WRITERS[name](NOISY, FS)


@pytest.fixture
def refused(run, tmp_path):
    def refused(name, content, cause):
        (tmp_path / name).write_bytes(content)
        result = run(f"analyze {tmp_path / name} -o {tmp_path / 'study.h5'}")
        assert (result.status, result.out, (tmp_path / "study.h5").exists()) == (2, "", False)
        [message] = result.err.splitlines()
        assert f"{name}: " in message
        assert cause in message

    return refused


@pytest.mark.parametrize("name", WRITERS)
def test_bad_input_gets_one_message_with_the_file_and_the_cause(refused, name):
    write = WRITERS[name]
    refused(name, b"", "empty")
    refused(name, b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 4, "")
    refused(name, good(name)[:18], "")
    refused(name, write(COUNTS * 0, FS), "flat")
    refused(name, write(COUNTS[:200], FS), "too short")
    refused(name, write(COUNTS, 25_000), "limit is 20000 Hz")
    if name not in WHOLE_NUMBERS:
        refused(name, write(COUNTS * np.nan, FS), "NaN")


@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_file_opens_up_to_the_cut_with_a_warning(run, tmp_path, name):
    (tmp_path / "whole").write_bytes(good(name))
    (tmp_path / name).write_bytes(good(name)[:-700])
    result = run(f"info {tmp_path / name} --json")
    assert (result.status, "cut short" in result.err) == (0, True)
    count = json.loads(result.out)["channels"][0]["n_samples"]
    assert len(NOISY) / 3 < count < len(NOISY)
    cut, whole = (opened(tmp_path / each).leads[0].samples for each in (name, "whole"))
    np.testing.assert_array_equal(cut[:], whole[:count])


def swelling(start, window_bits):
    packer = zlib.compressobj(wbits=window_bits)
    block = packer.compress(start) + packer.flush(zlib.Z_FULL_FLUSH)
    zeros = packer.compress(bytes(2**20)) + packer.flush(zlib.Z_FULL_FLUSH)
    return block + b"".join(repeat(zeros, 2000))


def hollow(file, shape):
    with h5py.File(file, "w") as opened_file:
        opened_file.create_dataset("ecg", shape, "f8", chunks=True)
        opened_file["fs"] = FS


def swelling_mat():
    data = swelling(good("v6.mat")[128:136], 15)
    return good("v7.mat")[:128] + struct.pack("<2I", 15, len(data)) + data


def swelling_acq():
    start, data = good("packed.acq")[:-100], swelling(b"", 15)
    packed = zlib.compress(NOISY.tobytes())
    return start[: -len(packed) - 4] + struct.pack(">i", len(data)) + data


HUGE = {
    "a.csv.gz": (lambda: swelling(text(NOISY, FS), 31), "unpacks"),
    "a.xdfz": (lambda: swelling(good("a.xdf"), 31), "unpacks"),
    "a.mat": (swelling_mat, "unpacks"),
    "a.acq": (swelling_acq, "unpacks"),
    "a.h5": (lambda: saved(lambda file: hollow(file, (10**11,))), "unpacks"),
    "wide.h5": (lambda: saved(lambda file: hollow(file, (3000, 300))), "limit is 256"),
    "wide.mat": (lambda: mat()(np.zeros((400, 300), "u1"), FS), "limit is 256"),
    "wide.xdf": (lambda: xdf(xdf_stream(1, "S", "ECG", FS, [0.0], np.zeros(300))), "limit is 256"),
    "wide.acq": (lambda: acq([("ECG", 1, COUNTS[:1])] * 257), "limit is 256"),
    "long.ecg": (lambda: ishne(stated=2**31 - 1), "31 days"),
    "long.acq": (lambda: acq(stated=2**31 - 1), "31 days"),
    "long.xdf": (
        lambda: xdf(xdf_stream(1, "S", "ECG", FS, np.r_[0:400, 10**10 : 10**10 + 400] / FS, COUNTS[:800])),
        "31 days",
    ),
    "long.mat": (lambda: mat()(COUNTS, 1e-3), "31 days"),
}


@pytest.mark.parametrize("name", HUGE)
def test_a_file_past_the_limits_is_refused_without_being_held_in_memory(refused, tmp_path, name):
    make, cause = HUGE[name]
    refused(name, make(), cause)
    tracemalloc.start()
    with pytest.raises(KinebeatError):
        opened(tmp_path / name)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 50e6


def test_a_study_and_a_recording_in_hdf5_are_told_apart(run, tmp_path, subject):
    (tmp_path / "plain.h5").write_bytes(good("a.h5"))
    assert json.loads(run("info plain.h5 --json").out)["duration_s"] == 12
    assert json.loads(run("info a.h5 --json").out)["duration_s"] > 12
    for line in ("summary plain.h5", "analyze plain.h5 --out-dir .", "analyze a.edf -o plain.h5"):
        assert (run(line).status, (tmp_path / "plain.h5").read_bytes()) == (2, good("a.h5"))
    assert run("analyze plain.h5 -o study.h5").status == 0
    (tmp_path / "cut.h5").write_bytes((tmp_path / "a.h5").read_bytes()[:-5000])
    assert "damaged study" in run("info cut.h5").err


# HDF5 is left out: its structures are parsed by its own library.
@pytest.mark.parametrize("name", [name for name in WRITERS if not name.endswith((".h5", ".edf", ".gz"))])
@given(data=st.data())
def test_a_mangled_file_opens_or_is_refused_plainly(tmp_path, name, data):
    content = bytearray(good(name))
    places = st.integers(0, 300) | st.integers(0, len(content) - 1)
    for at, value in data.draw(st.lists(st.tuples(places, st.binary(min_size=1, max_size=4)), max_size=6)):
        content[at : at + len(value)] = value
    with suppress(KinebeatError):
        for channel in opened(tmp_path / name, content[: data.draw(st.none() | places)]).channels:
            assert 0 < channel.fs <= 20_000
            assert len(channel.read(-5, 50)) == 55
