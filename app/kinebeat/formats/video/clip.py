"""Video by timestamps: the exact frame for any moment, on variable-rate clips too."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from kinebeat.formats.files import plain_errors, require_file
from kinebeat.formats.video.container import is_container, is_stamped_at_end, stated_start
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent

VIDEO_ENDINGS = (
    *(".mp4", ".m4v", ".mov", ".3gp", ".avi", ".mkv", ".webm"),
    *(".mpg", ".mpeg", ".mts", ".m2ts", ".ts", ".wmv", ".flv", ".ogv"),
)

Picture = NDArray[np.uint8]

_KEPT_BYTES = 96 * 2**20
_MAX_KEPT_FRAMES = 32
_SEEK_FRAMES = 24
"""OpenCV aims this many frames early, roughly, and decodes from the key frame before that."""
_STEPS_AVERAGED = 31
_ROUNDING_S = 1e-6


def is_video(path: Path) -> bool:
    """Whether a file is meant as a video, by its ending or content."""
    with suppress(OSError):
        return path.suffix.lower() in VIDEO_ENDINGS or is_container(path)
    return False


class Video:
    """One clip. Its times count from its first frame. Any thread may call it."""

    def __init__(self, path: Path, progress: Progress = silent) -> None:
        from kinebeat.formats.video.decoder import Decoder, why_no_video
        from kinebeat.formats.video.frame_index import index_frames

        self.path = path.absolute()
        with plain_errors(path):
            require_file(path)
            if cause := why_no_video():
                raise KinebeatError(
                    f"{path.name}: video cannot be shown, since {cause}. "
                    "Install opencv-python-headless 5.1 or newer, or opencv from conda-forge."
                )
            if not is_container(path):
                raise KinebeatError(f"{path.name}: the video cannot be decoded; its format is unknown.")
            index = index_frames(self.path, progress)
        self._stamps_s, self._keys, self._seeks_cleanly = index.stamps_s, index.keys, index.seeks_cleanly
        self._decoder: Decoder | None = Decoder(self.path)
        self._lock = threading.Lock()
        self._position = -1
        self._kept: dict[int, Picture] = {}
        self._room = 1
        self._last_asked = 0

        steps_s = np.diff(self._stamps_s)
        steps_s = steps_s[steps_s > 0][-_STEPS_AVERAGED:]
        last_step_s = float(np.median(steps_s)) if len(steps_s) else self._decoder.stated_step_s
        self.times_s = _rising(self._stamps_s, last_step_s)
        self.duration_s = float(self.times_s[-1]) + last_step_s
        self.key_times_s = self.times_s[self._keys[self._keys < len(self.times_s)]]
        self.start = stated_start(path)
        """Only a guess: a camera's clock may be wrong, and some store local time as if it were UTC."""
        if self.start and is_stamped_at_end(path):
            self.start -= timedelta(seconds=self.duration_s)
        first = self.frame(0)
        self.size = (first.shape[1], first.shape[0])
        self._room = min(max(_KEPT_BYTES // first.nbytes, 2), _MAX_KEPT_FRAMES)

    def index_at(self, time_s: float) -> int | None:
        """The last frame at or before that time, or None outside the clip."""
        if not -_ROUNDING_S <= time_s < self.duration_s:
            return None
        return int(np.searchsorted(self.times_s, time_s + _ROUNDING_S, "right")) - 1

    def frame(self, index: int) -> Picture:
        """That frame, upright, as rows of RGB pixels. The array is the caller's own."""
        import cv2

        if not 0 <= index < len(self._stamps_s):
            raise IndexError(f"frame {index} of {len(self._stamps_s)}")
        with self._lock:
            if index not in self._kept:
                stepping_back = 0 < self._last_asked - index <= self._room // 2
                self._decode(max(index - self._room + 1, 0) if stepping_back else index, index)
            self._last_asked = index
            if index not in self._kept:
                raise KinebeatError(f"{self.path.name}: frame {index + 1} of the video cannot be decoded.")
            return np.asarray(cv2.cvtColor(self._kept[index], cv2.COLOR_BGR2RGB), np.uint8)

    def grey_frames(self, apart_s: float) -> Iterator[tuple[float, Picture]]:
        """Times and pictures from start to end, at least `apart_s` apart. Damaged frames are left out."""
        import cv2

        last_s = -np.inf
        for index, time_s in enumerate(self.times_s.tolist()):
            if time_s - last_s >= apart_s:
                with self._lock:
                    if index not in self._kept and index >= self._position:
                        self._decode(index, index)
                    picture = self._kept.pop(index, None)
                if picture is not None:
                    last_s = time_s
                    yield time_s, np.asarray(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), np.uint8)

    def close(self) -> None:
        with self._lock:
            if self._decoder:
                self._decoder.close()
            self._decoder = None
            self._kept.clear()

    def _decode(self, first: int, last: int) -> None:
        """Decode up to frame `last`, and keep the pictures from `first` on."""
        if self._decoder is None:
            raise KinebeatError(f"{self.path.name}: the video has been closed.")
        landing = first if self._seeks_cleanly else self._key_before(first)
        if self._position > first or self._key_before(landing - _SEEK_FRAMES) > self._position + 1:
            self._seek(landing)
        while self._position <= last:
            if self._position >= first and (picture := self._decoder.picture()) is not None:
                self._kept.pop(self._position, None)
                self._kept[self._position] = picture
                if len(self._kept) > self._room:
                    del self._kept[next(iter(self._kept))]
            if self._position == last:
                break
            self._step(self._decoder.advance())

    def _key_before(self, index: int) -> int:
        count = np.searchsorted(self._keys, index, "right")
        return int(self._keys[count - 1]) if count else 0

    def _seek(self, index: int) -> None:
        """Land on a known frame no later than `index`: aim ever earlier, and in the end start afresh."""
        from kinebeat.formats.video.decoder import Decoder

        assert self._decoder is not None
        early_s = 0.0
        while (aim_s := self.times_s[index] - early_s) > 0:
            self._decoder.seek_near(aim_s)
            landed = self._index_of(self._decoder.advance())
            if landed is not None and landed <= index:
                self._position = landed
                return
            late_s = 0.0 if landed is None else self.times_s[landed] - self.times_s[index]
            early_s = 2 * early_s + late_s + self.duration_s / len(self.times_s)
        self._decoder.close()
        self._decoder, self._position = Decoder(self.path), -1

    def _step(self, stamp_s: float | None) -> None:
        """Count one frame on, or more where the decoder has dropped damaged frames."""
        following = self._position + 1
        if stamp_s is None:
            self._position = len(self._stamps_s)
        elif abs(self._stamps_s[following] - stamp_s) < _ROUNDING_S:
            self._position = following
        else:
            self._position = max(self._index_of(stamp_s) or 0, following)

    def _index_of(self, stamp_s: float | None) -> int | None:
        """The one frame with that timestamp, if there is just one."""
        if stamp_s is None:
            return None
        matches = np.flatnonzero(np.abs(self._stamps_s - stamp_s) < _ROUNDING_S)
        return int(matches[0]) if len(matches) == 1 else None


def _rising(stamps_s: Floats, step_s: float) -> Floats:
    """Times from the first frame. A frame with no later timestamp than the one before follows it closely."""
    times_s = stamps_s - stamps_s[0]
    if np.any(np.diff(times_s) <= 0):
        for i in range(1, len(times_s)):
            if times_s[i] <= times_s[i - 1]:
                repeated = stamps_s[i] == stamps_s[i - 1] != 0
                times_s[i] = times_s[i - 1] + (step_s / 100 if repeated else step_s)
    return times_s
