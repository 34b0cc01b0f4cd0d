"""Zero-phase filters for showing and printing the ECG. No detector sees their output."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Channel

BASELINE_HZ = 0.5
_NOTCH_WIDTH_HZ = 1.5
_MARGIN_S = 3.0


@dataclass(frozen=True)
class DisplayFilter:
    baseline: bool = False
    mains_hz: int = 0
    """50 or 60; 0 for no notch."""

    def __str__(self) -> str:
        """What is on, to be shown beside the trace."""
        parts = [f"{BASELINE_HZ:g} Hz baseline filter"] * self.baseline
        return ", ".join(parts + [f"{self.mains_hz} Hz notch"] * bool(self.mains_hz)) or "unfiltered"

    def between(self, channel: Channel, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """The times and filtered values of the samples in a stretch. A gap stays a gap."""
        if not self.baseline and not self.mains_hz:
            return channel.between(start_s, end_s)
        time_s, values = channel.between(start_s - _MARGIN_S, end_s + _MARGIN_S)
        known = np.isfinite(values)
        if known.sum() > 1:
            bridged = values if known.all() else np.interp(time_s, time_s[known], values[known])
            values = np.where(known, self._filtered(bridged, channel.fs), np.nan)
        inside = slice(*np.searchsorted(time_s, [start_s - 1e-9, end_s - 1e-9]))
        return time_s[inside], values[inside]

    def _filtered(self, values: Floats, fs: float) -> Floats:
        margin, level = round(_MARGIN_S * fs), values.mean()
        size = 1 << int(np.ceil(np.log2(len(values) + 2 * margin)))
        padded = np.pad(values - level, (margin, size - len(values) - margin), "symmetric")
        hz = np.fft.rfftfreq(size, 1 / fs).astype(np.float32)
        gain: Floats = np.ones_like(hz)
        if self.baseline:
            fourth = np.square(np.square(hz))
            gain, level = fourth / (fourth + BASELINE_HZ**4), 0
        if self.mains_hz:
            off_hz = hz - self.mains_hz * np.maximum(np.round(hz / self.mains_hz), 1)
            gain *= 1 - np.exp(-np.square(off_hz / _NOTCH_WIDTH_HZ))
        return np.fft.irfft(np.fft.rfft(padded) * gain, size)[margin : margin + len(values)] + level
