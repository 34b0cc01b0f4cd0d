import gzip
import tracemalloc
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinebeat.formats.signals.text import reader
from kinebeat.model.errors import KinebeatError, NeedsInputError
from kinebeat.model.recording import ReadOptions
from tests.formats.signals.text.samples import ECG_MV, FS, TIME_S, assert_is_the_ecg, opened, table, values_of

PLAIN = table()
LINES = PLAIN.splitlines(keepends=True)
BEFORE_MIDNIGHT = datetime(2024, 1, 31, 23, 59, 57)
STAMPS = [BEFORE_MIDNIGHT + timedelta(seconds=time_s) for time_s in TIME_S]
SAVED_FORMS = {
    "plain": PLAIN,
    "gzip": gzip.compress(PLAIN.encode()),
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no bom": PLAIN.encode("utf-16-le"),
    "code page": table("Zeit [s];EKG [µV]", "{t:.3f};{v:.0f}", values=ECG_MV * 1000).encode("cp1252"),
    "cr": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": table(row='"{t:.3f}","{v:.3f}"').replace(".", ","),
    "spaces": table("# time (s)  ecg (mV)", "  {t:.3f}   {v:.3f}"),
    "spaces and decimal comma": table("time_s ecg_mV", "{t:.3f} {v:.3f}").replace(".", ","),
    "titles and units": table("Ward 3\nExported,2024-01-31\n\nTIME,ECG\ns,mV"),
    "comments and spacers": "".join([*LINES[:50], "# paused\n", "\n", ",\n", *LINES[50:], "Total,9\n"]),
    "columns reversed": table("ecg_mV,note,time_s,", "{v},fine,{t},"),
    "row numbers": table(",time_s,ecg_mV", "{i},{t},{v}"),
    "newest first": table(time_s=TIME_S[::-1], values=ECG_MV[::-1]),
    "ms": table("Time (ms),ecg_mV", time_s=TIME_S * 1000),
    "unix ns": table("timestamp,ecg_mV", "{t:.0f},{v}", time_s=TIME_S * 1e9 + 1.7e18),
    "rate in a comment": table("# Sampling rate: 250 Hz\necg_mV", "{v}"),
    **{
        form: table("time;ecg_mV", f"{{t:{form}}};{{v}}", time_s=STAMPS)
        for form in (
            "%H:%M:%S.%f",
            "%H:%M:%S",
            "%M:%S,%f",
            "%Y-%m-%dT%H:%M:%S.%f+01:00",
            "%d.%m.%Y %H:%M:%S,%f",
            "%m/%d/%Y %I:%M:%S.%f %p",
            "%d %b %Y %H:%M:%S.%f",
        )
    },
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_the_same_data_saved_another_way_gives_the_same_result(tmp_path, form):
    recording = opened(tmp_path, SAVED_FORMS[form])
    assert_is_the_ecg(recording)
    assert (len(recording.channels), recording.warnings) == (1, ())


@pytest.mark.parametrize("damage", ["0.000,oops", "oops,0.1", "0.0x0,0.1.2", "0.000,0.1\nERR,ERR"])
def test_damaged_first_rows_are_warned_of_and_never_become_the_heading(tmp_path, damage):
    recording = opened(tmp_path, "".join([LINES[0], f"{damage}\n", *LINES[3:]]))
    assert [(lead.name, lead.unit) for lead in recording.channels] == [("ecg", "mV")]
    assert ["not from line 2" in warning for warning in recording.warnings] == [True]


def test_a_setting_above_a_table_with_no_heading_is_no_damage(tmp_path):
    assert not opened(tmp_path, table("Subject,12")).warnings
    assert opened(tmp_path, table("0.000,oops")).warnings


def test_dated_stamps_give_the_start(tmp_path):
    text = table("date,time,ecg_mV", "{t:%Y-%m-%d},{t:%H:%M:%S.%f},{v}", time_s=STAMPS)
    recording = opened(tmp_path, text)
    assert_is_the_ecg(recording)
    assert recording.start == BEFORE_MIDNIGHT


@pytest.mark.parametrize("text", [table("", "{v}"), table("sample,ecg", "{i},{v}")], ids=["bare", "counted"])
def test_a_rate_is_asked_for_and_never_guessed(tmp_path, text):
    with pytest.raises(NeedsInputError, match="--fs HZ"):
        opened(tmp_path, text)
    assert opened(tmp_path, text, fs=FS).leads[0].unit is None
    assert_is_the_ecg(opened(tmp_path, text, fs=FS, unit="mV"))


def test_a_time_unit_told_only_by_its_size_is_reported(tmp_path):
    recording = opened(tmp_path, table("time,ecg_mV", time_s=TIME_S * 1000))
    assert_is_the_ecg(recording)
    assert "read as ms" in recording.warnings[0]


def test_open_channels_are_asked_for(tmp_path):
    text = table("time_s,left,right_mV2", "{t},1,{v}", values=np.sin(TIME_S))
    with pytest.raises(NeedsInputError, match=r"--ecg-columns A,B.*left, right") as raised:
        opened(tmp_path, text)
    assert raised.value.missing == "channels"
    assert opened(tmp_path, text, ecg=("1",)).leads[0].name == "left"


def test_an_accelerometer_alone_keeps_the_time_it_starts_at(tmp_path):
    recording = opened(tmp_path, table("time_s,x_g,y_g,z_g", "{t},0,{v},1", time_s=TIME_S + 2.5))
    (sensor,) = recording.sensors
    assert sensor.clock.offset_s == 2.5
    assert sensor.axes[2].read(0, 1) == pytest.approx(9.80665)


def test_a_column_filled_every_few_rows_has_its_own_rate(tmp_path):
    rows = [f"{line.strip()},{i if i % 5 == 2 else ''}" for i, line in enumerate(LINES[1:])]
    recording = opened(tmp_path, "\n".join(["time_s,ecg_mV,acc_x", *rows]))
    assert_is_the_ecg(recording)
    axis = recording.channels[1]
    assert (axis.fs, axis.start_s, axis.read(0, 3).tolist()) == (50, pytest.approx(2 / FS), [2, 7, 12])


def test_empty_and_unreadable_cells_are_gaps(tmp_path):
    lines = [*LINES[:11], "0.040,\n", "0.044,#DIV/0!\n", *LINES[13:]]
    recording = opened(tmp_path, "".join(lines))
    assert np.flatnonzero(np.isnan(values_of(recording.leads[0]))).tolist() == [10, 11]
    assert "#DIV/0!" in recording.warnings[0]


@pytest.mark.parametrize("content", [PLAIN[:-8], gzip.compress(PLAIN.encode())[:-500]], ids=["text", "gzip"])
def test_a_truncated_file_opens_up_to_the_cut_with_a_warning(tmp_path, content):
    recording = opened(tmp_path, content)
    values = values_of(recording.leads[0])
    assert len(ECG_MV) / 2 < len(values) < len(ECG_MV)
    np.testing.assert_allclose(values, ECG_MV[: len(values)], atol=1e-6)
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (np.random.default_rng(0).bytes(5000), "not a format that Kinebeat reads"),
        ("Dear colleague,\nthe file follows.\n", "not a format that Kinebeat reads"),
        ("time_s,ecg\n", "no rows of samples"),
        (table(time_s=TIME_S / 1000, row="{t},{v}"), "limit is 20000 Hz"),
        (table(time_s=TIME_S + 1e7 * (TIME_S > 3)), "31 days"),
    ],
    ids=["empty", "binary", "prose", "header only", "too fast", "too long"],
)
def test_bad_input_names_the_file_and_the_cause(tmp_path, content, cause):
    with pytest.raises(KinebeatError, match=f"recording.csv: .*{cause}"):
        opened(tmp_path, content)


