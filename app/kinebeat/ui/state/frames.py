"""Video frames, decoded in a thread of their own. Only the newest request of each video counts."""

import threading
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QImage

from kinebeat.formats.video.clip import Video
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.study.views.view import View
from kinebeat.ui.notices import Notices
from kinebeat.ui.state.jobs import Jobs

_USUAL_FRAME_S = 0.04


class Frames(QObject):
    loaded = Signal()
    """`videos` holds others."""
    decoded = Signal(str, int, QImage)
    """A video's name, a frame's index, and its picture, which is null if it cannot be decoded."""
    _decoded = Signal(object, int, QImage)

    def __init__(self, parent: QObject, jobs: Jobs, notices: Notices) -> None:
        super().__init__(parent)
        self.videos: dict[str, Video] = {}
        self.preferred = ""
        """The video to show where several cover the cursor."""
        self._jobs, self._notices = jobs, notices
        self._wanted: dict[Video, int] = {}
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._decoded.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def load(self, paths: Mapping[str, Path]) -> None:
        """Close the open videos, and open these."""
        self.close()
        if paths:
            self._jobs.start("videos", "Opening the video", lambda step: _open(paths, step), self._take)

    def close(self) -> None:
        self._jobs.cancel("videos")
        with self._lock:
            self._wanted, thread = {}, self._thread
        if thread:
            thread.join()
        for video in self.videos.values():
            video.close()
        self.videos = {}

    def nearest(self, view: View, time_s: float) -> str:
        """The video that covers a time, or else the one that comes closest. There must be one."""

        def rank(name: str) -> tuple[bool, float, bool]:
            video, at_s = self.videos[name], view.clock(name).to_stream(time_s)
            is_outside = video.index_at(at_s) is None
            return is_outside, max(-at_s, at_s - video.duration_s) * is_outside, name != self.preferred

        return min(self.videos, key=rank)

    def at(self, view: View, time_s: float) -> tuple[str, int] | None:
        """The video and the frame to show at a time."""
        if not self.videos:
            return None
        name = self.nearest(view, time_s)
        index = self.videos[name].index_at(view.clock(name).to_stream(time_s))
        return None if index is None else (name, index)

    def covering(self, view: View, time_s: float) -> dict[str, int]:
        """The frames of up to two cameras, in a steady order. The preferred one is among them."""
        found = {
            name: video.index_at(view.clock(name).to_stream(time_s)) for name, video in self.videos.items()
        }
        names = sorted((n for n in found if found[n] is not None), key=lambda name: name != self.preferred)[
            :2
        ]
        return {name: index for name, index in found.items() if name in names and index is not None}

    def stepped(self, view: View, time_s: float, by: int) -> float:
        """The time of the frame `by` frames on. Where there is no video, a step is a usual frame's length."""
        if shown := self.at(view, time_s):
            name, index = shown
            times_s = self.videos[name].times_s
            if 0 <= index + by < len(times_s):
                return view.clock(name).to_ecg(float(times_s[index + by]))
        return time_s + by * _USUAL_FRAME_S

    def request(self, name: str, index: int) -> None:
        with self._lock:
            self._wanted[self.videos[name]] = index
            if self._thread is None:
                self._thread = threading.Thread(target=self._decode, name="frames")
                self._thread.start()

    def _take(self, opened: dict[str, Video | KinebeatError]) -> None:
        for name, result in opened.items():
            if isinstance(result, Video):
                self.videos[name] = result
            else:
                self._notices.warn(str(result))
        self.loaded.emit()

    def _decode(self) -> None:
        while True:
            with self._lock:
                if not self._wanted:
                    self._thread = None
                    return
                video = next(iter(self._wanted))
                index = self._wanted.pop(video)
            try:
                rgb = video.frame(index)
                image = QImage(
                    rgb.data, rgb.shape[1], rgb.shape[0], rgb.strides[0], QImage.Format.Format_RGB888
                )
                image = image.convertToFormat(QImage.Format.Format_RGB32)
            except Exception:  # Whatever the decoder raises, the next frame must still be tried.
                image = QImage()
            self._decoded.emit(video, index, image)

    def _deliver(self, video: Video, index: int, image: QImage) -> None:
        for name in [name for name, known in self.videos.items() if known is video]:
            self.decoded.emit(name, index, image)


def _open(paths: Mapping[str, Path], progress: Progress) -> dict[str, Video | KinebeatError]:
    opened: dict[str, Video | KinebeatError] = {}
    for name, path in paths.items():
        try:
            opened[name] = Video(path, progress)
        except KinebeatError as error:
            opened[name] = error
    return opened
