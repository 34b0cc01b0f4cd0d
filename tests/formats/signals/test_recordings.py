import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from kinebeat.formats.files import plain_errors
from kinebeat.formats.limits import MAX_CHANNELS, MAX_DURATION_S, MAX_FS, check_size
from kinebeat.formats.signals.recordings import read_recording, require_ecg
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import CancelledError
from kinebeat.model.recording import Channel, Recording


def recording_of(*leads, kind="ecg"):
    return Recording(tuple(Channel("II", kind, 100, "mV", lead) for lead in leads), (Path("a.edf"),))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", None, "no such file"),
        ("a.edf", b"", "empty"),
        ("a.edf", b"0       cut", "ends inside its header"),
        ("a.dat", bytes(range(256)), "header a.hea is missing"),
        ("a.bin", b"\0\0\0\x18ftypmp42", "a video"),
        ("a.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), ""),
    ],
    ids=range(6),
)
def test_bad_input_gets_one_message_that_names_the_file(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(KinebeatError, match=f"{name}: .*{cause}"):
        read_recording(tmp_path / name)


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(KinebeatError, match="holds no recording"):
        read_recording(tmp_path)


def test_a_librarys_error_becomes_plain_but_a_cancel_passes():
    with pytest.raises(KinebeatError, match=r"^a\.edf: .*damaged"), plain_errors(Path("a.edf")):
        raise IndexError
    with pytest.raises(CancelledError), plain_errors(Path("a.edf")):
        raise CancelledError


@pytest.mark.parametrize(
    "past",
    [{"channels": MAX_CHANNELS + 1}, {"fs": MAX_FS + 1}, {"fs": np.nan}, {"samples": 10**400}],
    ids=range(4),
)
def test_sizes_at_the_limits_pass_and_those_past_them_are_refused(past):
    most = {"channels": MAX_CHANNELS, "fs": MAX_FS, "samples": MAX_DURATION_S * MAX_FS}
    check_size(Path("a.edf"), **most)
    with pytest.raises(KinebeatError, match=r"^a\.edf: "):
        check_size(Path("a.edf"), **most | past)


@pytest.mark.parametrize(
    ("recording", "cause"),
    [
        (recording_of(np.arange(900.0), kind="acc"), "no ECG"),
        (recording_of(np.arange(90.0)), "too short"),
        (recording_of(np.ones(900), np.full(900, np.nan)), "flat"),
        (recording_of(np.full(900, np.nan)), "NaN"),
    ],
)
def test_an_ecg_that_cannot_be_analysed_is_refused(recording, cause):
    with pytest.raises(KinebeatError, match=f"^a.edf: .*{cause}"):
        require_ecg(recording)


def test_a_little_signal_anywhere_in_any_lead_is_enough():
    lead = np.zeros(2_000_000)
    with pytest.raises(KinebeatError, match="flat"):
        require_ecg(recording_of(lead))
    lead[-50] = 1
    require_ecg(recording_of(np.zeros(len(lead)), lead))


def test_a_good_recording_is_only_probed():
    sizes = []

    class Month:
        def __len__(self):
            return 100 * MAX_DURATION_S

        def __getitem__(self, index):
            sizes.append(index.stop - index.start)
            return np.arange(sizes[-1], dtype=float)

    require_ecg(recording_of(Month()))
    assert sum(sizes) <= 1000


def test_no_slow_library_is_imported_before_it_is_needed():
    script = (
        "import sys, kinebeat.formats.signals.recordings, kinebeat.formats.labels.label_files;"
        "print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"wfdb", "cv2", "pandas", "soundfile", "scipy.signal"} & set(modules)


def test_real_wfdb_and_edf_files_hold_the_expected_channels(data):
    entries = json.loads((data / "formats/expected.json").read_text(encoding="utf-8"))
    entries = [entry for entry in entries if entry["path"].startswith(("wfdb/", "edf/"))]
    assert entries
    for entry in entries:
        channels = [c for c in read_recording(data / "formats" / entry["path"]).channels if c.kind != "other"]
        for channel, expected in zip(channels, entry["channels"], strict=True):
            stated = (channel.name, channel.kind, channel.fs, channel.file_unit)
            assert stated == tuple(expected[key] for key in ("name", "kind", "fs", "unit"))
            factor = {"uV": 1e-3, "G": 9.80665}.get(expected["unit"], 1)
            np.testing.assert_allclose(channel.read(0, 3) / factor, np.array(expected["first3"], float), 1e-4)
            if "record_onsets_s" not in entry:
                assert len(channel.samples) == expected["n_samples"]
