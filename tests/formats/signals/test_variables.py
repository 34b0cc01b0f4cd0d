import pickle
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

from kinebeat.formats.signals.variables import matlab
from kinebeat.formats.signals.variables.tree import Matrix
from kinebeat.model.errors import KinebeatError, NeedsInputError
from kinebeat.model.progress import silent
from tests.formats.writers import (
    ACC_G,
    COUNTS,
    ECG_MV,
    FS,
    TIME_S,
    assert_is_the_ecg,
    opened,
    write_hdf5,
    write_mat73,
)  # fmt: skip

BOTH = np.column_stack([np.sin(TIME_S), ECG_MV])


def cells(*members):
    array = np.empty(len(members), object)
    array[:] = [*members]
    return array


def structs(**fields):
    return np.array(list(zip(*fields.values(), strict=True)), [(name, object) for name in fields])


FLAT = {
    "row": {"ecg": ECG_MV, "Fs": FS, "unit": "mV"},
    "column": {"x": ECG_MV[:, None] * 1000, "sampling_rate_hz": FS, "units": "uV"},
    "unit in the name": {"ECG_mV": ECG_MV, "dt": 1 / FS},
    "rows": {"data": BOTH.T, "labels": ["resp", "II  "], "units": ["V ", "mV"], "srate": FS},
    "biopac": {"data": BOTH, "labels": ["RSP", "ECG"], "units": "mV", "isi": 4, "isi_units": "ms"},
    "gain": {"val": COUNTS + 1024, "gain": 200, "baseline": 1024, "units": "mV", "fs": FS},
    "scale": {"ecg": COUNTS, "scale": 0.005, "units": "mV", "fs": FS},
    "scaled already": {"ecg": ECG_MV, "scale": 0.005, "units": "mV", "fs": FS},
    "time vector": {"t": TIME_S + 7, "ecg_mV": ECG_MV},
    "time in ms": {"time_ms": TIME_S * 1000, "ecg_mV": ECG_MV},
    "time column": {"m": np.column_stack([TIME_S, ECG_MV]), "unit": "mV"},
    "other rates": {"freq": 50, "heart_rate": 75, "heart_ecg_mV": ECG_MV, "fs": FS},
    "other names": {"name": "II", "type": "ECG", "ecg_mV": ECG_MV, "resp": BOTH[:, 0], "fs": FS},
    "beats beside": {"ecg_mV": ECG_MV, "fs": FS, "peaks": np.arange(60) * 41, "rr": np.cos(np.arange(59))},
}
NESTED = {
    "struct": {
        "rec": {"ecg": {"data": ECG_MV, "fs": FS, "unit": "mV"}, "resp": {"data": BOTH[::10, 0], "fs": 25}}
    },
    "header": {
        "signal": BOTH,
        "header": {"freq": FS, "desc": cells("PPG", "V5"), "units": cells("NU", "mV")},
    },
    "eeglab": {"EEG": {"data": BOTH.T, "srate": FS, "unit": "mV", "chanlocs": structs(labels=["Cz", "EKG"])}},
    "fieldtrip": {
        "d": {"trial": cells(BOTH.T), "time": cells(TIME_S), "label": cells("a", "ECG"), "unit": "mV"}
    },
    "struct array": {
        "ch": structs(name=["EDA", "ECG"], data=[BOTH[::5, 0], ECG_MV], fs=[50, FS], unit=["uS", "mV"])
    },
    "cells": {"signals": cells(BOTH[::5, 0], ECG_MV), "fs": [50, FS], "names": cells("EDA", "ECG [mV]")},
    "labchart": {
        "data": np.r_[BOTH[::5, 0], ECG_MV / 1000],
        "datastart": [[1], [601]],
        "dataend": [[600], [3600]],
        "titles": ["Resp", "ECG "],
        "samplerate": [[50], [FS]],
        "unittext": "V",
        "unittextmap": [[1], [1]],
    },
}
SAVERS = {
    "4": lambda path, variables: scipy.io.savemat(path, variables, format="4"),
    "6": scipy.io.savemat,
    "7": lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
    "7.3": write_mat73,
}


@pytest.mark.parametrize(
    ("version", "shape"), [(v, shape) for v in SAVERS for shape in FLAT | NESTED if v != "4" or shape in FLAT]
)
def test_the_same_ecg_in_any_version_and_shape_reads_the_same(tmp_path, version, shape):
    SAVERS[version](tmp_path / "a.mat", (FLAT | NESTED)[shape])
    recording = opened(tmp_path / "a.mat")
    assert_is_the_ecg(*recording.leads)
    assert not recording.warnings