def test_a_gzip_that_unpacks_to_something_huge_is_refused_without_allocating(tmp_path):
    packed = gzip.compress(b"0.00000000000001\n" * 2**18) * 40
    tracemalloc.start()
    try:
        with pytest.raises(KinebeatError, match="unpacks to over"):
            opened(tmp_path, packed, fs=FS)
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()


def test_a_long_file_reports_progress_and_reopens_from_the_cache(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text("ecg\n" + table("", "{v}") * 400)
    fractions = []
    for _ in range(2):
        fractions.append([])
        recording = reader.read(path, ReadOptions(fs=FS), lambda done, step: fractions[-1].append(done))
        np.testing.assert_allclose(values_of(recording.leads[0]), np.tile(ECG_MV, 400), atol=1e-6)
    assert len(fractions[0]) > 3
    assert fractions[1] == []


def test_the_preview_needs_no_rate(tmp_path):
    path = tmp_path / "bare.csv"
    path.write_text(table("a [uV];b", "{v};7"))
    first, second = reader.preview(path)
    assert [(c.name, c.unit, c.fs) for c in (first, second)] == [("a", "uV", 0), ("b", None, 0)]
    np.testing.assert_array_equal(first.samples, ECG_MV)


PIECES = [
    *'\n\n\n,,;\t "#.-:019',
    "time_s",
    "ecg",
    "1e308",
    "nan",
    "12:00:01",
    "2024-13-01",
    "fs=0",
    "\0",
    "é",
]
EDITS = st.lists(st.tuples(st.integers(0, 400), st.integers(0, 30), st.sampled_from(PIECES)), max_size=8)


@given(form=st.sampled_from([form for form in SAVED_FORMS.values() if isinstance(form, str)]), edits=EDITS)
def test_a_damaged_file_gives_samples_or_a_plain_error(tmp_path, form, edits):
    text = form[:400]
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    with suppress(KinebeatError):
        assert all(len(values_of(channel)[:9]) for channel in opened(tmp_path, text).channels)


@given(content=st.binary(max_size=200) | st.lists(st.sampled_from(PIECES), max_size=80).map("".join))
def test_any_bytes_give_samples_or_a_plain_error(tmp_path, content):
    with suppress(KinebeatError):
        assert opened(tmp_path, content, fs=FS).channels


@pytest.mark.parametrize("first_s", [0, 86_398, -1])
def test_pandas_time_spans_are_times(tmp_path, first_s):
    import pandas as pd

    index = pd.to_timedelta(np.round((first_s + TIME_S) * 1000), "ms")
    recording = opened(tmp_path, pd.DataFrame({"ecg_mV": ECG_MV}, index).to_csv())
    assert_is_the_ecg(recording)
    assert recording.start is None


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,ecg", "{t:.3f} s,{v:.3f} mV"),
        ("", "{t:.3f}s {v:.3f}mV"),
        ("t;ECG1", '"{t:.3f} s";"{v:.3f} mV"'),
    ],
)
def test_a_unit_in_every_cell_is_the_columns_unit(tmp_path, header, row):
    assert_is_the_ecg(opened(tmp_path, table(header, row)))


def test_a_column_in_two_units_is_refused(tmp_path):
    with pytest.raises(KinebeatError, match="column 2 mixes the units uV and mV"):
        opened(tmp_path, table("time,ecg", "{t:.3f} s,{v:.3f} mV").replace("mV", "uV", 1))
