"""A video's motion energy: how fast its picture changes."""

from contextlib import closing
from pathlib import Path

import numpy as np

from kinebeat.formats.cache import cache_key, load_arrays, store_arrays
from kinebeat.formats.video.clip import Video
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import Progress, part

_SIDE_PX = 160
"""Pictures are averaged down to this, which takes out most of a camera's noise."""
_SHORTEST_STEP_S = 0.03
"""Frames that follow more closely, as in slow motion, are passed over."""


def motion_energy(path: Path, progress: Progress) -> tuple[Floats, Floats]:
    """The times halfway between frames, and the mean change between them in grey levels a second."""
    key = cache_key(path, "motion energy", _SIDE_PX, _SHORTEST_STEP_S)
    if not (found := load_arrays(key)):
        with closing(Video(path, part(progress, 0, 0.05))) as video:
            time_s, change = _changes(video, part(progress, 0.05, 1))
        # A key frame renews the compression noise, which looks like a jolt.
        at_key = np.diff(np.searchsorted(video.key_times_s, time_s, "right")) > 0
        kept = ~at_key if at_key.sum() < len(at_key) / 3 else slice(None)
        found = {"time_s": (time_s[1:] + time_s[:-1])[kept] / 2, "energy": (change / np.diff(time_s))[kept]}
        store_arrays(key, found)
    return found["time_s"], found["energy"]


def _changes(video: Video, progress: Progress) -> tuple[Floats, Floats]:
    """The times of the frames that were compared, and the change from each to the next."""
    import cv2

    shrink = max(max(video.size) // _SIDE_PX, 1)
    size = (max(video.size[0] // shrink, 1), max(video.size[1] // shrink, 1))
    times_s, changes, last = list[float](), [], None
    for time_s, picture in video.grey_frames(_SHORTEST_STEP_S):
        progress(time_s / video.duration_s, f"Measuring the movement in {video.path.name}")
        small = cv2.resize(
            picture[: size[1] * shrink, : size[0] * shrink], size, interpolation=cv2.INTER_AREA
        )
        if last is not None:
            changes.append(cv2.norm(small, last, cv2.NORM_L1) / small.size)
        times_s.append(time_s)
        last = small
    return np.array(times_s), np.array(changes)
