"""A small simulated ECG, and ways to write it out and read it back."""

import numpy as np

from kinebeat.formats.signals.text.reader import read
from kinebeat.model.recording import ReadOptions

FS = 250
TIME_S = np.arange(6 * FS) / FS
ECG_MV = np.round(np.exp(-(((TIME_S % 0.8 - 0.4) / 0.012) ** 2)) + 0.1 * np.sin(2 * TIME_S) - 0.05, 3)


def table(header="time_s,ecg_mV", row="{t:.3f},{v:.3f}", time_s=TIME_S, values=ECG_MV):
    rows = (row.format(t=t, v=v, i=i) for i, (t, v) in enumerate(zip(time_s, values, strict=True)))
    return "\n".join([*([header] if header else []), *rows]) + "\n"


def opened(tmp_path, content, **options):
    path = tmp_path / "recording.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read(path, ReadOptions(**options))


def values_of(channel):
    return channel.read(0, len(channel.samples))


def assert_is_the_ecg(recording):
    (lead,) = recording.leads
    assert (lead.fs, lead.unit) == (FS, "mV")
    np.testing.assert_allclose(values_of(lead), ECG_MV, atol=1e-6)
