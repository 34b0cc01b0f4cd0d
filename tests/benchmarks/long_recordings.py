"""Day-long EDF files, pieced together from the real recordings."""

import datetime
from pathlib import Path

import edfio
import numpy as np
import wfdb
from scipy.signal import resample_poly

from tests.benchmarks.references import PACED_RECORDS
from training.real_data import DATA

FS, ACC_FS, DAY_S = 256, 32, 86_400
_RECORD_COUNT = slice(236, 244)
_HEADER_LENGTH = slice(184, 192)


def write_day(path: Path, holter: bool = False, count: int = 3) -> Path:
    """The unpaced records of `mitdb` end to end, over and over: lead MLII alone.

    A `holter` also has their other lead, the difference of the two, and an unrelated accelerometer.
    Leads beyond those three are other mixtures of the two.
    """
    pieces = []
    for header in sorted((DATA / "mitdb").glob("*.hea")):
        if header.stem not in PACED_RECORDS:
            record = wfdb.rdrecord(str(header.with_suffix("")))
            leads = record.p_signal[:, :: 1 if record.sig_name[0] == "MLII" else -1]
            pieces.append(resample_poly(leads - np.median(leads, axis=0), FS, int(record.fs)))
    first, second = np.concatenate(pieces).T
    leads = {"ECG II": first, "ECG V": second, "ECG II-V": first - second} if holter else {"ECG II": first}
    leads |= {f"ECG {n}": np.cos(n) * first + np.sin(n) * second for n in range(4, count + 1)}
    signals = [_signal(name, values, FS, "mV", 12) for name, values in leads.items()]
    for axis in edfio.read_edf(DATA / "postures" / "a1.edf").signals if holter else ():
        if axis.label.startswith("ACC"):
            values = resample_poly(axis.data, 3, 2, padtype="line")
            signals.append(_signal(axis.label, values, ACC_FS, axis.physical_dimension, np.abs(values).max()))
    start = edfio.Recording(startdate=datetime.date(2025, 3, 14))
    edfio.Edf(signals, recording=start, starttime=datetime.time(9)).write(path)
    return path


def write_days(path: Path, day: Path, count: int) -> Path:
    """That day, several times over."""
    content = day.read_bytes()
    length = int(content[_HEADER_LENGTH])
    header = bytearray(content[:length])
    header[_RECORD_COUNT] = f"{count * int(header[_RECORD_COUNT]):<8}".encode()
    with path.open("wb") as file:
        file.writelines([header, *[content[length:]] * count])
    return path


def _signal(name, values, fs, unit, limit):
    limit = float(np.ceil(limit))
    values = np.clip(np.resize(values, DAY_S * fs), -limit, limit)
    return edfio.EdfSignal(values, fs, label=name, physical_dimension=unit, physical_range=(-limit, limit))
