"""A beat file, or a list of RR intervals, as a study with no signal."""

import numpy as np
import pytest

import kinebeat
from kinebeat.model.errors import NeedsInputError
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.study import Study

RR_MS = np.random.default_rng(0).integers(700, 1100, 600)
TIME_S = np.r_[0, np.cumsum(RR_MS)] / 1000
LISTS = {
    "milliseconds": [f"{ms}" for ms in RR_MS],
    "seconds": [f"{ms / 1000}" for ms in RR_MS],
    "decimal comma": ["RR (s)", *(f"{ms / 1000:.3f}".replace(".", ",") for ms in RR_MS)],
    "beside times": [f"{at:.3f}\t{ms}" for at, ms in zip(TIME_S[1:], RR_MS, strict=True)],
    "a chest strap's": ["Phone timestamp;RR-interval [ms]", *(f"2024-03-01T08:00:00;{ms}" for ms in RR_MS)],
}


def analysed(tmp_path, lines):
    (tmp_path / "list.txt").write_text("\n".join(lines))
    return kinebeat.analyze(tmp_path / "list.txt", tmp_path / "s.h5")


@pytest.mark.filterwarnings("ignore:.*read as RR intervals")
@pytest.mark.parametrize("form", LISTS)
def test_intervals_give_the_beats(form, tmp_path):
    assert analysed(tmp_path, LISTS[form]).table("beats")["time_s"] == pytest.approx(TIME_S)


def test_a_column_of_symbols_gives_the_classes(tmp_path):
    study = analysed(tmp_path, ["rr_s,label", "0.8,N", "0.5,V", "1.1,N", "0.6,A"])
    assert list(study.table("beats")["label"]) == ["N", "N", "VES", "N", "AES"]


@pytest.mark.parametrize("bad", ["-800", "oops"])
def test_a_bad_interval_is_refused_by_its_line(bad, tmp_path):
    with pytest.raises(kinebeat.KinebeatError, match="line 22"):
        analysed(tmp_path, ["RR", *LISTS["milliseconds"][:20], bad, *LISTS["milliseconds"]])


def test_an_ecg_in_counts_is_not_taken_for_intervals(tmp_path):
    phase = np.arange(5000) % 250
    counts = 1000 + 400 * np.exp(-(((phase - 100) / 4) ** 2)) + np.random.default_rng(0).normal(0, 3, 5000)
    with pytest.raises(NeedsInputError, match="--fs"):
        analysed(tmp_path, [f"{count:.0f}" for count in counts])


def test_a_beat_file_keeps_its_classes_and_its_long_or_noisy_intervals_are_in_doubt(tmp_path):
    import wfdb

    marks = dict.fromkeys([*range(1, 20), *range(22, 40), *range(42, 60), *range(260, 280)], "N")
    marks |= {10: "V", 41: "|"}
    seconds = sorted(marks)
    symbols = [marks[second] for second in seconds]
    wfdb.wrann("r", "qrs", np.array(seconds) * 128, symbols, fs=128, write_dir=str(tmp_path))
    study = kinebeat.analyze(tmp_path / "r.qrs", tmp_path / "s.h5")
    assert list(study.table("beats")["label"]).count("VES") == 1
    assert kinebeat.read_recording(study.path).info() == {"duration_s": 279.5, "channels": [], "start": None}
    with pytest.raises(kinebeat.KinebeatError, match="no signal"):
        study.table("signal")
    pauses = episodes(Study.open(study.path).view, "pause")
    assert (list(pauses.start_s), list(pauses.counts)) == ([19, 39, 59], [True, False, False])


@pytest.mark.parametrize("first", ["0.8,n/a", "#REF!,800"])
def test_a_row_that_is_passed_over_is_told_of(first, tmp_path):
    rows = (f"{at:.3f},{ms}" for at, ms in zip(TIME_S[1:], RR_MS, strict=True))
    with pytest.warns(UserWarning, match="passed over: 1"):
        analysed(tmp_path, ["time_s,rr_ms", first, *rows])


def test_fibrillation_is_found_from_the_intervals(tmp_path):
    steady_ms = 900 + 30 * np.sin(np.arange(300) * 1.4)
    rr_ms = np.r_[steady_ms, 300 + np.random.default_rng(0).gamma(5, 70, 400), steady_ms]
    found = episodes(Study.open(analysed(tmp_path, ["RR", *map(str, rr_ms.round())]).path).view, "af")
    assert [*found.start_s, *found.end_s] == pytest.approx(np.cumsum(rr_ms)[[300, 700]] / 1000, abs=15)
