from pathlib import Path

import numpy as np
import pytest

from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import ReadOptions
from tests.formats.signals.text.samples import ECG_MV, FS, TIME_S

ONES = np.ones(len(ECG_MV))


def identified(*signals, **options):
    raw = [RawChannel(name, FS, unit, *(samples or [ONES])) for name, unit, *samples in signals]
    return identify(Path("file.edf"), raw, ReadOptions(**options))


@pytest.mark.parametrize(
    ("kind", "unit", "names"),
    [
        (
            "ecg",
            "uV",
            "ECG0|EKG - ERS100C|ECG (.05 - 150 Hz)|MLII|avr|V|V4R|vx|MCL1|Lead II|CM5|ECG_LL-RA_24BIT",
        ),
        ("acc", None, "ACCX|acc1|X|ax|Accel_LN_Z_CAL|accelerometerAccelerationX|Chest Acc Y"),
        ("acc", "mg", "Vertical|CH3"),
        ("other", "uV", "EMG|EEG Fpz-Cz|C3|A1|PLETH|ECG HR|ECG_Status1|LEADOFF|Gyr_X|Accuracy|acc_magnitude"),
        ("other", "mmHg", "II"),
    ],
)
def test_name_and_unit_tell_the_kind(kind, unit, names):
    kinds = {name: identified((name, unit), ("ECG", "mV"))[0].kind for name in names.split("|")}
    assert kinds == dict.fromkeys(kinds, kind)


def test_axes_in_volts_are_frank_leads():
    assert {channel.kind for channel in identified(("X", "mV"), ("Y", "mV"), ("Z", "mV"))} == {"ecg"}


def test_content_tells_nameless_signals_apart():
    sway = 0.05 * np.sin(5 * TIME_S)
    signals = [300 * np.sin(7 * TIME_S), 500 * ECG_MV, sway, 0.6 + sway, 0.8 - sway]
    channels = identified(*(("", None, samples) for samples in signals))
    assert [channel.kind for channel in channels] == ["other", "ecg", "acc", "acc", "acc"]
    assert {channel.unit for channel in channels} == {None}


def test_known_units_are_converted_and_others_kept():
    channels = identified(("ECG", "µV"), ("acc x", "G"), ("acc y", "m/(s^2)"), ("EMG", "uV"), ("II", "adu"))
    assert [channel.unit for channel in channels] == ["mV", "m/s^2", "m/s^2", "uV", None]
    assert [channel.read(0, 1)[0] for channel in channels] == pytest.approx([1e-3, 9.80665, 1, 1, 1])
    assert channels[0].file_unit == "µV"


def test_the_user_has_the_last_word():
    channels = identified(("ECG", "mV"), ("EMG", None), ("b", None), ecg=("emg",), acc=("3",), unit="V")
    assert [channel.kind for channel in channels] == ["other", "ecg", "acc"]
    assert channels[1].read(0, 1)[0] == 1000


@pytest.mark.parametrize("options", [{"ecg": ("2",)}, {"unit": "feet"}, {"ecg": ("1",), "acc": ("1",)}])
def test_a_choice_that_cannot_hold_is_refused(options):
    with pytest.raises(KinebeatError, match=r"file\.edf"):
        identified(("ECG", "mV"), **options)


def test_shared_names_become_distinct():
    names = [channel.name for channel in identified(("ECG", "mV"), ("ECG", "mV"), ("ECG 1", "mV"))]
    assert names == ["ECG 2", "ECG 3", "ECG 1"]


def test_axes_are_grouped_into_sensors():
    names = [f"{sensor}{axis}" for axis in "XYZ" for sensor in ("Chest_Acc_", "ACC")]
    sensors = [channel.sensor for channel in identified(*((name, "g") for name in names))]
    assert sensors == ["Chest Acc", "Accelerometer"] * 3
