"""Where the simulated subject's joints are, seen from the side and facing right.

A point is a complex number in metres: its real part from the left wall, its imaginary part above the floor.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinebeat.demo.movement import HIP_HEIGHT_M, trunk_lean
from kinebeat.demo.routine import Routine
from kinebeat.model.arrays import Floats

Points = NDArray[np.complex128]

DECK_HEIGHT_M = 0.1
"""The treadmill's."""
TRUNK_M, LEG_BONE_M, ARM_BONE_M, ANKLE_HEIGHT_M = 0.5, 0.443, 0.28, 0.065
POSES_PER_STEP = 16
"""A steady gait repeats this many poses exactly, so that each is drawn only once."""

HIP_X_M = {"sitting": 1.9, "standing": 2.29, "walking": 3.28, "running": 3.28, "lying": 1.08}
ANKLE_X_M = {"sitting": 2.31, "standing": 2.31, "walking": 3.28, "running": 3.28, "lying": 1.955}
# Arm angles are forward of hanging along the trunk.
SHOULDER_DEG = {"sitting": 8.0, "standing": -3.0, "walking": 0.0, "running": 0.0, "lying": -6.0}
ELBOW_DEG = {"sitting": 48.0, "standing": 14.0, "walking": 24.0, "running": 92.0, "lying": 22.0}
ARM_SWING_DEG = {"walking": 22.0, "running": 40.0}
BOB_M = {"walking": 0.02, "running": 0.04}
# One stride from heel strike: its share done, the ankle's reach and lift in metres, and the foot's pitch.
STRIDES = {
    "walking": (
        (0.0, 0.15, 0.45, 0.6, 0.72, 0.87),
        (0.3, 0.16, -0.2, -0.36, -0.2, 0.17),
        (0.01, 0.0, 0.02, 0.11, 0.15, 0.05),
        (18, 0, -8, -45, -42, -3),
    ),
    "running": (
        (0.0, 0.15, 0.35, 0.5, 0.65, 0.85),
        (0.22, -0.05, -0.42, -0.54, -0.25, 0.28),
        (0.02, 0.0, 0.13, 0.36, 0.42, 0.2),
        (5, 0, -55, -95, -80, -5),
    ),
}


class Side(NamedTuple):
    """One leg and one arm. `foot` is the direction from heel to toe."""

    knee: complex
    ankle: complex
    foot: complex
    elbow: complex
    wrist: complex


class Pose(NamedTuple):
    hip: complex
    shoulder: complex
    near: Side
    far: Side


def poses(routine: Routine, time_s: Floats) -> list[Pose]:
    """The pose at each time."""
    steps = np.round(routine.steps(time_s) * POSES_PER_STEP) / POSES_PER_STEP % 2
    deck = DECK_HEIGHT_M * routine.blend(time_s, dict.fromkeys(STRIDES, 1.0))
    bob = routine.blend(time_s, BOB_M) * (1 + np.cos(2 * np.pi * steps - 0.9))
    hip = routine.blend(time_s, HIP_X_M) + 1j * (routine.blend(time_s, HIP_HEIGHT_M) + deck - bob)
    upward = 1j * np.exp(-1j * trunk_lean(routine, time_s))
    shoulder = hip + TRUNK_M * upward

    def side(stride: Floats, ahead_m: float) -> Iterator[Side]:
        ankle, foot = _foot(routine, time_s, stride)
        knee, ankle = _leg(hip, ankle + ahead_m + 1j * deck)
        swing = routine.blend(time_s, ARM_SWING_DEG) * np.cos(2 * np.pi * stride + 0.3)
        upper = -upward * _turn(routine.blend(time_s, SHOULDER_DEG) - swing + 60 * ahead_m)
        elbow = shoulder + ARM_BONE_M * upper
        wrist = elbow + ARM_BONE_M * upper * _turn(routine.blend(time_s, ELBOW_DEG))
        return map(Side, *(joint.tolist() for joint in (knee, ankle, foot, elbow, wrist)))

    near, far = side(steps / 2, -0.02), side(steps / 2 + 0.5, 0.05)
    return list(map(Pose, hip.tolist(), shoulder.tolist(), near, far))


def _foot(routine: Routine, time_s: Floats, stride: Floats) -> tuple[Points, Points]:
    """Where the ankle is wanted, and the foot's direction."""
    lying = routine.blend(time_s, {"lying": 1.0})
    # The feet rise early, to clear the edge of the couch.
    ankle = routine.blend(time_s, ANKLE_X_M) + 1j * (ANKLE_HEIGHT_M + 0.48 * (1 - (1 - lying) ** 4))
    pitch_deg = 72 * lying
    for gait, (shares, *columns) in STRIDES.items():
        share = routine.blend(time_s, {gait: 1.0})
        reach, lift, pitch = (share * np.interp(stride, shares, column, period=1) for column in columns)
        ankle, pitch_deg = ankle + reach + 1j * lift, pitch_deg + pitch
    return ankle, _turn(pitch_deg)


def _leg(hip: Points, wanted: Points) -> tuple[Points, Points]:
    """The knee and the ankle of a leg that reaches for a point, with the knee bent forward."""
    toward = (wanted - hip) / np.abs(wanted - hip)
    half_m = np.minimum(np.abs(wanted - hip) / 2, LEG_BONE_M)
    return hip + toward * (half_m + 1j * np.sqrt(LEG_BONE_M**2 - half_m**2)), hip + 2 * half_m * toward


def _turn(degrees: Floats) -> Points:
    return np.exp(1j * np.radians(degrees))