def test_a_labchart_block_at_another_rate_is_not_left_out_in_silence(tmp_path):
    blocks = {
        "datastart": [[1, 3001]],
        "dataend": [[3000, 3600]],
        "samplerate": [[FS, 50]],
        "unittextmap": [[1, 1]],
    }
    data = np.r_[ECG_MV, ECG_MV[::5]] / 1000
    scipy.io.savemat(tmp_path / "a.mat", blocks | {"data": data, "titles": ["ECG"], "unittext": "V"})
    recording = opened(tmp_path / "a.mat")
    assert_is_the_ecg(*recording.leads)
    assert "block 2 has another rate" in recording.warnings[0]


HDF5 = {
    "attributes": {"ecg": ECG_MV, "ecg@fs": FS, "ecg@units": "mV"},
    "file attributes": {"@sample rate": "250 Hz", "@unit": "mV", "a": {"b": {"signal": ECG_MV}}},
    "big-endian": {"x": COUNTS.astype(">i2"), "x@scale_factor": 0.005, "x@unit": "mV", "fs": FS},
    "named columns": {"m": BOTH, "m@channel_names": ["resp", "ECG (mV)"], "m@sfreq": FS},
    "three axes": {"m": BOTH.T[None], "labels": [b"resp", b"I"], "unit": "mV", "meta": {"fs": FS}},
    "table": {"t": np.rec.fromarrays([TIME_S, ECG_MV], names="time,ecg_mV")},
    "nanoseconds": {"ecg_mV": ECG_MV, "timestamps": 17 * 10**17 + np.arange(len(TIME_S)) * 4_000_000},
    "nwb": {
        "ECG": {
            "data": COUNTS,
            "data@conversion": 5e-6,
            "data@unit": "volts",
            "starting_time": 0.0,
            "starting_time@rate": FS,
        }
    },
    "pandas": {
        "df": {"axis1": np.arange(len(BOTH)), "block0_items": [b"resp", b"ecg_mV"], "block0_values": BOTH},
        "fs": FS,
    },
}


@pytest.mark.parametrize(
    "storage", [{}, {"compression": "gzip", "shuffle": True}, {"compression": "lzf"}], ids=str
)
@pytest.mark.parametrize("shape", HDF5)
def test_the_same_ecg_in_any_hdf5_shape_reads_the_same(tmp_path, shape, storage):
    recording = opened(write_hdf5(tmp_path / "a.h5", HDF5[shape], **storage))
    assert_is_the_ecg(*recording.leads)
    assert not recording.warnings


def test_a_big_endian_matrix_reads(tmp_path):
    content = struct.pack(">5i", 1000, len(ECG_MV), 1, 0, 4) + b"ecg\0" + ECG_MV.astype(">f8").tobytes()
    assert_is_the_ecg(*opened(tmp_path / "a.mat", content, fs=FS).leads, unit=None)


def test_numbers_that_matlab_saved_as_text_read(tmp_path):
    np.savetxt(tmp_path / "a.mat", ECG_MV)
    assert_is_the_ecg(*opened(tmp_path / "a.mat", fs=FS, unit="mV").leads)


def test_scipys_own_samples_of_every_version_and_byte_order_agree():
    folder = Path(scipy.io.matlab.__file__).parent / "tests/data"
    paths = [
        path for kind in ("matrix", "double", "stringarray") for path in folder.glob(f"test{kind}_*.mat")
    ]
    if not paths:
        pytest.skip("needs SciPy's test files")
    for path in paths:
        [(name, node)] = matlab.read_tree(path, silent).root.items()
        expected = scipy.io.loadmat(path)[name].ravel("F")
        assert not isinstance(node, Matrix)
        assert list(node) == [value.strip() if isinstance(value, str) else value for value in expected]


