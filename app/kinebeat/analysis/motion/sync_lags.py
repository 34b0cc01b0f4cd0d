"""Following a match through a recording: the lag in each minute, and the line that those lags lie on."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from kinebeat.analysis.motion.sync_traces import FS
from kinebeat.model.arrays import Floats
from kinebeat.model.clock import Clock

WINDOW_S = 60.0
LEAST_SLIP_S = 0.5
"""A drift that adds up to less over the whole overlap cannot be told from the body's own delays."""
_PEAK_S, _BACKGROUND_S = 2.0, 25.0
_LEAST_GROUPS, _MAX_GROUPS = 8, 32
_MAX_SLIPS = 80
_DRIFT_GAIN = 25.0
"""How much a drift must add to the square of the peak's height."""


@dataclass(frozen=True, eq=False)
class Peak:
    clock: Clock
    height: float
    """In standard deviations of the curve at other lags."""
    lag_s: Floats
    """From `clock`."""
    curve: Floats


def follow(
    reference: Floats, stream: Floats, clock: Clock, reach_s: float, slip_s: float, any_phase: bool
) -> Peak:
    """The best clock within `reach_s` of this one, whose drift adds up to at most `slip_s` more or less.

    Both signals have a row for each axis, and zeros in gaps. With `any_phase`, each window and each pair of
    axes may agree with a sign and a phase of its own.
    """
    first, stop = overlap(clock, reference.shape[1], stream.shape[1])
    if stop - first < FS:
        return Peak(clock, 0.0, np.empty(0), np.empty(0))
    half = round((_BACKGROUND_S + reach_s + slip_s / 2) * FS)
    rows, centre_s = _window_curves(reference, stream[:, first:stop], first, clock, half, any_phase)
    if any_phase:  # A minute of steady running fits at many lags, and would drown the others.
        rows /= rows.std(axis=1, keepdims=True) + 1e-3 * rows.mean() + 1e-30
    middle_s, span_s = (first + stop) / 2 / FS, (stop - first) / FS
    place = (centre_s - middle_s) / span_s
    lags = np.arange(-half, half + 1)
    lag = lags[np.abs(lags) <= half - slip_s * FS / 2]

    def peak_at(slip: float) -> tuple[Peak, float]:
        """The peak, and how well the drift fits."""
        moved = [np.interp(lag + at * slip * FS, lags, row) for at, row in zip(place, rows, strict=True)]
        # The cube root makes a sum of squares about normal, however few they are.
        curve = np.cbrt(np.sum(moved, axis=0)) if any_phase else np.sum(moved, axis=0)
        top = int(np.argmax(np.where(np.abs(lag) <= reach_s * FS, curve, -np.inf)))
        others = curve[np.abs(lag - lag[top]) > _PEAK_S * FS]
        total, curve = curve[top], (curve - others.mean()) / (others.std() + 1e-30)
        lag_s = (lag[top] + _vertex(*curve[top - 1 : top + 2])) / FS
        peak = Peak(tilted(clock, middle_s, lag_s, slip / span_s), float(curve[top]), lag / FS - lag_s, curve)
        return peak, max(peak.height if any_phase else float(total), 0.0) ** 2

    steps = min(round(slip_s * FS / 2), _MAX_SLIPS) if len(rows) >= _LEAST_GROUPS else 0
    tried = [peak_at(step * slip_s / max(steps, 1)) for step in range(-steps, steps + 1)]
    (level, level_fit), (best, best_fit) = tried[steps], max(tried, key=lambda each: each[1])
    if best_fit - level_fit <= max(_DRIFT_GAIN * any_phase, 0.2 * level_fit):
        best = level
    if abs(best.clock.drift) * span_s >= LEAST_SLIP_S:
        return best
    return replace(best, clock=tilted(best.clock, middle_s, 0.0, -best.clock.drift))


def overlap(clock: Clock, reference_count: int, stream_count: int) -> tuple[int, int]:
    """The first and the stop of the stream's samples that fall within the reference."""
    ends = clock.to_stream(np.array([0, reference_count / FS])) * FS
    first, stop = np.clip(np.round(ends), 0, stream_count)
    return int(first), int(stop)


def tilted(clock: Clock, about_s: float, later_s: float, more_drift: float) -> Clock:
    """The clock moved, and turned about one of the stream's moments."""
    return Clock(float(clock.offset_s + later_s - about_s * more_drift), float(clock.drift + more_drift))


def _window_curves(
    reference: Floats, stream: Floats, first: int, clock: Clock, half: int, any_phase: bool
) -> tuple[Floats, Floats]:
    """The correlation from lag -`half` to `half` for each group of windows, and the groups' middle times."""
    count = max(round(stream.shape[1] / (WINDOW_S * FS)), 1)
    length = stream.shape[1] // count
    centre_s = (first + (np.arange(count) + 0.5) * length) / FS
    starts = np.round(clock.to_ecg(centre_s) * FS - length / 2).astype(int)
    padded = np.pad(reference, ((0, 0), (half + length, half + length)))
    stretches = sliding_window_view(padded, length + 2 * half, axis=1)
    windows = stream[:, : count * length].reshape(len(stream), count, length)
    size, groups, rows = (
        fft.next_fast_len(length + 2 * half),
        np.array_split(np.arange(count), min(count, _MAX_GROUPS)),
        [],
    )
    for group in groups:
        cross = (
            fft.rfft(stretches[:, None, starts[group] + length], size)
            * fft.rfft(windows[:, group], size).conj()
        )
        curves = np.abs(fft.ifft(cross, size)) ** 2 if any_phase else fft.irfft(cross, size)
        rows.append(curves.sum(axis=(0, 1, 2))[: 2 * half + 1])
    return np.array(rows, float), np.array([centre_s[group].mean() for group in groups])


def _vertex(before: float, top: float, after: float) -> float:
    """Where the parabola through three points peaks, from the middle one."""
    bend = before - 2 * top + after
    return float(np.clip((before - after) / (2 * bend), -0.5, 0.5)) if bend < 0 else 0.0
