"""Which suspected dangers the wearer's steps explain.

Someone who keeps walking is not in asystole. Artifact from steps is locked to their pace, and flutter is not.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinebeat.analysis.motion.accelerometers import GRAVITY
from kinebeat.analysis.signal.chunks import bridged
from kinebeat.model.arrays import Floats
from kinebeat.model.detections import Detections
from kinebeat.model.quality import Cause, Suspicion, by_precedence
from kinebeat.model.recording import Channel, Sensor
from kinebeat.model.spans import Spans

STEPPING_M_S2 = 0.9
"""Root mean square without gravity. Slow walking has more, and chest compressions may."""
MOSTLY = 0.85
BEFORE_S = 4.0
"""The movement must have begun before: a collapse, a seizure and resuscitation come after."""
LEAST_S = 6.0
"""Someone may walk on through a shorter pause."""
LONGEST_READ_S = 120.0
UNSURE, CERTAIN = 0.9, 0.99
"""Below the first score any shaking explains VT/VF, and above the second nothing does."""
WAVES_HZ = (1.2, 10.0)
LOCKED = 0.05


def weigh_steps(detections: Detections, lead: Channel, sensors: Sequence[Sensor]) -> Detections:
    """What steps explain is set aside as unreadable, where a reviewer can take it back."""
    suspects, old = detections.suspects, detections.unreadable
    rows = zip(suspects.start_s, suspects.end_s, suspects.kind, suspects.score, strict=True)
    explained = np.array([any(_explains(sensor, lead, *row) for sensor in sensors) for row in rows], bool)
    suspects = replace(suspects, explained=explained)
    causes: dict[Cause, Spans] = {
        cause: old.take(old.cause == cause) for cause in Cause if cause != Cause.MOVEMENT
    }
    unreadable = by_precedence({**causes, Cause.MOVEMENT: suspects.take(explained).merged()})
    oscillation = suspects.standing(Suspicion.VT_VF)
    return replace(detections, suspects=suspects, unreadable=unreadable, oscillation=oscillation)


def _explains(sensor: Sensor, lead: Channel, start_s: float, end_s: float, kind: int, score: float) -> bool:
    if (kind == Suspicion.VT_VF and score > CERTAIN) or end_s - start_s < LEAST_S * (kind != Suspicion.VT_VF):
        return False
    span_s = Spans(np.array([start_s - BEFORE_S]), np.array([min(end_s, start_s + LONGEST_READ_S)]))
    from_s, to_s = sensor.clock.to_stream(np.r_[span_s.start_s, span_s.end_s])
    fs = sensor.axes[0].fs
    second, seconds = max(round(fs), 2), int(to_s - from_s)
    axes = np.array(
        [axis.read(round(from_s * fs), round(from_s * fs) + seconds * second) for axis in sensor.axes]
    )
    if not np.isfinite(axes).all():
        return False
    if sensor.axes[0].unit is None:
        axes = axes * GRAVITY / max(float(np.median(np.linalg.norm(axes, axis=0))), 1e-30)
    moving = np.sqrt(axes.reshape(len(axes), seconds, second).var(axis=2).sum(axis=0)) > STEPPING_M_S2
    if moving.mean() < MOSTLY or not moving[-2:].all():
        return False
    if kind != Suspicion.VT_VF or score < UNSURE:
        return True
    waves_hz = _strongest_hz(bridged(lead.between(start_s, span_s.end_s[0])[1])[None], lead.fs)
    strides = 2 * waves_hz / _strongest_hz(axes, fs)
    return bool(abs(strides / max(round(strides), 1) - 1) < LOCKED / max(strides / 2, 1))


def _strongest_hz(rows: Floats, fs: float) -> float:
    count = max(8 * rows.shape[1], 64)
    tapered = (rows - rows.mean(axis=1, keepdims=True)) * np.hanning(rows.shape[1])
    hz, power = np.fft.rfftfreq(count, 1 / fs), (np.abs(np.fft.rfft(tapered, count)) ** 2).sum(axis=0)
    return max(float(hz[np.argmax(power * ((hz > WAVES_HZ[0]) & (hz < WAVES_HZ[1])))]), WAVES_HZ[0])
