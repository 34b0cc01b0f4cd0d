"""The simulated heart: its rhythm, and the ECG as a moving dipole seen from three leads."""

from typing import NamedTuple

import numpy as np

from kinebeat.demo.routine import Routine
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass, Beats

# Vectors point to the subject's left, feet and front.
LEADS = {"II": (0.5, 0.87, 0.0), "V5": (1.1, 0.15, 0.3), "V1": (-0.35, 0.0, 0.95)}
RATE_BPM = {"sitting": 69.0, "standing": 80.0, "walking": 98.0, "running": 146.0, "lying": 57.0}
AXIS_TURN_DEG = {"standing": 13.0, "walking": 17.0, "running": 24.0, "lying": -22.0}
SIZE = {"sitting": 1.0, "standing": 0.92, "walking": 0.9, "running": 0.85, "lying": 1.12}
RISE_LAG_S, RECOVERY_LAG_S = 9.0, 17.0
QT_AT_60_BPM_S = 0.40
BEFORE_R_S, AFTER_R_S = 0.3, 0.6

AES, VES, COUPLET = (BeatClass.AES,), (BeatClass.VES,), (BeatClass.VES, BeatClass.VES)
# The extrasystoles of each bout of an activity, and how far into the bout they come.
ECTOPY = {
    "sitting": ((0.4, AES), (0.72, VES)),
    "walking": ((0.55, VES),),
    "lying": ((0.33, AES), (0.68, COUPLET)),
}


class Wave(NamedTuple):
    """One bell-shaped swing of the dipole, timed from the R peak."""

    at_s: float
    width_s: float
    vector_mv: tuple[float, float, float]


SINUS_P = (Wave(-0.172, 0.019, (0.02, 0.10, 0.07)), Wave(-0.135, 0.019, (0.06, 0.07, -0.04)))
ECTOPIC_P = (Wave(-0.128, 0.019, (0.02, -0.16, 0.06)),)
NARROW_QRS = (
    Wave(-0.024, 0.007, (-0.17, -0.08, 0.27)),
    Wave(0.0, 0.0098, (1.15, 0.85, -0.6)),
    Wave(0.021, 0.009, (-0.24, -0.2, -0.42)),
)
WIDE_QRS = (Wave(-0.028, 0.02, (0.3, 0.55, -0.6)), Wave(0.006, 0.023, (0.8, 1.2, -0.95)))
NORMAL_T_MV, DISCORDANT_T_MV = (0.28, 0.21, 0.05), (-0.3, -0.46, 0.42)
SHAPES = {
    BeatClass.N: (SINUS_P + NARROW_QRS, NORMAL_T_MV),
    BeatClass.AES: (ECTOPIC_P + NARROW_QRS, NORMAL_T_MV),
    BeatClass.VES: (WIDE_QRS, DISCORDANT_T_MV),
}


def breathing(time_s: Floats) -> Floats:
    """From -1 (out) to 1 (in), about 15 times a minute."""
    return np.sin(2 * np.pi * 0.25 * time_s + 1.3 * np.sin(time_s / 7.0))


def beat_rhythm(routine: Routine, rng: np.random.Generator) -> Beats:
    """Sinus rhythm that lags behind the activity, with extrasystoles."""
    end_s = routine.activities[-1].end_s
    grid_s = np.arange(0, end_s, 0.25)
    demand_bpm = routine.blend(grid_s, RATE_BPM) + 14 * routine.changing(grid_s)
    swing = 0.04 * breathing(grid_s) + 0.018 * np.sin(2 * np.pi * 0.095 * grid_s)
    due = [
        (bout.start_s + share * (bout.end_s - bout.start_s), labels)
        for bout in routine.activities
        for share, labels in ECTOPY.get(bout.name, ())
    ]
    beats: list[tuple[float, BeatClass]] = []
    now_s, rate_bpm = 0.5, demand_bpm[0]
    while now_s < end_s - AFTER_R_S:
        beats.append((now_s, BeatClass.N))
        tick = np.searchsorted(grid_s, now_s)
        lag_s = RISE_LAG_S if demand_bpm[tick] > rate_bpm else RECOVERY_LAG_S
        rate_bpm += (demand_bpm[tick] - rate_bpm) * 60 / rate_bpm / lag_s
        vagal_tone = (65 / rate_bpm) ** 2
        rr_s = 60 / rate_bpm * (1 - vagal_tone * (swing[tick] + rng.normal(0, 0.008)))
        if due and now_s >= due[0][0]:
            labels = due.pop(0)[1]
            coupling_s = rr_s * rng.uniform(0.62, 0.68)
            beats += [(now_s + coupling_s * count, label) for count, label in enumerate(labels, 1)]
            # An atrial beat resets the sinus node; a ventricular one leaves it running, hence the full pause.
            rr_s = coupling_s + 1.08 * rr_s if labels == AES else rr_s * (len(labels) + 1)
        now_s += rr_s
    time_s, label = np.array(beats).T
    return Beats(time_s=time_s, label=label).take(time_s < end_s - AFTER_R_S)


def clean_ecg(beats: Beats, routine: Routine, time_s: Floats, fs: float) -> Floats:
    """The ECG in mV with no noise, one row for each of `LEADS`."""
    reach = np.arange(-round(BEFORE_R_S * fs), round(AFTER_R_S * fs))
    samples = np.round(beats.time_s * fs).astype(int)[:, None] + reach
    from_r_s = samples / fs - beats.time_s[:, None]
    # QT follows the mean of the latest intervals, by Fridericia's cube root.
    earlier_s = np.r_[beats.time_s[0] - 60 / RATE_BPM["sitting"] * np.arange(8, 0, -1), beats.time_s][:-8]
    pace = np.cbrt((beats.time_s - earlier_s) / 8)[:, None]
    dipole = np.zeros((*samples.shape, 3))
    for label, (waves, t_wave_mv) in SHAPES.items():
        rows = beats.label == label
        for wave in waves:
            is_p_wave = wave.at_s < -0.1
            at_s = wave.at_s * np.sqrt(pace[rows]) if is_p_wave else wave.at_s
            dipole[rows] += _bell((from_r_s[rows] - at_s) / wave.width_s, wave.vector_mv)
        from_t_s = from_r_s[rows] / pace[rows] - (QT_AT_60_BPM_S - 0.115)
        dipole[rows] += _bell(from_t_s / np.where(from_t_s < 0, 0.062, 0.036), t_wave_mv)

    breath = breathing(beats.time_s)
    turn = np.radians(routine.blend(beats.time_s, AXIS_TURN_DEG) + 2.5 * breath)[:, None]
    size = (routine.blend(beats.time_s, SIZE) * (1 - 0.03 * breath))[:, None]
    left, down, front = dipole.transpose(2, 0, 1) * size
    turned = [left * np.cos(turn) - down * np.sin(turn), left * np.sin(turn) + down * np.cos(turn), front]
    inside = (samples >= 0) & (samples < len(time_s))
    heart = [np.bincount(samples[inside], axis[inside], len(time_s)) for axis in turned]
    return np.array(list(LEADS.values())) @ np.array(heart)


def _bell(widths: Floats, vector_mv: tuple[float, float, float]) -> Floats:
    return np.exp(-0.5 * widths**2)[..., None] * np.array(vector_mv)
