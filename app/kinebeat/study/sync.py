"""Finding each accelerometer's and video's clock, from the movement that it shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.sync import Match, likest, match
from kinebeat.analysis.sync_traces import MotionTrace, ecg_trace, sensor_traces, video_trace
from kinebeat.formats.video_motion import motion_energy
from kinebeat.model.clock import Clock
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part
from kinebeat.study.clocks import Stream, clocks_edit
from kinebeat.study.edits import Edit
from kinebeat.study.sources import Media
from kinebeat.study.study import Study
from kinebeat.study.view import View

PRECISION_S = 0.25
"""The ECG follows a movement only this closely, so it cannot better a sensor's clock by less."""
_NOTHING = MotionTrace(np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class Finding:
    stream: Stream
    match: Match
    against: str = ""
    """The sensor that it was compared with; empty for the ECG."""
    trace: MotionTrace = _NOTHING
    reference: MotionTrace = _NOTHING

    @property
    def confident(self) -> bool:
        return not self.match.doubt

    def reference_clock(self, view: View) -> Clock:
        return view.clock(self.against) if self.against else Clock()

    def clock(self, view: View, candidate: int = 0) -> Clock:
        """On the ECG's clock, by way of the reference's clock as it is now."""
        return self.match.candidates[candidate].peak.clock.within(self.reference_clock(view))

    def slip_s(self, view: View) -> float:
        """How far the stored clock is from the best candidate's, at worst."""
        ends_s = np.array([0, self.trace.duration_s])
        return float(
            np.abs(self.clock(view).to_ecg(ends_s) - view.clock(self.stream.name).to_ecg(ends_s)).max()
        )


def find_sync(
    view: View, media: Media, stream: Stream, earlier: Iterable[Finding], progress: Progress
) -> Finding:
    """A video is compared with the sensors that are on the ECG's clock, or else with all that there is."""
    try:
        trace = _traces(view, media, stream, part(progress, 0, 0.7))[0]
    except KinebeatError as error:
        return Finding(stream, Match(str(error)))
    sensors = [each for each in earlier if each.stream.kind == "acc" and stream.kind == "video"]
    placed = [each for each in sensors if each.confident or (each.stream.with_ecg and len(each.trace.level))]
    references = {
        each.stream.name: likest(_traces(view, media, each.stream, part(progress, 0.7, 0.7)), trace)
        for each in placed or sensors
        if len(each.trace.level)
    }
    if not placed and media.recording.leads and view.analysed:
        references = {"": _ecg_trace(view, media, part(progress, 0.7, 0.8)), **references}
    findings = [Finding(stream, Match("There is no analysed ECG signal to compare it with."), "", trace)]
    for name, reference in references.items():
        near_s = (view.clock(name) if name else Clock()).to_stream(view.clock(stream.name).offset_s)
        found = match(reference, trace, near_s, stream.kind == "video" and not name, part(progress, 0.8, 1))
        findings.append(Finding(stream, found, name, trace, reference))
    best = max(findings[1:] or findings, key=lambda f: (f.confident and not f.against, f.match.confidence))
    _ = best.trace.outline, best.reference.outline  # Made here, so that the window has only to draw them.
    return best


def sync_edit(study: Study, findings: Sequence[Finding]) -> Edit:
    """Store the confident findings. A video goes with the new clock of the sensor that it was matched to."""
    view, clocks = study.view, dict[str, Clock]()
    for each in findings:
        if each.confident and not is_settled(view, each):
            reference = clocks.get(each.against, each.reference_clock(view))
            clocks[each.stream.name] = each.match.candidates[0].peak.clock.within(reference)
    moved = {name: clock for name, clock in clocks.items() if clock != view.clock(name)}
    return clocks_edit(study, f"Sync {', '.join(moved)}", moved)


def is_settled(view: View, finding: Finding) -> bool:
    """Whether a match only bears out a sensor's clock. One in the ECG's own file is given more trust."""
    reach_s = PRECISION_S * (2 if finding.stream.with_ecg else 1)
    return finding.confident and finding.stream.kind == "acc" and finding.slip_s(view) < reach_s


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
