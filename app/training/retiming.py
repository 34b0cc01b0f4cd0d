"""A record's own beats in simulated rhythms, since real runs are few."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.random import Generator

from kinebeat.analysis.signal.standard_lead import FS
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from training.corpus import Take
from training.simulated_rhythms import Rhythm, simulated_rhythm
from training.standard import log_uniform, standard_leads


def retimed(
    rng: Generator, take: Take, modes: Mapping[str, float], count: int
) -> Iterator[tuple[Rhythm, Floats]]:
    """None if the take has too few VES. A normal beat without its P wave stands for an AES."""
    truth, leads = take.labels.beats, standard_leads(take.recording())
    rr_s = np.diff(truth.time_s, prepend=np.inf, append=-np.inf)
    clear = (rr_s[:-1] > 0.3) & (rr_s[1:] > 0.55) & (np.roll(truth.label, -1) == BeatClass.N)
    clear &= ~take.labels.during("(AFIB", "(AFL").contains(truth.time_s)
    normal_s = truth.time_s[clear & (truth.label == BeatClass.N) & (np.roll(truth.label, 1) == BeatClass.N)]
    ectopic_s = truth.time_s[clear & (truth.label == BeatClass.VES)]
    for _ in range(count if len(ectopic_s) > 5 and len(normal_s) > 50 else 0):
        rhythm, centre_s = (
            simulated_rhythm(rng, round(log_uniform(rng, 300, 900)), modes),
            rng.choice(ectopic_s),
        )
        usual_s, odd_s = (each[np.argsort(np.abs(each - centre_s))] for each in (normal_s, ectopic_s))
        from_s = np.where(
            rhythm.label == BeatClass.VES,
            rng.choice(odd_s[: rng.integers(2, 20)], len(rhythm.time_s)),
            rng.choice(usual_s[:100], len(rhythm.time_s)),
        )
        yield rhythm, _assembled(leads, rhythm, from_s)


def _assembled(leads: Floats, rhythm: Rhythm, from_s: Floats) -> Floats:
    """The beats at `from_s`, each moved to its time in the rhythm. P and T waves close in at speed."""
    result = np.zeros((len(leads), int(rhythm.time_s[-1] + 2) * FS), np.float32)
    clock_s, offset = np.arange(leads.shape[1]) / FS, np.arange(-round(0.3 * FS), round(0.5 * FS))
    pace = (
        np.clip(np.convolve(np.diff(rhythm.time_s, prepend=0), np.ones(5) / 5, "same") / 0.7, 0.4, 1) ** -0.5
    )
    for time_s, label, focus, own_s, faster in zip(
        rhythm.time_s, rhythm.label, rhythm.focus, from_s, pace, strict=True
    ):
        offset_s = (round(time_s * FS) + offset) / FS - time_s
        read_s = offset_s + (faster - 1) * (offset_s - offset_s.clip(-0.07, 0.08))
        onset_s, near = (
            -0.28 if label == BeatClass.N and not focus else -0.11,
            round(own_s * FS) + np.arange(-FS, FS),
        )
        near = near.clip(0, len(clock_s) - 1)
        for row, lead in zip(result, leads, strict=True):
            wave, ends = (
                np.interp(own_s + at_s, clock_s[near], lead[near])
                for at_s in (read_s, np.array([onset_s, 0.48]))
            )
            wave -= np.interp(read_s, (onset_s, 0.48), ends)
            row[round(time_s * FS) + offset] += wave * ((read_s > onset_s) & (read_s < 0.48))
    return result
