"""Finding each accelerometer's and video's clock, from the movement that it shows."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.motion.sync import Match, likest, match
from kinebeat.analysis.motion.sync_traces import MotionTrace, ecg_trace, sensor_traces, video_trace
from kinebeat.formats.video.motion_energy import motion_energy
from kinebeat.model.clock import Clock
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.sources import Media
from kinebeat.study.edits.clocks import Stream, clocks_edit
from kinebeat.study.study import Study
from kinebeat.study.views.view import View

PRECISION_S = 0.25
"""The ECG follows a movement only this closely, so it cannot better a sensor's clock by less."""
_SAME_S = 0.02
_NOTHING = MotionTrace(np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class Finding:
    stream: Stream
    match: Match
    trace: MotionTrace = _NOTHING
    reference: MotionTrace = _NOTHING
    sensor: "Finding | None" = None
    """That of the sensor which a video was compared with. Without one, the reference is the ECG."""

    @property
    def confident(self) -> bool:
        return not self.match.doubt

    @property
    def against(self) -> str | None:
        return self.sensor.stream.name if self.sensor else None

    def clock(self, view: View, candidate: int = 0) -> Clock:
        return self.match.candidates[candidate].peak.clock.within(self.reference_clock(view))

    def reference_clock(self, view: View) -> Clock:
        return self.sensor.advised_clock(view) if self.sensor else Clock()

    def advised_clock(self, view: View) -> Clock:
        """The match's, unless there is none or it only bears out the clock in use."""
        return (
            self.clock(view) if self.confident and not self.is_in_use(view) else view.clock(self.stream.name)
        )

    def slip_s(self, view: View) -> float:
        """How far the clock in use is from the best candidate's, at worst."""
        ends_s = np.array([0, self.trace.duration_s])
        return float(
            np.abs(self.clock(view).to_ecg(ends_s) - view.clock(self.stream.name).to_ecg(ends_s)).max()
        )

    def is_in_use(self, view: View) -> bool:
        """As nearly as can be told. A sensor in the ECG's own file is given more trust."""
        by_ecg_s = PRECISION_S * (2 if self.stream.with_ecg else 1)
        return self.slip_s(view) < (
            _SAME_S if self.stream.kind == "video" or not self.confident else by_ecg_s
        )


def find_sync(
    view: View, media: Media, stream: Stream, earlier: Iterable[Finding], progress: Progress
) -> Finding:
    """A video is compared with the sensors that are on the ECG's clock, or else with all that there is."""
    try:
        trace = _traces(view, media, stream, part(progress, 0, 0.7))[0]
    except KinebeatError as error:
        return Finding(stream, Match(str(error)))
    is_video, rest = stream.kind == "video", part(progress, 0.8, 1)
    sensors = [each for each in earlier if is_video and each.stream.kind == "acc" and len(each.trace.level)]
    placed = [each for each in sensors if each.confident or each.stream.with_ecg]
    references: list[tuple[MotionTrace, Finding | None]] = [
        (likest(_traces(view, media, each.stream, rest), trace), each) for each in placed or sensors
    ]
    if not placed and media.recording.leads and view.analysed:
        references.append((_ecg_trace(view, media, part(progress, 0.7, 0.8)), None))
    findings = []
    for reference, sensor in references:
        near_s = (sensor.advised_clock(view) if sensor else Clock()).to_stream(
            view.clock(stream.name).offset_s
        )
        found = match(reference, trace, near_s, is_video and not sensor, rest)
        findings.append(Finding(stream, found, trace, reference, sensor))
    alone = Finding(stream, Match("There is no analysed ECG signal to compare it with."), trace)
    best = max(findings, key=lambda f: (f.match.likely, f.match.confidence), default=alone)
    _ = best.trace.outline, best.reference.outline  # Made here, so that the window has only to draw them.
    return best


def sync_edit(study: Study, findings: Iterable[Finding]) -> Edit:
    """Store every match that is not in use yet."""
    advised = {each.stream.name: each.advised_clock(study.view) for each in findings}
    moved = {name: clock for name, clock in advised.items() if clock != study.view.clock(name)}
    return clocks_edit(study, f"Sync {', '.join(moved)}", moved)


def _traces(view: View, media: Media, stream: Stream, progress: Progress) -> tuple[MotionTrace, ...]:
    def make() -> tuple[MotionTrace, ...]:
        if stream.name in media.videos:
            return (video_trace(*motion_energy(media.videos[stream.name], progress)),)
        for sensor in media.recording.sensors:
            if sensor.name == stream.name:
                return sensor_traces(sensor, progress)
        raise KinebeatError("Its file cannot be found or read.")

    return view.reuse(f"sync/stream/{stream.name}", (media,), make)


def _ecg_trace(view: View, media: Media, progress: Progress) -> MotionTrace:
    found = view.detections
    return view.reuse(
        "sync/ecg",
        (media, found.traces),
        lambda: ecg_trace(
            media.recording.lead(found.lead), found.beats.time_s, found.traces.impact, progress
        ),
    )
