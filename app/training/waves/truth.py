"""The cardiologists' wave limits in `qtdb` and `ludb`."""

import numpy as np

from kinebeat.model.arrays import Floats
from training.corpus import Take

_SAME_BEAT_S = 0.1


def marked_beats(take: Take, ending: str) -> Floats:
    """A row for each marked beat: its time, then its P onset, QRS onset, J point and T end, or NaN."""
    import wfdb

    notes = wfdb.rdann(str(take.path.with_suffix("")), ending)
    time_s, symbols, rows = notes.sample / notes.fs, ["", *notes.symbol, ""], list[list[float]]()
    p_onset_s = np.nan
    for number, symbol in enumerate(notes.symbol):
        onset_s = time_s[number - 1] if symbols[number] == "(" else np.nan
        end_s = time_s[number + 1] if symbols[number + 2] == ")" else np.nan
        if symbol == "p":
            p_onset_s = onset_s
        elif symbol == "t" and rows and time_s[number] - rows[-1][0] < 0.7:
            rows[-1][4] = end_s
        elif symbol not in "()tu":
            near = time_s[number] - p_onset_s < 0.5
            rows.append([time_s[number], p_onset_s if near else np.nan, onset_s, end_s, np.nan])
    return np.array(rows).reshape(-1, 5)


def marks_by_lead(take: Take) -> list[Floats]:
    """Those of `qtdb` hold for both leads."""
    names = [lead.name for lead in take.recording().leads]
    return [marked_beats(take, name if take.data_set == "ludb" else "q1c") for name in names]


def offsets_s(marks: Floats, beats_s: Floats) -> Floats:
    """The median limits from these beats. NaN where under a third of the marked ones have one."""
    if not len(marks) or not len(beats_s):
        return np.full(4, np.nan)
    nearest_s = beats_s[np.abs(marks[:, :1] - beats_s).argmin(axis=1)]
    own = (marks[:, 1:] - nearest_s[:, None])[np.abs(marks[:, 0] - nearest_s) < _SAME_BEAT_S]
    return np.array([np.nanmedian(c) if 3 * np.isfinite(c).sum() > len(c) else np.nan for c in own.T])


def over_leads(offsets: Floats) -> Floats:
    """From `[lead, limit]`: a wave lasts from its first onset to its last end, but for one stray lead."""
    share = (0.2, 0.2, 0.8, 0.8)
    return np.array(
        [
            np.nanquantile(c, q) if np.isfinite(c).any() else np.nan
            for c, q in zip(offsets.T, share, strict=True)
        ]
    )


def intervals_s(limits_s: Floats) -> Floats:
    """PR, QRS and QT, along the last axis."""
    p_onset, onset, j_point, t_end = np.moveaxis(limits_s, -1, 0)
    return np.stack([onset - p_onset, j_point - onset, t_end - onset], axis=-1)
