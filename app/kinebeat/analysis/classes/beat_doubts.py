"""How each beat's class may be wrong, and the traits in which such errors go together."""

import numpy as np

from kinebeat.analysis.signal.rr_intervals import log_rr
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.beats import BeatClass, Beats

ECTOPIC_DOUBT, PLAIN_DOUBT, ODD_DOUBT = 0.06, 0.001, 0.12
"""However sure the classifier is, it can be wrong about a whole kind of beat: an extrasystole, a plain beat,
or one that it calls normal although it is early, fast or of another shape."""
FAST_RR_S = 0.6
RATE_BEATS = 2000
"""A beat is fast against this many, so that a tachycardia of some minutes does not set its own standard."""
WEIGHTS = {"early": 2.0, "slow": 1.0, "pause": 0.3, "score": 1.0, "atrial": 1.2, "p wave": 0.2, "noise": 1.5}


def class_chances(beats: Beats, fibrillating: Bools) -> tuple[Floats, Floats]:
    """Each beat's chances of being an AES and of being a VES."""
    aes, ves = _scored(beats)
    early = np.maximum(4 * (np.nan_to_num(beats.prematurity) - 0.08), 3 * (-_slowness(beats) - 0.15))
    early = np.maximum(early, 5 * (FAST_RR_S - np.diff(beats.time_s, prepend=-np.inf)))
    unlike = 0.95 - np.nan_to_num(beats.likeness, nan=1)
    is_aes, is_ves = beats.label == BeatClass.AES, beats.label == BeatClass.VES
    aes += (PLAIN_DOUBT + ODD_DOUBT * np.clip(early, 0, 1)) * ~fibrillating * ~(is_aes | is_ves)
    ves += ODD_DOUBT * np.clip(unlike, 0, 1) * ~(is_aes | is_ves)
    doubt = ECTOPIC_DOUBT + 1 - np.nan_to_num(beats.trust, nan=1).clip(0.5, 1)
    kept = (1 - doubt * (is_aes | is_ves)) / np.maximum(aes + ves, 1)
    return aes * kept + is_ves * ECTOPIC_DOUBT / 2, ves * kept + is_aes * ECTOPIC_DOUBT / 2


def doubt_of(beats: Beats, fibrillating: Bools) -> Floats:
    """The chance that a beat's class is wrong."""
    aes, ves = class_chances(beats, fibrillating)
    own = np.select([beats.label == BeatClass.AES, beats.label == BeatClass.VES], [aes, ves], 1 - aes - ves)
    return np.maximum(1 - own, PLAIN_DOUBT).astype(np.float32)


def traits_of(beats: Beats) -> Floats:
    """Timing and the classifier's view, a row for each beat. Unlike beats lie far apart."""
    aes, ves = _scored(beats)
    slow = _slowness(beats)
    traits = {
        "early": np.clip(np.nan_to_num(beats.prematurity), -0.2, 0.5),
        "slow": slow,
        "pause": np.roll(slow, -1) - slow,
        "score": np.sqrt(aes + ves),
        "atrial": np.sqrt(aes) - np.sqrt(ves),
        "p wave": np.nan_to_num(beats.p_likeness),
        "noise": np.sqrt(1 - np.nan_to_num(beats.trust, nan=1).clip(0, 1)) * (aes + ves > 0.1),
    }
    return np.column_stack([WEIGHTS[name] * values.astype(np.float32) for name, values in traits.items()])


def _scored(beats: Beats) -> tuple[Floats, Floats]:
    by_shape = (beats.label != BeatClass.VES) & ~(beats.likeness < 0.8) | (beats.label == BeatClass.AES)
    atrial, score = np.where(np.isnan(beats.atrial), by_shape, beats.atrial), np.nan_to_num(beats.score)
    return score * atrial, score * (1 - atrial)


def _slowness(beats: Beats) -> Floats:
    """The logarithm of each interval over the usual one."""
    if len(beats) < 2:
        return np.zeros(len(beats), np.float32)
    parts = np.array_split(log_rr(beats.time_s), max(len(beats) // RATE_BEATS, 1))
    return np.concatenate([part - np.quantile(part, 0.6) for part in parts])
