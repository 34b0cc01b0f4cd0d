import json
from datetime import datetime

import numpy as np
import pytest

from kinebeat.formats.signals.channels.units import to_millivolts
from kinebeat.formats.signals.text.reader import read
from kinebeat.model.recording import ReadOptions
from tests.formats.signals.text.samples import ECG_MV, FS, TIME_S, assert_is_the_ecg, opened, table, values_of

WATCH = (
    "Name,\nRecorded Date,2024-01-31 09:30:00 +0100\nSoftware Version,1.90\n{rate}\n\n\n{lead}\n{unit},µV\n\n"
)
BIOPAC = "rest.acq\n4 msec/sample\n2 channels\nECG (.5 - 35 Hz)\nmV\nRespiration\nVolts\n"
COUNTS = f"{len(ECG_MV)}\t{len(ECG_MV)}\t"
MICROVOLTS = table("", "{v:.3f}", values=ECG_MV * 1000)
GERMAN_WATCH = WATCH.format(rate="Messrate,250,000 Hertz", lead="Ableitung,Ableitung I", unit="Einheit")
EXPORTS = {
    "apple watch": WATCH.format(rate="Sample Rate,250 hertz", lead="Lead,Lead I", unit="Unit") + MICROVOLTS,
    "apple watch, translated": GERMAN_WATCH + MICROVOLTS.replace(".", ","),
    "biopac": table(f"{BIOPAC}min\tCH1\tCH2\t\n\t{COUNTS}", "{t:.6g}\t{v}\t0.5\t", time_s=TIME_S / 60),
    "biopac, no times": table(f"{BIOPAC}CH1\tCH2\t\n{COUNTS}", "{v}\t0.5\t"),
    "biopac, commas": table(f"{BIOPAC}sec,CH1,CH2,\n,1500 samples,1500 samples,", "{t},{v},0.5,"),
    "physionet": table("'Elapsed time','MLII'\n'hh:mm:ss.mmm','mV'", "'0:{t:06.3f}',{v}"),
    "physionet, tabs": table("   Elapsed time\t   MLII\n      (seconds)\t   (mV)", "{t:15.3f}\t{v:7.3f}"),
    "physionet, dated": table(
        "'Time and date','II'\n'hh:mm:ss.mmm dd/mm/yyyy','mV'", "'[10:44:{t:06.3f} 04/05/2704]',{v}"
    ),
    "physionet, counted": table("'sample interval','V5'\n'0.004 sec','mV'", "{i},{v}"),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_its_own_rate_and_unit(tmp_path, export):
    recording = opened(tmp_path, EXPORTS[export])
    assert_is_the_ecg(recording)
    assert recording.warnings == ()


def test_a_watch_names_its_lead_and_its_start(tmp_path):
    recording = opened(tmp_path, EXPORTS["apple watch"])
    assert (recording.leads[0].name, recording.start) == ("Lead I", datetime(2024, 1, 31, 9, 30))


def test_xsens_keeps_orientation_and_the_gaps_in_its_wrapping_counter(tmp_path):
    counts = np.delete(np.arange(65000, 66000), [700, 701]) % 65536
    header = "// Update Rate: 100.0Hz\nPacketCounter\tYear\tAcc_X\tAcc_Y\tAcc_Z\tQuat_q0\tMat[2][1]"
    recording = opened(tmp_path, table(header, "{t}\t\t0.1\t0.2\t9.8\t1\t0", counts, counts))
    assert [(channel.name, channel.sensor) for channel in recording.channels[2:]] == [
        ("Acc_Z", "Xsens"),
        ("Quat_w", "Xsens"),
        ("Mat_21", "Xsens"),
    ]
    assert np.flatnonzero(np.isnan(values_of(recording.channels[0]))).tolist() == [700, 701]


def test_opensignals_counts_become_millivolts(tmp_path):
    device = {"sensor": ["ECG"], "column": ["nSeq", "A1"], "resolution": [4, 10], "device": "bitalino"}
    header = f"# OpenSignals\n# {json.dumps({'a': device | {'sampling rate': FS}})}\n# EndOfHeader"
    (lead,) = opened(tmp_path, table(header, "{t}\t{v}\t", np.arange(99) % 16, [768] * 99)).channels
    assert (lead.fs, lead.unit) == (FS, "mV")
    np.testing.assert_allclose(values_of(lead), np.full(99, 0.75))


def test_real_exports_read_to_their_known_values(data):
    files = json.loads((data / "formats/expected.json").read_text("utf-8"))
    files = [file for file in files if file["reader"] == "text" and file["channels"]]
    assert files
    for file in files:
        first = file["channels"][0]
        is_bare = first["kind"] == "ecg" and first.get("unit_in_file") is False
        options = ReadOptions(first["fs"], first["unit"]) if is_bare else ReadOptions()
        channels = [c for c in read(data / "formats" / file["path"], options).channels if c.kind != "other"]
        for channel, known in zip(channels, file["channels"], strict=True):
            assert (channel.name, channel.kind) == (known["name"], known["kind"])
            assert channel.fs == pytest.approx(known["fs"], rel=1e-3)
            assert (channel.unit is None) == (known["unit"] is None)
            assert np.isfinite(values_of(channel)).sum() == known["n_samples"]
            scale = to_millivolts(known["unit"]) or 1
            np.testing.assert_allclose(channel.read(0, 3), np.multiply(known["first3"], scale), rtol=1e-5)
