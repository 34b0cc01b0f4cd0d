"""The video of the simulated subject."""

from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from kinebeat.demo.canvas import HEIGHT_PX, WIDTH_PX, Image, bgr
from kinebeat.demo.figure import DARK, draw_figure, draw_room
from kinebeat.demo.pose import POSES_PER_STEP, Pose, poses
from kinebeat.demo.subject import Subject
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent

FPS = 15


def write_video(subject: Subject, path: Path, progress: Progress = silent) -> None:
    """Film the subject on the ECG's clock, as MPEG-4 Part 2, which every OpenCV wheel can write."""
    room = draw_room()

    @lru_cache(maxsize=2 * POSES_PER_STEP + 1)
    def picture(pose: Pose) -> Image:
        frame = draw_figure(room, pose).frame()
        _write(frame, "Simulated subject", 14)
        return frame

    time_s = np.arange(round(subject.recording.duration_s * FPS)) / FPS
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"mp4v"), FPS, (WIDTH_PX, HEIGHT_PX))
    failure = KinebeatError(f"{path.parent}: the video cannot be written. The disk may be full or read-only.")
    if not writer.isOpened():
        raise failure
    try:
        for number, pose in enumerate(poses(subject.routine, time_s)):
            if number % FPS == 0:
                progress(number / len(time_s), "Filming the simulated subject")
            frame = picture(pose).copy()
            minutes, seconds = divmod(number / FPS, 60)
            _write(frame, f"{minutes:.0f}:{seconds:05.2f}", WIDTH_PX - 92)
            writer.write(frame)
    finally:
        writer.release()
    # OpenCV says nothing when a write fails.
    if cv2.VideoCapture(str(path)).get(cv2.CAP_PROP_FRAME_COUNT) != len(time_s):
        raise failure


def _write(frame: Image, text: str, left_px: int) -> None:
    cv2.putText(frame, text, (left_px, 27), cv2.FONT_HERSHEY_SIMPLEX, 0.65, bgr(DARK), 1, cv2.LINE_AA)
