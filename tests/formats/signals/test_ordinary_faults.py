"""Files as people, loggers and spreadsheets leave them. The signal is simulated."""

import gzip
import json
import zipfile
from datetime import datetime, timedelta

import edfio
import numpy as np
import openpyxl
import pytest
import soundfile

from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.clock import start_text
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import ReadOptions
from tests.formats.writers import COUNTS, ECG_MV, FS, TIME_S


def text(tmp_path, lines, encoding="utf-8", **options):
    (tmp_path / "a.csv").write_bytes("\r\n".join([*lines, ""]).encode(encoding))
    return read_recording(tmp_path / "a.csv", ReadOptions(**options))


def stamped(start, form, shift=lambda time_s: 0):
    moments = (start + timedelta(seconds=t + shift(t)) for t in TIME_S)
    return ["time,ECG (mV)", *(f"{at:{form}},{mv}" for at, mv in zip(moments, ECG_MV, strict=True))]


def edf(path, scale=1, unit="mV"):
    edfio.Edf([edfio.EdfSignal(ECG_MV * scale, FS, label="ECG", physical_dimension=unit)]).write(path)
    return path


def is_whole(recording):
    return np.allclose(recording.leads[0].samples[:], ECG_MV, atol=1e-3)


def warned(recording, words):
    return any(words in warning for warning in recording.warnings)


@pytest.mark.parametrize("jump_s", [3600, -3600])
def test_daylight_saving_leaves_no_gap(tmp_path, jump_s):
    lines = stamped(datetime(2025, 10, 26, 2, 59, 55), "%Y-%m-%d %H:%M:%S.%f", lambda t: jump_s * (t >= 5))
    assert is_whole(recording := text(tmp_path, lines))
    assert warned(recording, "daylight saving")


def test_an_hour_lost_at_another_time_stays_a_gap(tmp_path):
    lines = stamped(datetime(2025, 10, 26, 2, 20), "%Y-%m-%d %H:%M:%S.%f", lambda t: 3600 * (t >= 5))
    assert text(tmp_path, lines).duration_s == pytest.approx(3612)


def test_swapped_packets_go_by_their_stamps(tmp_path):
    rows = [f"{t},{mv}" for t, mv in zip(TIME_S, ECG_MV, strict=True)]
    rows[500:580] = rows[540:580] + rows[500:540]
    assert is_whole(text(tmp_path, ["time_s,ECG (mV)", *rows]))


def test_empty_cells_of_one_column_are_a_gap(tmp_path):
    cells = ["" if 4 <= t < 6 else str(mv) for t, mv in zip(TIME_S, ECG_MV, strict=True)]
    samples = text(tmp_path, ["ECG (mV)", *cells, "", ""], fs=FS).leads[0].samples[:]
    np.testing.assert_array_equal(np.isnan(samples), (TIME_S >= 4) & (TIME_S < 6))


@pytest.mark.parametrize(("form", "doubts"), [("%H:%M:%S.%f", False), ("%d/%m/%Y %H:%M:%S.%f", True)])
def test_a_time_of_day_is_kept_without_a_date(tmp_path, form, doubts):
    recording = text(tmp_path, stamped(datetime(2025, 5, 6, 17, 56), form))
    assert (start_text(recording.start), warned(recording, "two ways")) == ("17:56:00", doubts)


@pytest.mark.parametrize(
    ("line", "start", "doubts"),
    [
        ("a 1 250 3000 17:56:04", "17:56:04", False),
        ("old/a 1 250 3000 7-Jun-2021 8:04:00", "2021-06-07T08:04:00", False),
        ("a 1 250 3000 8:04:00 31/02/2021", "08:04:00", True),
        ("a 1 250 3000 8:04:00 1/2/1965", "1965-02-01T08:04:00", False),
        ("a 1 250 3000 0:0:0 0/0/0", None, False),
    ],
)
def test_the_start_of_a_wfdb_record(tmp_path, line, start, doubts):
    (tmp_path / "a.hea").write_text(f"{line}\na.dat 16 200/mV 16 0 0 0 0 II\n")
    COUNTS.astype("<i2").tofile(tmp_path / "a.dat")
    recording = read_recording(tmp_path / "a.hea")
    assert (start_text(recording.start), bool(recording.warnings), is_whole(recording)) == (
        start,
        doubts,
        True,
    )


