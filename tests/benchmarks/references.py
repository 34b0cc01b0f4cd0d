"""The real data sets with their ground truth, each as single leads held in memory."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np
import wfdb

from kinebeat.model.beats import Beats
from kinebeat.model.recording import Channel, Recording
from kinebeat.model.spans import Spans
from training.corpus import CLASS_OF, Labels

PACED_RECORDS = ("102", "104")


@dataclass(frozen=True)
class BeatReference:
    name: str
    recording: Recording
    beats: Beats
    flutter: Spans

    @property
    def labels(self) -> Labels:
        return Labels(self.beats, {"[": self.flutter})


@dataclass(frozen=True)
class TransitionReference:
    name: str
    recording: Recording
    events: Spans
    scored_s: tuple[float, float]


def single_lead(samples, fs, name="ECG", unit="mV") -> Recording:
    return Recording((Channel(name, "ecg", float(fs), unit, np.asarray(samples, np.float32)),))


def annotated_record(path: Path) -> BeatReference:
    """Lead MLII of a WFDB record, or its first lead if it has none. `path` has no ending."""
    record, notes = wfdb.rdrecord(str(path)), wfdb.rdann(str(path), "atr")
    lead = record.sig_name.index("MLII") if "MLII" in record.sig_name else 0
    recording = single_lead(record.p_signal[:, lead], record.fs, record.sig_name[lead])
    time_s, symbols = notes.sample / record.fs, np.array(notes.symbol)
    is_beat = np.isin(symbols, list(CLASS_OF))
    beats = Beats(time_s[is_beat], np.array([CLASS_OF[symbol] for symbol in symbols[is_beat]]))
    start_s = time_s[symbols == "["]
    end_s = np.r_[time_s[symbols == "]"], recording.duration_s][: len(start_s)]
    return BeatReference(path.name, recording, beats, Spans(start_s, end_s))


def annotated_records(folder: Path) -> Iterator[BeatReference]:
    """Every record of `mitdb` or `nstdb` that has beat labels, but for the paced ones."""
    for path in sorted(folder.glob("*.atr")):
        if path.stem not in PACED_RECORDS:
            yield annotated_record(path.with_suffix(""))


def posture_leads(folder: Path) -> Iterator[TransitionReference]:
    """Each lead of each take in `postures`, by itself."""
    for path in sorted(folder.glob("*.edf")):
        with path.with_suffix(".transitions.csv").open(newline="") as file:
            rows = [(float(row["start_s"]), float(row["end_s"])) for row in csv.DictReader(file)]
        for signal in edfio.read_edf(path).signals:
            if signal.label.startswith("ECG"):
                recording = single_lead(signal.data, signal.sampling_frequency, signal.label, None)
                events, scored_s = Spans(*np.transpose(rows)), (25.0, recording.duration_s - 20)
                yield TransitionReference(f"{path.stem} {signal.label}", recording, events, scored_s)
