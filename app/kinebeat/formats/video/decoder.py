"""OpenCV's FFmpeg reader, kept quiet and kept to local files."""

import os
import re
from pathlib import Path
from typing import Any

import cv2
from numpy.typing import NDArray

_MAX_DAMAGED_FRAMES = 100
"""OpenCV reports a damaged frame and the end alike. This many failures in a row are the end."""
_PACKETS = (cv2.CAP_PROP_FORMAT, -1)

os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
os.environ["OPENCV_FFMPEG_CAPTURE_OPTIONS"] = "protocol_whitelist;file"
# Before OpenCV 4.13 the function stood in the package itself.
getattr(cv2.utils, "logging", cv2).setLogLevel(0)


def why_no_video() -> str | None:
    """What is wrong with the OpenCV that is installed, if anything."""
    version = tuple(map(int, re.findall(r"\d+", cv2.__version__)[:2]))
    if version == (5, 0):
        return f"OpenCV {cv2.__version__} does not give the right frames"
    return None if cv2.videoio_registry.hasBackend(cv2.CAP_FFMPEG) else "this build of OpenCV has no FFmpeg"


class Decoder:
    """One open clip. With `packets`, it steps through the stored frames without decoding them."""

    def __init__(self, path: Path, packets: bool = False) -> None:
        self._packets = packets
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
        """For a packet, what the container claims; for a decoded frame, what it is."""
        if self._packets:
            return bool(self._capture.get(cv2.CAP_PROP_LRF_HAS_KEY_FRAME))
        return self._capture.get(cv2.CAP_PROP_FRAME_TYPE) == ord("I")

    @property
    def waits_for_key_frame(self) -> bool:
        """Whether the codec gives no picture after a seek until it has a whole one."""
        codec = (int(self._capture.get(cv2.CAP_PROP_FOURCC)) % 2**32).to_bytes(4, "little")
        return codec.lower() in (b"h264", b"avc1", b"hevc", b"hvc1")

    def advance(self) -> float | None:
        """Go to the next frame. Returns its timestamp in seconds, or None at the end."""
        grabbed = any(self._capture.grab() for _ in range(_MAX_DAMAGED_FRAMES))
        return self._capture.get(cv2.CAP_PROP_POS_MSEC) / 1000 if grabbed else None

    def seek_near(self, stamp_s: float) -> None:
        """OpenCV counts frames at the mean rate, so on a variable-rate clip this lands early or late."""
        self._capture.set(cv2.CAP_PROP_POS_MSEC, stamp_s * 1000)

    def picture(self) -> NDArray[Any] | None:
        """The current frame, upright, in OpenCV's BGR order."""
        decoded, picture = self._capture.retrieve()
        return picture if decoded else None

    def close(self) -> None:
        self._capture.release()
