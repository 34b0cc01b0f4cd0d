"""How hard and how far a sensor moves: β and γ of Pawar et al.

The paper integrates twice and leaves drift unmentioned. Here a high-pass filter follows each pass.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.motion.accelerometers import GRAVITY, STEP
from kinebeat.analysis.signal.chunks import chunks, finite_samples
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress, silent
from kinebeat.model.recording import Channel, Recording, Sensor

MEAN_S = 8.0
DRIFT_HZ = 0.15
"""Just below the paper's band of movement, which starts at 0.2 Hz."""
ENVELOPE_S = 2.5
"""γ peaks twice in a cycle of movement, and the slowest cycle takes 5 s."""
KEPT_HZ = 25.0
_MARGIN_S = 40.0
_MATRIX = tuple(f"Mat_{row}{column}" for row in "123" for column in "123")
_QUATERNION = tuple(f"Quat_{part}" for part in "wxyz")


@dataclass(frozen=True, eq=False)
class Kinematics:
    """Even series of about `KEPT_HZ` on the sensor's own clock. NaN in gaps."""

    fs: float
    first_s: float
    beta: Floats
    """The norm of the acceleration without its static part, in m/s²."""
    gamma: Floats
    """The norm of the displacement, in m."""
    extent: Floats
    """The envelope of `gamma`."""
    fixed_frame: bool
    """Without it, the axes turn with the sensor, so that tilting counts as movement."""


def orientation_of(recording: Recording, sensor: Sensor) -> tuple[Channel, ...]:
    """The nine cells of the sensor's rotation matrix row by row, or its quaternion, or nothing."""
    first = sensor.axes[0]
    own = {c.name: c for c in recording.channels if (c.sensor, c.fs) == (first.sensor, first.fs)}
    for names in (_MATRIX, _QUATERNION) if len(sensor.axes) == 3 else ():
        if all(name in own for name in names):
            return tuple(own[name] for name in names)
    return ()


def to_fixed_frame(acceleration: Floats, orientation: Floats) -> Floats:
    """Rotate `[axis, sample]` by the rows of `orientation_of`. NaN where they give no rotation."""
    size = np.sqrt(np.sum(orientation**2, axis=0))
    unit = orientation / np.where(size > 0, size, np.nan)
    if len(orientation) == len(_MATRIX):
        rotated: Floats = np.einsum("ijn,jn->in", np.sqrt(3) * unit.reshape(3, 3, -1), acceleration)
        return rotated
    turned = 2 * np.cross(unit[1:], acceleration, axis=0)
    return acceleration + unit[0] * turned + np.cross(unit[1:], turned, axis=0)


def measure(sensor: Sensor, orientation: Sequence[Channel] = (), progress: Progress = silent) -> Kinematics:
    """A sensor with no unit is scaled so that its usual norm is that of gravity."""
    from scipy.ndimage import maximum_filter1d

    first = sensor.axes[0]
    fs, frame = first.fs, max(round(first.fs / KEPT_HZ), 1)
    is_rotated = first.name.casefold().startswith("free")  # Xsens gives FreeAcc in the fixed frame.
    parts, norms = [np.empty((3, 0), np.float32)], []
    for chunk in chunks(first, _MARGIN_S, progress, STEP, frame):
        reach = chunk.first, chunk.first + len(chunk.samples)
        values = np.array([chunk.samples, *(finite_samples(axis, *reach) for axis in sensor.axes[1:])], float)
        if orientation and not is_rotated:
            values = to_fixed_frame(values, np.array([finite_samples(row, *reach) for row in orientation]))
        known = np.isfinite(values).all(axis=0)
        if first.unit is None and known.any():
            norms.append(np.median(np.linalg.norm(values[:, known], axis=0)))
        acceleration = _dynamic(values, known, fs)
        position = _integral(_integral(acceleration, fs), fs)
        beta, gamma = np.linalg.norm([acceleration, position], axis=1)
        extent = maximum_filter1d(gamma, max(round(ENVELOPE_S * fs), 1))
        core = np.where(known, [beta, gamma, extent], np.nan)[:, chunk.core]
        blocks = core.shape[1] // frame
        parts.append(core[:, : blocks * frame].reshape(3, blocks, frame).mean(axis=2, dtype=np.float32))
    series = np.concatenate(parts, axis=1)
    if norms and np.median(norms) > 0:
        series *= GRAVITY / np.median(norms)
    beta, gamma, extent = series
    return Kinematics(fs / frame, (frame - 1) / 2 / fs, beta, gamma, extent, is_rotated or bool(orientation))


def _dynamic(values: Floats, known: Bools, fs: float) -> Floats:
    """The values less their centred mean, and zero in gaps."""
    from scipy.ndimage import uniform_filter1d

    width, values = 2 * round(MEAN_S * fs / 2) + 1, np.where(known, values, 0)
    share = np.maximum(uniform_filter1d(known.astype(float), width), 0.5 / width)
    return np.where(known, values - uniform_filter1d(values, width) / share, 0)


def _integral(values: Floats, fs: float) -> Floats:
    """By trapezoids, without its drift."""
    from scipy.signal import butter, sosfiltfilt

    high_pass = butter(4, min(DRIFT_HZ, fs / 4), "highpass", fs=fs, output="sos")
    integral: Floats = sosfiltfilt(high_pass, (np.cumsum(values, axis=1) - values / 2) / fs, padlen=0)
    return integral
