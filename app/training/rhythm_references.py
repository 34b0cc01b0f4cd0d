"""Beat times with their labelled rhythms."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from kinebeat.model.beats import Beats
from kinebeat.model.spans import Spans
from kinebeat.tuning.score import Score
from training.references import CLASS_OF


@dataclass(frozen=True)
class RhythmReference:
    name: str
    beats: Beats
    fibrillation: Spans
    flutter: Spans
    """Atrial flutter."""


def rhythm_record(path: Path) -> RhythmReference:
    """A record of `af_beats`, `day_beats` or `mitdb`. `path` has no ending."""
    notes = wfdb.rdann(str(path), "atr")
    marks = wfdb.rdann(str(path), "qrs") if path.with_suffix(".qrs").exists() else notes
    label = np.array([CLASS_OF.get(symbol, -1) for symbol in marks.symbol])
    beats = Beats(marks.sample[label >= 0] / marks.fs, label[label >= 0])
    names = np.array([note.strip("\0") for note in notes.aux_note])
    changes = np.char.startswith(names, "(")
    start_s = notes.sample[changes] / notes.fs
    rhythms = Spans(start_s, np.r_[start_s, beats.time_s[-1]][1:])
    return RhythmReference(
        path.name, beats, *(rhythms.take(names[changes] == name).merged() for name in ("(AFIB", "(AFL"))
    )


def rhythm_records(folder: Path) -> Iterator[RhythmReference]:
    return (rhythm_record(path.with_suffix("")) for path in sorted(folder.glob("*.atr")))


def score_fibrillation(reference: RhythmReference, found: Spans) -> Score:
    """In seconds. Every labelled episode counts, however short, and a call on flutter is false."""
    missed_s, false_s = (
        reference.fibrillation.without(found).total_s,
        found.without(reference.fibrillation).total_s,
    )
    return Score(round(found.total_s - false_s), round(missed_s), round(false_s))
