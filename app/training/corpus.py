"""The real recordings with their labels, and the half that each person belongs to."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.recording import Channel, Recording
from kinebeat.model.spans import Spans
from training.real_data import DATA

SYMBOLS = {
    BeatClass.N: "NLRBejn",
    BeatClass.AES: "AaJS",
    BeatClass.VES: "VEr",
    BeatClass.F: "F",
    BeatClass.P: "/",
    BeatClass.Q: "Qf?",
}
CLASS_OF = {symbol: label for label, symbols in SYMBOLS.items() for symbol in symbols}
FILES = {
    "mitdb": "mitdb/*.hea",
    "svdb": "svdb/*.hea",
    "nstdb": "nstdb/1*.hea",
    "healthy": "healthy/*.hea",
    "qtdb": "qtdb/*.hea",
    "ludb": "ludb/*.hea",
    "cpsc2021": "af_signals/cpsc2021/*.hea",
    "aftdb": "af_signals/aftdb/*.hea",
    "cinc2017": "af_signals/cinc2017/*.hea",
    "af_beats": "af_beats/*.hea",
    "day_beats": "day_beats/*.atr",
    "vfdb": "vfdb/*.hea",
    "cudb": "cudb/*.hea",
    "alarms": "alarms/*.hea",
    "shirts": "movers/shirt*.edf",
    "straps": "movers/strap*.edf",
    "patients": "patients/*.hea",
    "postures": "postures/*.edf",
    "activities": "activities/*.csv.gz",
    "treadmill": "treadmill/DATA*.mat",
}
HEALTHY_MOVERS = ("shirts", "postures", "activities", "treadmill")
FIBRILLATING = ("(VF", "(VFIB", "(VFL", "[")
"""The labels of ventricular fibrillation and flutter."""
_SAME_PEOPLE = {"straps": "patients", "nstdb": "mitdb", "day_beats": "healthy"}
_PART_OF_NAME = {"activities": 0, "patients": 0, "straps": 0, "cpsc2021": 1, "treadmill": 1}


@dataclass(frozen=True)
class Labels:
    beats: Beats = field(default_factory=Beats)
    rhythms: dict[str, Spans] = field(default_factory=dict)

    def during(self, *names: str) -> Spans:
        return Spans.concat([self.rhythms.get(name, Spans()) for name in names]).merged()


@dataclass(frozen=True)
class Take:
    data_set: str
    path: Path

    @property
    def name(self) -> str:
        return self.path.name.split(".")[0]

    @property
    def person(self) -> str:
        """`aftdb` does not say whose its excerpts are, so they count as one person's."""
        group, name = _SAME_PEOPLE.get(self.data_set, self.data_set), self.name.removeprefix("strap")
        if self.data_set in _PART_OF_NAME:
            name = name.split("_")[_PART_OF_NAME[self.data_set]]
        return (
            group if group in ("postures", "aftdb") else f"{group}/{name[:3] if group == 'mitdb' else name}"
        )

    @property
    def half(self) -> int:
        """0 or 1: the people of each data set, in the order of their names, take turns."""
        return self.rank % 2

    @property
    def rank(self) -> int:
        return _people(_SAME_PEOPLE.get(self.data_set, self.data_set)).index(self.person)

    @property
    def verdict(self) -> dict[str, str]:
        """For `alarms` and `cinc2017`: its row in the data set's table."""
        return _table(next(self.path.parent.glob("*.csv")))[self.name]

    def recording(self) -> Recording:
        if self.data_set == "activities":
            counts = np.loadtxt(self.path, np.float32, delimiter=";", usecols=1)
            return Recording((Channel("ECG", "ecg", 500.0, None, counts),))
        if self.data_set == "treadmill":
            from scipy.io import loadmat

            ecg, _, _, *axes = loadmat(self.path)["sig"].astype(np.float32)
            wrist = (Channel(f"Acc {n}", "acc", 125.0, "m/s^2", 9.81 * axis) for n, axis in enumerate(axes))
            return Recording((Channel("ECG", "ecg", 125.0, None, ecg), *wrist))
        return read_recording(self.path)

    @cached_property
    def labels(self) -> Labels:
        import wfdb

        if not self.path.with_suffix(".atr").exists():
            return Labels()
        record = str(self.path.with_suffix(""))
        notes = wfdb.rdann(record, "atr")
        marks = wfdb.rdann(record, "qrs") if self.data_set == "af_beats" else notes
        label = np.array([CLASS_OF.get(symbol, -1) for symbol in marks.symbol])
        time_s, symbols = notes.sample / notes.fs, np.array(notes.symbol)
        names = np.array([note.strip("\0") for note in notes.aux_note])
        end_s = wfdb.rdheader(record).sig_len or max(marks.sample[-1], notes.sample[-1])
        rhythms = _spans(time_s[symbols == "+"], names[symbols == "+"], end_s / notes.fs)
        brackets = np.isin(symbols, ["[", "]"])
        rhythms |= _spans(time_s[brackets], symbols[brackets], end_s / notes.fs)
        return Labels(Beats(marks.sample[label >= 0] / marks.fs, label[label >= 0]), rhythms)


def takes(*data_sets: str) -> Iterator[Take]:
    for data_set in data_sets:
        yield from (Take(data_set, path) for path in sorted(DATA.glob(FILES[data_set])))


def _spans(start_s: np.ndarray, names: np.ndarray, end_s: float) -> dict[str, Spans]:
    """Each name holds until the next."""
    spans = Spans(start_s, np.r_[start_s, end_s][1:])
    return {str(name): spans.take(names == name).merged() for name in np.unique(names)}


@cache
def _people(group: str) -> list[str]:
    data_sets = [group, *(name for name, same in _SAME_PEOPLE.items() if same == group)]
    return sorted({take.person for take in takes(*data_sets)})


@cache
def _table(path: Path) -> dict[str, dict[str, str]]:
    with path.open(newline="") as file:
        return {row["record"]: row for row in csv.DictReader(file)}
