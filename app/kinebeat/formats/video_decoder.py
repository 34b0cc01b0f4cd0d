"""OpenCV's FFmpeg reader, kept quiet and kept to local files; and the timestamps of a clip's frames."""

import os
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from kinebeat.formats.cache import cache_key, load_arrays, store_arrays
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress

SAME_STAMP_S = 1e-5
_CHECKED_FRAMES = 12
_FRAMES_PER_REPORT = 16
_PACKETS = (cv2.CAP_PROP_FORMAT, -1)

os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
os.environ["OPENCV_FFMPEG_CAPTURE_OPTIONS"] = "protocol_whitelist;file"
cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)


class Decoder:
    """One open clip. With `packets`, it steps through the stored frames without decoding them."""

    def __init__(self, path: Path, packets: bool = False) -> None:
        self._capture = cv2.VideoCapture(str(path), cv2.CAP_FFMPEG, _PACKETS if packets else ())
        self._capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)

    @property
    def stated_frames(self) -> float:
        return self._capture.get(cv2.CAP_PROP_FRAME_COUNT)

    @property
    def stated_step_s(self) -> float:
        rate = self._capture.get(cv2.CAP_PROP_FPS)
        return 1 / rate if rate > 0 else 1 / 25

    @property
    def at_key_frame(self) -> bool:
        return bool(self._capture.get(cv2.CAP_PROP_LRF_HAS_KEY_FRAME))

    def advance(self) -> float | None:
        """Go to the next frame. Returns its timestamp in seconds, or None at the end."""
        return self._capture.get(cv2.CAP_PROP_POS_MSEC) / 1000 if self._capture.grab() else None

    def seek_near(self, stamp_s: float) -> None:
        """OpenCV counts frames at the mean rate, so on a variable-rate clip this lands early or late."""
        self._capture.set(cv2.CAP_PROP_POS_MSEC, stamp_s * 1000)

    def picture(self) -> NDArray[Any] | None:
        """The current frame, upright, in OpenCV's BGR order."""
        decoded, picture = self._capture.retrieve()
        return picture if decoded else None

    def close(self) -> None:
        self._capture.release()


def frame_stamps(path: Path, progress: Progress) -> tuple[Floats, Floats]:
    """The timestamps of all frames in the order shown, and those of the key frames if they are known."""
    key = cache_key(path, "frame stamps")
    found = load_arrays(key)
    if found is None:
        stamps_s, keys_s = _find_stamps(path, progress)
        found = {"stamps_s": stamps_s, "keys_s": keys_s}
        store_arrays(key, found)
    return found["stamps_s"], found["keys_s"]


def _find_stamps(path: Path, progress: Progress) -> tuple[Floats, Floats]:
    """Trust the packets' timestamps if the first decoded frames bear them out; else decode every frame."""
    first_s, _ = _walk(Decoder(path), progress, _CHECKED_FRAMES)
    if not len(first_s):
        raise KinebeatError(
            f"{path.name}: the video cannot be decoded; it is damaged or its codec is unknown."
        )
    stamps_s, keys_s = map(np.sort, _walk(Decoder(path, packets=True), progress))
    # A clip trimmed without re-encoding keeps packets from before its first frame.
    stamps_s = stamps_s[stamps_s > first_s[0] - SAME_STAMP_S]
    opening_s = stamps_s[:_CHECKED_FRAMES]
    agree = len(opening_s) == len(first_s) and np.all(np.abs(opening_s - first_s) < SAME_STAMP_S)
    if agree and np.all(np.diff(stamps_s) > SAME_STAMP_S):
        return stamps_s, keys_s
    return _walk(Decoder(path), progress)[0], np.empty(0)


def _walk(decoder: Decoder, progress: Progress, limit: float = np.inf) -> tuple[Floats, Floats]:
    stamps_s: list[float] = []
    keys_s: list[float] = []
    try:
        total = max(decoder.stated_frames, 1)
        while len(stamps_s) < limit and (stamp_s := decoder.advance()) is not None:
            if len(stamps_s) % _FRAMES_PER_REPORT == 0:
                progress(min(len(stamps_s) / total, 1.0), "Reading frame times")
            stamps_s.append(stamp_s)
            if decoder.at_key_frame:
                keys_s.append(stamp_s)
    finally:
        decoder.close()
    return np.array(stamps_s), np.array(keys_s)
