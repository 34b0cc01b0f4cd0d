"""The power spectrum of NN intervals, and its bands by the Task Force of the ESC and NASPE (1996)."""

import numpy as np

from kinebeat.model.arrays import Floats

FS = 4
SEGMENT_S = 300.0
BANDS_HZ = {"vlf": (0.0033, 0.04), "lf": (0.04, 0.15), "hf": (0.15, 0.4)}
LEAST_S = {"vlf": 290.0, "lf": 120.0, "hf": 60.0}
"""A shorter stretch holds too few of the band's cycles."""
LEAST_NN_SHARE = 0.8
FREQUENCIES_HZ = np.fft.rfftfreq(int(SEGMENT_S * FS), 1 / FS)[: int(SEGMENT_S / 2) + 1]


def segment_spectra(time_s: Floats, nn_s: Floats, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """A row of power in ms²/Hz for each segment that NN intervals mostly fill, and the length of each.

    The segments overlap by half, as in Welch's method. A stretch of under five minutes is one segment.
    """
    from scipy.interpolate import make_interp_spline

    length_s = min(SEGMENT_S, end_s - start_s)
    if len(nn_s) < 20 or length_s < min(LEAST_S.values()):
        return np.zeros((0, len(FREQUENCIES_HZ))), np.zeros(0)
    starts_s = np.linspace(
        start_s, end_s - length_s, int(np.ceil(2 * (end_s - start_s) / length_s - 1 - 1e-6))
    )
    filled_s = np.diff(
        np.r_[0, np.cumsum(nn_s)][np.searchsorted(time_s, [starts_s, starts_s + length_s])], axis=0
    )[0]
    starts_s, offsets_s = starts_s[filled_s >= LEAST_NN_SHARE * length_s], np.arange(0, length_s, 1 / FS)
    spline, taper = make_interp_spline(time_s, 1000 * nn_s), np.hanning(len(offsets_s))
    holes = np.diff(time_s, append=np.inf) > 1.5 * np.append(nn_s[1:], 0)
    rows = [np.zeros((0, len(FREQUENCIES_HZ)))]
    for batch_s in np.array_split(starts_s, len(starts_s) // 500 + 1) if len(starts_s) else ():
        at_s = np.clip(batch_s[:, None] + offsets_s, time_s[0], time_s[-1])
        # A spline swings across a hole, so a straight line bridges it.
        in_hole = holes[np.searchsorted(time_s, at_s, "right") - 1]
        values = np.where(in_hole, np.interp(at_s, time_s, 1000 * nn_s), spline(at_s))
        values -= values.mean(axis=1, keepdims=True)
        spectra = np.fft.rfft(values * taper, int(SEGMENT_S * FS))[:, : len(FREQUENCIES_HZ)]
        rows.append(2 * np.abs(spectra) ** 2 / (FS * taper @ taper))
    return np.vstack(rows), np.full(len(starts_s), length_s)


def band_power(spectra: Floats, length_s: Floats, band: str) -> float:
    """In ms²: the mean over the segments that are long enough for the band."""
    (low, high), long = BANDS_HZ[band], length_s >= LEAST_S[band]
    inside = (low <= FREQUENCIES_HZ) & (high - 1e-9 > FREQUENCIES_HZ)
    return (
        float(np.average(spectra[long][:, inside].sum(axis=1), weights=length_s[long]) / SEGMENT_S)
        if long.any()
        else np.nan
    )