@pytest.mark.parametrize(
    ("scale", "unit", "likely"), [(1000, "mV", "uV"), (1, "uV", "mV"), (1, "V", "mV"), (1, "mV", "")]
)
def test_a_unit_that_is_off_by_1000_is_named(tmp_path, scale, unit, likely):
    recording = read_recording(edf(tmp_path / "a.edf", scale, unit))
    assert (recording.likely_unit, warned(recording, "--unit")) == (likely, bool(likely))


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8"])
def test_a_russian_heading_gives_the_lead_and_its_unit(tmp_path, encoding):
    rows = (f"{t * 1000:.0f};{mv * 1000:.0f}" for t, mv in zip(TIME_S, ECG_MV, strict=True))
    assert is_whole(text(tmp_path, ["Время, мс;ЭКГ, мкВ", *rows], encoding))


@pytest.mark.parametrize("coarse", [False, True])
def test_a_drop_out_among_rr_intervals_stays_a_gap(tmp_path, coarse):
    rr_ms = np.random.default_rng(0).integers(700, 900, 200)
    ends = [datetime(2025, 1, 2, 8) + timedelta(milliseconds=int(ms)) for ms in np.cumsum(rr_ms)]
    rows = [
        f"{at.isoformat(timespec='seconds' if coarse else 'milliseconds')};{ms}"
        for at, ms in zip(ends, rr_ms, strict=True)
    ]
    rows[30] = f";{rr_ms[30]}"
    recording = text(tmp_path, ["Phone timestamp;RR-interval [ms]", *rows[:80], *rows[120:]])
    assert recording.beats.time_s[-1] == pytest.approx(rr_ms.sum() / 1000, abs=1 if coarse else 0.01)
    assert recording.gaps.total_s == pytest.approx(rr_ms[80:120].sum() / 1000, abs=1 if coarse else 0.01)
    assert abs(recording.start - datetime(2025, 1, 2, 8)) < timedelta(seconds=1)


def test_values_in_one_line_and_a_list_of_beats_open(tmp_path):
    assert is_whole(text(tmp_path, [",".join(map(str, ECG_MV))], fs=FS, unit="mV"))
    assert len(text(tmp_path, [" ".join(["800", "830", "790"] * 20)]).beats) == 61
    peaks = [str(200 * i + i % 3) for i in range(40)]
    assert text(tmp_path, ["peak", *peaks], fs=FS).beats.time_s[1] == pytest.approx(201 / FS)
    with pytest.raises(KinebeatError, match="sample numbers"):
        text(tmp_path, ["peak", *peaks])


@pytest.mark.parametrize(
    ("heading", "row", "first"),
    [
        ("time,subject", "{},anna", "0.2,anna"),
        ("time", "{} s", "0.2 s"),
        ("time", "{}", "NaN"),
        ("time", "{}", "0.2x1"),
    ],
)
def test_a_list_of_beats_as_a_spreadsheet_leaves_it(tmp_path, heading, row, first):
    time_s = np.round(1 + 0.8 * np.arange(40) + 0.01 * (np.arange(40) % 3), 2)
    recording = text(tmp_path, [heading, first, *map(row.format, time_s)])
    assert recording.beats.time_s[-40:] == pytest.approx(time_s)
    assert warned(recording, "passed over: 1") == (len(recording.beats) == 40)


