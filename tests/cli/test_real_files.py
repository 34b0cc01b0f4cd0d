import json

import numpy as np
import pytest

from training.real_data import DATA

EXPECTED = DATA / "formats/expected.json"
FACTORS = {"uV": 1e-3, "microvolts": 1e-3, "G": 9.80665}
FLAGS = {"polar/2020": "--fs 130 --unit uV", "treadmill/": "--fs 125"}
REFUSED = {"multiple_annotation_chans.bdf": "flat"}


def entries():
    listed = json.loads(EXPECTED.read_text(encoding="utf-8")) if EXPECTED.exists() else []
    for entry in listed:
        if entry["channels"]:
            yield entry | {"path": f"formats/{entry['path']}"}
    lead = {"name": "sig 1", "kind": "ecg", "fs": 125, "n_samples": 37937, "unit": None}
    axes = [lead | {"name": f"sig {number}", "kind": "acc"} for number in (4, 5, 6)]
    yield {
        "path": "treadmill/DATA_01_TYPE01.mat",
        "channels": [lead | {"first3": [-269.5, -267.5, -267.5]}, *axes],
    }
    counts = {"name": "ecg", "fs": 497.44, "n_samples": 32245, "first3": [2175, 2171, 2168]}
    yield {"path": "activities/01_gel_rest.csv.gz", "channels": [lead | counts]}


@pytest.mark.parametrize("entry", list(entries()), ids=lambda entry: entry["path"])
def test_a_real_recording_reads_as_expected_through_the_commands(entry, data, run, tmp_path):
    path, study = data / entry["path"], tmp_path / "study.h5"
    flags = next((flags for start, flags in FLAGS.items() if start in entry["path"]), "")
    if flags:
        asked = run(f"info {path}")
        assert (asked.status, "--fs" in asked.err) == (2, True)
    info = json.loads(run(f"info {path} --json {flags}").out)
    channels = [channel for channel in info["channels"] if channel["kind"] != "other"]
    has_gaps = "record_onsets_s" in entry or "gaps_over_1s" in entry
    for channel, expected in zip(channels, entry["channels"], strict=True):
        assert (channel["name"], channel["kind"]) == (expected["name"], expected["kind"])
        assert channel["fs"] == pytest.approx(expected.get("fs_effective", expected["fs"]), rel=1e-3)
        assert channel["unit"] == (expected["unit"] and {"ecg": "mV", "acc": "m/s^2"}[expected["kind"]])
        assert (
            (channel["n_samples"] > expected["n_samples"])
            if has_gaps
            else (channel["n_samples"] == expected["n_samples"])
        )
    lead = entry["channels"][0]
    result = run(
        [
            "analyze",
            str(path),
            "-o",
            str(study),
            *flags.split(),
            *(["--lead", lead["name"]] * (lead["kind"] == "ecg")),
        ]
    )
    if cause := "no ECG" if lead["kind"] != "ecg" else REFUSED.get(path.name):
        assert (result.status, cause in result.err) == (2, True)
        return
    assert result.status == 0, result.err
    values = [float(row["ecg"] or "nan") for row in run(f"export {study} signal --end 1").rows[:3]]
    expected_mv = np.array(lead["first3"], float) * FACTORS.get(lead["unit"], 1)
    np.testing.assert_allclose(values, expected_mv, rtol=1e-4, atol=1e-6)
