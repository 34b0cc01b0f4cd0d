"""A study's streams, and setting their clocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from kinebeat.model.clock import Clock
from kinebeat.model.errors import KinebeatError
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import SOURCES, clocks_to
from kinebeat.study.study import Study
from kinebeat.study.views.view import View

MAX_DRIFT = 0.05
Pair = tuple[float, float]
"""One moment, in the stream's own time and in the ECG's."""


@dataclass(frozen=True)
class Stream:
    name: str
    kind: Literal["acc", "video"]
    with_ecg: bool
    """Whether it came in the ECG's own file."""


def streams(view: View) -> list[Stream]:
    """The accelerometers first, since a video is compared with them."""
    found = [
        Stream(name, "video" if source.role == "video" else "acc", source.role == "ecg")
        for source in SOURCES.of(view.content.settings)
        for name in source.streams
    ]
    return sorted(found, key=lambda stream: stream.kind)


def clocks_edit(study: Study, title: str, clocks: Mapping[str, Clock]) -> Edit:
    return study.setting_edit(title, clocks_to(clocks))


def clock_through(pairs: Sequence[Pair], drift: float) -> Clock:
    """One pair gives the offset and keeps the drift. Two give both."""
    (stream_s, ecg_s), *others = pairs
    if others:
        by_stream_s, by_ecg_s = others[0][0] - stream_s, others[0][1] - ecg_s
        if abs(by_ecg_s - by_stream_s) >= MAX_DRIFT * abs(by_stream_s):
            raise KinebeatError(
                f"The two moments are {by_stream_s:.2f} s apart here and {by_ecg_s:.2f} s in the ECG. "
                "No clock drifts that much, so one of the pairs is wrong."
            )
        drift = by_ecg_s / by_stream_s - 1
    return Clock(ecg_s - stream_s * (1 + drift), drift)
