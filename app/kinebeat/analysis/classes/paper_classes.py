"""AES by the autocorrelation test of Pawar et al., and VES by comparison with the dominant beat."""

import numpy as np

from kinebeat.analysis.signal.beat_windows import beat_windows
from kinebeat.analysis.signal.rr_intervals import prematurity
from kinebeat.analysis.signal.running import running_median_where
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel

STEP = "Classing beats"
QRS_OFFSETS_S = np.linspace(-0.1, 0.14, 31)
ON_TIME = 0.1
TEMPLATE_BEATS = 64
"""The dominant beat is renewed this often, since posture changes it."""
AES_EARLY = 0.15
AES_AUTOCORRELATION = 0.85


def classify_beats(channel: Channel, time_s: Floats, progress: Progress) -> Beats:
    """Label each beat N, AES or VES."""
    if len(time_s) < 3:
        return Beats(time_s)
    shapes = _qrs_shapes(channel, time_s, part(progress, 0, 0.6))
    size = np.sqrt(np.einsum("bm,bm->b", shapes, shapes))
    whole = size > 0
    shapes /= np.where(whole, size, np.nan)[:, None]
    early = prematurity(time_s)
    usual = whole & (np.abs(early) < ON_TIME)
    if usual.sum() < 0.1 * whole.sum():
        usual = whole & (early < ON_TIME)
    likeness, width = _against_dominant_beat(shapes, usual, part(progress, 0.6, 1))
    # The autocorrelation of the QRS at the lag of its own RR interval, where the peak lies.
    autocorrelation = np.r_[np.nan, np.einsum("bm,bm->b", shapes[1:], shapes[:-1])]

    size_change = np.abs(np.log(np.where(whole, size, np.nan) / running_median_where(size, usual, 31)))
    ves = np.nan_to_num(_ves_score(early, likeness, width, size_change, usual))
    aes = np.nan_to_num(_aes_score(time_s, early, autocorrelation, ves > 0.5))
    label = np.select([ves > 0.5, aes > 0.5], [BeatClass.VES, BeatClass.AES], BeatClass.N)
    return Beats(time_s, label, score=np.maximum(ves, aes), prematurity=early, likeness=likeness)


def _qrs_shapes(channel: Channel, time_s: Floats, progress: Progress) -> Floats:
    """Each QRS without its mean and slope."""
    line = np.linalg.qr(np.vander(QRS_OFFSETS_S, 2))[0]
    detrend = np.eye(len(line)) - line @ line.T
    shapes = np.empty((len(time_s), len(line)), np.float32)
    for rows, windows in beat_windows(channel, time_s, QRS_OFFSETS_S, progress, STEP):
        shapes[rows] = windows @ detrend
    return shapes


def _against_dominant_beat(shapes: Floats, usual: Bools, progress: Progress) -> tuple[Floats, Floats]:
    """Each unit-length QRS against the median of the usual beats nearby: correlation and width ratio."""
    likeness, width = np.full((2, len(shapes)), np.nan)
    pool = np.flatnonzero(usual)
    if not len(pool):
        return likeness, width
    for start in range(0, len(shapes), TEMPLATE_BEATS):
        progress(start / len(shapes), STEP)
        rows = slice(start, start + TEMPLATE_BEATS)
        middle = int(np.searchsorted(pool, start + TEMPLATE_BEATS // 2))
        nearby = shapes[pool[max(middle - TEMPLATE_BEATS, 0) : middle + TEMPLATE_BEATS]]
        dominant = np.sort(nearby, axis=0)[len(nearby) // 2]
        dominant /= max(float(np.linalg.norm(dominant)), 1e-30)
        likeness[rows] = shapes[rows] @ dominant
        # At equal energy, a wider wave has gentler slopes.
        width[rows] = np.linalg.norm(np.diff(dominant)) / np.linalg.norm(np.diff(shapes[rows]), axis=1)
    return likeness, width


def _ves_score(early: Floats, likeness: Floats, width: Floats, size_change: Floats, usual: Bools) -> Floats:
    """High for a beat that is odd in shape, beyond what noise does to its neighbours, and wide or early."""
    unlike = np.maximum(1 - likeness, 0)
    noise = running_median_where(unlike, usual, 31)
    oddness = np.log((unlike + size_change**2 / 4 + 0.005) / (noise + 0.02))
    widening = np.log(np.clip(width, 0.8, 1.6))
    return _logistic(1.5 * oddness + 8 * widening + 10 * np.clip(np.nan_to_num(early), -0.05, 0.3) - 5.5)


def _aes_score(time_s: Floats, early: Floats, autocorrelation: Floats, ves: Bools) -> Floats:
    """High for a strong autocorrelation peak at a lag well short of the median RR, in a regular rhythm."""
    rr_s = np.diff(time_s, prepend=np.nan)
    sudden = 1 - rr_s / np.roll(rr_s, 1)
    steady = np.isfinite(sudden) & ~ves & ~np.roll(ves, 1) & ~np.roll(ves, 2)
    irregularity = running_median_where(np.abs(sudden), steady, 61)
    margin = np.minimum(early, sudden) - np.clip(4 * irregularity, AES_EARLY, 0.5)
    return _logistic(20 * np.minimum(margin, autocorrelation - AES_AUTOCORRELATION))


def _logistic(value: Floats) -> Floats:
    return (1 + np.tanh(value / 2)) / 2