@pytest.mark.parametrize(
    ("more", "warning"),
    [({"fs_acc": 50}, None), ({"accTime": TIME_S[::5]}, None), ({}, "'acc' states no rate of its own")],
)
def test_a_slower_accelerometer_gets_its_own_rate_and_never_silently_the_ecgs(tmp_path, more, warning):
    scipy.io.savemat(tmp_path / "a.mat", {"ecg": ECG_MV, "fs": FS, "acc": ACC_G[::5], "acc_unit": "g"} | more)
    recording = opened(tmp_path / "a.mat")
    assert_is_the_ecg(*recording.leads, unit=None)
    assert [(axis.fs, axis.unit) for axis in recording.sensors[0].axes] == [(50, "m/s^2")] * 3
    assert [warning in text for text in recording.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(("gain", "verb"), [(200, "divided"), (0.005, "multiplied")])
def test_a_bare_gain_is_applied_and_said_to_be(tmp_path, gain, verb):
    recording = opened(
        write_hdf5(tmp_path / "a.h5", {"ecg": COUNTS, "@gain": gain, "@unit": "mV", "@fs": FS})
    )
    assert_is_the_ecg(*recording.leads)
    assert verb in recording.warnings[0]


def test_a_gap_in_a_time_vector_stays_a_gap(tmp_path):
    kept = (TIME_S < 3) | (TIME_S >= 5)
    [lead] = opened(write_hdf5(tmp_path / "a.h5", {"time": TIME_S[kept], "ecg": ECG_MV[kept]})).leads
    np.testing.assert_allclose(lead.samples[:], np.where(kept, ECG_MV, np.nan), atol=1e-6)


def test_matlabs_serial_dates_are_times(tmp_path):
    recording = opened(write_hdf5(tmp_path / "a.h5", {"time": 739_000 + TIME_S / 86_400, "ecg": ECG_MV}))
    assert_is_the_ecg(*recording.leads, unit=None)
    assert "read as days" in recording.warnings[0]


def test_what_is_left_open_is_asked_for_and_flags_choose_variables(tmp_path):
    path = write_hdf5(tmp_path / "a.h5", {"g": {"u": BOTH[:2000], "w": np.sin(TIME_S), "k": ACC_G * 77}})
    with pytest.raises(NeedsInputError, match="--fs"):
        opened(path)
    with pytest.raises(NeedsInputError, match="--ecg-columns"):
        opened(path, fs=FS)
    for wanted in ("u 2", "U 2", "6"):
        assert_is_the_ecg(*opened(path, fs=FS, ecg=(wanted,)).leads, unit=None, count=2000)
    recording = opened(path, fs=FS, ecg=("w",), acc=("/g/k",))
    assert [channel.kind for channel in recording.channels] == ["acc", "acc", "acc", "ecg"]


@pytest.mark.parametrize("way", ["link", "soft link", "storage", "virtual"])
def test_nothing_is_read_from_another_file(tmp_path, way):
    other = str(write_hdf5(tmp_path / "other.h5", {"ecg": ECG_MV}))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        if way == "storage":
            file.create_dataset("ecg", ECG_MV.shape, "f8", external=[(other, 2048, ECG_MV.nbytes)])
        elif way == "virtual":
            layout = h5py.VirtualLayout(ECG_MV.shape, "f8")
            layout[:] = h5py.VirtualSource(other, "ecg", ECG_MV.shape)
            file.create_virtual_dataset("ecg", layout)
        else:
            file["far"] = h5py.ExternalLink(other, "/")
            file["ecg"] = h5py.SoftLink("/far/ecg") if way == "soft link" else h5py.ExternalLink(other, "ecg")
    with pytest.raises(KinebeatError, match=r"^a\.h5: no ECG .* never followed"):
        opened(tmp_path / "a.h5", fs=FS)


def test_a_pickle_is_never_loaded_and_a_loop_of_groups_ends(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    variables = HDF5["attributes"] | {
        "ecg@name": np.void(pickle.dumps(Trap())),
        "@x": np.bytes_(pickle.dumps(Trap(), 0)),
    }
    with h5py.File(write_hdf5(tmp_path / "a.h5", variables), "r+") as file:
        file["again"] = file["/"]
    assert_is_the_ecg(*opened(tmp_path / "a.h5").leads)
    assert not (tmp_path / "ran").exists()


def test_a_second_ecg_of_another_length_is_named_in_a_warning(tmp_path):
    recording = opened(write_hdf5(tmp_path / "a.h5", {"ecg_rest": ECG_MV, "ecg_run": ECG_MV[:900], "fs": FS}))
    assert [lead.name for lead in recording.leads] == ["ecg_rest"]
    assert "--ecg-columns ecg_run" in recording.warnings[0]


def test_an_accelerometer_that_never_rests_is_still_told_by_gravity(tmp_path):
    swing = 2 * np.column_stack([np.sin(17 * TIME_S), np.cos(17 * TIME_S), np.sin(9 * TIME_S)])
    recording = opened(
        write_hdf5(tmp_path / "a.h5", {"sig": np.column_stack([ECG_MV, ACC_G + swing])}), fs=FS
    )
    assert [channel.kind for channel in recording.channels] == ["ecg", "acc", "acc", "acc"]