def test_a_workbook_a_zip_a_folder_and_a_gzipped_edf_open(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this study"])
    sheet = book.create_sheet("data")
    for row in [("Time (s)", "ECG (mV)"), *zip(TIME_S.tolist(), ECG_MV.tolist(), strict=True)]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    (tmp_path / "one").mkdir()
    content = edf(tmp_path / "one" / "a.edf").read_bytes()
    (tmp_path / "a.edf.gz").write_bytes(gzip.compress(content))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../../export/a.edf", content)
        archive.writestr("export/readme.txt", "Nothing to see")
    for name, source in {
        "a.xlsx": "a.xlsx",
        "a.zip": "a.zip",
        "a.edf.gz": "a.edf.gz",
        "one": "one/a.edf",
    }.items():
        assert is_whole(recording := read_recording(tmp_path / name))
        assert recording.files == (tmp_path / source,)
    assert warned(read_recording(tmp_path / "a.xlsx"), "longest sheet")
    with pytest.raises(KinebeatError, match="several recordings"):
        read_recording(tmp_path)


def test_the_limits_hold_for_what_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("kinebeat.formats.limits.FREELY_UNPACKED_BYTES", 0)
    content = edf(tmp_path / "a.edf").read_bytes() + bytes(2**22)
    (tmp_path / "b.edf.gz").write_bytes(gzip.compress(content))
    with zipfile.ZipFile(tmp_path / "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.edf", content)
    for name in ("b.edf.gz", "b.zip"):
        with pytest.raises(KinebeatError, match="unpacks to over"):
            read_recording(tmp_path / name)


def test_a_wav_file_at_a_rate_of_sound_is_brought_down(tmp_path):
    soundfile.write(
        tmp_path / "a.wav", np.interp(np.arange(12 * 48_000) / 48_000, TIME_S, ECG_MV) / 2, 48_000
    )
    [lead] = read_recording(tmp_path / "a.wav").leads
    assert (lead.fs, lead.unit) == (1000, None)
    np.testing.assert_allclose(lead.samples[:][::4] / 2**14, ECG_MV, atol=0.02)


def test_a_hexoskin_export_opens_by_any_of_its_files(tmp_path):
    for name, values, fs in [
        ("ECG_I", COUNTS, 256),
        ("ECG_II", [], 256),
        *((f"acceleration_{a}", [256] * 700, 64) for a in "XYZ"),
    ]:
        soundfile.write(tmp_path / f"{name}.wav", np.array(values, "i2"), fs)
    (tmp_path / "info.json").write_text(json.dumps({"start": 256 * 1_700_000_000}))
    for path in (tmp_path, tmp_path / "acceleration_Y.wav", tmp_path / "info.json"):
        recording = read_recording(path)
        [lead], [sensor] = recording.leads, recording.sensors
        np.testing.assert_allclose(lead.samples[:], COUNTS * 0.0064, atol=1e-5)
        assert sensor.axes[2].samples[:1] == pytest.approx(9.80665)
        assert recording.start == datetime.fromtimestamp(1_700_000_000)


def test_labchart_blocks_keep_their_names_units_times_and_comments(tmp_path):
    def block(day):
        rows = [
            f"{t:.3f}\t{mv * 1000:.1f}\t{t:.2f}" + "\t#* stand " * bool(t == 2)
            for t, mv in zip(TIME_S, ECG_MV, strict=True)
        ]
        head = ["Interval=\t0.004 s", f"ExcelDateTime=\t{day:.12f}\tx", "TimeFormat=\tStartOfBlock"]
        return [*head, "ChannelTitle=\tECG\tForce", "Range=\t2000 µV\t10 V", "UnitName=\t*\tN", *rows]

    recording = text(
        tmp_path, [line.replace(".", ",") for line in (*block(45_000), *block(45_000 + 60 / 86_400))]
    )
    assert [(c.name, c.kind, c.unit) for c in recording.channels] == [
        ("ECG", "ecg", "mV"),
        ("Force", "other", "N"),
    ]
    assert (recording.start, recording.duration_s) == (datetime(2023, 3, 15), 72)
    assert [(note.time_s, note.text) for note in recording.annotations] == [(2, "stand"), (62, "stand")]
    np.testing.assert_allclose(recording.leads[0].between(60, 72)[1], ECG_MV, atol=1e-3)
