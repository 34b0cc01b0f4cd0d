import csv

import numpy as np
import pytest

from tests.formats.writers import ECG_MV, FS, TIME_S, opened

PRESSED = (TIME_S >= 2) & (TIME_S < 2.2) | (TIME_S >= 7) & (TIME_S < 7.5)


@pytest.mark.parametrize(
    ("name", "values", "texts"),
    [
        ("Button", PRESSED * 5, ["Button"] * 2),
        ("EventMarker", 1 - PRESSED, ["EventMarker"] * 2),
        ("TRIG", PRESSED * (TIME_S // 1), ["TRIG 2", "TRIG 7"]),
        ("EVENT", (TIME_S >= 2) + 1 * (TIME_S >= 7), ["EVENT 1", "EVENT 2"]),
        ("marker", np.where(np.isin(TIME_S, (2, 7)), 1, np.nan), ["marker"] * 2),
        ("marker", np.sin(TIME_S), []),
        ("leadoff", PRESSED * 1, []),
    ],
    ids=["pulses", "resting high", "codes", "counter", "empty between", "noise", "not a marker"],
)
def test_a_marker_channels_steps_are_marks(tmp_path, name, values, texts):
    rows = "".join(f"{ecg},{value}\n" for ecg, value in zip(ECG_MV, values, strict=True))
    marks = opened(tmp_path / "a.csv", f"ecg,{name}\n{rows}".replace("nan", "").encode(), fs=FS).annotations
    assert [(mark.time_s, mark.text) for mark in marks] == list(zip((2, 7), texts, strict=False))


def test_a_holters_button_presses_are_marks(data):
    marks_s = [round(mark.time_s, 2) for mark in opened(data / "postures/a1.edf").annotations]
    rows = csv.DictReader((data / "postures/a1.transitions.csv").read_text().splitlines())
    pressed_s = {float(row["start_s"]) for row in rows if row["time_source"] == "button"}
    assert pressed_s
    assert pressed_s <= set(marks_s)
